"""Whether a regime pays for itself: its changes in profit, discounted and added up year by year."""

from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from abm.economics.discounting import present_value
from fleetwake.results import comparison
from fleetwake.results.comparison import Estimate
from fleetwake.results.tables import ResultTables

_ROUNDING = 1e-9


class Payback(NamedTuple):
    """What the mean cumulative change in profit does within the run."""

    outcome: Literal["unchanged", "never_loses", "pays_back", "never_pays_back", "falls_back"]
    year: int | None
    """The year from which it stays at or above 0 (`pays_back`), or below 0 (`falls_back`)."""
    share: float
    """The share of replicates that are never below 0 (`never_loses`), or not from that year on (`pays_back`),
    or else that end below 0."""
    total: Estimate
    """Its value in the last year."""


def has_profit(results: ResultTables) -> bool:
    return bool(comparison.focus_fleets(results)) and comparison.has_money(results)


def profit_changes(results: ResultTables, regime: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The focus fleets' change in profit, and its discounted cumulative sum, as years by replicates."""
    about = results._about
    profit = comparison.yearly_fleets(results)[comparison.profit_column(about)].astype(float)
    after, before = (profit.xs(name).unstack("replicate").sort_index() for name in (regime, about.reference))
    change = (after - before).mask(np.isclose(after, before, rtol=_ROUNDING), 0.0)
    factors = present_value(1.0, change.index.to_numpy() - about.first_year, about.discount_rate)
    total = change.mul(factors, axis=0).cumsum()
    return change, total.mask(total.abs() < _ROUNDING * change.abs().cumsum(), 0.0)


def payback_of(cumulative: pd.DataFrame) -> Payback:
    """From the cumulative change, as years by replicates."""
    mean, is_behind, total = cumulative.mean(axis=1), cumulative < 0, Estimate.of(cumulative.iloc[-1])
    behind, ends_behind = mean.index[mean < 0], float(is_behind.iloc[-1].mean())
    if not cumulative.to_numpy().any():
        return Payback("unchanged", None, 1.0, total)
    if behind.empty:
        return Payback("never_loses", None, float((~is_behind.any()).mean()), total)
    if total.mean >= 0:
        year = int(behind[-1]) + 1
        return Payback("pays_back", year, float((~is_behind.loc[year:].any()).mean()), total)
    if (mean > 0).any():
        return Payback("falls_back", int(mean.index[mean >= 0][-1]) + 1, ends_behind, total)
    return Payback("never_pays_back", None, ends_behind, total)


def paybacks(results: ResultTables) -> dict[str, Payback]:
    """By regime. Empty in a scenario without fleets or money."""
    return {name: payback_of(profit_changes(results, name)[1]) for name in _compared(results)}


def payback_table(results: ResultTables) -> pd.DataFrame:
    rows = [(name, *own[:3], *vars(own.total).values()) for name, own in paybacks(results).items()]
    columns = ["regime", "outcome", "year", "share", "cumulative", "cumulative_low", "cumulative_high"]
    return pd.DataFrame(rows, columns=columns).astype({"year": "Int64"})


def cumulative_profit(results: ResultTables) -> pd.DataFrame:
    """By regime and year: the `change` in profit, its `cumulative` sum, and the share that is `behind`."""
    rows = []
    for name in _compared(results):
        change, total = profit_changes(results, name)
        for year in change.index:
            estimates = [vars(Estimate.of(each.loc[year])).values() for each in (change, total)]
            rows.append((name, year, *estimates[0], *estimates[1], (total.loc[year] < 0).mean()))
    spreads = [f"{name}{end}" for name in ("change", "cumulative") for end in ("", "_low", "_high")]
    return pd.DataFrame(rows, columns=["regime", "year", *spreads, "behind"])


def _compared(results: ResultTables) -> list[str]:
    return list(results._about.regimes)[1:] if has_profit(results) else []
