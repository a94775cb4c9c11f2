"""A forecast in five sentences, and what a reader should know about its ranges."""

import calendar
import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from fleetwake.views.report import seabed
from fleetwake.views.report.impact import trips
from fleetwake.views.wording import amount, listed, percent
from fleetwake.workflows.impact.forecast import Forecast
from fleetwake.workflows.impact.scenario_keys import CLOSED
from fleetwake.workflows.impact.sea_map import NO_PORT
from fleetwake.workflows.impact.vessels import NO_FLAG

DEPENDENT = 0.1
"""The share of its effort from which a vessel counts as dependent on the closed water."""
_MOST_NAMED = 3


def summary(forecast: Forecast) -> list[str]:
    if not forecast.has_season:
        return ["The table has no data for the closed months, so it cannot tell what the closure displaces."]
    said = [sentence(forecast) for sentence in (_displaced, _where, _dependence, _exposure, _errors)]
    if forecast.seabed:
        said.insert(2, seabed.sentence(forecast.seabed.comparison, CLOSED, forecast.seabed.last_year))
    if forecast.by_day and forecast.displaced:
        said.insert(2, trips.sentence(forecast))
    return said


def groupings(forecast: Forecast) -> dict[str, str]:
    """The columns that tell the vessels apart, with the word for each."""
    words = {"flag": "flag", "port": "port", "fleet": "gear", "vessel": "vessel"}
    kinds = [by for by in words if by != "vessel" or forecast.has_vessels]
    return {by: words[by] for by in kinds if forecast.vessels[by].nunique() > 1}


def describe_closure(forecast: Forecast) -> str:
    closure = forecast.closure
    when = "all year"
    if months := closure.season.get("months"):
        when = "in " + listed([calendar.month_name[each] for each in sorted(set(months))])
    elif dates := closure.season.get("dates"):
        days = [
            f"{int(day)} {calendar.month_name[int(month)]}"
            for month, day in (each.split("-") for each in dates)
        ]
        when = f"from {days[0]} to {days[1]}"
    years = f"from {closure.first_year}" + (f" to {closure.last_year}" if closure.last_year else " on")
    whom = [
        f"the {word}{'s' * (len(own) > 1)} {listed(list(own))}"
        for word, own in (("gear", closure.gears), ("flag", closure.flags))
        if own
    ]
    return f"Closed {when}, {years}" + (f", to {' with '.join(whom)}." if whom else ".")


def _percent_of(part: float, whole: float) -> str:
    share = 100 * part / whole if whole else 0.0
    return "under 0.1%" if 0 < share < 0.05 else percent(share)


def _displaced(forecast: Forecast) -> str:
    if not forecast.displaced:
        return "The closure displaces no effort, because none was recorded in its water and season."
    low, high = (amount(each) for each in forecast.displaced_range)
    spread = "" if math.isnan(forecast.displaced_range[0]) or low == high else f" (range: {low} to {high})"
    text = (
        f"The closure displaces {amount(forecast.displaced)} {forecast.unit} a year{spread}, which is "
        f"{_percent_of(forecast.displaced, forecast.open.sum())} of all effort"
    )
    if not (kinds := groupings(forecast)):
        return f"{text}."
    by, word = next(iter(kinds.items()))
    rows = forecast.vessels.groupby(by, as_index=False).displaced.sum().nlargest(_MOST_NAMED, "displaced")
    rows = rows[(rows.displaced >= 0.005 * forecast.displaced) & ~rows[by].isin([NO_PORT, NO_FLAG])]
    parts = [
        f"{name} ({_percent_of(own, forecast.displaced)})"
        for name, own in zip(rows[by], rows.displaced, strict=True)
    ]
    if not parts:
        return f"{text}."
    largest = "parts are those" if len(parts) > 1 else "part is that"
    return f"{text}; by {word}, the largest {largest} of {listed(parts)}."


def _where(forecast: Forecast) -> str:
    bands = forecast.by_distance().query("to_km > 0")
    gain = (bands.none_stops - bands.open).cumsum()
    if not forecast.displaced:
        return "No effort moves."
    whole = _percent_of(forecast.displaced, forecast.open.sum())
    all_stop = f"if all of it stops, total effort falls by {whole}"
    if 0 < (share := forecast.model.stop_share) < 1:
        part = _percent_of(share * forecast.displaced, forecast.open.sum())
        all_stop = (
            f"if {percent(100 * share)} of it stops, total effort falls by "
            f"{part}, and if all of it stops, by {whole}"
        )
    if bands.empty or gain.iloc[-1] < 1e-6 * forecast.displaced:
        return f"The table has no open water for that effort to go to; {all_stop}."
    if forecast.map.places.grid is None:
        change = forecast.map.by_place((forecast.none_stops - forecast.open) * ~forecast.map.closed)
        best = [each for each in np.argsort(-change)[:_MOST_NAMED] if change[each] > 0.005 * gain.iloc[-1]]
        names = forecast.map.places.labels.area
        goes = listed([f"{_percent_of(change[each], gain.iloc[-1])} goes to {names[each]}" for each in best])
    else:
        near = bands.loc[: (gain >= gain.iloc[-1] / 2).idxmax()]
        moved = near.none_stops.sum() - near.open.sum()
        rise = (
            f", where effort rises by {_percent_of(moved, near.open.sum())}"
            if near.open.sum() > 0.01 * moved
            else ""
        )
        km = amount(near.to_km.iloc[-1])
        goes = f"{_percent_of(moved, gain.iloc[-1])} goes to water within {km} km of the closure{rise}"
    return f"If none of it stops, {goes}; {all_stop}."


def _dependence(forecast: Forecast) -> str:
    kinds = groupings(forecast)
    if not forecast.displaced:
        return "Nobody depends on the closed water."
    if not kinds:
        return "The table names no vessels, ports or flags, so it cannot say who depends on the closed water."
    clauses = []
    if "vessel" in kinds:
        shares = forecast.dependence("vessel").share
        count = int((shares > DEPENDENT).sum())
        clauses.append(
            f"{count:,} of the {len(shares):,} vessels spent more than {DEPENDENT:.0%} of "
            f"{'its' if count == 1 else 'their'} effort in {_closed_water(forecast)}"
        )
    by = next(each for each in ("port", "flag", "vessel", "fleet") if each in kinds)
    if len(rows := most_dependent(forecast, by)):
        parts = [f"{name} ({percent(100 * share)}" for name, share in zip(rows[by], rows.share, strict=True)]
        parts = [f"{part}{' of its effort' * (place == 0)})" for place, part in enumerate(parts)]
        subject = f"{kinds[by]}s that depend" if len(parts) > 1 else f"{kinds[by]} that depends"
        clauses.append(
            f"the {subject} most on {'it' if clauses else _closed_water(forecast)} "
            f"{'are' if len(parts) > 1 else 'is'} {listed(parts)}"
        )
    text = "; ".join(clauses) or f"nobody spent a thousandth of their effort in {_closed_water(forecast)}"
    return f"In {describe_years(forecast.recent_years)}, {text}."


def most_dependent(forecast: Forecast, by: str) -> pd.DataFrame:
    """The ports, flags or vessels that the summary names. Very small ones are left out."""
    rows = forecast.dependence(by)
    is_large = rows.inside >= 0.01 * rows.inside.max()
    return rows[is_large & (rows.share >= 0.001) & ~rows[by].isin([NO_PORT, NO_FLAG])].head(_MOST_NAMED)


def describe_years(years: Sequence[int]) -> str:
    if len(years) > 1 and years[-1] - years[0] == len(years) - 1:
        return f"{years[0]} to {years[-1]}"
    return listed(list(map(str, years)))


def _closed_water(forecast: Forecast) -> str:
    return "the closed water and season" if forecast.closure.season else "the closed water"


def _exposure(forecast: Forecast) -> str:
    if not forecast.exposure:
        return "The table has no catch or value, so what is at stake is not known."
    spans = [describe_years(own.years) for own in forecast.exposure.values()]
    parts = [
        f"{_percent_of(own.inside, own.total)} of the {name} ({amount(own.inside)} {own.per_year}"
        + (")" if span == spans[0] else f", in {span})")
        for (name, own), span in zip(forecast.exposure.items(), spans, strict=True)
    ]
    return (
        f"In {spans[0]}, {_closed_water(forecast)} gave {listed(parts)}; that much is at stake, and "
        "vessels may make up some of it elsewhere."
    )


def _group_word(forecast: Forecast) -> str:
    return "vessel" if forecast.has_vessels else "flag" if "flag" in groupings(forecast) else "group"


def _errors(forecast: Forecast) -> str:
    rows, selection = forecast.backtest, forecast.model.selection
    if rows.empty:
        return (
            "The method could not be tested, because that needs two years of effort before the closure; its "
            "weights are defaults."
        )

    def pair(name: str) -> tuple[str, str]:
        model, shortcut = (
            f"{100 * rows[f'{name}_{each}'].mean():.1f}%" for each in ("error", "shortcut_error")
        )
        return model, shortcut

    years = f"{len(rows)} past year{'s' * (len(rows) > 1)}"
    model, shortcut = pair("fleet")
    text = (
        f"Tested on {years}, the model put {model} of the fleet's effort in the wrong place, and the usual "
        f"shortcut {shortcut}"
    )
    if rows.vessel_error.notna().any():
        text += "; on each {}'s own map the figures were {} and {}".format(
            _group_word(forecast), *pair("vessel")
        )
    lost = ["the fleet's map"] if selection.fleet_falls_back else []
    if selection.vessels_fall_back:
        lost.append(f"each {_group_word(forecast)}'s map")
    return text + (f"; so the forecast falls back on the shortcut for {listed(lost)}." if lost else ".")


def ranges(forecast: Forecast) -> str:
    rows = forecast.backtest
    limit = (
        "Past years had no such closure, so the ranges leave out the error in the displacement itself: where "
        "the closed effort goes, and how much of it stops."
    )
    if rows.empty:
        return "There are no ranges, because they come from the errors of a backtest."
    text = "The ranges come from the errors of the backtest, and are meant to hold 90% of what happens."
    checks = []
    if len(inside := rows.inside_in_range.dropna()):
        checks.append(f"the effort inside the closure in {inside.sum():.0f} of {len(inside)} years")
    if len(places := rows.places_in_range.dropna()):
        checks.append(f"the effort of {percent(100 * places.mean())} of the places")
    coverage = (
        f"Made from earlier years alone, they held {listed(checks)}."
        if checks
        else "The years are too few to check their coverage."
    )
    return f"{text} {coverage} {limit}"


def verification(forecast: Forecast) -> str:
    """Empty unless the table goes on past the closure's start."""
    if not (verified := forecast.verification):
        return ""
    periods, when = forecast.model.backtest.past.periods, str(verified.year)
    if len(verified.periods) < periods:
        months = [month for month in range(1, 13) if (month - 1) * periods // 12 + 1 in verified.periods]
        when = f"{listed([calendar.month_name[each] for each in months])} {when}"
    text = (
        f"The table also has {when}, which the forecast has not seen. The forecast put "
        f"{100 * verified.error:.1f}% of that effort in the wrong place, and the shortcut "
        f"{100 * verified.shortcut_error:.1f}%. The forecast's total was {amount(verified.forecast.sum())} "
        f"{forecast.unit}, and the observed total {amount(verified.observed.sum())}."
    )
    if not math.isnan(forecast.coverage_after):
        text += (
            f" The ranges held the year's effort in {percent(100 * forecast.coverage_after)} of the places."
        )
    return text
