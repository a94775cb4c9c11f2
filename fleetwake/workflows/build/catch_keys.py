"""The keys for days, catchability, prices and the fish's distribution, from a year of a logbook."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from abm.choice.fishing_share import LEAST_FISHING_SHARE
from calibration.catchability import CatchRates, standardise
from calibration.observation import Measure, observe
from calibration.stock_history import StockHistory
from fleetwake.scenario.draft import Draft, tidy
from fleetwake.scenario.loading import Scenario
from fleetwake.scenario.schema.section import KeyPath
from fleetwake.workflows.study.inputs import Study
from fleetwake.workflows.study.trips import species_columns
from spatial.arrays import Floats
from spatial.geography.shapes import square_kilometres


class CatchKeys:
    """Writes the keys that follow from the `trips` of one year, unless the outline gives them."""

    def __init__(self, draft: Draft, study: Study, scenario: Scenario, trips: pd.DataFrame) -> None:
        self._draft, self._study, self._scenario, self._trips = draft, study, scenario, trips
        self._year = int(trips.year.iloc[0])
        self._remark = f"estimated: {study.logbook_file.name}, {self._year}"
        self._setup = scenario._setup(scenario.regimes[0])
        self._columns = {name: species_columns(study, name, len(scenario.stocks)) for name in scenario.stocks}
        if len(set(self._columns.values())) < len(self._columns):
            study.keys.fail("stocks", "two stocks have the same species, which a logbook cannot tell apart")
        self._kinds = pd.DataFrame(
            [
                (fleet.name, rigging, size)
                for fleet in self._setup.fleets
                for rigging in fleet.riggings
                for size in dict.fromkeys(fleet.groups.size_class)
            ],
            columns=["fleet", "rigging", "size_class"],
        )
        for name, (kg, _) in self._columns.items():
            if not trips[kg].any():
                study.keys.stocks[name].fail("", f"the fleets landed none of it in {self._year}")
        self._rates = {name: self._per_day(trips[kg]) for name, (kg, _) in self._columns.items()}

    def write_days(self) -> None:
        periods = range(1, self._scenario.periods + 1)
        for fleet in self._setup.fleets:
            path = "fleets", fleet.name
            if not self._draft.has(*path, "max_days") and (
                self._draft.has(*path, "choice", "go") or self._draft.has(*path, "ad_hoc", "effort")
            ):
                self._study.keys.fleets[fleet.name].fail(
                    "",
                    "may stay in port, so the logbook's days are not its most; give the outline's max_days",
                )
            vessels = pd.Series(fleet.groups.size_class[fleet.vessels.group]).value_counts()
            days = self._trips[self._trips.fleet == fleet.name].pivot_table(
                "days", "size_class", "period", "sum"
            )
            days = days.reindex(index=vessels.index, columns=periods).fillna(0).div(vessels, axis=0)
            if len(empty := days.columns[days.sum() == 0]):
                self._study.notes.add(
                    f"{fleet.name} have no trip in period {', '.join(map(str, empty))} of {self._year}, so "
                    "they never fish then; is the year whole?"
                )
            rows = tidy(days.clip(upper=365 / len(periods)).to_numpy(), size_class=days.index, period=periods)
            self._write_unless_given(
                ("fleets", fleet.name, "max_days"),
                rows if len(vessels) > 1 else rows.drop(columns="size_class"),
            )

    def write_prices(self) -> None:
        """Write each stock's price, and the revenue from other species by kind of vessel and area."""
        trips, modelled = self._trips, 0.0
        for name, (kg, value) in self._columns.items():
            if value in trips and trips[value].sum() > 0 and trips[kg].sum() > 0:
                self._write_unless_given(
                    ("stocks", name, "price"), pd.DataFrame({"value": [trips[value].sum() / trips[kg].sum()]})
                )
                modelled += trips[value]
            elif self._draft.has("stocks", name, "price"):
                modelled += (
                    trips[kg] * self._setup.markets[self._scenario.stocks.index(name)].price.values.mean()
                )
            elif trips.value.sum() > 0:
                self._study.keys.stocks[name].fail(
                    "",
                    "the logbook does not tell its value from that of other species; give the outline its "
                    "price",
                )
            else:
                self._study.notes.add(f"{name} has no price, because the logbook gives no value; add one")
        if (rest := (trips.value - modelled).clip(lower=0)).sum() > 1e-6 * trips.value.sum():
            rates = self._per_day(rest)
            rows = self._cells(rates.by_kind, rates.by_area)
            for fleet, own in rows.groupby("fleet"):
                self._write_unless_given(("fleets", str(fleet), "other_revenue"), own.drop(columns="fleet"))

    def write_distribution(self, stock: str) -> None:
        """Write a stock's distribution. An area's size is that of its water."""
        areas, path = self._setup.sea.areas, ("stocks", stock)
        if len(areas) < 2 or self._draft.has(*path, "distribution"):
            return
        mapped = all(area.water is not None for area in areas)
        sizes = np.array([square_kilometres(area.water) if mapped and area.water else 1.0 for area in areas])
        self._note_unfished(stock)
        if not mapped:
            self._study.notes.add(
                "the areas are taken to be equally large, because some have no geometry; if not, give the "
                f"distribution of {stock}"
            )
        self._draft.parameter(
            (*path, "distribution"),
            tidy(self._rates[stock].distribution(sizes), area=self._scenario.areas),
            f"{self._remark}, catch per day times size",
        )

    def write_catchability(self, histories: Mapping[str, StockHistory], shares: Mapping[str, Floats]) -> None:
        """Write catchability and selectivity. The catch that the fleets did not land goes to given effort.

        `shares` are each stock's by area. A scenario gives catchability as in the area before any cut.
        """
        parts, totals = [], {}
        for stock, history in histories.items():
            biomass = history.mean_biomass(year := self._assessed_year(stock, history))
            exploitable = float(history.selectivity @ biomass)
            self._note_unfished(stock)
            by_area = self._rates[stock].catchability(exploitable * shares[stock]) * self._setup.sea.share
            rows = self._cells(self._rates[stock].by_kind, by_area)
            parts.append(rows.assign(stock=stock)[rows.value > 0])
            totals[stock] = history.fishing.loc[year] @ biomass, exploitable
        for (fleet, rigging), rows in pd.concat(parts).groupby(["fleet", "rigging"]):
            path = "fleets", fleet, "riggings", rigging
            self._write_unless_given((*path, "catchability"), rows[["stock", "area", "size_class", "value"]])
            if not (self._draft.has(*path, "mesh") or self._draft.has(*path, "selectivity")):
                by_stock = {stock: histories[stock].selectivity for stock in rows.stock.unique()}
                self._draft.set(
                    (*path, "selectivity"), by_stock, "estimated: F at age of all fleets", digits=3
                )
            else:
                self._study.notes.add(
                    f"the catchability of {fleet}.{rigging} is that of the assessment's selectivity, and not "
                    "of the outline's; calibrate it to the landings"
                )
        by_outline = self._caught_by_the_outline()
        for stock, (caught, exploitable) in totals.items():
            self._write_other_fleet(
                stock, histories[stock], caught, by_outline.get(stock, 0.0), exploitable, shares[stock]
            )

    def _assessed_year(self, stock: str, history: StockHistory) -> int:
        """The logbook's year, or the nearest that the stock's files have."""
        year = int(np.clip(self._year, *history.numbers.index[[0, -1]]))
        if np.isnan(history.mean_biomass(year)).any():
            self._study.keys.stocks[stock].fail(
                "", f"the files have a gap in {year}, which is needed for the logbook's catch rates"
            )
        if year != self._year:
            self._study.notes.add(
                f"the logbook's catches of {self._year} are set against the stock of {stock} in {year}, the "
                "nearest year in its files up to the start of the run"
            )
        return year

    def _caught_by_the_outline(self) -> dict[str, float]:
        """Kg in the first year, by the fleets that the study does not build."""
        if not (others := self._draft.document["fleets"].keys() - self._study.keys.fleets.keys()):
            return {}
        trial = self._draft.trial()
        for key in ("regimes", "regulations"):
            trial.remove(key)
        measures = [Measure(each, ("year", "stock", "fleet")) for each in ("landings", "discards")]
        landed, discarded = observe(trial.load()._setup("base"), measures, self._scenario.years[0])
        caught = 1000 * (landed + discarded)
        return dict(caught[caught.index.isin(others, "fleet")].groupby("stock").sum())

    def _write_other_fleet(
        self,
        stock: str,
        history: StockHistory,
        caught: float,
        by_outline: float,
        exploitable: float,
        shares: Floats,
    ) -> None:
        landed, name = self._trips[self._columns[stock][0]].sum(), f"other_{stock}"
        note = f"the fleets landed {landed / 1000:,.0f} t of the {caught / 1000:,.0f} t of {stock} caught"
        if landed > 2 * caught or not landed:
            self._study.keys.stocks[stock].fail(
                "", f"{note}; are the logbook and the weights in kg, and is `unit` right?"
            )
        if not 0.01 * caught < landed < 1.1 * caught:
            note += " (CHECK the units: the logbook's should be kg)"
        note += f", and the outline's fleets {by_outline / 1000:,.0f} t" if by_outline else ""
        if (rest := caught - landed - by_outline) < 0.02 * caught or self._draft.has("fleets", name):
            return self._study.notes.add(note)
        self._study.notes.add(
            f"{note}; the rest goes to {name}, a given effort that is spread as the fish are"
        )
        days = self._trips.days.sum() * rest / landed
        path, fished = ("fleets", name), shares > 0
        areas = [area for area, is_fished in zip(self._scenario.areas, fished, strict=True) if is_fished]
        catchability = rest / exploitable / days / shares[fished] * self._setup.sea.share[fished]
        remark = "estimated: the stock's catch less the logbook's"
        self._draft.set((*path, "effort"), dict(zip(areas, days * shares[fished], strict=True)), remark)
        self._draft.set((*path, "when_closed"), "spread", "assumed")
        gear = (*path, "riggings", "any")
        self._draft.set((*gear, "catchability"), {stock: dict(zip(areas, catchability, strict=True))}, remark)
        return self._draft.set(
            (*gear, "selectivity"),
            {stock: history.selectivity},
            "estimated: F at age of all fleets",
            digits=3,
        )

    def _note_unfished(self, stock: str) -> None:
        if len(unfished := np.array(self._scenario.areas)[self._rates[stock].unfished]):
            more = f" and {len(unfished) - 20:,} more areas" * (len(unfished) > 20)
            self._study.notes.add(
                f"no trip went to {', '.join(unfished[:20])}{more} in {self._year}, so catch rates there are "
                "taken to be average"
            )

    def _per_day(self, amount: pd.Series) -> CatchRates:
        """Of fishing. Where the scenario has no speed, that is every day at sea."""
        trips, share = self._trips, np.ones(len(self._trips))
        area = pd.Index(self._scenario.areas).get_indexer(trips.area)
        for fleet in self._setup.fleets:
            own = (trips.fleet == fleet.name).to_numpy()
            share[own] = fleet.fishing_share[fleet.vessels.group[trips.row.to_numpy()[own]], area[own]]
        trips = trips.assign(days=trips.days * np.maximum(share, LEAST_FISHING_SHARE))
        return standardise(amount, trips, self._kinds, self._scenario.areas, self._scenario.periods)

    def _cells(self, by_kind: Floats, by_area: Floats) -> pd.DataFrame:
        rows = self._kinds.merge(pd.DataFrame({"area": self._scenario.areas}), how="cross")
        return rows.assign(value=np.outer(by_kind, by_area).ravel())

    def _write_unless_given(self, path: KeyPath, rows: pd.DataFrame) -> None:
        if not self._draft.has(*path):
            self._draft.parameter(path, rows, self._remark)
