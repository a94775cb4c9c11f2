"""The two usual answers to a closure: its effort vanishes, or it spreads in proportion to the rest."""

from collections.abc import Mapping
from itertools import compress, product

import numpy as np

from abm.economics.accounts import DAYS, PROFIT, REVENUE
from abm.harvest import Harvest, Haul
from abm.model import Fishery
from spatial.arrays import Floats
from spatial.clock import Clock
from spatial.stocks.stock import Stock

METHODS = ("vanish", "spread")
FLEET_ITEMS = {"days": DAYS, "revenue": REVENUE, "profit": PROFIT}


class Shadow:
    """The reference's stocks, on the same draws, fished by given days. Nobody chooses, enters or leaves."""

    def __init__(self, reference: Fishery) -> None:
        setup = reference.setup
        self._clock = clock = Clock(setup.start, setup.years, setup.periods)
        self.stocks = {each.name: Stock(each, clock, reference.draws) for each in setup.stocks}
        fleets = [fleet.at(clock) for fleet in reference.fleets.values()]
        self.harvest = Harvest(setup, list(self.stocks.values()), fleets, clock, reference.draws)

    def step(self, days: Mapping[str, Floats]) -> None:
        """Each fleet's are by (as they are or at unit skill, group, area, rigging)."""
        harvest, clock = self.harvest, self._clock
        for stock in harvest.stocks:
            if clock.starts_year and clock.year_index:
                stock.grow()
            stock.recruit()
        harvest.prepare()
        for fleet in harvest.fleets:
            harvest.crowd_by(fleet, days[fleet.name][0])
        pressure = harvest.pressure(skilled := [days[fleet.name][1] for fleet in harvest.fleets])
        catches = harvest.take(Haul([], skilled, pressure, *harvest.under(pressure)))
        for fleet, catch in zip(harvest.fleets, catches, strict=True):
            fleet.purse.enter_cells(days[fleet.name][0], days[fleet.name][1], catch.rates)
        for stock in harvest.stocks:
            stock.migrate_and_age()
        clock.advance()


def outcome(run: Shadow | Fishery) -> dict[tuple[str, str], Floats]:
    """By year, for each indicator and stock or fleet. Profit is before any tax on it, as a shadow's is."""
    found = {("ssb_t", name): stock.ssb for name, stock in run.stocks.items()}
    found |= {("landings_t", name): run.harvest.landings[:, place] for place, name in enumerate(run.stocks)}
    for item, place in FLEET_ITEMS.items():
        for fleet in run.harvest.fleets:
            found[item, fleet.name] = (
                fleet.purse.ledger[:, place] + (place == PROFIT) * fleet.purse.profit_tax
            )
    return found


def comparable(reference: Fishery, unchanged: Shadow) -> dict[tuple[str, str], Floats]:
    """The reference's outcome, less the landings and money that its own days, fished plainly, do not give.

    A shadow has no quotas, so it lands what the reference's vessels discarded for want of them.
    """
    landed, levels = reference.harvest.landings, outcome(reference)
    astray = np.abs(unchanged.harvest.landings - landed).sum(axis=0) > 0.01 * landed.sum(axis=0)
    unlike = {("landings_t", name) for name in compress(reference.stocks, astray)}
    if unlike:
        unlike |= set(product(("revenue", "profit"), reference.fleets))
    return {key: level for key, level in levels.items() if key not in unlike}


def as_fished(model: Fishery) -> dict[str, Floats]:
    """The last period's days, as `Shadow.step` takes them."""
    return {name: fleet.sum_of(fleet.plan) for name, fleet in model.fleets.items() if fleet.plan}
