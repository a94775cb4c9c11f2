"""Where fleets meet stocks: effort is summed into cells, Baranov is solved there, and the catch shared back.

Here a gear is one rigging of one fleet, and all fleets' gears lie along one axis. If a fleet's vessels differ
in selection, discards or prices, it has its riggings there several times: once for each variant.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import accumulate, pairwise

import numpy as np

from abm.economics.accounts import DISCARDED, LANDED, VALUE
from abm.economics.purse import Catch
from abm.fleets.fleet import Fleet
from abm.fleets.plans import Plan
from abm.fleets.sorting import DISCARDED_FISH, LANDED_FISH, SUPPORT, Sorter
from abm.setup import Setup
from spatial.arrays import Floats, Ints, in_place, index, kernel, ratio
from spatial.clock import DAYS_PER_YEAR, Clock
from spatial.randomness import Draws
from spatial.stocks.mortality import Deaths
from spatial.stocks.stock import Stock


@dataclass
class Haul:
    """What a period's plans would catch."""

    plans: list[Plan]
    days: list[Floats]
    """Each fleet's at unit skill, by (group, area, rigging)."""
    pressure: Floats
    """The mortality of fully selected fish, by (stock, area, gear)."""
    deaths: list[Deaths]
    yields: Floats
    """The catch per unit of pressure, by (stock, quantity, area, gear)."""
    dumped: Floats | None = None
    """The share of marketable fish that is discarded for want of quota, by (stock, area, gear)."""
    dumped_by_group: dict[str, Floats] = field(default_factory=dict)
    """The same as each fleet's groups met it, by (stock, group, cell or 1)."""
    undeclared: Floats | None = None
    """Kg kept out of the logbooks for want of quota, by (stock, area, gear)."""
    by_visit: dict[str, Floats] = field(default_factory=dict)
    """For fleets whose vessels fare differently in one cell: catch rates by (visit, quantity)."""
    lease_bills: dict[str, Floats] = field(default_factory=dict)
    """The market value of the quota that each vessel used."""


class Harvest:
    """`catches` is kg landed, kg discarded, value and price support, by (year, stock, quantity, area, gear).

    `landings` is tonnes by (year, stock). For the period, `catchability[fleet]` is by (stock, group, area,
    rigging), and `fates[stock]` is as `Sorter` gives it.
    """

    def __init__(
        self, setup: Setup, stocks: Sequence[Stock], fleets: Sequence[Fleet], clock: Clock, draws: Draws
    ) -> None:
        self._setup, self._clock, self._draws = setup, clock, draws
        self.stocks, self.fleets = stocks, fleets
        widths = (len(fleet.riggings) * len(fleet.parameters.gear.variant_groups) for fleet in fleets)
        edges = list(accumulate(widths, initial=0))
        self.gears = {fleet.name: slice(*ends) for fleet, ends in zip(fleets, pairwise(edges), strict=True)}
        self.first_gear: dict[str, Ints] = {
            fleet.name: start + len(fleet.riggings) * fleet.parameters.gear.variant
            for fleet, start in zip(fleets, edges, strict=False)
        }
        """For each of a fleet's groups, the gear that is its first rigging."""
        self.catches = np.zeros((clock.years, len(stocks), SUPPORT + 1, len(setup.sea.areas), edges[-1]))
        self.landings = np.zeros((clock.years, len(stocks)))
        self.sorters: list[Sorter] = []
        self.unlandable: dict[str, Floats] = {}
        """As `Haul.dumped_by_group`, as far as it is known before the period."""
        self._density_matters = any(fleet.parameters.gear.density_exponent.any() for fleet in fleets)
        for fleet in fleets:
            fleet.true_rates, fleet.traffic = partial(self._true_rates, fleet), self._traffic

    def by_variant(self, fleet: Fleet, by_gear: Floats) -> Floats:
        """A view of the fleet's part of an array, with (variant, rigging) in place of its last axis."""
        shape = len(fleet.parameters.gear.variant_groups), len(fleet.riggings)
        return by_gear[..., self.gears[fleet.name]].reshape(*by_gear.shape[:-1], *shape)

    def by_rigging(self, fleet: Fleet, by_gear: Floats) -> Floats:
        """The fleet's part of an array of amounts, summed over its variants."""
        amounts: Floats = self.by_variant(fleet, by_gear).sum(axis=-2)
        return amounts

    def by_group(self, fleet: Fleet, by_gear: Floats) -> Floats:
        """The fleet's part of values by (..., area, gear), as (..., group or 1, area, rigging)."""
        own = self.by_variant(fleet, by_gear).swapaxes(-3, -2)
        return own if own.shape[-3] == 1 else own.take(fleet.parameters.gear.variant, axis=-3)

    def prepare(self) -> None:
        """Work out this period's catchability and prices."""
        clock = self._clock
        if clock.starts_year:
            self.sorters = [
                self.sorters[index]
                if self.sorters and self.sorters[index].holds_for(stock)
                else Sorter(self._setup, index, stock, clock, self.landings[:, index])
                for index, stock in enumerate(self.stocks)
            ]
            self._this_year = {
                fleet.name: fleet.parameters.gear.catchability.in_year(clock.year_index)
                * self._yearly_drift(fleet)
                for fleet in self.fleets
            }
        self.fates = [sorter.fates() for sorter in self.sorters]
        density = self._relative_biomass() if self._density_matters else None
        self.catchability: dict[str, Floats] = {}
        for fleet in self.fleets:
            by_period = self._this_year[fleet.name]
            catchability = by_period[clock.season % len(by_period)]
            if density is not None:
                catchability = catchability * fleet.parameters.gear.density_effect(density)
            self.catchability[fleet.name] = catchability
        self._on_offer: Floats | None = None

    def crowd(self, plans: Sequence[Plan]) -> None:
        """Under Cobb-Douglas catch, fix the period's catchability by the pace at which fleets set out."""
        for fleet, plan in zip(self.fleets, plans, strict=True):
            if fleet.parameters.gear.crowds:
                self.crowd_by(fleet, fleet.sum_of(plan)[0])

    def crowd_by(self, fleet: Fleet, days: Floats) -> None:
        if (gear := fleet.parameters.gear).crowds:
            effect = gear.effort_effect(days.sum(axis=0) * self._clock.periods)
            self.catchability[fleet.name] = self.catchability[fleet.name] * effect

    def grade_by(self, lease_prices: Floats) -> None:
        """Let high-graders reckon with the price of quota, per kg by (stock, gear)."""
        self.fates = [sorter.fates(price) for sorter, price in zip(self.sorters, lease_prices, strict=True)]
        self._on_offer = None

    def attempt(self, plans: list[Plan]) -> Haul:
        """What these plans would catch. Changes nothing."""
        days = [fleet.sum_of(plan)[1] for fleet, plan in zip(self.fleets, plans, strict=True)]
        pressure = self.pressure(days)
        return Haul(plans, days, pressure, *self.under(pressure))

    def no_pressure(self) -> Floats:
        return np.zeros((len(self.stocks), *self.catches.shape[3:]))

    def pressure(self, days: Sequence[Floats]) -> Floats:
        """That of each fleet's days at unit skill, by (group, area, rigging)."""
        pressure = self.no_pressure()
        for fleet, own in zip(self.fleets, days, strict=True):
            _add_pressure(pressure, self.catchability[fleet.name], own, self.first_gear[fleet.name])
        return pressure

    def under(self, pressure: Floats) -> tuple[list[Deaths], Floats]:
        """The deaths and yields that a pressure gives. Sparre 2008, eq. A.5.1.7."""
        deaths = [
            stock.deaths(pressure[index].dot(self.sorters[index].selection))
            for index, stock in enumerate(self.stocks)
        ]
        return deaths, self._yields([each.mean_numbers for each in deaths])

    def take(self, haul: Haul) -> list[Catch]:
        """Kill the fish, and give each fleet its catch."""
        for stock, deaths in zip(self.stocks, haul.deaths, strict=True):
            stock.suffer(deaths)
        yields = haul.yields if haul.dumped is None else less_dumped(haul.yields, haul.dumped[:, None])
        year = self._clock.year_index
        _add_catches(self.catches[year], self.landings[year], yields, haul.pressure)
        return [
            Catch(
                self.rates(fleet, haul.yields, haul.dumped_by_group.get(fleet.name)),
                haul.by_visit.get(fleet.name),
                haul.lease_bills.get(fleet.name),
            )
            for fleet in self.fleets
        ]

    def price_support(self, fleet: str) -> Floats:
        """The part of its revenue that the treasury paid, by year."""
        paid: Floats = self.catches[:, :, SUPPORT, :, self.gears[fleet]].sum(axis=(1, 2, 3))
        return paid

    def offer(self) -> Floats:
        """The yields of every stock as it stands at the start of the period."""
        if self._on_offer is None:
            self._on_offer = self._yields([stock.numbers for stock in self.stocks])
        return self._on_offer

    def nominal(self, index: int) -> tuple[Floats, Floats]:
        """A stock's F, in any unit, and its kg landed per fish, by age, if all gears fished everywhere."""
        pressure = self.pressure([np.ones((len(f.parameters.groups), *f.cells)) for f in self.fleets])
        cohorts = self.stocks[index].biology.cohorts
        fates = cohorts.pool(np.einsum("qagc,ag->qc", self.fates[index], pressure[index]) * cohorts.share)
        caught = fates[LANDED_FISH] + fates[DISCARDED_FISH]
        return caught, ratio(fates[LANDED], caught)

    def rates(self, fleet: Fleet, yields: Floats, dumped: Floats | None = None) -> Floats:
        """Catch per day by (group, quantity, cell), less the share `dumped` by (stock, group, cell or 1)."""
        catchability, first = self.catchability[fleet.name], self.first_gear[fleet.name]
        if dumped is None:
            return _rates(catchability, yields, first)
        by_stock = np.array(
            [_rates(own[None], each[None], first) for own, each in zip(catchability, yields, strict=True)]
        )
        return np.ascontiguousarray(
            less_dumped(by_stock.swapaxes(1, 2), dumped[:, None]).sum(axis=0).swapaxes(0, 1)
        )

    def nominal_f(self, index: int, fleet: Fleet, days: Floats) -> Floats:
        """F by age in the stock as it is, from a fleet's days at unit skill by (group, area, rigging)."""
        pressure, stock = self.no_pressure(), self.stocks[index]
        _add_pressure(pressure, self.catchability[fleet.name], days, self.first_gear[fleet.name])
        caught = stock.numbers * (pressure[index] @ self.sorters[index].selection)
        return ratio(*stock.biology.cohorts.pool(np.array([caught, stock.numbers]).sum(axis=1)))

    def _yields(self, numbers: Sequence[Floats]) -> Floats:
        yields = np.empty(self.catches.shape[1:])
        for stock, fates in enumerate(self.fates):
            _sum_cohorts(yields[stock], numbers[stock], fates)
        return yields

    def _true_rates(self, fleet: Fleet) -> Floats:
        return self.rates(fleet, self.offer(), self.unlandable.get(fleet.name))

    def _traffic(self) -> Floats:
        clock = self._clock.previous()  # at the start, the run's last period: still empty
        efforts = [fleet.effort[clock.year_index, clock.season] for fleet in self.fleets]
        days = np.sum([effort.sum(axis=1) for effort in efforts], axis=0)
        traffic: Floats = days * clock.periods / DAYS_PER_YEAR
        return traffic

    def _relative_biomass(self) -> Floats:
        """Each area's biomass over what it held at the start, or over the mean if it started empty."""
        biomass = np.array([stock.biomass_by_area for stock in self.stocks])
        if self._clock.tick == 0:
            mean = biomass.sum(axis=1) / np.maximum((biomass > 0).sum(axis=1), 1)
            self._first_biomass = np.where(biomass > 0, biomass, np.where(mean > 0, mean, 1.0)[:, None])
        relative: Floats = biomass / self._first_biomass
        return relative

    def _yearly_drift(self, fleet: Fleet) -> Floats:
        gear, year = fleet.parameters.gear, self._clock.year
        noise = [
            self._draws.normal_factor(sd, "catchability", fleet.name, stock.name, year)
            for sd, stock in zip(gear.noise, self.stocks, strict=True)
        ]
        return gear.drift(self._clock.year_index, np.array(noise))


def less_dumped(catch: Floats, share: Floats) -> Floats:
    """A catch by (stock, quantity, ...), with a share of its landings turned into discards."""
    left = catch * (1 - share)
    left[:, DISCARDED] = catch[:, DISCARDED] + (catch[:, LANDED] - left[:, LANDED])
    return left


@in_place
def _add_pressure(pressure: Floats, catchability: Floats, days: Floats, first_gear: Ints) -> None:
    stocks, groups, areas, riggings = catchability.shape
    for stock in range(stocks):
        for group in range(groups):
            for rigging in range(riggings):
                gear = index(first_gear[group] + rigging)
                for area in range(areas):
                    pressure[stock, area, gear] += (
                        catchability[stock, group, area, rigging] * days[group, area, rigging]
                    )


@in_place
def _add_catches(catches: Floats, landings: Floats, yields: Floats, pressure: Floats) -> None:
    stocks, quantities, areas, gears = yields.shape
    for stock in range(stocks):
        for area in range(areas):
            for gear in range(gears):
                for quantity in range(quantities):
                    catches[stock, quantity, area, gear] += (
                        yields[stock, quantity, area, gear] * pressure[stock, area, gear]
                    )
                landings[stock] += yields[stock, LANDED, area, gear] * pressure[stock, area, gear] / 1000


@in_place
def _sum_cohorts(yields: Floats, numbers: Floats, fates: Floats) -> None:
    """Sparre 2008, eq. A.7.4-7."""
    quantities, areas, gears = yields.shape
    for quantity in range(quantities):
        for area in range(areas):
            for gear in range(gears):
                total = 0.0
                for cohort in range(numbers.shape[1]):
                    total += numbers[area, cohort] * fates[quantity, area, gear, cohort]
                yields[quantity, area, gear] = total


@kernel
def _rates(catchability: Floats, yields: Floats, first_gear: Ints) -> Floats:
    """A fleet's catch per day over all stocks, by (group, quantity, cell)."""
    stocks, groups, areas, riggings = catchability.shape
    rates = np.zeros((groups, VALUE + 1, areas * riggings))
    for stock in range(stocks):
        for group in range(groups):
            for rigging in range(riggings):
                gear = index(first_gear[group] + rigging)
                for area in range(areas):
                    cell, per_day = (
                        index(area * riggings + rigging),
                        catchability[stock, group, area, rigging],
                    )
                    rates[group, LANDED, cell] += per_day * yields[stock, LANDED, area, gear]
                    rates[group, DISCARDED, cell] += per_day * yields[stock, DISCARDED, area, gear]
                    rates[group, VALUE, cell] += per_day * yields[stock, VALUE, area, gear]
    return rates
