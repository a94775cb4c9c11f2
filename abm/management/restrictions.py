"""Closures and limits on days at sea."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from abm.management.rule import Rule
from spatial.arrays import Bools, Floats
from spatial.clock import Varying
from spatial.seasons import Season

if TYPE_CHECKING:
    from abm.fleets.fleet import Fleet
    from abm.fleets.plans import Plan


@dataclass(frozen=True)
class Scope:
    """Whom and where a restriction binds."""

    cells: Mapping[str, Bools]
    """For each fleet that it binds, by (area, rigging)."""
    groups: Mapping[str, Bools]
    """For each fleet of which it binds only some size classes, by group."""
    bounds: Mapping[str, tuple[float, float]]
    """For length, tonnage or power: it binds from the first value up to, but not at, the second."""

    def covers(self, fleet: Fleet) -> Bools:
        """By (vessel or 1, area, rigging)."""
        vessels, bound = fleet.vessels, np.ones(1, dtype=bool)
        if fleet.name in self.groups:
            bound = self.groups[fleet.name][vessels.group]
        for name, (least, below) in self.bounds.items():
            size = getattr(vessels, name)
            bound = bound & (size >= least) & (size < below)
        return bound[:, None, None] & self.cells[fleet.name]


@dataclass(frozen=True)
class Closure(Rule):
    scope: Scope
    season: Season

    def turning_points(self, fleet: Fleet) -> Iterable[float]:
        return self.season.turning_points(fleet.clock.year) if fleet.name in self.scope.cells else ()

    def forbids(self, fleet: Fleet, moment: float) -> Bools | None:
        in_force = fleet.name in self.scope.cells and self.season.covers(fleet.clock.year, moment)
        return self.scope.covers(fleet) if in_force else None


@dataclass(frozen=True, eq=False)
class SeaDayLimit(Rule):
    """Days for each vessel, which it uses as it likes until they run out. Sparre 2008, A.4.4."""

    scope: Scope
    days: Varying
    """By (year, period); inf where there is no limit."""
    yearly: bool

    def forbids(self, fleet: Fleet, moment: float) -> Bools | None:
        if fleet.name not in self.scope.cells:
            return None
        return (self._left(fleet) <= 1e-9)[:, None, None] & self.scope.covers(fleet)

    def allows(self, fleet: Fleet, plan: Plan) -> Floats | None:
        if fleet.name not in self.scope.cells:
            return None
        wanted, left = self._counted(fleet, plan), np.maximum(self._left(fleet), 0.0)
        share = np.divide(left, wanted, out=np.ones_like(wanted), where=wanted > left)
        return np.where(self.scope.covers(fleet), share[:, None, None], 1.0)

    def record(self, fleet: Fleet, plan: Plan) -> None:
        if self.yearly and fleet.name in self.scope.cells:
            used = self._used(fleet)
            used[:] = 0.0 if fleet.clock.ends_year else used + self._counted(fleet, plan)

    def _counted(self, fleet: Fleet, plan: Plan) -> Floats:
        counted: Floats = np.einsum("var->v", plan.days * self.scope.covers(fleet))
        return counted

    def _used(self, fleet: Fleet) -> Floats:
        return fleet.vessels.column(self, lambda: np.zeros(len(fleet.vessels)))

    def _left(self, fleet: Fleet) -> Floats:
        return self.days.at(fleet.clock) - self._used(fleet)
