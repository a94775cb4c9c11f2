"""What a strategy is told when it must choose."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from abm.choice.conditions import Conditions
from abm.strategies.ground_memory import stored
from abm.vessels.view import FleetView
from spatial.arrays import Bools, Floats, Ints, Keys, fits
from spatial.randomness import uniforms, uniforms_by_option


class Situation:
    """The vessels that are deciding, their candidate grounds, and the days available.

    A ground is an area and a rigging. The candidates need not be all the grounds, nor the same for each
    vessel or in each call, so read `area` and `rigging` to know which they are.

    Attributes:
        fleet: The whole fleet, as `Strategy.start` gets it.
    """

    def __init__(self, fleet: FleetView, conditions: Conditions) -> None:
        self.fleet, self._conditions = fleet, conditions

    @cached_property
    def vessel(self) -> Ints:
        """The rows of `fleet.vessels` that are deciding. Each has some days, and a candidate that is open."""
        can_fish = self._conditions.open.any(axis=(1, 2)) & (self.fleet.availability.days() > 0)
        return read_only(np.flatnonzero(can_fish))

    @cached_property
    def days(self) -> Floats:
        """The days available in this period, or for this trip, by deciding vessel."""
        return read_only(self.fleet.availability.days()[self.vessel])

    @cached_property
    def open(self) -> Bools:
        """Whether the vessel may fish there now, by (deciding vessel, candidate)."""
        return read_only(self._conditions.open[self.vessel].reshape(self._cells.shape))

    @property
    def area(self) -> Ints:
        """The number of the area in `fleet.areas`, by (deciding vessel, candidate)."""
        return self._cells // len(self.fleet.riggings)

    @property
    def rigging(self) -> Ints:
        """The number of the rigging in `fleet.riggings`, by (deciding vessel, candidate)."""
        return self._cells % len(self.fleet.riggings)

    @property
    def distance(self) -> Floats:
        """Km by sea from the vessel's port, by (deciding vessel, candidate). NaN where it is not known."""
        return self.fleet.parameters.distance[self.fleet.vessels.group[self.vessel, None], self.area]

    def distance_from(self, area: ArrayLike) -> Floats:
        """Km in a straight line from an `area` of each deciding vessel to its candidates; NaN off the map."""
        positions = self.fleet.parameters.sea.positions
        origin = positions[np.broadcast_to(area, self.vessel.shape).astype(int)]
        squares = sum((positions[:, axis].take(self.area) - origin[:, axis, None]) ** 2 for axis in range(3))
        km: Floats = np.sqrt(squares)
        return km

    def recall(self, name: str, unknown: float = np.nan) -> Floats:
        """What `outcome.remember` stored, by (deciding vessel, candidate); `unknown` where there is none."""
        self.fleet.remembered.setdefault(name, False)
        return np.where(np.isnan(values := self._stored(name)), unknown, values)

    def random(self, purpose: str, by_candidate: bool = False) -> Floats:
        """As `fleet.random`, but by deciding vessel, or by (deciding vessel, candidate)."""
        if not by_candidate:
            return uniforms(self._stream(purpose), self._keys())
        return uniforms_by_option(self._stream(purpose), self._keys(), self._cells)

    def best(self, scores: ArrayLike) -> tuple[Ints, Ints, Floats]:
        """Send each vessel to the open candidate with the highest score, for all its days.

        `scores` is by (deciding vessel, candidate). Ties are broken at random. Returns (area, rigging, days).
        """
        values = np.asarray(scores, dtype=float)
        if not fits(values, self.open.shape):
            raise ValueError(
                f"The scores for {self.fleet.name!r} have shape {values.shape}; they need "
                f"(deciding vessel, candidate) = {self.open.shape}, the shape of situation.open"
            )
        if np.isnan(values := np.where(self.open, values, -np.inf)).any():
            raise ValueError(
                f"A score for {self.fleet.name!r} is NaN. Give recall() a value for unknown grounds, and use "
                "distances only where the scenario has ports and a map"
            )
        top = self.open & (values == values.max(axis=1, keepdims=True))
        tied = np.count_nonzero(top) > len(top)
        chosen = (top * self.random("ties", by_candidate=True) if tied else top).argmax(axis=1)
        area, rigging = np.divmod(self._cells[np.arange(len(chosen)), chosen], len(self.fleet.riggings))
        return area, rigging, self.days.copy()

    @property
    def _cells(self) -> Ints:
        """By (deciding vessel, candidate)."""
        count = len(self.fleet.areas) * len(self.fleet.riggings)
        return np.broadcast_to(np.arange(count), (len(self.vessel), count))

    def _stored(self, name: str) -> Floats:
        return stored(self.fleet, name).take(self.vessel, axis=0)

    def _keys(self) -> Keys:
        return self.fleet.vessels.key[self.vessel]

    def _stream(self, purpose: str) -> np.uint64:
        return self.fleet.users_stream(purpose)

    def _why_not(self, vessel: int, area: int, rigging: int) -> str:
        """Why a ground is not open to a vessel."""
        return (
            "closed to it"
            if self.fleet.availability.fishable()[vessel, area, rigging]
            else "out of its reach"
        )

    def _share_of_days(self, vessel: Ints, area: Ints) -> Floats | float:
        """Of those that a vessel has chosen, where its days differ by area."""
        usable = self.fleet.availability.usable_share()
        return 1.0 if usable is None else usable[vessel, area]


def read_only(values: NDArray[Any]) -> NDArray[Any]:
    values.flags.writeable = False
    return values
