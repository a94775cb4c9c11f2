"""The app's charts, as the numbers and words that the page draws."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from fleetwake.results.about import About
from fleetwake.views import wording
from fleetwake.views.animation.encoding import round_up
from fleetwake.views.app.playback import Playback
from fleetwake.views.wording import amount
from spatial.arrays import Floats


def charts(runs: Sequence[Playback], tick: int, about: About, stock: int) -> list[dict[str, Any]]:
    """The stock, the effort, the profit and the fleet size up to that tick, with a line for each run.

    A yearly chart has only the years that have ended. Profit and fleet size are left out if they say nothing.
    """
    clock = runs[0].model.clock
    begun, ended = -(-tick // clock.periods), tick // clock.periods
    period = {12: "month", 4: "quarter"}.get(clock.periods, "period")
    money = about.currency or "money"
    middles, histories = (np.arange(tick) + 0.5) / clock.periods, [run.frames[1 : tick + 1] for run in runs]
    span = min(max(begun, 2), clock.years)

    def chart(title: str, unit: str, time: Floats, values: Floats, when: str) -> dict[str, Any]:
        low, high = values.min(initial=0), values.max(initial=0)
        low, high = -_ceiling(-low) if low < 0 else 0.0, _ceiling(high) if high > 0 or not low else 0.0
        places = 100 * (high - values) / (high - low)
        counted = money if title.startswith("Profit") else "days" if title.startswith("Effort") else unit
        return {
            "title": title,
            "unit": unit,
            "values": values.tolist(),
            "lines": [
                " ".join(f"{x:.2f},{y:.2f}" for x, y in zip(100 * time / span, own, strict=True))
                for own in places
            ],
            "dots": time is not middles or clock.periods == 1,
            "zero": 100 * high / (high - low),
            "levels": [amount(high), amount(low)] if len(time) else [],
            "years": [f"Jan {clock.start}", f"Dec {clock.start + span - 1}"],
            "difference": _difference_text(values, when, counted.split()[0]) if len(time) else "",
            "empty": "" if len(time) else "No year has ended yet" if tick else "Not yet begun",
        }

    def by_year_and_period(title: str, unit: str, values: Floats) -> list[dict[str, Any]]:
        yearly = values[:, : ended * clock.periods].reshape(len(runs), ended, clock.periods).sum(axis=2)
        both = [
            chart(
                f"{title} by year",
                unit,
                np.arange(0.5, ended, dtype=float),
                yearly,
                f"in {clock.start + ended - 1}",
            ),
            chart(f"{title} by {period}", unit, middles, values, "so far"),
        ]
        return both[:1] if clock.periods == 1 else both[1:] if clock.years == 1 else both

    found = [
        chart(
            f"{described.label} {'biomass' if described.biomass_only else 'SSB'}",
            "tonnes on 1 January",
            np.arange(begun, dtype=float),
            np.array([run.model.stocks[name].ssb[:begun] for run in runs]),
            f"on 1 Jan {clock.start + begun - 1}",
        )
        for name, described in list(about.stocks.items())[stock : stock + 1]
    ]
    days = np.array([[frame.days.sum() for frame in own] for own in histories])
    profit = np.array([[frame.profit for frame in own] for own in histories])
    vessels = np.array([[frame.vessels for frame in own] for own in histories])
    found += by_year_and_period("Effort", "sea days", days)
    if about.stocks or profit.any():
        found += by_year_and_period("Profit", money, profit)
    if (vessels != runs[0].frames[0].vessels).any():
        found.append(chart("Fleet size", "vessels", middles, vessels, "now"))
    return found


def _ceiling(value: float) -> float:
    """A round number a little above the value."""
    step = round_up(value / 10)
    return float((value // step + 1) * step)


def _difference_text(values: Floats, when: str, unit: str) -> str:
    """How the second run differs. It is in percent, unless a value is a loss."""
    before, after = values.sum(axis=1) if when == "so far" else values[:, -1]
    if before > 0 <= after:
        return f"{wording.percent(100 * (after / before - 1), True)} {when}"
    return f"{amount(after - before, True)} {unit} {when}" if after != before else f"the same {when}"
