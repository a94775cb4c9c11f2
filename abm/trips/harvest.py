"""Fishing by the day: each day's catch is taken from the areas where it is made."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from abm.economics.accounts import DISCARDED, LANDED, VALUE
from abm.harvest.catch import Catch
from abm.harvest.harvest import Harvest
from abm.harvest.sorting import SUPPORT
from abm.vessels.plans import Plan
from abm.vessels.view import FleetView
from spatial.arrays import Floats, Ints, index, kernel, ratio
from spatial.clock import Clock
from spatial.stocks.by_day import StockByDay


class Fishing(NamedTuple):
    """A fleet's fishing on one day. The arrays are by record."""

    fleet: FleetView
    vessel: Ints
    area: Ints
    rigging: Ints
    days: Floats
    """Spent fishing, without the steaming."""


class DailyHarvest:
    """Takes the catch with the period's catchability, selection and prices, which `period` has.

    A catch is by (stock, record, quantity). The quantities are kg landed, kg discarded, value and price
    support.
    """

    def __init__(self, harvest: Harvest, stocks: Sequence[StockByDay], clock: Clock) -> None:
        self.period, self.stocks, self._clock = harvest, stocks, clock

    def start_period(self, steps: int) -> None:
        for stock in self.stocks:
            stock.start_period(steps)
        self._totals = np.zeros((4, *self.period.no_pressure().shape))
        """By (stock, area, gear): the pressure, and the kg that are marketable, dumped and undeclared."""

    def rates(self, fleet: FleetView, group: Ints, cell: Ints, catchability: Floats | None = None) -> Floats:
        """A sea day's catch at unit skill, as the stocks are now, by (stock, pair, quantity up to value)."""
        harvest, rates = self.period, np.empty((len(self.stocks), len(cell), VALUE + 1))
        catchability = harvest.catchability[fleet.name] if catchability is None else catchability
        first = harvest.first_gear[fleet.name]
        for number, stock in enumerate(self.stocks):
            _rates(
                rates[number], stock.numbers, harvest.fates[number], catchability[number], first, group, cell
            )
        return rates

    def expected(self, fishing: Fishing) -> Floats:
        """The catch up to value if the fish were not depleted, which is a little above the true one."""
        fleet, vessel, area, rigging, days = fishing
        group = fleet.vessels.group[vessel]
        sea_days = days * fleet.vessels.skill[vessel] / fleet.parameters.fishing_share[group, area]
        return self.rates(fleet, group, area * len(fleet.riggings) + rigging) * sea_days[:, None]

    def take(self, fishing: Sequence[Fishing]) -> list[Floats]:
        """Remove the fish that all fleets catch today, and give each fleet's catch."""
        harvest = self.period
        parts = [
            (
                area,
                *_pressure(
                    harvest.catchability[fleet.name],
                    harvest.first_gear[fleet.name],
                    fleet.parameters.fishing_share,
                    fleet.vessels.group,
                    fleet.vessels.skill,
                    vessel,
                    area,
                    rigging,
                    days,
                ),
            )
            for fleet, vessel, area, rigging, days in fishing
        ]
        area, gear, pressure = (
            parts[0]
            if len(parts) == 1
            else (np.concatenate(each, axis=-1) for each in zip(*parts, strict=True))
        )
        catch = np.empty((len(self.stocks), len(area), SUPPORT + 1))
        for number, stock in enumerate(self.stocks):
            catch[number] = stock.fish(
                area, gear, pressure[number], harvest.sortings[number].selection, harvest.fates[number]
            )
        _add_gross(self._totals, area, gear, pressure, catch)
        edges = np.cumsum([len(each.area) for each in fishing[:-1]], dtype=int)
        return [catch] if len(parts) == 1 else [own.copy() for own in np.split(catch, edges, axis=1)]

    def set_aside(self, fishing: Fishing, catch: Floats, dumped: Floats, undeclared_kg: Floats) -> None:
        """Turn the share `dumped` of the landings into discards. Both are by (stock, record)."""
        kg, places = (
            catch[:, :, LANDED] * dumped,
            (np.arange(len(catch))[:, None], fishing.area, self._gear(fishing)),
        )
        np.add.at(self._totals[2], places, kg)
        np.add.at(self._totals[3], places, undeclared_kg)
        discarded = catch[:, :, DISCARDED] + kg
        catch *= 1 - dumped[:, :, None]
        catch[:, :, DISCARDED] = discarded

    def keep(self, fishing: Fishing, catch: Floats) -> Floats:
        """Add a fleet's catch to the year's, and give its kg, discards and value by (record, quantity)."""
        year = self._clock.year_index
        return _keep(
            self.period.catches[year],
            self.period.landings[year],
            fishing.area,
            self._gear(fishing),
            catch,
        )

    def end_period(self, plans: list[Plan]) -> Catch:
        """The period's catch, as the logbooks take it. The mean numbers are those that the gears met."""
        harvest, (pressure, marketable, dumped, undeclared) = self.period, self._totals
        outcomes = []
        for stock, own, sorting in zip(self.stocks, pressure, harvest.sortings, strict=True):
            outcome, fishing = stock.end_period(), own @ sorting.selection
            np.divide(outcome.caught, fishing, out=outcome.mean_numbers, where=fishing > 0)
            outcomes.append(outcome)
        days = [fleet.days_by_group(plan)[1] for fleet, plan in zip(harvest.fleets, plans, strict=True)]
        catch = Catch(plans, days, pressure, outcomes, ratio(marketable, pressure)[:, None])
        if undeclared.any() or dumped.any():
            catch.dumped, catch.undeclared = ratio(dumped, marketable), undeclared
        return catch

    def _gear(self, fishing: Fishing) -> Ints:
        fleet = fishing.fleet
        return (
            self.period.first_gear[fleet.name].take(fleet.vessels.group.take(fishing.vessel))
            + fishing.rigging
        )


@kernel
def _rates(
    rates: Floats,
    numbers: Floats,
    fates: Floats,
    catchability: Floats,
    first_gear: Ints,
    group: Ints,
    cell: Ints,
) -> None:
    riggings = index(catchability.shape[2])
    for pair in range(len(cell)):
        own, area, rigging = index(group[pair]), index(cell[pair]) // riggings, index(cell[pair]) % riggings
        gear = index(first_gear[own]) + rigging
        for quantity in range(VALUE + 1):
            total = 0.0
            for cohort in range(numbers.shape[1]):
                total += numbers[area, cohort] * fates[quantity, area, gear, cohort]
            rates[pair, quantity] = total * catchability[own, area, rigging]


@kernel
def _pressure(
    catchability: Floats,
    first_gear: Ints,
    fishing_share: Floats,
    group: Ints,
    skill: Floats,
    vessel: Ints,
    area: Ints,
    rigging: Ints,
    days: Floats,
) -> tuple[Ints, Floats]:
    """Each record's gear, and its pressure by (stock, record).

    `catchability` is per sea day, with its steaming.
    """
    gear, pressure = np.empty(len(vessel), np.int64), np.empty((len(catchability), len(vessel)))
    for record in range(len(vessel)):
        own, where, used = index(group[vessel[record]]), index(area[record]), index(rigging[record])
        gear[record], share = first_gear[own] + rigging[record], fishing_share[own, where]
        sea_days = days[record] * skill[vessel[record]] / share if share > 0 else 0.0
        for stock in range(len(catchability)):
            pressure[stock, record] = catchability[stock, own, where, used] * sea_days
    return gear, pressure


@kernel
def _add_gross(totals: Floats, area: Ints, gear: Ints, pressure: Floats, catch: Floats) -> None:
    for stock in range(len(catch)):
        for record in range(len(area)):
            totals[0, stock, index(area[record]), index(gear[record])] += pressure[stock, record]
            totals[1, stock, index(area[record]), index(gear[record])] += catch[stock, record, LANDED]


@kernel
def _keep(catches: Floats, landings: Floats, area: Ints, gear: Ints, catch: Floats) -> Floats:
    sums = np.zeros((len(area), VALUE + 1))
    for stock in range(len(catch)):
        for record in range(len(area)):
            for quantity in range(SUPPORT + 1):
                catches[stock, quantity, index(area[record]), index(gear[record])] += catch[
                    stock, record, quantity
                ]
            for quantity in range(VALUE + 1):
                sums[record, quantity] += catch[stock, record, quantity]
            landings[stock] += catch[stock, record, LANDED] / 1000
    return sums
