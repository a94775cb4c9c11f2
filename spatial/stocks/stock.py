"""A stock's numbers by area and cohort, from period to period. Sparre 2008, A.6."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from spatial.arrays import Bools, Floats, Ints, kernel
from spatial.clock import Clock, Varying
from spatial.randomness import Draws
from spatial.stocks.cohorts import Cohorts
from spatial.stocks.diffusion import Diffusion
from spatial.stocks.growth import Growth, Sizes
from spatial.stocks.migration import Migration
from spatial.stocks.mortality import FMethod, MortalityOutcome, add_to_totals, baranov, stock_mortality
from spatial.stocks.production import Production
from spatial.stocks.recruitment import Recruitment, RecruitmentHistory


@dataclass(frozen=True)
class Biology:
    """The parameters of a stock, which do not change during a run."""

    name: str
    label: str
    cohorts: Cohorts
    numbers: Floats
    """Fish on 1 January of the first year, by (area, cohort)."""
    natural_mortality: Varying
    """Per period, by (year, period, area, cohort)."""
    growth: Growth
    growth_noise: float
    condition_noise: float
    recruitment: Recruitment
    migration: Migration
    f_ages: Bools
    """The ages over which fishing mortality is averaged."""
    f_method: FMethod
    blim: float | None = None
    bpa: float | None = None
    """Tonnes of SSB."""
    diffusion: Diffusion | None = None
    production: Production | None = None
    """For a stock that is only a biomass. It has one age, in which each kg counts as a fish."""


class Stock:
    """A stock's state during a run.

    `numbers` is by (area, cohort). `ssb` and `biomass` are tonnes on each 1 January.
    """

    sizes: Sizes

    def __init__(self, biology: Biology, clock: Clock, draws: Draws) -> None:
        self.biology, self.name = biology, biology.name
        self._clock, self._draws = clock, draws
        self.numbers = biology.numbers.copy()
        self.recruitment_history = RecruitmentHistory(biology.recruitment, biology.name, clock, draws)
        self.recruitment_history.recruits[0] = 0 if biology.production else self.numbers_at_age[:, 0].sum()
        self.ssb, self.biomass = np.zeros(clock.years), np.zeros(clock.years)
        self._totals = np.zeros((clock.years, clock.periods, 5, len(biology.cohorts)))
        self._year_class = np.zeros(len(self.numbers))
        self._recruiting = biology.cohorts.entry.sum(axis=1) > 0
        self._older_biomass: list[float] = []
        """If growth depends on density: the tonnes on each 1 January, without the youngest age."""
        self.grow()

    @property
    def numbers_at_age(self) -> Floats:
        """Fish now, by (area, age)."""
        return self.biology.cohorts.pool(self.numbers)

    @property
    def biomass_by_area(self) -> Floats:
        """Tonnes now."""
        kg: Floats = self.numbers @ self.sizes.weight[self._clock.season]
        return kg / 1000

    def recruit(self) -> None:
        """Let this period's recruits in. On 1 January, also count the stock."""
        clock = self._clock
        if clock.starts_year and clock.year_index > 0:
            self._year_class = self.recruitment_history.year_class(clock)
        if self._recruiting[clock.season]:
            self.numbers += self._year_class[:, None] * self.biology.cohorts.entry[clock.season]
        if clock.starts_year:
            spawners = (self.numbers * self.sizes.january_mature_weight).sum(axis=1) / 1000
            self.ssb[clock.year_index] = spawners.sum()
            self.biomass[clock.year_index] = (self.numbers @ self.sizes.january_weight).sum() / 1000
            if self.biology.recruitment.spawning is None:
                self.recruitment_history.spawners[clock.year_index] = spawners

    def mortality_outcome(self, fishing: Floats) -> MortalityOutcome:
        """What this period's fishing mortality, by (area, cohort), would do. Changes nothing."""
        return baranov(self.numbers, self.biology.natural_mortality.at(self._clock), fishing)

    def apply_mortality(self, deaths: MortalityOutcome) -> None:
        """Remove the fish that died, and add the period's spawning and surplus production."""
        clock = self._clock
        natural = self.biology.natural_mortality.at(clock)
        add_to_totals(self._totals[clock.year_index, clock.season], self.numbers, natural, *deaths)
        before, self.numbers = self.numbers, deaths.survivors
        if production := self.biology.production:
            tonnes = production.growth_by_area(before[:, 0] / 1000, self.biology.recruitment.distribution)
            self.numbers = np.maximum(self.numbers + 1000 * tonnes[:, None] / clock.periods, 0.0)
        self._spawn(deaths.mean_numbers)

    def _spawn(self, mean_numbers: Floats) -> None:
        clock, spawning = self._clock, self.biology.recruitment.spawning
        if spawning is not None and spawning.season[clock.season]:
            mature = (mean_numbers * self.sizes.mature_weight[clock.season]).sum(axis=1)
            self.recruitment_history.spawners[clock.year_index] += (
                mature * spawning.season[clock.season] / 1000
            )

    def migrate_and_age(self) -> None:
        """Move the fish at the end of a period. At the end of a year, also make them a year older."""
        self._move()
        if self._clock.ends_year:
            self.numbers = self.numbers @ self.biology.cohorts.ageing

    def _move(self) -> None:
        self.numbers = self.biology.migration.move(self.numbers, self._clock)
        if self.biology.diffusion:
            self.numbers = self.biology.diffusion.move(self.numbers, self._clock)

    def fishing_mortality(self, years: int | slice = slice(None)) -> Floats:
        """The whole stock's F, by (year, age); by age for one year."""
        by_year: Floats = self.fishing_by_period(years).sum(axis=-2)
        return by_year

    def fishing_by_period(self, years: int | slice) -> Floats:
        return stock_mortality(self.biology.cohorts.pool(self._totals[years]), self.biology.f_method)

    def by_age(self) -> tuple[Floats, Floats, Floats]:
        """On 1 January, over all areas: fish, the year's natural mortality, and kg of spawner per fish.

        The fish include the recruits that are still to come this year.
        """
        clock, cohorts = self._clock, self.biology.cohorts
        natural = self.biology.natural_mortality.in_year(clock.year_index)
        weight = self.sizes.january_mature_weight
        by_age = _by_age(
            self.numbers, self._year_class, cohorts.entry, natural, weight, cohorts.age_index, cohorts.share
        )
        return by_age[0], by_age[1], by_age[2]

    def grow(self) -> None:
        """Set the sizes for the year that the clock has just entered."""
        biology, clock = self.biology, self._clock
        sizes = partial(
            biology.growth.sizes,
            clock,
            biology.cohorts,
            len(self.numbers),
            self.sizes if clock.year_index else None,
            self._draws.normal_factor(biology.growth_noise, "growth", self.name, clock.year),
            self._draws.normal_factor(biology.condition_noise, "condition", self.name, clock.year),
        )
        if biology.growth.depends_on_density:
            self._older_biomass.append(0.0)  # the sizes on 1 January do not rest on this year's biomass
            weight = sizes(self._older_biomass).january_weight * (biology.cohorts.age_index > 0)
            self._older_biomass[-1] = float((self.numbers @ weight).sum()) / 1000
        self.sizes = sizes(self._older_biomass)


@kernel
def _by_age(
    numbers: Floats,
    year_class: Floats,
    entry: Floats,
    natural: Floats,
    weight: Floats,
    age: Ints,
    share: Floats,
) -> Floats:
    fish, present, deaths, spawners, unweighted = np.zeros((5, age[-1] + 1))
    for cohort in range(len(age)):
        own, to_come = age[cohort], entry[1:, cohort].sum()
        for area in range(len(numbers)):
            count = numbers[area, cohort] + year_class[area] * to_come
            yearly = natural[:, area, cohort].sum() / len(natural) * len(entry)
            fish[own] += count
            present[own] += count + 1e-200  # so that an age without fish has the areas' mean
            deaths[own] += (count + 1e-200) * yearly
            spawners[own] += numbers[area, cohort] * weight[area, cohort]
            unweighted[own] += weight[area, cohort] * share[cohort] / len(numbers)
    by_age = np.empty((3, len(fish)))
    for own in range(len(fish)):
        by_age[0, own], by_age[1, own] = fish[own], deaths[own] / present[own]
        by_age[2, own] = spawners[own] / present[own] if fish[own] > 0 else unweighted[own]
    return by_age
