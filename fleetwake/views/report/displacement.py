"""What a report says about displaced days: where they go, how far, and how they add up to the net change."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from fleetwake.results import comparison, robustness
from fleetwake.results.bridge import Bridge, bridges
from fleetwake.results.comparison import Displaced, Key
from fleetwake.results.distances import distances, square_degrees
from fleetwake.results.tables import ResultTables
from fleetwake.views import wording
from fleetwake.views.wording import TextTable, amount, percent

_MOST_NAMED, _SLIGHT = 3, 0.05
"""A share under so many percent is shown as none."""
_FATES = {
    "trespassed": "are still fished there, against the law",
    "not_in_fleet": "are lost with vessels that leave or are never built",
}


def sentences(results: ResultTables, regime: str, ranges: bool = True) -> str:
    """The days that a regime displaces, their fates, and the net change. Empty if it closes nothing."""
    about, found = results._about, comparison.displaced(results, regime)
    mixed = len({fleet.has_vessels for fleet in about.fleets.values()}) > 1
    whose = "the simulated vessels'" if mixed else "all"
    if found is None and not about.regimes[regime].closed_areas:
        return ""
    if found is None:
        return f"Its closures displace {f'none of {whose}' if mixed else 'no'} days."

    def share(key: Key) -> str:
        return (
            percent(found.shares[key].mean)
            + wording.bracket(wording.interval(found.shares[key], True)) * ranges
        )

    if about.is_grid:
        fates = list(_moves_by_distance(distances(results).query("regime == @regime")))
    else:
        named, rest = _destinations(found)
        fates = [f"{share(key)} move to {about.place_label(key[1])}" for key in named]
        fates += [f"{percent(rest)} move to other areas"] * (rest >= _SLIGHT)
    fates.append(f"{share(('in_port', ''))} stay in port")
    for fate, words in _FATES.items():
        if (fate, "") in found.shares and found.shares[fate, ""].mean > 0:
            fates.append(f"{share((fate, ''))} {words}")
    days = (
        f"{amount(found.days.mean)} sea days a year"
        + wording.bracket(wording.interval(found.days, False)) * ranges
    )
    when = "-".join(map(str, dict.fromkeys(found.years)))
    opening = "It" if found.years == (about.first_year, about.last_year) else f"In {when} it"
    of_all = f"{percent(found.percent_of_all)} of {whose} days"
    return (
        f"{opening} displaces {days}, or {of_all}. Of these, {wording.listed(fates)}. {_net(results, regime)}"
    )


def _destinations(found: Displaced) -> tuple[list[Key], float]:
    """The moves to name, and the percent that go elsewhere."""
    moved = [key for key in found.shares if key[0] == "moved"]
    named = [key for key in moved[:_MOST_NAMED] if found.shares[key].mean >= _SLIGHT]
    return named, sum(found.shares[key].mean for key in moved[len(named) :])


def _moves_by_distance(bands: pd.DataFrame) -> Iterator[str]:
    """The band that holds the median move, and all that is nearer and farther."""
    mapped, shares = bands.dropna(subset="to_km"), {}
    if len(mapped):
        median = mapped[mapped.percent.cumsum() >= mapped.percent.sum() / 2].iloc[0]
        shares[_band(0, median.from_km)] = mapped.percent[mapped.to_km < median.to_km].sum()
        shares[_band(median.from_km, median.to_km)] = median.percent
        shares["farther"] = mapped.percent[mapped.to_km > median.to_km].sum()
    shares["to or from areas off the map"] = bands.percent[bands.to_km.isna()].sum()
    return (f"{percent(share)} move {words}" for words, share in shares.items() if share >= _SLIGHT)


def _band(low: float, high: float) -> str:
    if math.isnan(high):
        return "off the map"
    return f"{amount(low)}-{amount(high)} km" if low else f"less than {amount(high)} km"


def _net(results: ResultTables, regime: str) -> str:
    own = rounded(bridges(results)[regime])
    net = f"the net change is {amount(own.net, True)} days a year."
    if not own.other:
        return f"So {net}"
    if robustness.made_up(results, regime):
        return (
            f"Most days in port are made up later: vessels fish {amount(own.other)} more days at other times "
            f"and places, so {net}"
        )
    more = "more" if own.other > 0 else "fewer"
    return f"Vessels fish {amount(abs(own.other))} {more} days at other times and places, so {net}"


def rounded(bridge: Bridge) -> Bridge:
    """The bridge in whole days, or to three figures if that is finer, such that it still adds up."""
    scale = 10 ** int(np.clip(2 - math.floor(math.log10(bridge.displaced)), 0, 3))
    exact = scale * np.array([bridge.moved, bridge.trespassed, bridge.in_port, bridge.not_in_fleet])
    fates, displaced, net = np.floor(exact), round(scale * bridge.displaced), round(scale * bridge.net)
    fates[np.argsort(fates - exact)[: displaced - int(fates.sum())]] += 1  # by the largest remainder
    days = np.array([displaced, *fates, net + fates[2:].sum(), net]) / scale
    return Bridge(bridge.first_year, bridge.last_year, *days.tolist())


def tables(results: ResultTables, regime: str) -> list[TextTable]:
    """The bridge, and on a grid the distances. Empty if the regime displaces nothing."""
    if regime not in bridges(results):
        return []
    bands = distances(results).query("regime == @regime")
    return [_bridge_table(bridges(results)[regime]), *[_distance_table(bands)] * (len(bands) > 0)]


def _bridge_table(bridge: Bridge) -> TextTable:
    """The last column adds up to the net change."""
    own = rounded(bridge)

    def days(value: float, sign: str = "") -> str:
        return f"{value:{sign},.12g}".replace("-", "\N{MINUS SIGN}") if value else "0"

    rows = [
        ["Displaced from the closed water", days(own.displaced), days(-own.displaced, "+")],
        ["of which moved to other grounds or gears", days(own.moved), days(own.moved, "+")],
        ["of which fished there against the law", days(own.trespassed), days(own.trespassed, "+")],
        ["of which stayed in port", days(own.in_port), "0"],
        ["of which left the fleet, or were never built", days(own.not_in_fleet), "0"],
        ["Made up or changed at other times and places", "", days(own.other, "+")],
        ["Net change", "", days(own.net, "+")],
    ]
    years = wording.years(range(own.first_year, own.last_year + 1))
    return TextTable([f"Mean of {years}", "Days a year", "Change in days at sea"], rows)


def _distance_table(bands: pd.DataFrame) -> TextTable:
    rows = [
        [_band(row.from_km, row.to_km).capitalize(), amount(row.days), percent(row.percent)]
        for row in bands.itertuples()
    ]
    return TextTable(["Distance moved", "Days a year", "Of the displaced days"], rows)


def how_distance_is_measured(results: ResultTables) -> str:
    if side := square_degrees(results):
        return (
            "Distances are rough: each is a straight line from the middle of a cell to that of the "
            f"{side:g}° square in which the vessel fishes instead."
        )
    return "A distance is a straight line between the middles of two cells."
