"""A vessel's story in each sea, and why it went where it did."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from fleetwake.app.voyage import GONE, IN_PORT, Voyage
from fleetwake.report.wording import amount
from fleetwake.results.about import About

_MOST_AREAS = 6


def told(seas: Sequence[Voyage], tick: int, about: About, fleet: str, key: int) -> dict[str, Any] | None:
    """None if neither sea has had the vessel yet."""
    rows = []
    for sea in seas:
        launched = len(sea.frames[tick].fleets[fleet].area)
        rows.append(
            next(iter(np.flatnonzero(sea.fleets[fleet].vessels.key[:launched] == key).tolist()), None)
        )
    known = [(sea, row) for sea, row in zip(seas, rows, strict=True) if row is not None]
    if not known:
        return None
    return {
        "name": known[0][0].fleets[fleet].vessels.name[known[0][1]],
        "who": _who(*known[0], fleet, about),
        "seas": [
            {"story": "It has not been built in this sea."}
            if row is None
            else _in_one(sea, tick, about, fleet, row)
            for sea, row in zip(seas, rows, strict=True)
        ],
    }


def _who(sea: Voyage, row: int, name: str, about: About) -> str:
    vessels, first = sea.fleets[name].vessels, sea.fleets[name].parameters
    group, entered = vessels.group[row], vessels.entered[row]
    built = entered if entered == entered else about.first_year - first.vessels.age[row]
    port, size_class = first.groups.port[group], first.groups.size_class[group]
    facts = [
        about.fleets[name].label,
        port in about.ports and f"from {about.ports[port].label}",
        f"{vessels.length[row]:.3g} m" if vessels.length[row] > 0 else size_class != "all" and size_class,
        built == built and f"built in {built:.0f}",
        f"skill {vessels.skill[row]:.2f} times the usual",
    ]
    return ", ".join(fact for fact in facts if fact)


def _in_one(sea: Voyage, tick: int, about: About, fleet: str, row: int) -> dict[str, Any]:
    past = [own for frame in sea.frames[1 : tick + 1] if row < len((own := frame.fleets[fleet]).area)]
    if not past:
        return {"story": "It has not chosen yet. Take a step."}
    area, days, profit = (np.array([own[item][row] for own in past]) for item in range(3))
    labels = [each.label for each in about.areas.values()]
    story = f"So far: {amount(days.sum())} days at sea"
    if days.any():
        story += f", most often in {labels[np.bincount(area[area >= 0], days[area >= 0]).argmax()]}"
    result = "profit" if profit.sum() >= 0 else "loss"
    story += f", and a {result} of {amount(abs(profit.sum()))} {about.currency}".rstrip() + ". "
    if area[-1] == GONE:
        return {"story": story + "It has left the fleet."}
    story += (
        "Now it stayed in port."
        if area[-1] == IN_PORT
        else f"Now: {amount(days[-1])} days in {labels[area[-1]]}."
    )
    table = (
        sea.explain(tick, fleet, row)
        .set_axis(labels)
        .reset_index(names=" ")
        .query("status != 'out of reach'")
    )
    rank = table.probability + 2 * (table.days > 0) + 0.02 * (table.status == "closed")
    shown = table[table.index.isin(rank.nlargest(_MOST_AREAS).index)]
    numbers = list(table.columns[1 : list(table).index("probability")])
    numbers = [name for name in numbers if name != "constant" or table.constant.any()]
    rest, far = table.drop(shown.index), len(labels) - len(table)
    notes = [
        f"Areas not shown: {len(rest):,}, with {rest.probability.sum():.0%} between them." * bool(len(rest)),
        f"Areas beyond its reach: {far:,}." * bool(far),
    ]
    return {
        "story": story,
        "columns": [name.replace("_", " ") for name in numbers],
        "rows": [
            {
                "area": own[" "],
                "closed": own.status == "closed",
                "chosen": bool(own.days > 0),
                "numbers": [_number(own[name]) for name in numbers],
                "probability": own.probability,
            }
            for _, own in shown.iterrows()
        ],
        "rest": " ".join(notes).strip(),
    }


def _number(value: float) -> str:
    return "" if math.isnan(value) else f"{round(value, 2) + 0:.2f}".replace("-", "\N{MINUS SIGN}")
