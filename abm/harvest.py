"""Where fleets meet stocks: effort is summed into cells, Baranov is solved there, and the catch shared back.

Here a gear is one rigging of one fleet, and all fleets' gears lie along one axis.
"""

from collections.abc import Sequence
from functools import partial
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from abm.economics.accounts import DISCARDED, LANDED, VALUE
from abm.fleets.fleet import Fleet
from abm.fleets.plans import Plan
from abm.management.quota import stopping_times
from abm.management.rule import Rule
from abm.setup import Setup
from spatial.arrays import Bools, Floats, kernel
from spatial.clock import DAYS_PER_YEAR, Clock
from spatial.randomness import Draws
from spatial.stocks.mortality import Deaths
from spatial.stocks.stock import Stock


class _Sieve(NamedTuple):
    """How one stock is caught and sorted through a year."""

    selection: Floats
    kept: Floats
    """Both by (period, gear, cohort)."""
    legal: Floats
    """By (period, area, cohort)."""
    price_factor: Floats
    """By gear."""


class Harvest(Rule):
    """As a rule, it closes the cells that would land a stock whose quota is used up.

    `catches` is kg landed, kg discarded and value, by (year, stock, quantity, area, gear), and `landings` is
    tonnes by (year, stock).
    """

    def __init__(
        self, setup: Setup, stocks: Sequence[Stock], fleets: Sequence[Fleet], clock: Clock, draws: Draws
    ) -> None:
        self._setup, self._stocks, self._fleets, self._clock, self._draws = (
            setup,
            stocks,
            fleets,
            clock,
            draws,
        )
        edges = list(accumulate((len(fleet.riggings) for fleet in fleets), initial=0))
        self.gears = {fleet.name: slice(*ends) for fleet, ends in zip(fleets, pairwise(edges), strict=True)}
        self.catches = np.zeros((clock.years, len(stocks), 3, len(setup.sea.areas), edges[-1]))
        self.landings = np.zeros((clock.years, len(stocks)))
        has_quota = bool(np.isfinite(setup.regulations.tac).any())
        self._discards_over_quota = has_quota and setup.regulations.discards_over_quota
        self._stops_at_quota = has_quota and not setup.regulations.discards_over_quota
        self._density_matters = any(fleet.parameters.gear.density_exponent.any() for fleet in fleets)
        for fleet in fleets:
            fleet.true_rates, fleet.traffic = partial(self._true_rates, fleet), self._traffic

    def prepare(self) -> None:
        """Work out this period's catchability and prices."""
        clock = self._clock
        if clock.starts_year:
            self._reached = np.zeros(len(self._stocks), dtype=bool)
            self._sieves = [self._sieve(index) for index in range(len(self._stocks))]
            self._drift = {fleet.name: self._yearly_drift(fleet) for fleet in self._fleets}
        markets = zip(self._setup.markets, self.landings.T, strict=True)
        self._prices = [market.prices(clock, landings) for market, landings in markets]
        density = self._relative_biomass() if self._density_matters else None
        self._catchability = {}
        for fleet in self._fleets:
            gear = fleet.parameters.gear
            catchability = gear.catchability.at(clock) * self._drift[fleet.name]
            if density is not None:
                catchability *= gear.density_effect(density)
            self._catchability[fleet.name] = catchability
        self._on_offer: Floats | None = None

    def forbids(self, fleet: Fleet, moment: float) -> Bools | None:
        if not self._stops_at_quota:
            return None
        if not (spent := self._quota_left() == 0).any():
            return None
        lands = self._offer()[spent, LANDED, None, :, self.gears[fleet.name]] > 0
        barred: Bools = (lands & (self._catchability[fleet.name][spent] > 0)).any(axis=0)[fleet.vessels.group]
        return barred

    def fish(self, plans: list[Plan]) -> tuple[list[Plan], list[Floats]]:
        """Kill the fish. Returns the plans as far as quotas let them go, and each fleet's catch rates."""
        pressure = self._pressure(plans)
        if self._stops_at_quota:
            plans, pressure = self._stop_at_quota(plans, pressure)
        yields = np.empty(self.catches.shape[1:])
        for index, stock in enumerate(self._stocks):
            deaths = self._deaths(index, pressure[index])
            yields[index] = self._yields(index, deaths.mean_numbers)
            stock.suffer(deaths)
        if self._discards_over_quota:
            landed, left = (yields[:, LANDED] * pressure).sum(axis=(1, 2)) / 1000, self._quota_left()
            within_quota = np.divide(left, landed, out=np.sign(left), where=landed > left)
            _land_only(yields, within_quota)
        year = self._clock.year_index
        _add_catches(self.catches[year], self.landings[year], yields, pressure)
        return plans, [self._rates(fleet, yields) for fleet in self._fleets]

    def _pressure(self, plans: Sequence[Plan]) -> Floats:
        """The mortality of fully selected fish, by (stock, area, gear)."""
        pressure = np.zeros((len(self._stocks), *self.catches.shape[3:]))
        for fleet, plan in zip(self._fleets, plans, strict=True):
            days = fleet.days_by_group(plan.visits, fleet.vessels.weight * fleet.vessels.skill)
            _add_pressure(pressure, self._catchability[fleet.name], days, self.gears[fleet.name].start)
        return pressure

    def _stop_at_quota(self, plans: list[Plan], pressure: Floats) -> tuple[list[Plan], Floats]:
        def until(moments: Floats) -> tuple[list[Plan], Floats]:
            if (moments == self._clock.span[1]).all():
                return plans, pressure
            stopped = [
                plan.stopped(moments[:, gears])
                for plan, gears in zip(plans, self.gears.values(), strict=True)
            ]
            return stopped, self._pressure(stopped)

        def landings(index: int, moments: Floats) -> float:
            reduced = until(moments)[1][index]
            mean_numbers = self._deaths(index, reduced).mean_numbers
            return float((self._yields(index, mean_numbers)[LANDED] * reduced).sum()) / 1000

        lands = pressure * self._offer()[:, LANDED] > 0
        moments, reached = stopping_times(landings, lands, self._quota_left(), self._clock.span)
        self._reached[reached] = True
        return until(moments)

    def _quota_left(self) -> Floats:
        """Tonnes by stock; exactly 0 once the quota has stopped the fishing, or only rounding is left."""
        tac = self._setup.regulations.tac[self._clock.year_index]
        landed = self.landings[self._clock.year_index]
        return np.where(self._reached | (landed >= tac * (1 - 1e-12)), 0.0, tac - landed)

    def _deaths(self, index: int, pressure: Floats) -> Deaths:
        """From the stock's pressure, by (area, gear). Sparre 2008, eq. A.5.1.7."""
        return self._stocks[index].deaths(pressure @ self._sieves[index].selection[self._clock.season])

    def _yields(self, index: int, numbers: Floats) -> Floats:
        sieve, season = self._sieves[index], self._clock.season
        weight = self._stocks[index].sizes.weight[season]
        return _yields(
            numbers,
            sieve.selection[season],
            sieve.kept[season],
            sieve.legal[season],
            weight,
            self._prices[index],
            sieve.price_factor,
        )

    def _offer(self) -> Floats:
        """The yields of every stock as it stands at the start of the period."""
        if self._on_offer is None:
            self._on_offer = np.array(
                [self._yields(i, stock.numbers) for i, stock in enumerate(self._stocks)]
            )
            if self._discards_over_quota:
                _land_only(self._on_offer, np.sign(self._quota_left()))
        return self._on_offer

    def _true_rates(self, fleet: Fleet) -> Floats:
        return self._rates(fleet, self._offer())

    def _traffic(self) -> Floats:
        clock = self._clock.previous()  # at the start, the run's last period: still empty
        efforts = [fleet.effort[clock.year_index, clock.season] for fleet in self._fleets]
        days = np.sum([effort.sum(axis=1) for effort in efforts], axis=0)
        traffic: Floats = days * clock.periods / DAYS_PER_YEAR
        return traffic

    def _rates(self, fleet: Fleet, yields: Floats) -> Floats:
        return _rates(self._catchability[fleet.name], yields, self.gears[fleet.name].start)

    def _relative_biomass(self) -> Floats:
        """Each area's biomass over what it held at the start, or over the mean if it started empty."""
        biomass = np.array([stock.biomass_by_area for stock in self._stocks])
        if self._clock.tick == 0:
            mean = biomass.sum(axis=1) / np.maximum((biomass > 0).sum(axis=1), 1)
            self._first_biomass = np.where(biomass > 0, biomass, np.where(mean > 0, mean, 1.0)[:, None])
        relative: Floats = biomass / self._first_biomass
        return relative

    def _yearly_drift(self, fleet: Fleet) -> Floats:
        gear, year = fleet.parameters.gear, self._clock.year
        noise = [
            self._draws.normal_factor(sd, "catchability", fleet.name, stock.name, year)
            for sd, stock in zip(gear.noise, self._stocks, strict=True)
        ]
        return gear.drift(self._clock.year_index, np.array(noise))

    def _sieve(self, index: int) -> _Sieve:
        sizes, year = self._stocks[index].sizes, self._clock.year_index
        gears = [fleet.parameters.gear for fleet in self._fleets]
        shares = [pair for gear in gears for pair in gear.shares(index, year, sizes.length)]
        periods, cohorts = sizes.weight.shape
        selection, kept = np.empty((2, periods, len(shares), cohorts))
        for gear, pair in enumerate(shares):
            selection[:, gear], kept[:, gear] = pair
        legal = np.ones((periods, len(self._setup.sea.areas), cohorts))
        if (minimum := self._setup.regulations.minimum_size[index]) is not None:
            assert sizes.length is not None
            legal *= sizes.length[:, None] >= minimum.in_year(year)[..., None]
        factors = [factor for gear in gears for factor in gear.price_factor[index]]
        return _Sieve(selection, kept, legal, np.array(factors, dtype=float))


def _land_only(yields: Floats, share: Floats) -> None:
    """Turn all but a share of each stock's landings into discards."""
    share = share[:, None, None]
    yields[:, DISCARDED] += yields[:, LANDED] * (1 - share)
    yields[:, LANDED] *= share
    yields[:, VALUE] *= share


@kernel
def _add_pressure(pressure: Floats, catchability: Floats, days: Floats, first_gear: int) -> None:
    stocks, groups, areas, riggings = catchability.shape
    for stock in range(stocks):
        for group in range(groups):
            for area in range(areas):
                for rigging in range(riggings):
                    mortality = catchability[stock, group, area, rigging] * days[group, area, rigging]
                    pressure[stock, area, first_gear + rigging] += mortality


@kernel
def _add_catches(catches: Floats, landings: Floats, yields: Floats, pressure: Floats) -> None:
    stocks, areas, gears = pressure.shape
    for stock in range(stocks):
        for area in range(areas):
            for gear in range(gears):
                for quantity in range(3):
                    catches[stock, quantity, area, gear] += (
                        yields[stock, quantity, area, gear] * pressure[stock, area, gear]
                    )
                landings[stock] += yields[stock, LANDED, area, gear] * pressure[stock, area, gear] / 1000


@kernel
def _yields(
    numbers: Floats,
    selection: Floats,
    kept: Floats,
    legal: Floats,
    weight: Floats,
    price: Floats,
    factor: Floats,
) -> Floats:
    """The catch per unit of mortality, by (quantity, area, gear). Sparre 2008, eq. A.3.3.2 and A.7.4-7."""
    yields = np.zeros((3, len(numbers), len(selection)))
    for area in range(len(numbers)):
        for gear in range(len(selection)):
            for cohort in range(numbers.shape[1]):
                caught = numbers[area, cohort] * selection[gear, cohort] * weight[cohort]
                landed = caught * kept[gear, cohort] * legal[area, cohort]
                yields[LANDED, area, gear] += landed
                yields[DISCARDED, area, gear] += caught - landed
                yields[VALUE, area, gear] += landed * price[cohort] * factor[gear]
    return yields


@kernel
def _rates(catchability: Floats, yields: Floats, first_gear: int) -> Floats:
    """A fleet's catch per day over all stocks, by (group, quantity, cell)."""
    stocks, groups, areas, riggings = catchability.shape
    rates = np.zeros((groups, 3, areas * riggings))
    for stock in range(stocks):
        for group in range(groups):
            for area in range(areas):
                for rigging in range(riggings):
                    per_day, cell = catchability[stock, group, area, rigging], area * riggings + rigging
                    for quantity in range(3):
                        rates[group, quantity, cell] += (
                            per_day * yields[stock, quantity, area, first_gear + rigging]
                        )
    return rates
