"""Why a vessel chose as it did: a period's choices, kept term by term."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import expit

from abm.choice import drawing
from spatial.arrays import Bools, Floats, Ints, ratio

if TYPE_CHECKING:
    from abm.choice.trips import AreaChoice, GoChoice
    from abm.choice.utility import Choice
    from abm.fleets.fleet import Fleet

DECISIONS = ("area", "rigging", "go")
_HEADINGS = {
    "": "constant",
    **{
        name: f"{name} (term)"
        for name in ("constant", "utility", "whim", "daring", "probability", "status", "days")
    },
}


class Part(NamedTuple):
    """One term of a utility, for a whole fleet."""

    coefficient: Floats
    """By (group, alternative)."""
    own: Floats
    """What each vessel adds to it."""
    values: Floats
    """By (vessel, alternative)."""


@dataclass(frozen=True)
class Weighed:
    """A choice as it stood when it was made. What it rests on changes as soon as the vessels learn."""

    parts: dict[str, Part]
    group: Ints
    open: Bools
    probabilities: Floats
    stream: np.uint64 | None
    """Of its whims, if it was drawn."""

    @classmethod
    def of(cls, choice: Choice, open: Bools, probabilities: Floats) -> Weighed:
        fleet = choice.fleet
        stream = fleet.stream(choice.name) if fleet.draws.random else None
        return cls(choice.parts, choice.vessels.group.copy(), open, probabilities, stream)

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
class Reasons:
    area: Weighed
    rigging: Weighed
    go: Weighed | None
    reach: Bools
    """By (vessel, area, rigging), whatever the rules."""
    lawful: Bools
    """The same, less the closures."""
    tempted: Reasons | None = None
    """The same choices with nothing closed, where closures may be broken."""
    trespass: Floats | None = None
    """The utility of going through with it, by (vessel, cell)."""

    @classmethod
    def of(cls, area: AreaChoice, go: GoChoice | None) -> Reasons:
        levels = [Weighed.of(choice, choice.open, choice.probabilities) for choice in (area, area.below)]
        going = Weighed.of(go, np.ones(go.shape, bool), go.probabilities) if go else None
        return cls(levels[0], levels[1], going, reach := area.fleet.fishable(), reach)

    def picks(self, row: int) -> Floats:
        """The chance of each (area, rigging), among those that this choice has open."""
        chances: Floats = self.area.probabilities[row][:, None] * self.rigging.probabilities[row]
        return chances

    def temptation(self, row: int) -> tuple[Floats, Floats]:
        """For each closed (area, rigging), the chance of wanting it, and of then trespassing too."""
        closed = ~self.rigging.open[row]
        if self.tempted is None or self.trespass is None:
            return closed * 0.0, closed * 0.0
        wanting = self.tempted.picks(row) * closed
        return wanting, wanting * expit(self.trespass[row]).reshape(closed.shape)


def explain(fleet: Fleet, row: int, decision: str) -> pd.DataFrame:
    if decision not in DECISIONS:
        raise ValueError(f"The decision should be one of {DECISIONS}, not {decision!r}")
    reasons, days = _main_spell(fleet, row)
    open = reasons.rigging.open[row]
    # One that trespassed acted on the choice that it made as if nothing were closed.
    acted_on = reasons.tempted if reasons.tempted and fleet.draws.random and days[~open].any() else reasons
    if decision == "go":
        return _going(fleet, acted_on, row, days)
    weighed = getattr(acted_on, decision)
    table, barred = weighed.table(row), ~weighed.open[row].ravel()
    if reasons.tempted:
        table[barred] = getattr(reasons.tempted, decision).table(row)[barred]
    wanting, unlawful = reasons.temptation(row)
    chances = unlawful + reasons.picks(row) * (1 - unlawful.sum())
    by_cell = np.array([days, chances, wanting, unlawful, open, reasons.lawful[row], reasons.reach[row]])
    if decision == "area":
        names, (days, chances, wanting, unlawful, *states) = fleet.areas, by_cell.sum(axis=2)
    else:
        area = int((days if days.any() else chances).sum(axis=1).argmax())
        names, (days, chances, wanting, unlawful, *states) = fleet.riggings, by_cell[:, area]
        table, chances = (
            table.iloc[area * len(names) : (area + 1) * len(names)],
            ratio(chances, chances.sum()),
        )
    columns: dict[str, Any] = {}
    if weighed.stream is not None:
        whims = drawing.whims(weighed.stream, fleet.vessels.key[row], len(names))
        columns["whim"] = np.where(table.utility.isna(), np.nan, whims)
    if reasons.tempted:
        columns["daring"] = np.where(wanting > 0, ratio(unlawful, wanting), np.nan)
    status = np.select([each > 0 for each in states], ["open", "stopped", "closed"], "out of reach")
    table = table.drop(columns="probability").assign(**columns, probability=chances, status=status, days=days)
    return table.set_axis(pd.Index(names, name=decision))


def _going(fleet: Fleet, reasons: Reasons, row: int, days: Floats) -> pd.DataFrame:
    if reasons.go is None:
        raise ValueError(f"{fleet.name!r} has no choice.go, so its vessels do not weigh whether to sail")
    table = reasons.go.table(row).reindex([0, 1], fill_value=0.0)
    can = reasons.area.open[row].any()
    chance = table.probability[0] * can
    if reasons.tempted and reasons.tempted.go and not fleet.draws.random:
        chance += reasons.temptation(row)[1].sum() * (reasons.tempted.go.probabilities[row] - chance)
    status = ["open" if can else "stopped" if reasons.lawful[row].any() else "closed", "open"]
    table = table.assign(probability=[chance, 1 - chance], status=status, days=[days.sum(), 0.0])
    return table.set_axis(pd.Index(["sail", "stay in port"], name="go"))


def _main_spell(fleet: Fleet, row: int) -> tuple[Reasons, Floats]:
    """The choice behind most of the vessel's days, and those days by (area, rigging)."""
    if (plan := fleet.plan) is None:
        raise ValueError("No vessel has chosen yet; step the model first")
    found = []
    for spell in plan.spells:
        if spell.outlook and spell.outlook.reasons:
            own = spell.visits.vessel == row
            days = np.bincount(spell.visits.cell[own], plan.days_in(spell)[own], np.prod(fleet.cells))
            found.append((spell.outlook.reasons, days.reshape(fleet.cells).astype(float)))
    return max(found, key=lambda each: each[1].sum())
