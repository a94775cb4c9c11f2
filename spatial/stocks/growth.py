"""Length, weight and maturity through a year."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from spatial.arrays import Floats
from spatial.clock import Clock, Varying, varies_by_year
from spatial.stocks.cohorts import Cohorts
from spatial.stocks.ogives import ogive


@dataclass(frozen=True)
class Sizes:
    """One year's fish, in the middle of each period and on 1 January."""

    length: Floats | None
    """Cm, by (period, cohort)."""
    weight: Floats
    """Kg, by (period, cohort)."""
    mature_weight: Floats
    """Kg of spawner per fish, by (period, area, cohort)."""
    january_weight: Floats
    """Kg, by cohort."""
    january_mature_weight: Floats
    """Kg of spawner per fish, by (area, cohort)."""
    noise: float = 1.0
    """The year's factor on condition."""


def von_bertalanffy(age: Floats, l_inf: float, k: float, t0: float) -> Floats:
    length: Floats = l_inf * -np.expm1(-k * np.maximum(age - t0, 0))
    return length


@dataclass(frozen=True)
class GrowthCurve:
    """Von Bertalanffy length in cm, and weight in kg = condition x length ^ exponent.

    Sparre 2008, eq. A.2.1.1 and A.2.2.1.
    """

    l_inf: Varying
    k: Varying
    t0: float
    condition: Varying
    exponent: float

    def length(self, age: Floats, year_index: int, noise: float) -> Floats:
        rate = self.k.in_year(year_index)[0] * noise
        return von_bertalanffy(age, self.l_inf.in_year(year_index)[0], rate, self.t0)


@dataclass(frozen=True)
class SizeAtAge:
    """Kg and cm by (year, period, cohort)."""

    weight: Varying
    length: Varying | None


@dataclass(frozen=True)
class MaturityOgive:
    """Lengths in cm at which half and three quarters are mature. Sparre 2008, eq. A.2.3.1."""

    l50: float
    l75: float


@dataclass(frozen=True)
class Growth:
    size: GrowthCurve | SizeAtAge
    maturity: MaturityOgive | Varying
    """An ogive, or the share by (year, period, area, cohort)."""

    @cached_property
    def _is_fixed(self) -> bool:
        """Whether sizes are given, and alike in all years."""
        return isinstance(self.size, SizeAtAge) and not varies_by_year(self)

    def sizes(
        self,
        clock: Clock,
        cohorts: Cohorts,
        areas: int,
        last_year: Sizes | None,
        growth_noise: float,
        condition_noise: float,
    ) -> Sizes:
        """The sizes in the clock's year. Arrays here run over 1 January and then each period."""
        year = clock.year_index
        if last_year is not None and self._is_fixed and condition_noise == last_year.noise:
            return last_year

        def through_year(parameter: Varying) -> Floats:
            values = parameter.in_year(year)
            return values[np.minimum([0, *range(clock.periods)], len(values) - 1)]

        length: Floats | None
        if isinstance(self.size, GrowthCurve):
            moments = np.append(0, (np.arange(clock.periods) + 0.5) / clock.periods)
            length = self.size.length(cohorts.age_at(moments), year, growth_noise)
            if last_year is not None and last_year.length is not None:
                # A year of slow growth stops a cohort; it never shrinks it (A.12.1).
                reached = (last_year.length[-1] * cohorts.share)[:-1] @ cohorts.ageing[:-1] / cohorts.share
                length = np.maximum(length, reached)
            condition = through_year(self.size.condition)[:, None] * (growth_noise + condition_noise) / 2
            weight = condition * length**self.size.exponent
        else:
            length = None if self.size.length is None else through_year(self.size.length)
            weight = through_year(self.size.weight) * condition_noise

        if isinstance(self.maturity, MaturityOgive):
            assert length is not None
            mature = ogive(length, self.maturity.l50, 2 * (self.maturity.l75 - self.maturity.l50))[:, None]
        else:
            mature = through_year(self.maturity)
        mature_weight = mature * weight[:, None] * np.ones((areas, 1))
        return Sizes(
            None if length is None else length[1:],
            weight[1:],
            mature_weight[1:],
            weight[0],
            mature_weight[0],
            condition_noise,
        )
