"""What a strategy is told before and after a trip."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from abm.strategies.outcome import Outcome
from abm.strategies.situation import Situation, read_only
from abm.trips.known_grounds import KnownGrounds, Visits
from abm.trips.sampling import Sampler, of_groups
from abm.vessels.accounts import Accounts, FleetCatch
from abm.vessels.effort import EffortRecords
from abm.vessels.view import FleetView
from spatial.arrays import Bools, Floats, Ints, Keys
from spatial.caching import once


@dataclass(frozen=True)
class Candidates:
    """The vessels that decide on a trip, and the areas that each weighs.

    Masks are by (vessel, area, rigging).
    """

    vessel: Ints
    group: Ints
    keys: Keys
    """Identify this decision of each vessel to the random draws."""
    days: Floats
    area: Ints
    """By (vessel, candidate). The first are the vessel's slots of `KnownGrounds`."""
    correction: Floats | None
    """For the sampling, to be added to the utility."""
    within_reach: Bools
    open: Bools
    without_closures: Bools | None
    """If a closure is in force."""
    closed: Bools | np.bool_ = np.False_
    """What the closures bar."""
    sampler: Sampler | None = None
    """None if the candidates are all the areas."""
    lease_cost: Floats | None = None
    """What a day's quota costs, by (vessel, candidate, rigging), when they choose again for its price."""

    @once
    def cell(self) -> Ints:
        """By (vessel, candidate and rigging)."""
        if (riggings := self.open.shape[2]) == 1:
            return self.area
        cell: Ints = self.area[:, :, None] * riggings + np.arange(riggings)
        return cell.reshape(len(cell), -1)

    def only(self, kept: Bools) -> "Candidates":
        values = (getattr(self, name) for name in self.__dataclass_fields__)
        return Candidates(*(each[kept] if isinstance(each, np.ndarray) else each for each in values))  # type: ignore[arg-type]

    def of_groups(self, table: Floats, by_cell: bool = False) -> Floats:
        """Their values, from a table by (group or 1, area or cell)."""
        return of_groups(table, self.group, self.cell if by_cell else self.area)


class TripSituation(Situation):
    """A `Situation` in which the days are those of one trip, and the candidates may be a few of many."""

    def __init__(self, fleet: FleetView, candidates: Candidates, known: KnownGrounds) -> None:
        self.fleet, self.candidates, self._known = fleet, candidates, known

    @cached_property
    def vessel(self) -> Ints:
        return read_only(self.candidates.vessel.view())

    @cached_property
    def days(self) -> Floats:
        return read_only(self.candidates.days.view())

    @cached_property
    def open(self) -> Bools:
        """An area that was drawn twice is open once."""
        area = self.candidates.area
        repeated = (
            np.tril(area[:, :, None] == area[:, None], -1)
            & np.asarray(self.candidates.open.any(axis=2))[:, None]
        )
        return read_only(
            (self.candidates.open & ~np.asarray(repeated.any(axis=2))[:, :, None]).reshape(len(area), -1)
        )

    @property
    def _cells(self) -> Ints:
        return self.candidates.cell

    def _stored(self, name: str) -> Floats:
        stored = np.full(self.candidates.open.shape, np.nan)
        stored[:, : self._known.slots] = self._known.values(f"user {name}")[self.vessel]
        return stored.reshape(len(stored), -1)

    def _keys(self) -> Keys:
        return self.candidates.keys

    def _stream(self, purpose: str) -> np.uint64:
        return self.fleet.draws.stream("trip, user", purpose, self.fleet.clock.year)

    def _why_not(self, vessel: int, area: int, rigging: int) -> str:
        row = self.vessel.searchsorted(vessel)
        if not (among := self.candidates.area[row] == area).any():
            return "not among its candidates"
        return (
            "closed to it" if self.candidates.within_reach[row, among, rigging].any() else "out of its reach"
        )

    def _share_of_days(self, vessel: Ints, area: Ints) -> Floats | float:
        """The budget allows for days that differ by area."""
        return 1.0


class TripOutcome(Outcome):
    """An `Outcome` of the stays that ended today. `stays` are their rows, as in `AtSea`.

    The `time` is in periods since the start of the run.
    """

    def __init__(
        self,
        fleet: FleetView,
        stays: Floats,
        time: float,
        known: KnownGrounds,
        accounts: Accounts,
        as_catch: Callable[[Floats], tuple[EffortRecords, FleetCatch]],
    ) -> None:
        self.fleet, self.stays, self.time, self._known = fleet, stays, time, known
        self.visits: Visits = known.visit(stays, time)
        self._accounts, self._as_catch = accounts, as_catch

    @cached_property
    def _booked(self) -> tuple[EffortRecords, FleetCatch]:  # type: ignore[override]
        return self._as_catch(self.stays)

    def _memory(self, name: str) -> tuple[Floats, tuple[Ints, ...]]:
        return self._known.values(f"user {name}"), (self.vessel, self.visits.slot, self.rigging)
