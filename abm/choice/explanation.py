"""Why a vessel chose as it did: a period's choices, kept term by term."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit

from abm.choice import drawing
from abm.choice.nested import AreaChoice, GoChoice
from abm.choice.utility import Choice, TermValues
from abm.vessels.view import FleetView
from spatial.arrays import Bools, Floats, Ints, Keys, ratio

DECISIONS = ("area", "rigging", "go")
_HEADINGS = {
    "": "constant",
    **{
        name: f"{name} (term)"
        for name in (
            "constant",
            "utility",
            "random_utility",
            "compliance",
            "probability",
            "status",
            "days",
            "whim",
            "daring",
        )
    },
}


@dataclass(frozen=True)
class ChoiceRecord:
    """A choice as it stood when it was made. What it rests on changes as soon as the vessels learn."""

    parts: dict[str, TermValues]
    group: Ints
    keys: Keys
    """Identify the choosers to the random draws."""
    open: Bools
    probabilities: Floats
    stream: np.uint64 | None
    """Of the random parts of its utilities, if it was drawn."""

    @classmethod
    def of(cls, choice: Choice, open: Bools, probabilities: Floats) -> ChoiceRecord:
        fleet = choice.fleet
        stream = fleet.stream(choice.name) if fleet.draws.random else None
        return cls(choice.parts, choice.vessels.group.copy(), choice.vessels.key, open, probabilities, stream)

    def table(self, row: int) -> pd.DataFrame:
        """Each term's share of the utility, by alternative; empty where that is barred."""
        shares = {
            _HEADINGS.get(name, name): (part.coefficient[self.group[row]] + part.own[row]) * part.values[row]
            + 0.0
            for name, part in self.parts.items()
        }
        table = pd.DataFrame(shares)
        table["utility"] = table.sum(axis=1)
        table.loc[~self.open[row].ravel()] = np.nan
        return table.assign(probability=self.probabilities[row].ravel())


@dataclass(frozen=True)
class Explanation:
    """The three nested choices of a whole fleet."""

    area: ChoiceRecord
    rigging: ChoiceRecord
    go: ChoiceRecord | None
    reach: Bools
    """By (vessel, area, rigging), whatever the rules."""
    lawful: Bools
    """The same, less the closures."""
    unrestricted: Explanation | None = None
    """The same choices with nothing closed, where closures may be broken."""
    trespass: Floats | None = None
    """The utility of going through with it, by (vessel, cell)."""

    @classmethod
    def of(cls, area: AreaChoice, go: GoChoice | None, lawful: Bools) -> Explanation:
        levels = [ChoiceRecord.of(choice, choice.open, choice.probabilities) for choice in (area, area.below)]
        going = ChoiceRecord.of(go, np.ones(go.shape, bool), go.probabilities) if go else None
        return cls(levels[0], levels[1], going, area.fleet.availability.fishable(), lawful)

    def picks(self, row: int) -> Floats:
        """The chance of each (area, rigging), among those that this choice has open."""
        chances: Floats = self.area.probabilities[row][:, None] * self.rigging.probabilities[row]
        return chances

    def trespass_chances(self, row: int) -> tuple[Floats, Floats]:
        """For each closed (area, rigging), the chance of wanting it, and of then trespassing too."""
        closed = ~self.rigging.open[row]
        if self.unrestricted is None or self.trespass is None:
            return closed * 0.0, closed * 0.0
        wanting = self.unrestricted.picks(row) * closed
        return wanting, wanting * expit(self.trespass[row]).reshape(closed.shape)


def as_table(
    explanation: Explanation, fleet: FleetView, areas: Sequence[str], row: int, decision: str, days: Floats
) -> pd.DataFrame:
    """One vessel's decision, with a row for each alternative. `days` followed from it, by (area, rigging)."""
    open = explanation.rigging.open[row]
    # One that trespassed acted on the choice that it made as if nothing were closed.
    acted_on = (
        explanation.unrestricted
        if explanation.unrestricted and fleet.draws.random and days[~open].any()
        else explanation
    )
    if decision == "go":
        return _going(fleet, acted_on, row, days)
    choice = getattr(acted_on, decision)
    table, barred = choice.table(row), ~choice.open[row].ravel()
    if explanation.unrestricted:
        table[barred] = getattr(explanation.unrestricted, decision).table(row)[barred]
    wanting, unlawful = explanation.trespass_chances(row)
    chances = unlawful + explanation.picks(row) * (1 - unlawful.sum())
    by_cell = np.array(
        [days, chances, wanting, unlawful, open, explanation.lawful[row], explanation.reach[row]]
    )
    if decision == "area":
        names, (days, chances, wanting, unlawful, *states) = areas, by_cell.sum(axis=2)
    else:
        area = int((days if days.any() else chances).sum(axis=1).argmax())
        names, (days, chances, wanting, unlawful, *states) = fleet.riggings, by_cell[:, area]
        table, chances = (
            table.iloc[area * len(names) : (area + 1) * len(names)],
            ratio(chances, chances.sum()),
        )
    columns: dict[str, Any] = {}
    old_names: dict[str, Any] = {}
    if choice.stream is not None:
        drawn = drawing.random_parts(choice.stream, choice.keys[row], len(names))
        columns["random_utility"] = old_names["whim"] = np.where(table.utility.isna(), np.nan, drawn)
    if explanation.unrestricted:
        old_names["daring"] = np.where(wanting > 0, ratio(unlawful, wanting), np.nan)
        columns["compliance"] = 1 - old_names["daring"]
    status = np.select([each > 0 for each in states], ["open", "stopped", "closed"], "out of reach")
    columns |= {"probability": chances, "status": status, "days": days, **old_names}
    table = table.drop(columns="probability").assign(**columns)
    return table.set_axis(pd.Index(names, name=decision))


def _going(fleet: FleetView, explanation: Explanation, row: int, days: Floats) -> pd.DataFrame:
    if explanation.go is None:
        raise ValueError(f"{fleet.name!r} has no choice.go, so its vessels do not weigh whether to sail")
    table = explanation.go.table(row).reindex([0, 1], fill_value=0.0)
    can = explanation.area.open[row].any()
    chance = table.probability[0] * can
    if explanation.unrestricted and explanation.unrestricted.go and not fleet.draws.random:
        chance += explanation.trespass_chances(row)[1].sum() * (
            explanation.unrestricted.go.probabilities[row] - chance
        )
    status = ["open" if can else "stopped" if explanation.lawful[row].any() else "closed", "open"]
    table = table.assign(probability=[chance, 1 - chance], status=status, days=[days.sum(), 0.0])
    return table.set_axis(pd.Index(["sail", "stay in port"], name="go"))
