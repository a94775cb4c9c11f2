"""Fishing effort, as a list of records."""

import math
from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from abm.vessels.vessels import Vessels
from spatial.arrays import Floats, Ints, index, kernel


class EffortRecords(NamedTuple):
    """Days at sea, with one record for each vessel and cell that has any, in order of vessel.

    A cell is an area and a rigging. Cells are numbered area by area.
    """

    vessel: Ints
    cell: Ints
    days: Floats
    probability: Floats
    """The chance that the vessel fishes there at all."""

    @classmethod
    def listed(cls, days: Floats, probability: Floats) -> Self:
        """From arrays by (vessel, area, rigging)."""
        places = np.flatnonzero(days)
        vessel, cell = np.divmod(places, days.shape[1] * days.shape[2])
        return cls(vessel, cell, days.take(places), probability.take(places))

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        """The records of several lists. A vessel may then have more than one in a cell."""
        if len(parts) == 1:
            return parts[0]
        joined = cls._make(map(np.concatenate, zip(*parts, strict=True)))
        return joined.only(np.argsort(joined.vessel, kind="stable"))

    def only(self, places: Ints) -> Self:
        """The records at these places of the list, in that order."""
        return type(self)._make(column.take(places) for column in self)

    def tabulate(self, values: Floats, shape: tuple[int, ...]) -> Floats:
        """Values of these records as an array by (vessel, area, rigging), or by (vessel, cell)."""
        table = np.zeros((shape[0], math.prod(shape[1:])))
        table[self.vessel, self.cell] = values
        return table.reshape(shape)

    def pick(self, values: ArrayLike, shape: tuple[int, int, int]) -> np.ndarray:
        """Each record's value, from what broadcasts to (vessel, area, rigging)."""
        picked: np.ndarray = np.broadcast_to(values, shape)[self.vessel, *np.divmod(self.cell, shape[2])]
        return picked

    def by_group(self, vessels: Vessels, shape: tuple[int, ...]) -> Floats:
        """The days, by (as they are or at unit skill, group, area, rigging). `shape` is the last three."""
        sums = np.zeros((2, *shape))
        _add_days(sums, self.vessel, self.cell, self.days, vessels.weight, vessels.skill, vessels.group)
        return sums


@kernel
def _add_days(
    sums: Floats, vessel: Ints, cell: Ints, days: Floats, weight: Floats, skill: Floats, group: Ints
) -> None:
    cells, half = index(sums.shape[2] * sums.shape[3]), index(sums.size // 2)
    for record in range(len(vessel)):
        row = index(vessel[record])
        place = index(group[row]) * cells + index(cell[record])
        sums.flat[place] += weight[row] * days[record]
        sums.flat[half + place] += weight[row] * skill[row] * days[record]
