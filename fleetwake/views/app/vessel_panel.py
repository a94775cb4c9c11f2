"""The app's panel for one vessel: what it has done in each run, and why it chose its area."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from abm.explaining import NoChoice
from fleetwake.results.about import About
from fleetwake.views.app.playback import GONE, FleetFrame, Playback
from fleetwake.views.wording import amount, days_text, listed
from spatial.arrays import Floats

_MOST_AREAS, _MOST_NAMED = 6, 3


def vessel_panel(
    runs: Sequence[Playback], tick: int, about: About, fleet: str, key: int
) -> dict[str, Any] | None:
    """The panel's contents. None if the vessel has not yet entered either run."""
    rows = []
    for run in runs:
        count = len(run.frames[tick].fleets[fleet].area)
        rows.append(next(iter(np.flatnonzero(run.fleets[fleet].vessels.key[:count] == key).tolist()), None))
    known = [(run, row) for run, row in zip(runs, rows, strict=True) if row is not None]
    if not known:
        return None
    labels, tables = [each.label for each in about.areas.values()], []
    for run, row in zip(runs, rows, strict=True):
        chose = tick and row is not None and run.frames[tick].fleets[fleet].area[row] != GONE
        explained = chose and run.fleets[fleet].parameters.choice_model
        tables.append(_explained(run, tick, fleet, row) if explained and row is not None else None)
    shown = _areas_to_show([table for table in tables if table is not None])
    panels = []
    for run, row, table in zip(runs, rows, tables, strict=True):
        if row is None:
            panels.append({"summary": "It has not been built in this run."})
            continue
        past = [frame.fleets[fleet] for frame in run.frames[1 : tick + 1]]
        summary = _summary(past, row, table, about, labels, bool(run.fleets[fleet].parameters.choice_model))
        panels.append(summary if table is None else summary | _utility_table(table, shown, labels))
    return {
        "name": known[0][0].fleets[fleet].vessels.name[known[0][1]],
        "description": _description(*known[0], fleet, about),
        "compliance": any(table is not None and "compliance" in table for table in tables),
        "runs": panels,
    }


def _explained(run: Playback, tick: int, fleet: str, row: int) -> pd.DataFrame | None:
    """Its index has the numbers of the areas."""
    try:
        table = run.explain(tick, fleet, row)
    except NoChoice:
        return None
    return table.set_axis(pd.Index(run.fleets[fleet].areas).get_indexer(table.index))


def _areas_to_show(tables: list[pd.DataFrame]) -> list[int]:
    """The same areas for both runs: those that were chosen, and then the likeliest."""
    if not tables:
        return []
    rank = pd.concat([(own.probability + 9 * (own.days > 0))[own.status != "out of reach"] for own in tables])
    return sorted(rank.groupby(level=0).sum().nlargest(_MOST_AREAS).index)


def _description(run: Playback, row: int, name: str, about: About) -> str:
    vessels, first = run.fleets[name].vessels, run.fleets[name].parameters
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


def _summary(
    past: list[FleetFrame],
    row: int,
    table: pd.DataFrame | None,
    about: About,
    labels: list[str],
    has_utilities: bool,
) -> dict[str, Any]:
    if not past:
        return {"summary": "It has not chosen yet. Take a step."}
    stays = [(area[own == row], spent[own == row]) for own, area, spent in (each.effort for each in past)]
    days = np.array([np.bincount(area, spent, len(labels)) for area, spent in stays])
    profit, text = past[-1].total_profit[row], f"So far: {days_text(days.sum())} at sea"
    if days.any():
        text += f", most often in {labels[days.sum(axis=0).argmax()]}"
    text += (
        f", and a {'profit' if profit >= 0 else 'loss'} of {amount(abs(profit))} {about.currency}".rstrip()
    )
    if past[-1].area[row] == GONE:
        now = "It has left the fleet."
    elif days[-1].any():
        now = f"Now: {_visited(days[-1], labels)}."
        which = "last trip" if about.by_day else "longest stay"
        now += f" It chose more than once; the table is for its {which}." * bool(
            table is not None and table.days.sum() < 0.999 * days[-1].sum()
        )
    elif table is not None and "stopped" in set(table.status) and "open" not in set(table.status):
        now = "Now a quota or a limit on its days kept it in port."
    else:
        now = "Now it stayed in port."
    if table is None and past[-1].area[row] != GONE:
        now += (
            " It made no choice in this period."
            if has_utilities
            else " Its strategy has no utilities to show."
        )
    return {"summary": f"{text}. {now}"}


def _visited(days: Floats, labels: list[str]) -> str:
    """A vessel's days in each area. Of many areas, only those with the most are named."""
    areas = np.flatnonzero(days)
    if len(areas) <= _MOST_NAMED + 1:
        return listed([f"{days_text(days[area])} in {labels[area]}" for area in areas])
    named, others = np.split(areas[np.argsort(-days[areas], kind="stable")], [_MOST_NAMED])
    rest = f"{days_text(days[others].sum())} in {len(others)} other areas"
    return listed([*(f"{days_text(days[area])} in {labels[area]}" for area in named), rest])


def _utility_table(table: pd.DataFrame, shown: list[int], labels: list[str]) -> dict[str, Any]:
    numbers = list(table.columns[: list(table).index("probability")])
    numbers = [name for name in numbers if name != "constant" or table.constant.any()]
    far = table.status == "out of reach"
    rest = table[~far & ~table.index.isin(shown)]
    notes = [
        f"Areas not shown: {len(rest):,}, with {rest.probability.sum():.0%} between them." * bool(len(rest)),
        f"It weighed only {len(table):,} areas for this trip." * (len(table) < len(labels)),
        f"Areas beyond its reach: {far.sum():,}." * bool(far.any()),
    ]
    return {
        "columns": [name.replace("_", " ") for name in numbers],
        "rows": [
            {
                "area": labels[area],
                "status": "" if own.status == "open" else own.status,
                "chosen": bool(own.days > 0),
                "numbers": [_number(own[name]) for name in numbers],
                "probability": own.probability,
            }
            for area, own in table.loc[[area for area in shown if area in table.index]].iterrows()
        ],
        "rest": " ".join(notes).strip(),
    }


def _number(value: float) -> str:
    return "" if math.isnan(value) else f"{round(value, 2) + 0:.2f}".replace("-", "\N{MINUS SIGN}")
