"""Which grounds are open to a vessel today.

Nothing here is by vessel and all areas, unless a user's rule is.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from abm.regulations.restrictions import Closure, SeaDayLimit
from abm.regulations.rule import Rule, checked
from abm.trips.outlook import Outlook
from abm.vessels.view import FleetView
from spatial.arrays import Bools, Floats, Ints, index, kernel


class Access:
    """A fleet's reach, closures, limits on days and used-up quotas.

    Masks are by (vessel, candidate, rigging).
    """

    def __init__(self, fleet: FleetView) -> None:
        self._fleet = fleet
        self.closures: list[tuple[Bools, Bools]] = []
        """Those in force: their cells by (area, rigging), and the vessels that they bind."""
        self.spent: tuple[Bools, Bools] | None = None
        """The quotas that stop them, by (vessel, stock), and where those do, by (stock, group, cell)."""
        self.outlook: Outlook | None = None
        """Counts the whole fleet's days, in a period that needs them."""

    def start_period(self, rules: Sequence[Rule]) -> None:
        fleet, parameters = self._fleet, self._fleet.parameters
        self.reachable = parameters.reachable
        """By (group, area, rigging)."""
        if parameters.area_days is not None:
            self.reachable = self.reachable & (parameters.area_days.at(fleet.clock) > 0)[:, :, None]
        self._limits = [
            (rule.scope.cells[fleet.name], self._bound(rule), left)
            for rule in rules
            if isinstance(rule, SeaDayLimit) and (left := rule.days_left(fleet)) is not None
        ]

    def follow(self, rules: Sequence[Rule], moment: float) -> None:
        """Take over what these rules forbid from now on."""
        fleet, self.closures = self._fleet, []
        self._forbidden: list[NDArray[Any]] = []
        for rule in rules:
            if not isinstance(rule, Closure):
                if (mask := rule.forbids(fleet, moment)) is not None:
                    shape = len(fleet.vessels), *fleet.cells
                    self._forbidden.append(np.broadcast_to(checked(mask, fleet, rule) != 0, shape))
            elif rule.is_in_force(fleet, moment):
                self.closures.append((rule.scope.cells[fleet.name], self._bound(rule)))

    def within_reach(self, vessel: Ints, area: Ints, possible: Bools) -> Bools:
        """Where they could fish if there were no rules. `area` and `possible` are by (vessel, candidate)."""
        vessels = self._fleet.vessels
        return _within_reach(self.reachable, vessels.owns, vessels.group, vessel, area, possible)

    def closed(self, vessel: Ints, area: Ints) -> Bools | None:
        """What the closures bar; None if there are none."""
        masks = [cells.take(area, axis=0) & bound[vessel, None, None] for cells, bound in self.closures]
        return np.logical_or.reduce(masks) if masks else None

    def barred(self, vessel: Ints, area: Ints, steaming: Floats | float) -> Bools | None:
        """What all other rules bar, for trips with so many days of `steaming`; None if there are none."""
        masks = [mask[vessel[:, None], area] for mask in self._forbidden]
        for cells, bound, left in self._limits:
            too_few = bound[vessel, None] & (left[vessel, None] <= steaming + 1e-9)
            masks.append(cells.take(area, axis=0) & too_few[:, :, None])
        if self.spent:
            stops, lands = self.spent
            there = lands.reshape(*lands.shape[:2], *self._fleet.cells)[
                :, self._fleet.vessels.group[vessel, None], area
            ]
            masks.append(np.asarray((there & stops[vessel].T[:, :, None, None]).any(axis=0)))
        return np.logical_or.reduce(masks) if masks else None

    def open_to(self, vessel: Ints) -> Bools | None:
        """Where no closure or user's rule bars these few vessels, by (vessel, area); None if nowhere."""
        masks = [cells & bound[vessel, None, None] for cells, bound in self.closures]
        if not (masks := masks + [mask[vessel] for mask in self._forbidden]):
            return None
        open: Bools = (self.reachable[self._fleet.vessels.group[vessel]] & ~np.logical_or.reduce(masks)).any(
            axis=2
        )
        return open

    def days_left(self, vessel: Ints, area: Ints, rigging: Ints) -> Floats | None:
        """What the tightest limit leaves each vessel on its ground; None if there are no limits."""
        days = [
            np.where(cells[area, rigging] & bound[vessel], left[vessel], np.inf)
            for cells, bound, left in self._limits
        ]
        return np.maximum(np.min(days, axis=0), 0.0) if days else None

    def count_days(self, vessel: Ints, area: Ints, rigging: Ints, days: Floats) -> None:
        """Count days that are spent at sea."""
        self.use_limits(vessel, area, rigging, days)
        if self.outlook:
            self.outlook.count(vessel, area, rigging, days)

    def use_limits(self, vessel: Ints, area: Ints, rigging: Ints, days: Floats) -> None:
        """Take these days off the vessels' limits that cover them."""
        for cells, bound, left in self._limits:
            left[vessel] -= days * (cells[area, rigging] & bound[vessel])

    def _bound(self, rule: Closure | SeaDayLimit) -> Bools:
        return np.broadcast_to(
            rule.scope.vessels(self._fleet.name, self._fleet.vessels), len(self._fleet.vessels)
        )


@kernel
def _within_reach(
    reachable: Bools, owns: Bools, group: Ints, vessel: Ints, area: Ints, possible: Bools
) -> Bools:
    open = np.empty((len(vessel), area.shape[1], owns.shape[1]), np.bool_)
    for row in range(len(vessel)):
        own = index(group[vessel[row]])
        for rigging in range(owns.shape[1]):
            has_it = owns[vessel[row], rigging]
            for option in range(area.shape[1]):
                there = reachable[own, index(area[row, option]), rigging]
                open[row, option, rigging] = there & has_it & possible[row, option]
    return open
