"""The bridge from the days that a closure displaces to the net change in days at sea."""

from typing import NamedTuple

import pandas as pd

from abm.displacement.tracing import FATES
from fleetwake.results import comparison
from fleetwake.results.tables import ResultTables


class Bridge(NamedTuple):
    """The focus fleets' days a year, as means over the replicates and over the years of displaced days.

    The four fates sum to `displaced`, and `net` = `moved` + `trespassed` + `other` - `displaced`.
    """

    first_year: int
    last_year: int
    displaced: float
    moved: float
    trespassed: float
    in_port: float
    not_in_fleet: float
    other: float
    """The days that are made up, added or dropped at other times and places. It is the remainder."""
    net: float


def bridges(results: ResultTables) -> dict[str, Bridge]:
    """For each regime that displaces any days."""
    return results._cached(("bridges",), lambda: _bridges(results))


def _bridges(results: ResultTables) -> dict[str, Bridge]:
    about, found = results._about, {}
    if not (years := comparison.closed_years(results)):
        return {}
    rows = results._sum("displacement", ["regime", "fleet", "fate"], ["days"])
    rows = rows[rows.fleet.isin(comparison.focus_fleets(results))]
    at_sea = comparison.yearly_fleets(results).days.groupby(["year", "regime"]).mean().unstack()
    for regime in filter(years.__contains__, about.regimes):
        first, last = years[regime]
        sums = rows[rows.regime == regime].groupby("fate").days.sum() / about.replicates / (last - first + 1)
        fates = {fate: float(sums.get(fate, 0.0)) for fate in FATES}
        net = float((at_sea[regime] - at_sea[about.reference]).loc[first:last].mean())
        other = net + fates["in_port"] + fates["not_in_fleet"]
        found[regime] = Bridge(first, last, displaced=sum(fates.values()), **fates, other=other, net=net)
    return found


def bridge_table(results: ResultTables) -> pd.DataFrame:
    rows = [(regime, *own) for regime, own in bridges(results).items()]
    return pd.DataFrame(rows, columns=["regime", *Bridge._fields])
