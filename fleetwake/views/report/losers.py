"""What a report says about the ports and the segments that lose most."""

import math
from typing import Any

import pandas as pd

from fleetwake.results.about import About
from fleetwake.views import wording
from fleetwake.views.wording import TextTable, amount, percent

_MOST_NAMED, _MOST_ROWS = {"port": 3, "segment": 2}, 5
_SLIGHT = 0.05
"""A loss under so many percent is shown as none."""


def sentence(rows: pd.DataFrame, about: About) -> str:
    """From one regime's rows of `losers`. Empty if there is only one port and one segment."""
    kinds = _kinds(rows)
    losing = {by: own for by, group in kinds.items() if len(own := _losing(group).head(_MOST_NAMED[by]))}
    parts = []
    for by, own in losing.items():
        first, *others = own.itertuples()
        names = [f"{_label(first, about)} ({_loss(first, about)})", *(_label(each, about) for each in others)]
        subject = f"the {by}s that lose most are" if others else f"the only {by} that loses is"
        parts.append(f"{subject} {wording.listed(names)}")
    if none := [by for by in kinds if by not in losing]:
        parts.append(f"no {' or '.join(none)} loses")
    if not parts:
        return ""
    return " ".join(
        [f"Over the whole run, {parts[0]}.", *(f"{each[0].upper()}{each[1:]}." for each in parts[1:])]
    )


def tables(rows: pd.DataFrame, about: About) -> list[TextTable]:
    """One regime's largest losses by port and by segment."""
    several, found = about.replicates > 1, []
    for by, group in _kinds(rows).items():
        lines = [
            [
                _label(row, about),
                amount(row.change, True),
                "" if math.isnan(row.percent) else percent(row.percent, True),
                *[wording.runs(row.lower, about)] * several,
            ]
            for row in _losing(group).head(_MOST_ROWS).itertuples()
        ]
        indicator = group.indicator.iloc[0]
        change = wording.title((indicator, ""), about) + f", {wording.unit('npv', about)}" * (
            indicator != "days"
        )
        found += [TextTable([by.capitalize(), change, "Percent", *["Loses in"] * several], lines)] * bool(
            lines
        )
    return found


def _kinds(rows: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """The ports and the segments, where there are several to tell apart."""
    return {str(by): own for by, own in rows.groupby("by") if len(own) > 1}


def _losing(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[(rows.change < 0) & ~(rows.percent > -_SLIGHT)]


def _label(row: Any, about: About) -> str:
    return wording.group(row.port if row.by == "port" else (row.fleet, row.size_class), about)


def _loss(row: Any, about: About) -> str:
    in_days = row.indicator == "days"
    loss = wording.days_text(-row.change) if in_days else wording.money(-row.change, about)
    if math.isnan(row.percent):
        return loss
    return f"{loss}, or {percent(-row.percent)} of its {'days' if in_days else wording.profit_name(about)}"
