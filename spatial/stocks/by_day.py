"""A stock that is fished day by day, and that moves several times in a period."""

import numpy as np

from spatial.arrays import Floats, Ints, index, kernel, ratio
from spatial.exponential import LIMIT, expm1
from spatial.stocks.mortality import MortalityOutcome
from spatial.stocks.stock import Stock


class StockByDay(Stock):
    """A stock whose period has several steps.

    In each, half its natural mortality comes before the fishing, and half after. The fish then grow, if the
    stock is only a biomass, migrate and diffuse.
    """

    def start_period(self, steps: int) -> None:
        biology, clock = self.biology, self._clock
        self._step, self._steps = 0, steps
        self._half_survival = np.exp(biology.natural_mortality.at(clock) / (-2 * steps))
        self._diffuse = biology.diffusion.step(clock, steps) if biology.diffusion else None
        self._first = self.numbers.sum(axis=0)
        self._unfished, self._fished = self._first.copy(), self._first.copy()
        """By cohort: the survivors without fishing and with it, if the stock did not grow."""
        self._mean, self.caught, self._before_fishing = np.zeros((3, *self.numbers.shape))
        self._slot = np.full(len(self.numbers), -1)
        self._arrived: Floats | float = 0.0
        """The share of the fish that came by a route in this period, by (area, cohort)."""

    def start_step(self) -> None:
        self._at_start = _start_step(self.numbers, self._before_fishing, self._half_survival)

    def fish(self, area: Ints, gear: Ints, pressure: Floats, selection: Floats, fates: Floats) -> Floats:
        """Fish for a day, and return the catch by (record, quantity). See `_fish`."""
        return _fish(self.numbers, self.caught, self._slot, area, gear, pressure, selection, fates)

    def end_step(self) -> None:
        unfished, fished = _survive(
            self.numbers, self._before_fishing, self._half_survival, self._mean, self._steps
        )
        present = np.where(self._at_start > 0, self._at_start, 1.0)
        self._unfished *= unfished / present
        self._fished *= fished / present
        if production := self.biology.production:
            middle = (self.numbers + self._before_fishing)[:, 0] / 2000
            tonnes = production.growth_by_area(middle, self.biology.recruitment.distribution)
            self.numbers = np.maximum(
                self.numbers + 1000 * tonnes[:, None] / (self._clock.periods * self._steps), 0.0
            )
        if len(self.biology.migration.origins):
            self._migrate_and_diffuse()
        elif self._diffuse:
            self.numbers = self._diffuse(self.numbers)
        self._step += 1

    def end_period(self) -> MortalityOutcome:
        """Note the period's totals and its spawning."""
        totals = self._first, self._unfished, self._fished, self._mean.sum(axis=0), self.caught.sum(axis=0)
        self._totals[self._clock.year_index, self._clock.season] = totals
        self._spawn(self._mean)
        return MortalityOutcome(self.numbers.copy(), self._mean, self.caught)

    def _migrate_and_diffuse(self) -> None:
        """A fish takes at most one route in a period, so those that have arrived are kept apart."""
        waiting, arrived = self.biology.migration.step(
            self.numbers * (1 - self._arrived), self._clock, self._step, self._steps
        )
        arrived += self.numbers * self._arrived
        if self._diffuse:
            waiting, arrived = self._diffuse(waiting), self._diffuse(arrived)
        self.numbers = waiting + arrived
        self._arrived = ratio(arrived, self.numbers)

    def _move(self) -> None:
        """The steps have done that."""


@kernel
def _start_step(numbers: Floats, before: Floats, survival: Floats) -> Floats:
    """Apply `survival`, and copy the survivors to `before`. Gives the fish that there were, by cohort."""
    totals = np.zeros(numbers.shape[1])
    for area in range(len(numbers)):
        for cohort in range(numbers.shape[1]):
            totals[cohort] += numbers[area, cohort]
            before[area, cohort] = numbers[area, cohort] = numbers[area, cohort] * survival[area, cohort]
    return totals


@kernel
def _survive(numbers: Floats, before: Floats, survival: Floats, mean: Floats, steps: int) -> Floats:
    """Add a step to the `mean`, and apply `survival`. Gives the survivors by (unfished or not, cohort)."""
    totals = np.zeros((2, numbers.shape[1]))
    for area in range(len(numbers)):
        for cohort in range(numbers.shape[1]):
            mean[area, cohort] += (numbers[area, cohort] + before[area, cohort]) / (2 * steps)
            numbers[area, cohort] *= survival[area, cohort]
            totals[0, cohort] += before[area, cohort] * survival[area, cohort]
            totals[1, cohort] += numbers[area, cohort]
    return totals


@kernel
def _fish(
    numbers: Floats,
    caught: Floats,
    slot: Ints,
    area: Ints,
    gear: Ints,
    pressure: Floats,
    selection: Floats,
    fates: Floats,
) -> Floats:
    """Baranov's equation for one day. The vessels in an area share its catch by pressure.

    `pressure` is each record's mortality of fully selected fish. `selection` and `fates` are as in
    `CatchSorting`, of which the first four quantities are given. `slot` is -1 for each area, and is left so.
    """
    cohorts, count = numbers.shape[1], 0
    fishing, fished = np.zeros((len(area), cohorts)), np.empty(len(area), np.int64)
    for record in range(len(area)):
        if slot[area[record]] < 0:
            slot[area[record]], fished[count], count = count, area[record], count + 1
        own, used = index(slot[area[record]]), index(gear[record])
        for cohort in range(cohorts):
            fishing[own, cohort] += pressure[record] * selection[used, cohort]
    mean = np.empty((count, cohorts))
    for place in range(count * cohorts):
        total = max(fishing.flat[place], 1e-300)
        mean.flat[place] = -expm1(-min(total, LIMIT)) / total
    for place in range(count):
        where, own = index(fished[place]), index(place)
        for cohort in range(cohorts):
            mean[own, cohort] *= numbers[where, cohort]
            dead = min(mean[own, cohort] * fishing[own, cohort], numbers[where, cohort])
            caught[where, cohort] += dead
            numbers[where, cohort] -= dead
    catch = np.empty((len(area), 4))
    for record in range(len(area)):
        where, own, used = index(area[record]), index(slot[area[record]]), index(gear[record])
        for quantity in range(4):
            total = 0.0
            for cohort in range(cohorts):
                total += mean[own, cohort] * fates[quantity, where, used, cohort]
            catch[record, quantity] = total * pressure[record]
    for place in range(count):
        slot[fished[place]] = -1
    return catch
