"""Length, weight and maturity through a year."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from spatial.arrays import Floats
from spatial.clock import Clock, Varying, varies_by_year
from spatial.stocks.cohorts import Cohorts
from spatial.stocks.ogives import ogive


@dataclass(frozen=True)
class Sizes:
    """The lengths and weights of one year's fish, in the middle of each period and on 1 January."""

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


def length_lost(
    age: Floats, moment: Floats | float, k: float, t0: float, declines: Sequence[float]
) -> Floats:
    """The cm by which a fish is shorter, because the asymptotic length fell by so much in each past year.

    The last of the `declines` is this year's, of which the fraction `moment` has passed. The growth equation
    dL/dt = k (L_inf - L) is linear, so each year that the fish has lived adds its own part, which then fades.
    """
    lived, lost = np.maximum(age - t0, 0), np.zeros(np.shape(age))
    for ago, decline in enumerate(reversed(declines[-int(lived.max()) - 2 :])):
        end, start = (np.clip(moment + ago + edge, 0, lived) for edge in (-1, 0))
        lost += decline * (np.exp(-k * end) - np.exp(-k * start))
    return lost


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
    density_dependence: float = 0.0
    """Cm that the asymptotic length falls for each 1,000 tonnes by which the biomass has grown."""

    def length(
        self, age: Floats, moment: Floats, year_index: int, noise: float, biomass: Sequence[float]
    ) -> Floats:
        """Length in cm at each age.

        `biomass` has the tonnes of each year so far. Density takes at most nine tenths off the length.
        """
        l_inf, rate = self.l_inf.in_year(year_index)[0], self.k.in_year(year_index)[0] * noise
        length = von_bertalanffy(age, l_inf, rate, self.t0)
        if not biomass:
            return length
        declines = [
            min(self.density_dependence * (each - biomass[0]) / 1000, 0.9 * l_inf) for each in biomass
        ]
        return length - length_lost(age, moment, rate, self.t0, declines)


@dataclass(frozen=True)
class SizeAtAge:
    """Given weights in kg and lengths in cm, by (year, period, cohort)."""

    weight: Varying
    length: Varying | None


@dataclass(frozen=True)
class MaturityOgive:
    """Lengths in cm at which half and three quarters are mature. Sparre 2008, eq. A.2.3.1."""

    l50: float
    l75: float


@dataclass(frozen=True)
class Growth:
    """How a stock's fish grow and mature."""

    size: GrowthCurve | SizeAtAge
    maturity: MaturityOgive | Varying
    """An ogive, or the share by (year, period, area, cohort)."""

    @cached_property
    def _is_fixed(self) -> bool:
        """Whether sizes are given, and alike in all years."""
        return isinstance(self.size, SizeAtAge) and not varies_by_year(self)

    @property
    def depends_on_density(self) -> bool:
        return isinstance(self.size, GrowthCurve) and self.size.density_dependence > 0

    def sizes(
        self,
        clock: Clock,
        cohorts: Cohorts,
        areas: int,
        last_year: Sizes | None,
        growth_noise: float,
        condition_noise: float,
        biomass: Sequence[float] = (),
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
            length = self.size.length(cohorts.age_at(moments), moments[:, None], year, growth_noise, biomass)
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
        mature_weight = np.broadcast_to(mature * weight[:, None], (len(weight), areas, len(cohorts)))
        return Sizes(
            None if length is None else length[1:],
            weight[1:],
            mature_weight[1:],
            weight[0],
            mature_weight[0].copy(),
            condition_noise,
        )
