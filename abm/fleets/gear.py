"""How a fleet's riggings catch each stock."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from spatial.arrays import Bools, Floats, ratio
from spatial.clock import Varying
from spatial.stocks.ogives import ogive

Discarding = Literal["none", "undersized", "high_grading", "over_quota"]
"""Each practice includes those before it. Sparre 2008, C.7.4.4."""

DENSITY_FLOOR = 1e-3
"""Relative biomass or effort below which catchability stops changing, so that it stays finite."""


@dataclass(frozen=True)
class Ogive:
    """A share that rises with length. Both are cm, by (year, period)."""

    l50: Varying
    spread: Varying


@dataclass(frozen=True)
class MeshSelection:
    """An ogive whose midpoint is `factor` times the rigging's mesh. Both are by (year, period)."""

    factor: Varying
    spread: Varying


@dataclass(frozen=True)
class Sorting:
    """What one rigging retains of one stock, and what of that is kept on board.

    Each is an ogive, or shares by (year, period, cohort). Sparre 2008, A.3.
    """

    selection: MeshSelection | Varying
    kept: Ogive | Varying


def _through_year(shares: Ogive | Varying, year_index: int, length: Floats | None) -> Floats:
    """Shares by (period or 1, cohort)."""
    if isinstance(shares, Varying):
        return shares.in_year(year_index)
    assert length is not None
    return ogive(length, shares.l50.in_year(year_index)[:, None], shares.spread.in_year(year_index)[:, None])


@dataclass(frozen=True)
class Gear:
    catchability: Varying
    """Mortality per sea day, by (year, period, stock, group, area, rigging).

    It includes the rigging effect, and leaves out the part of a day that is spent steaming.
    """
    creep: Floats
    density_exponent: Floats
    effort_exponent: Floats
    price_factor: Floats
    """These four are by (stock, rigging)."""
    reference_days: Floats
    """Days a year at which `catchability` holds, by (area, rigging)."""
    noise: Floats
    """By stock."""
    sorting: tuple[tuple[Sorting, ...], ...]
    """By (stock, rigging)."""
    mesh: tuple[Varying | None, ...]
    """For each rigging, mm by (year, period)."""
    discarding: Discarding
    high_grade_below: Varying | None
    """Price per kg, by (year, 1, stock); None if the fleet does not high-grade."""

    @cached_property
    def catches(self) -> Bools:
        """What it ever catches, by (stock, group, cell)."""
        ever: Bools = self.catchability.values.max(axis=(0, 1)) > 0
        return ever.reshape(*ever.shape[:2], -1)

    def shares(self, stock: int, year_index: int, length: Floats | None) -> Iterator[tuple[Floats, Floats]]:
        """For each rigging, the shares retained and kept, by (period or 1, cohort)."""
        for sorting, mesh in zip(self.sorting[stock], self.mesh, strict=True):
            selection: MeshSelection | Ogive | Varying = sorting.selection
            if isinstance(selection, MeshSelection):
                assert mesh is not None
                selection = Ogive(Varying(selection.factor.values * mesh.values / 10), selection.spread)
            yield (
                _through_year(selection, year_index, length),
                _through_year(sorting.kept, year_index, length),
            )

    def drift(self, year_index: int, noise: Floats) -> Floats:
        """The year's factor on catchability, by (stock, 1, 1, rigging). Sparre 2008, eq. A.5.1.6."""
        return (np.exp(self.creep * year_index) * noise[:, None])[:, None, None]

    def density_effect(self, relative_biomass: Floats) -> Floats:
        """The factor by (stock, 1, area, rigging), from biomass by (stock, area). Eq. A.5.1.2."""
        return density_factor(relative_biomass[:, None, :, None], self.density_exponent[:, None, None])

    def cobb_douglas(self) -> Floats:
        """By stock: the powers of days and of biomass in F, and its creep, as means over the riggings."""
        used = self.catchability.values.any(axis=(0, 1, 3, 4))
        values = np.array([self.effort_exponent - 1, self.density_exponent, self.creep])
        means: Floats = ratio((values * used).sum(axis=2), used.sum(axis=1)) + np.array([[1], [0], [0]])
        return means

    @cached_property
    def crowds(self) -> bool:
        return bool((self.effort_exponent != 1).any())

    def effort_effect(self, yearly_days: Floats) -> Floats:
        """The factor by (stock, 1, area, rigging) that makes catch a power of days, which are by cell."""
        relative = np.where(yearly_days > 0, yearly_days / self.reference_days, 1.0)
        return density_factor(relative, self.effort_exponent[:, None, None] - 1)


def density_factor(relative: Floats, exponent: Floats) -> Floats:
    return np.maximum(relative, DENSITY_FLOOR) ** exponent
