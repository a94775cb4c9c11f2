"""Compares each regime with the reference, replicate by replicate."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from abm.economics.discounting import present_value
from fleetwake.results.about import About
from fleetwake.results.tables import ResultTables

RANGE = (0.05, 0.95)
PAIR = ["regime", "replicate"]

Key = tuple[str, str]
"""An indicator, and its stock or ""."""
Indicators = dict[Key, pd.Series]
"""The values of each indicator, by (regime, replicate)."""


@dataclass(frozen=True)
class Estimate:
    """A mean over replicates, and the range that holds 90% of them. NaN where there is none."""

    mean: float
    low: float
    high: float

    @classmethod
    def of(cls, values: pd.Series) -> "Estimate":
        low, high = values.quantile(RANGE) if values.count() > 1 else (np.nan, np.nan)
        return cls(float(values.mean()), float(low), float(high))

    @classmethod
    def percent(cls, part: pd.Series, whole: pd.Series) -> "Estimate":
        """The ratio of the means, with the range of the replicates' own ratios."""
        spread = cls.of(100 * part / whole)
        return cls(float(100 * part.mean() / whole.mean()), spread.low, spread.high)


@dataclass(frozen=True)
class Change:
    """An indicator's mean `level` under a regime, and its paired difference from the reference."""

    level: float
    difference: Estimate
    percent: Estimate
    """NaN unless the reference is above 0 in every replicate: a percentage of a loss would mislead."""
    margin: float
    """Half the width of the 95% confidence interval of the mean difference, by Student's t."""
    percent_margin: float
    """The same for the percentage, which is a ratio of means, by the delta method."""
    higher: float
    """The share of replicates in which it is above the reference."""

    @classmethod
    def of(cls, values: pd.Series, reference: pd.Series) -> "Change":
        """Compare two series that are indexed by replicate."""
        difference = values - reference
        percent, residuals = Estimate(np.nan, np.nan, np.nan), difference * np.nan
        if (reference > 0).all():
            percent = Estimate.percent(difference, reference)
            residuals = (100 * difference - percent.mean * reference) / reference.mean()
        margins = _margin(difference), _margin(residuals)
        return cls(
            float(values.mean()), Estimate.of(difference), percent, *margins, share_higher(values, reference)
        )


def _margin(values: pd.Series) -> float:
    """Half the width of the 95% confidence interval of the mean."""
    return float(stdtrit(len(values) - 1, 0.975) * values.sem()) if values.count() > 1 else np.nan


def share_higher(values: pd.Series, other: pd.Series) -> float:
    """The share of replicates in which the first is higher by more than rounding."""
    return float((values - other > 1e-9 * other.abs()).mean())


def focus_fleets(results: ResultTables) -> list[str]:
    """The fleets whose days, profit and jobs are reported: those with vessels, or else all."""
    fleets = results._about.fleets
    return [name for name, fleet in fleets.items() if fleet.has_vessels] or list(fleets)


def profit_column(about: About) -> str:
    """The measure of profit that is reported."""
    return "profit" if about.model == "agents" else "net_profit"


def yearly_fleets(results: ResultTables) -> pd.DataFrame:
    """The sums of the focus fleets, by (regime, replicate, year)."""
    fleets = results.fleets
    if results._about.model != "agents":
        fleets = fleets.assign(net_profit=results.accounts.net_profit)
    fleets = fleets[fleets.fleet.isin(focus_fleets(results))]
    return fleets.drop(columns="fleet").groupby([*PAIR, "year"], sort=False).sum()


def indicators(results: ResultTables, years: Sequence[int] | None = None) -> Indicators:
    """The main indicators. All but the net present value are means over the `years`, by default all."""
    about = results._about
    found: Indicators = {}
    stocks = results.stocks if years is None else results.stocks[results.stocks.year.isin(years)]
    stocks = stocks.groupby(["stock", *PAIR], sort=False)[["ssb_t", "landings_t", "f_mean"]].mean()
    for name in about.stocks:
        found |= {(column, name): stocks.xs(name)[column] for column in stocks}
    if not (focus := [about.fleets[name] for name in focus_fleets(results)]):
        return found
    yearly = yearly_fleets(results)
    if years is not None:
        yearly = yearly[yearly.index.get_level_values("year").isin(years)]
    means = yearly.groupby(PAIR, sort=False).mean()
    columns = ["days", "revenue", profit_column(about)]
    if focus[0].has_vessels:
        columns += ["vessels", *(["jobs"] if all(fleet.crew_known for fleet in focus) else [])]
    found |= {(column, ""): means[column] for column in columns}
    books = results.books
    owners = books.owners * books.fleet.isin(focus_fleets(results))
    found["npv", ""] = net_present_value(results, owners, about.discount_rate)
    return found


def net_present_value(results: ResultTables, flow: pd.Series, rate: float) -> pd.Series:
    """The net present value by (regime, replicate), of a cash flow for each row of the books."""
    books = results.books
    discounted: pd.Series = present_value(flow, books.year - results._about.first_year, rate)
    return discounted.groupby([books[key] for key in PAIR], sort=False).sum()


def changes(results: ResultTables, found: Indicators | None = None) -> dict[str, dict[Key, Change]]:
    """The change from the reference in each indicator, by regime."""
    about, found = results._about, indicators(results) if found is None else found
    return {
        regime: {
            key: Change.of(values.xs(regime), values.xs(about.reference)) for key, values in found.items()
        }
        for regime in about.regimes
    }


def has_money(results: ResultTables) -> bool:
    """False for a scenario of effort alone, which has no stock, no revenue and no cost."""
    return bool(results._about.stocks or results.fleets[["revenue", "profit"]].to_numpy(float).any())


def has_vessels(results: ResultTables) -> bool:
    """Whether the reference regime has single vessels to compare with."""
    return bool((results._sum("vessels", ["regime"], ["days"]).regime == results._about.reference).any())


def changes_to_show(
    results: ResultTables, years: Sequence[int] | None = None
) -> dict[str, dict[Key, Change]]:
    """The `changes`, without money where the scenario has none."""
    key = ("changes", *map(str, years or results._about.years))
    return results._cached(key, lambda: _changes_to_show(results, years))


def _changes_to_show(results: ResultTables, years: Sequence[int] | None) -> dict[str, dict[Key, Change]]:
    found = indicators(results, years)
    if not has_money(results):
        found = {key: values for key, values in found.items() if key[0] not in ("revenue", "profit", "npv")}
    return changes(results, found)


def first_difference(results: ResultTables, regime: str) -> tuple[int, Change] | None:
    """The first year in which a regime changes the fleets' profit, and that change."""
    if not focus_fleets(results) or results._about.model != "agents":
        return None
    profit = yearly_fleets(results).profit
    after, before = (profit.xs(name).unstack("year") for name in (regime, results._about.reference))
    for year in after:
        if not np.allclose(after[year], before[year], rtol=1e-9):
            return int(year), Change.of(after[year], before[year])
    return None


def years_in_force(results: ResultTables, regime: str) -> list[int]:
    """The years in which a regime acts: all, unless its regulations start late or end early."""
    return results._cached(("years_in_force", regime), lambda: _years_in_force(results, regime))


def _years_in_force(results: ResultTables, regime: str) -> list[int]:
    """From the settings' dates; or else the years of displaced days, or from the first that differs."""
    about = results._about
    run, dated = list(about.years), about.regimes[regime].dated_years
    if dated and dated != run:
        return dated
    displaced_days = results._sum("displacement", ["regime", "year"], ["days"])
    closed = sorted(map(int, displaced_days.year[displaced_days.regime == regime]))
    if dated and closed:
        return run
    first = min([*closed, *differing_years(results, regime)], default=run[0])
    return closed if closed and closed[0] == first else run[run.index(first) :]


def differing_years(results: ResultTables, regime: str) -> set[int]:
    """The years in which the fleets' or the stocks' totals differ from the reference's."""
    years = set()
    for table, columns in ((results.fleets, ["days", "profit"]), (results.stocks, ["landings_t", "ssb_t"])):
        if len(table):
            sums = table.groupby(["regime", "year"])[columns].sum().astype(float)
            own, reference = sums.xs(regime), sums.xs(results._about.reference)
            years |= set(own.index[~np.isclose(own, reference, rtol=1e-9).all(axis=1)])
    return years


def compare(results: ResultTables) -> pd.DataFrame:
    return as_table(changes(results))


def as_table(found: dict[str, dict[Key, Change]]) -> pd.DataFrame:
    rows = [
        (
            *(regime, *key, change.level, *vars(change.difference).values(), *vars(change.percent).values()),
            *(change.margin, change.percent_margin, change.higher),
        )
        for regime, own in found.items()
        for key, change in own.items()
    ]
    spreads = [f"{name}{end}" for name in ("change", "percent") for end in ("", "_low", "_high")]
    return pd.DataFrame(
        rows, columns=["regime", "indicator", "stock", "mean", *spreads, "margin", "percent_margin", "higher"]
    )


@dataclass(frozen=True)
class Displaced:
    """The focus fleets' days that a regime's closures displace, and what becomes of them."""

    years: tuple[int, int]
    """The first and the last year in which any days are displaced."""
    days: Estimate
    """Days a year, as a mean over those years."""
    percent_of_all: float
    shares: dict[tuple[str, str], Estimate]
    """Percent by (fate, area or ""), largest first."""


def closed_years(results: ResultTables) -> dict[str, tuple[int, int]]:
    """For each regime that displaces any of the focus fleets' days, the first and last year of that."""
    return results._cached(("closed_years",), lambda: _closed_years(results))


def _closed_years(results: ResultTables) -> dict[str, tuple[int, int]]:
    rows = results._sum("displacement", ["regime", "fleet", "year"], ["days"])
    years = rows[rows.fleet.isin(focus_fleets(results))].groupby("regime", sort=False).year
    return {str(regime): (int(own.min()), int(own.max())) for regime, own in years}


def displaced(results: ResultTables, regime: str) -> Displaced | None:
    table = results._sum("displacement", [*PAIR, "fleet", "fate", "to_area"], ["days"])
    rows = table[(table.regime == regime) & table.fleet.isin(focus_fleets(results))]
    if rows.empty:
        return None
    first, last = closed_years(results)[regime]
    fates = (
        rows.groupby(["replicate", "fate", "to_area"]).days.sum().unstack(["fate", "to_area"], fill_value=0.0)
    )
    for fate in ("in_port", "not_in_fleet"):
        if (fate, "") not in fates:
            fates[fate, ""] = 0.0
    totals, largest_first = fates.sum(axis=1), fates.sum().sort_values(ascending=False).index
    shares = {key: Estimate.percent(fates[key], totals) for key in largest_first}
    per_year = totals.reindex(results.fleets.replicate.unique(), fill_value=0.0) / (last - first + 1)
    all_days = yearly_fleets(results).days.xs(results._about.reference)
    in_those_years = all_days[all_days.index.get_level_values("year").isin(range(first, last + 1))].mean()
    return Displaced(
        years=(first, last),
        days=Estimate.of(per_year),
        percent_of_all=float(100 * per_year.mean() / in_those_years),
        shares=shares,
    )


def winners(results: ResultTables, regime: str, by: list[str]) -> pd.DataFrame:
    """The change in yearly profit of each group of vessels, entrants included, per vessel that it began with.

    `better_off` is the percentage of the first vessels that earn more over the run than they do under
    the reference.
    """
    about, identity = results._about, ["replicate", "fleet", "vessel"]
    gains, counts = [], []
    for vessels in results._chunks("vessels", ["regime", *identity, *by, "entered", "profit"]):
        before, after = (vessels[vessels.regime == name] for name in (about.reference, regime))
        sums = [table.groupby([*by, "replicate"]).profit.sum() for table in (after, before)]
        gains.append(sums[0].sub(sums[1], fill_value=0.0))
        paired = before[before.entered.isna()].merge(
            after[[*identity, "profit"]], on=identity, how="left", suffixes=("", "_after")
        )
        paired["gains"] = paired.profit_after.fillna(0.0) > paired.profit + 1e-9 * paired.profit.abs()
        counts.append(paired.groupby(by, sort=False).gains.agg(["size", "sum"]))
    totals = pd.concat(counts).groupby(by, sort=False).sum()
    count = totals["size"] / about.replicates
    gain = pd.concat(gains).unstack("replicate", fill_value=0.0).reindex(count.index)
    gain = gain.div(count, axis=0) / len(about.years)
    table = pd.DataFrame([vars(Estimate.of(row)) for _, row in gain.iterrows()], index=count.index)
    return table.assign(vessels=count, better_off=100 * totals["sum"] / totals["size"])
