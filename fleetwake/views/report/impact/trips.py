"""What a forecast by day adds to the report: its trips, where the time goes, and its sampling noise."""

from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from fleetwake.views.wording import TextTable, amount, percent
from fleetwake.workflows.impact.forecast import Forecast
from fleetwake.workflows.impact.trip_sources import by_source


class TripSection(NamedTuple):
    """The report's part on trips."""

    meaning: str
    time: TextTable
    settings: TextTable
    noise: str
    check: str


def section(forecast: Forecast) -> TripSection | None:
    if not forecast.by_day:
        return None
    return TripSection(
        meaning(forecast), time_table(forecast), settings(forecast), noise(forecast), _check(forecast)
    )


def lines(forecast: Forecast) -> list[str]:
    """The settings and the noise, as plain text. Empty by period."""
    if not forecast.by_day:
        return []
    listed = [
        f"  {setting}: {values}, for {count} vessel{'s' * (count != '1')}. {source}"
        for setting, values, count, source in settings(forecast).rows
    ]
    return ["The trips:", *listed, "", meaning(forecast), "", noise(forecast)]


def meaning(forecast: Forecast) -> str:
    assert forecast.by_day
    unit = forecast.unit
    if forecast.by_day.includes_steaming:
        return (
            f"The table's {unit} are taken as time at sea, so the forecast's effort includes steaming. If "
            f'they are time spent fishing, give --unit "fishing {unit}".'
        )
    return (
        f"The table's {unit} are taken as time spent fishing, and so is the forecast's effort. Each vessel "
        "gets the time at sea that it needs to fish them without the closure, and no more with it."
        + " On its ground it is assumed to fish day and night."
        * (unit == "hours")
    )


def settings(forecast: Forecast) -> TextTable:
    assert forecast.by_day
    rows = [
        [setting, values, f"{count:,}", source[0].upper() + source[1:]]
        for setting, column in (("Speed", "speed"), ("Trip length", "trip_days"), ("Home port", "port"))
        for values, count, source in by_source(forecast.by_day.vessels, column)
    ]
    return TextTable(["Setting", "Value", "Vessels", "Source"], rows, 4)


def time_table(forecast: Forecast) -> TextTable:
    """In whole units, rounded so that each row and each column adds up."""
    assert forecast.by_day
    sums, columns = forecast.by_day.vessels.sum(numeric_only=True), []
    for regime in ("open", "closed"):
        parts = np.array([sums[f"{use}_{regime}"] for use in ("fishing", "steaming", "unused")])
        whole = np.floor(parts).astype(int)
        whole[np.argsort(whole - parts)[: round(sums.available) - whole.sum()]] += 1
        columns.append([*whole, whole.sum()])
    names = ["Fishing", "Steaming", "In port, because trips stop or do not fit", "All the time for trips"]
    rows = [
        [name, f"{before:,}", f"{after:,}", _signed(after - before)]
        for name, before, after in zip(names, *columns, strict=True)
    ]
    return TextTable(
        [f"{forecast.unit.capitalize()} a year", "Without the closure", "With it", "Change"], rows
    )


def _signed(change: int) -> str:
    return f"{change:+,}".replace("-", "\N{MINUS SIGN}") if change else "no change"


def sentence(forecast: Forecast) -> str:
    """What the closure does to the time that is fished and steamed."""
    assert forecast.by_day
    unit, sums = forecast.unit, forecast.by_day.vessels.sum(numeric_only=True)
    steaming, fishing = (
        _change(sums[f"{use}_open"], sums[f"{use}_closed"], unit) for use in ("steaming", "fishing")
    )
    text = f"With the closure, a year's steaming {steaming}, and the time spent fishing {fishing}"
    gain, in_port = sums.fishing_closed - sums.fishing_open, sums.unused_closed - sums.unused_open
    if in_port >= 0.01 * forecast.displaced + 0.5:
        return f"{text}; vessels stay {amount(in_port)} more {unit} in port."
    if abs(gain) < 0.5:
        return f"{text}."
    own = forecast.by_day.noise
    if abs(gain) < stdtrit(own.replicates - 1, 0.975) * own.fishing:
        return f"{text}; that is within the sampling noise."
    if -gain < 2 * in_port and gain < 0:
        return f"{text}; some trips are cut short."
    return f"{text}, because the other grounds are {'nearer to' if gain > 0 else 'farther from'} port."


def _change(before: float, after: float, unit: str) -> str:
    if (size := abs(after - before)) < 0.5:
        return "does not change"
    text = f"{'rises' if after > before else 'falls'} by {amount(size)} {unit}"
    if size > 100 * before:
        return text
    return f"{text} ({percent(100 * size / before) if size >= 0.0005 * before else 'under 0.1%'})"


def noise(forecast: Forecast) -> str:
    assert forecast.by_day
    own = forecast.by_day.noise
    return (
        f"The trips are drawn at random, and the figures are means of {own.replicates} replicates, each with "
        f"the same draws with and without the closure. Sampling noise puts about {percent(100 * own.map)} of "
        f"the effort in the wrong place, and is about {percent(100 * own.change)} of the changes in single "
        f"places outside the closure. The standard error is {amount(own.inside)} {forecast.unit} for the "
        f"effort in the closure's water, and {amount(own.fishing)} for the change in all fishing time."
    )


def _check(forecast: Forecast) -> str:
    assert forecast.by_day
    own = forecast.by_day
    return (
        f"Without the closure, the trips should give back the {own.wanted:,.0f} {forecast.unit} that the "
        f"vessels' past leads one to expect. They give {forecast.open.sum():,.0f}, and "
        f"{percent(100 * own.misplaced)} of it lies in another place, which includes the noise."
    )
