"""Checks of whether a result comes from the model's time step or cell size, and not from the fishery."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from fleetwake.results.about import About
from fleetwake.results.comparison import PAIR, focus_fleets, yearly_fleets, years_in_force
from fleetwake.results.tables import ResultTables

_DEPLETING, _UNEVEN = 1.0, 3.0
"""An area is crowded if one period's F exceeds the first, and is that many times another area's."""
MUCH_CROWDING, _MUCH_LOST, _MUCH_DISPLACED = 0.05, 0.02, 0.01
"""Shares of the fleets' days."""
_LEAST_DISPERSAL, _FINE_CELLS = 0.05, 12
"""The cells matter if fish disperse that share of a closure's width in a year, and under so many cells."""


class Spillover(NamedTuple):
    """The km that fish disperse in a year, and the widths of a cell and of the closure in km."""

    dispersal: float
    cell: float
    closure: float


def crowded_shares(results: ResultTables) -> pd.DataFrame:
    """The share of days that fleets which follow the catches spend in crowded areas, as years by regimes."""
    return results._cached(("crowded_shares",), lambda: _crowded_shares(results))


def _crowded_shares(results: ResultTables) -> pd.DataFrame:
    about = results._about
    shares = pd.DataFrame(0.0, about.years, list(about.regimes))
    following = [name for name, fleet in about.fleets.items() if fleet.follows_catches]
    if about.by_day or not following or len(about.areas) < 2:
        return shares
    per_day = {
        (name, rigging): values
        for name, fleet in about.fleets.items()
        for rigging, values in fleet.catchability.items()
    }
    table = np.array(list(per_day.values()))
    if results._max("effort", "days") * table.max(axis=1).sum() <= _DEPLETING:
        return shares
    gears = pd.MultiIndex.from_tuples(per_day)
    parts, keys = [], [*PAIR, "year", "area", "period"]
    for rows in results._chunks("effort", [*keys, "fleet", "rigging", "days"]):
        rows = rows[rows.days > 0]
        gear = gears.get_indexer(pd.MultiIndex.from_frame(rows[["fleet", "rigging"]]))
        mortality = rows.days * table[gear, pd.Index(list(about.areas)).get_indexer(rows.area)]
        rows = rows.assign(f=mortality, days=rows.days * rows.fleet.isin(following))
        if mortality.max() * len(per_day) > _DEPLETING:
            rows = _with_crowded(rows.groupby(keys, sort=False)[["f", "days"]].sum().reset_index(), about)
        else:
            rows = rows.assign(crowded=0.0)
        parts.append(rows.groupby(["year", "regime"])[["crowded", "days"]].sum())
    sums = pd.concat(parts).groupby(["year", "regime"]).sum()
    return (sums.crowded / sums.days).unstack().reindex_like(shares).fillna(0.0)


def _with_crowded(rows: pd.DataFrame, about: About) -> pd.DataFrame:
    """Add the `crowded` days. An area is compared with the least fished of those never closed."""
    closed = [(name, area) for name, regime in about.regimes.items() for area in regime.closed_areas]
    is_open = ~pd.MultiIndex.from_frame(rows[["regime", "area"]]).isin(closed)
    others = rows.assign(f=rows.f.where(is_open), area=rows.area.where(is_open))
    period = others.groupby([*PAIR, "year", "period"]).f
    all_fished = period.transform("count") == others.groupby(PAIR).area.transform("nunique")
    least = period.transform("min").where(all_fished, 0.0)
    return rows.assign(crowded=rows.days * ((rows.f > _DEPLETING) & (rows.f > _UNEVEN * least)))


def spillover(results: ResultTables, regime: str) -> Spillover | None:
    """The scales of spillover from a closure, if the cell size may affect it. Otherwise None."""
    about = results._about
    closed = [about.areas[name] for name in about.regimes[regime].closed_areas if about.areas[name].outline]
    mapped = [area.km2 for area in about.areas.values() if area.outline]
    if not 0 < len(closed) < len(mapped) or not any(stock.strays_km for stock in about.stocks.values()):
        return None
    if _displaced(results, regime).days.sum() < _MUCH_DISPLACED * _days(results, regime).iloc[0]:
        return None
    cell, closure = float(np.median(mapped)) ** 0.5, sum(area.km2 for area in closed) ** 0.5
    fished = results.stocks.groupby("stock").f_mean.max() > 0.01
    for name, stock in about.stocks.items():
        if fished[name] and _LEAST_DISPERSAL * closure < stock.strays_km < _FINE_CELLS * cell:
            return Spillover(stock.strays_km, cell, closure)
    return None


def lost_in_season(results: ResultTables, regime: str) -> float:
    """The share of the fleets' days that a closed season keeps in port for good; 0 if it is slight."""
    about = results._about
    own = about.regimes[regime]
    if about.by_day or not own.closed_areas or not (own.closed_in_season or about.has_own_rule(regime)):
        return 0.0
    rows = _displaced(results, regime)
    seasonal = {
        *own.closed_in_season,
        *(_fished_in_part(results, regime) if about.has_own_rule(regime) else ()),
    }
    with_time = [name for name, fleet in about.fleets.items() if fleet.has_spare_time]
    in_port = rows.days[(rows.fate == "in_port") & rows.from_area.isin(seasonal) & rows.fleet.isin(with_time)]
    before, after = _days(results, regime)
    lost = min(in_port.sum(), before - after)  # under a yearly limit or a quota, they may be made up
    return float(lost / before) if lost > _MUCH_LOST * before else 0.0


def made_up(results: ResultTables, regime: str) -> float:
    """By day: the share of the fleets' days that a closed season keeps in port, yet that are not lost.

    It is 0 if slight. Without a season, days that come back are a response to the stocks.
    """
    about = results._about
    if not (about.by_day and about.regimes[regime].closed_in_season):
        return 0.0
    rows, (before, after) = _displaced(results, regime), _days(results, regime)
    in_port = rows.days[rows.fate == "in_port"].sum()
    regained = in_port - max(before - after, 0.0)
    return float(regained / before) if regained > max(_MUCH_LOST * before, in_port / 2) else 0.0


def _fished_in_part(results: ResultTables, regime: str) -> set[str]:
    """The areas that are fished in some periods of a year, and in others only under the reference."""
    rows = results._sum("effort", ["regime", "area", "year", "period"], ["days"])
    days = rows.set_index(["area", "year", "period", "regime"]).days.unstack(fill_value=0.0)
    days = days.reindex(columns=list(results._about.regimes), fill_value=0.0)
    emptied = (days[regime] == 0) & (days[results._about.reference] > 0)
    both = emptied.groupby(["area", "year"]).any() & (days[regime] > 0).groupby(["area", "year"]).any()
    return set(both.index.get_level_values("area")[both])


def _displaced(results: ResultTables, regime: str) -> pd.DataFrame:
    rows = results._sum("displacement", ["regime", "year", "fleet", "from_area", "fate"], ["days"])
    in_force = rows.year.isin(years_in_force(results, regime))
    return rows[(rows.regime == regime) & in_force & rows.fleet.isin(focus_fleets(results))]


def _days(results: ResultTables, regime: str) -> pd.Series:
    """The days under the reference and under the regime, summed over replicates and the years in force."""
    days = yearly_fleets(results).days
    days = days[days.index.get_level_values("year").isin(years_in_force(results, regime))]
    return days.groupby("regime").sum()[[results._about.reference, regime]]
