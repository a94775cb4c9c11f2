"""What a fleet's days earn, and the quota that they need, at the catch rates of an auction."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from abm.assessment.logbooks import tonnes_by_vessel
from abm.economics.accounts import LANDED, VALUE, profit_of_a_day
from abm.fleets.fleet import Fleet
from abm.vessels.effort import EffortRecords
from spatial.arrays import Bools, Floats, Ints, index, kernel

_MOST_OF_PROFIT = 0.95
"""Ground is given up when its quota would take this share of the profit."""


class PlanValue(NamedTuple):
    """The revenue, profit and landings of each vessel's plan."""

    revenue: Floats
    profit: Floats
    tonnes: Floats
    """By (stock, row)."""


@dataclass(frozen=True)
class Valuation:
    """One fleet's catch per day at unit skill."""

    fleet: Fleet
    pool: Ints
    """By vessel."""
    rates: Floats
    """By (group, quantity, cell)."""
    declared: Floats
    """Tonnes, by (stock, group, cell)."""

    def of(self, records: EffortRecords) -> PlanValue:
        vessels = self.fleet.vessels
        revenue, profit = (
            np.bincount(records.vessel, records.days * each, len(vessels)).astype(float)
            for each in self.fleet.accounts.earnings(records, self.rates)
        )
        tonnes = tonnes_by_vessel(*records[:3], vessels.skill, vessels.group, self.declared)
        return PlanValue(revenue, profit, tonnes.T)

    def lease_cost(self, price: Floats, vessel: Ints, cell: Ints) -> tuple[Floats, Bools]:
        """What a day's quota costs, and where a day cannot pay for it. Both are by (vessel, option).

        So is `cell`. `price` is per tonne, by (pool, stock).
        """
        fleet = self.fleet
        skill, group = fleet.vessels.skill[vessel], fleet.vessels.group[vessel]
        cost = _cost(price[self.pool[vessel]] * skill[:, None], self.declared, group, cell)
        profit = _profit(self.rates, skill, group, cell, fleet.parameters.profit_lines.at(fleet.clock))
        return cost, (cost > 0) & (cost > _MOST_OF_PROFIT * profit)


@kernel
def _cost(price: Floats, declared: Floats, group: Ints, cell: Ints) -> Floats:
    """`price` is by (vessel, stock), times the vessel's skill."""
    cost = np.zeros(cell.shape)
    for row in range(len(cell)):
        for stock in range(len(declared)):
            for option in range(cell.shape[1]):
                cost[row, option] += (
                    price[row, stock] * declared[stock, index(group[row]), index(cell[row, option])]
                )
    return cost


@kernel
def _profit(rates: Floats, skill: Floats, group: Ints, cell: Ints, lines: Floats) -> Floats:
    """As `expected_profit`, for each vessel's own cells."""
    profit = np.empty(cell.shape)
    for row in range(len(cell)):
        own = index(group[row])
        for option in range(cell.shape[1]):
            where = index(cell[row, option])
            kg, value = skill[row] * rates[own, LANDED, where], skill[row] * rates[own, VALUE, where]
            profit[row, option] = profit_of_a_day(lines, own, where, kg, value)
    return profit
