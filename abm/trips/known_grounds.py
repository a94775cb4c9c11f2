"""The few areas that each vessel knows from its own trips, and the numbers that it keeps for them."""

from typing import Any, NamedTuple

import numpy as np

from abm.trips import at_sea
from abm.vessels.vessels import Vessels
from spatial.arrays import Bools, Floats, Ints, index, kernel
from spatial.clock import Clock

SMALL_MAP = 16
"""On a map of up to so many areas, a vessel knows and weighs them all."""
KNOWN = 6
"""On a larger one, it knows so many: those that it fished last."""


class Visits(NamedTuple):
    """Who fished where. Each array is by stay."""

    vessel: Ints
    area: Ints
    rigging: Ints
    slot: Ints


class KnownGrounds:
    """Each vessel has a few *slots*, which hold an area each.

    An entrant inherits those of its sister ship.
    """

    def __init__(self, vessels: Vessels, areas: int, riggings: int, clock: Clock, seasonal: bool) -> None:
        self._vessels, self._clock, self._seasonal = vessels, clock, seasonal
        self.is_whole_map, self._riggings = areas <= SMALL_MAP, riggings
        self.slots = areas if self.is_whole_map else KNOWN
        self._first_areas = np.arange(areas) if self.is_whole_map else np.full(KNOWN, -1)
        self._kinds: dict[str, tuple[tuple[int, ...], float]] = {}
        """The further axes of each array of `values`, and what stands for no value."""

    def areas(self) -> Ints:
        """By (vessel, slot); -1 for an empty slot."""
        areas: Ints = self._array("areas", self._first_areas)
        return areas

    def values(self, name: str, *axes: int, empty: float = np.nan) -> Floats:
        """Numbers by (vessel, slot, rigging), and by any further `axes`.

        They are `empty` until they are set, and when a slot gets a new area.
        """
        self._kinds[name] = axes, empty
        values: Floats = self._array(("values", name), empty, self._riggings, *axes)
        return values

    def visit(self, stays: Floats, time: float) -> Visits:
        """Give each stay's area a slot. One that the vessel does not know takes that of the oldest."""
        visits, is_new = _visit(self.areas(), self._array("times", -np.inf), stays, time)
        for name, (axes, empty) in self._kinds.items():
            values = self.values(name, *axes, empty=empty)
            _clear(values.reshape(len(values), self.slots, -1), visits, is_new, empty)
        return visits

    def _array(self, name: object, first: Ints | float, *axes: int) -> Any:
        key = "known", name, self._clock.season * self._seasonal
        return self._vessels.column(key, lambda: np.full((len(self._vessels), self.slots, *axes), first))


@kernel
def _visit(areas: Ints, times: Floats, stays: Floats, time: float) -> tuple[Visits, Bools]:
    found, is_new = np.empty((4, len(stays)), np.int64), np.ones(len(stays), np.bool_)
    for stay in range(len(stays)):
        vessel, area, slot = int(stays[stay, at_sea.VESSEL]), int(stays[stay, at_sea.AREA]), 0
        own = index(vessel)
        for each in range(areas.shape[1]):
            if areas[own, each] == area:
                slot, is_new[stay] = each, False
                break
            if times[own, each] < times[own, slot]:
                slot = each
        areas[own, slot], times[own, slot] = area, time
        found[0, stay], found[1, stay], found[3, stay] = vessel, area, slot
        found[2, stay] = stays[stay, at_sea.RIGGING]
    return Visits(found[0], found[1], found[2], found[3]), is_new


@kernel
def _clear(values: Floats, visits: Visits, is_new: Bools, empty: float) -> None:
    for stay in range(len(is_new)):
        for place in range(values.shape[2] * is_new[stay]):
            values[visits.vessel[stay], visits.slot[stay], place] = empty
