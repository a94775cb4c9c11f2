"""The ports and the segments that lose most under each regime."""

import numpy as np
import pandas as pd

from fleetwake.results import comparison
from fleetwake.results.comparison import PAIR, Change
from fleetwake.results.tables import ResultTables

_GROUPS = {"port": ["port"], "segment": ["fleet", "size_class"]}
_NAMES = ["port", "fleet", "size_class"]
_COLUMNS = ["regime", "by", *_NAMES, "indicator", "change", "change_low", "change_high", "percent", "lower"]


def losers(results: ResultTables) -> pd.DataFrame:
    """Each port's and segment's change over the whole run, not discounted, from the largest loss down.

    The `indicator` is profit, or days in a scenario without money. `lower` is the share of the replicates in
    which the group loses.
    """
    return results._cached(("losers",), lambda: _losers(results)).copy()


def _losers(results: ResultTables) -> pd.DataFrame:
    about, rows = results._about, []
    indicator = comparison.profit_column(about) if comparison.has_money(results) else "days"
    totals = _totals(results, indicator)
    runs = pd.MultiIndex.from_product([about.regimes, totals.replicate.unique()], names=PAIR)
    for by, keys in _GROUPS.items():
        for names, own in totals.groupby(keys):
            values = own.groupby(PAIR)[indicator].sum().astype(float).reindex(runs, fill_value=0.0)
            group = {"by": by, "indicator": indicator} | dict(zip(keys, names, strict=True))
            for regime in list(about.regimes)[1:]:
                found = _change(values.xs(regime), values.xs(about.reference))
                rows.append(dict.fromkeys(_NAMES, "") | group | found | {"regime": regime})
    table = pd.DataFrame(rows, columns=_COLUMNS)
    order = table.regime.map(list(about.regimes).index)
    return table.iloc[np.lexsort([table.change, table.by, order])].reset_index(drop=True)


def _totals(results: ResultTables, indicator: str) -> pd.DataFrame:
    """By regime, replicate, port, fleet and size class. A fleet without single vessels is one segment."""
    if comparison.has_vessels(results):
        table = "segments" if results._has_rows("segments") else "vessels"
        return results._sum(table, [*PAIR, *_NAMES], [indicator])
    rows = results.accounts if indicator == "net_profit" else results.fleets
    return rows[rows.fleet.isin(comparison.focus_fleets(results))].assign(port=None, size_class="all")


def _change(after: pd.Series, before: pd.Series) -> dict[str, float]:
    after = after.mask(np.isclose(after, before, rtol=1e-9), before)
    change = Change.of(after, before)
    return {
        "change": change.difference.mean,
        "change_low": change.difference.low,
        "change_high": change.difference.high,
        "percent": change.percent.mean,
        "lower": comparison.share_higher(before, after),
    }
