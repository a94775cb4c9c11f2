"""What a forecast says: by vessel and place, by place, by distance from the closure, and by vessel."""

import numpy as np
import pandas as pd

from abm.choice.history import summing_matrix
from calibration.effort_maps.past import SHORTCUT_YEARS
from calibration.effort_maps.ranges import coverage, range_by_place, range_of_a_total
from fleetwake.files.notes import Notes
from fleetwake.forecasting.behaviour import Behaviour
from fleetwake.forecasting.closure import ClosurePlan
from fleetwake.forecasting.evidence import Evidence
from fleetwake.forecasting.first_year import first_year
from fleetwake.forecasting.hindsight import backtest_table, outcome
from fleetwake.forecasting.scenario_keys import CLOSED, OPEN, Written
from fleetwake.results.effects import distance_bands
from spatial.arrays import Floats, ratio

_NOTHING = 1e-15
"""A smaller share of a vessel's effort is the engine's floor for water that nobody has fished."""


class Findings:
    """Amounts are those of the closure's first year, in the unit of the effort table.

    `open`, `closed`, `none_stops` and `all_stops` are by area. The last two are the bounds on `closed`.
    """

    def __init__(
        self, evidence: Evidence, closure: ClosurePlan, behaviour: Behaviour, written: Written, notes: Notes
    ) -> None:
        self.closure, self.behaviour, self.map, self.unit = closure, behaviour, evidence.map, evidence.unit
        self.vessels, self.has_vessels = (
            evidence.vessels,
            bool(evidence.table.vessels.vessel.astype(bool).any()),
        )
        self.description, self.per_day, closed = evidence.table.description, written.per_day, self.map.closed
        before, after = (first_year(written, regime, closed) for regime in (OPEN, CLOSED))
        self.open, self.closed = before.by_period.sum(axis=0), after.by_period.sum(axis=0)
        self.none_stops = self.closed
        if behaviour.stop_share:
            self.none_stops = first_year(written, CLOSED, closed, none_stops=True).by_period.sum(axis=0)
        self.all_stops = np.where(closed, self.closed, self.open)
        displaced = before.inside @ closure.closed_part(evidence.periods) * self.vessels.bound.to_numpy()
        total = before.by_vessel.sum(axis=1)
        inside, recorded = self._recorded(evidence, "effort")
        self.vessels = self.vessels.assign(
            displaced=displaced * (displaced > 1e-12 * total), effort=recorded, inside=inside
        )
        self.displaced = float(self.vessels.displaced.sum())
        self.forecast = self._by_vessel_and_place(before.by_vessel, after.by_vessel)
        self.backtest, pairs = backtest_table(evidence, closure, behaviour)
        totals = self.backtest.inside_forecast.to_numpy(), self.backtest.inside_observed.to_numpy()
        self.displaced_range = range_of_a_total(*totals, self.displaced)
        self.outcome = outcome(evidence, closure, behaviour, after.by_period)
        by_place = {name: self.map.by_place(getattr(self, name)) for name in ("open", "closed")}
        low, high = range_by_place(pairs, by_place["closed"])
        by_place |= {"change": by_place["closed"] - by_place["open"], "low": low, "high": high}
        self.coverage_after = np.nan
        if self.outcome and self.outcome.whole_year is not None:
            by_place["observed"] = self.outcome.whole_year
            self.coverage_after = coverage(low, high, self.outcome.whole_year)
        places = self.map.places.labels.assign(**by_place)
        self.places = places[
            places.filter(["open", "closed", "observed"]).max(axis=1) > _NOTHING * total.sum()
        ]
        self.at_stake: dict[str, tuple[str, float, float]] = {}
        """For the catch and the value: the column, and the yearly amount in the closure and in all."""
        for name, column in evidence.table.amount_names.items():
            if name != "effort":
                inside, recorded = self._recorded(evidence, name)
                self.at_stake[name] = column, float(inside.sum()), float(recorded.sum())
        self._note_doubts(evidence, notes)

    def dependence(self, by: str) -> pd.DataFrame:
        """For each vessel, port, flag or fleet: its recorded `effort`, and the part `inside` the closure.

        This is no forecast, in which a vessel with a thin record borrows the dependence of others.
        """
        sums = self.vessels.groupby(by)[["effort", "inside"]].sum().query("effort > 0")
        sums["share"] = sums.inside / sums.effort
        return sums.sort_values(["share", "inside"], ascending=False, kind="stable").reset_index()

    @property
    def recent_years(self) -> list[int]:
        """Those from which the dependence and what is at stake are taken."""
        return sorted(self.behaviour.backtest.past.latest(self.closure.first_year, SHORTCUT_YEARS))

    def by_distance(self) -> pd.DataFrame:
        """In bands of km from the closure. The band from 0 to 0 is the closed water."""
        waters = np.array([area.water for area in self.map.sea.areas], dtype=object)
        rows = pd.DataFrame(distance_bands(waters, self.map.closed), columns=["from_km", "to_km"])
        rows = rows.assign(
            **{name: getattr(self, name) for name in ("open", "closed", "none_stops", "all_stops")}
        )
        return rows.groupby(["from_km", "to_km"]).sum().reset_index()

    def _by_vessel_and_place(self, *by_area: Floats) -> pd.DataFrame:
        """A vessel that uses several gears has one row for a place."""
        vessel, names = pd.factorize(self.vessels.vessel)
        labels = self.map.places.labels
        to_vessels, to_places = (
            summing_matrix(vessel, len(names)),
            summing_matrix(self.map.place, len(labels) + 1)[:-1],
        )
        before, after = ((to_places @ (to_vessels @ each).T).T for each in by_area)
        least = _NOTHING * before.sum(axis=1, keepdims=True)
        row, place = np.nonzero((before > least) | (after > least))
        table = labels.take(place).reset_index(drop=True)
        return table.assign(vessel=names.take(row), open=before[row, place], closed=after[row, place])

    def _recorded(self, evidence: Evidence, name: str) -> tuple[Floats, Floats]:
        """Each vessel's mean effort, catch or value in the recent years: under the closure, and in all."""
        past, by_period = self.behaviour.backtest.past, (len(self.vessels), -1)
        mean = past.mean(
            self.closure.first_year, SHORTCUT_YEARS, None if name == "effort" else evidence.amount(name)
        )
        inside = (mean @ (self.map.closed * 1.0)).reshape(by_period) @ self.closure.closed_part(past.periods)
        return inside * self.vessels.bound.to_numpy(), mean.sum(axis=1).reshape(by_period).sum(axis=1)

    def _note_doubts(self, evidence: Evidence, notes: Notes) -> None:
        past, closure = self.behaviour.backtest.past, self.closure
        part = closure.closed_part(past.periods)
        if not self.displaced:
            west, south, east, north = closure.shape.bounds
            notes.add(
                "The closure covers no water that was fished in its season, so it changes nothing. If that "
                f"is a surprise, check its position: longitude {west:.4g} to {east:.4g}, latitude "
                f"{south:.4g} to {north:.4g}."
            )
        if (lost := self.open.sum() - self.none_stops.sum()) > 1e-6 * self.open.sum():
            notes.add(
                f"The closure covers all the water that was fished, so {ratio(lost, self.open.sum()):.0%} of "
                "the effort has nowhere to go, and stops. Give a table that covers a wider sea."
            )
        if past.periods < 12 and ((part > 0) & (part < 1)).any():
            span = "year" if past.periods == 1 else f"period of {12 // past.periods} months"
            notes.add(
                f"The table does not give months, so the effort is assumed to be even through each {span}."
            )
        if not (seen := np.any([past.covered[year] for year in past.days], axis=0)).all():
            notes.add(
                f"The table covers only {seen.sum() * 12 // past.periods} of the 12 months. The forecast has "
                "no effort in the others."
            )
