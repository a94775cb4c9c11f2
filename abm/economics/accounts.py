"""What a day at sea earns and costs. Sparre 2008, C.2-C.4.

A cell is an area and a rigging, numbered area by area. Catch rates are by (group, quantity, cell), per day
and at unit skill.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from spatial.arrays import Floats, Ints, aligned, index, kernel, shared, summing
from spatial.clock import Varying

LANDED, DISCARDED, VALUE = range(3)
"""The quantities of a catch rate: kg, kg and money."""

DAY_COST, FUEL, FUEL_COST, WAGE, OTHER_REVENUE, KG_COST, VALUE_COST, CREW_SHARE = range(8)
"""The items of a cost table."""

PER_DAY, PER_KG, PER_REVENUE = range(3)
"""What a tax or subsidy goes by."""

ITEMS = (
    "days",
    "landings_t",
    "discards_t",
    "revenue",
    "fuel_litres",
    "operating_cost",
    "crew_pay",
    "fixed_cost",
    "profit",
)
DAYS, LANDINGS, DISCARDS, REVENUE, LITRES, OPERATING_COST, CREW_PAY, FIXED_COST, PROFIT = range(len(ITEMS))
MARGIN = np.eye(len(ITEMS))[[REVENUE, PROFIT, OPERATING_COST, CREW_PAY]].T @ [1.0, 1.0, -1.0, -1.0]
"""Strikes the profit before fixed costs, from accounts that are not yet closed."""


def blank(rows: int) -> Floats:
    """Accounts by (row, item). Each item lies in one piece, so that loops take several rows at once."""
    return np.zeros((rows, len(ITEMS)), order="F")


@dataclass(frozen=True)
class Costs:
    """A fleet's costs."""

    table: Varying
    """By (year, period, group, item, cell)."""
    crew_share_after: tuple[float, float, float]
    """1 for each of the costs of effort, yield and value that comes off before the crew's share, else 0."""
    fixed: Varying
    """Per vessel and period, by (year, period, group)."""
    change: Varying
    """Of fitting a rigging in place of another, by (year, period, group, rigging)."""
    fuel_price: Varying

    @cached_property
    def pays_to_change(self) -> bool:
        return bool(self.change.values.any())


@shared
def crew_pay(share: Any, divisible: Any, wage: Any) -> Any:
    """The crew shares in gains but not in losses. Eq. C.4.1.6."""
    return share * np.maximum(divisible, 0.0) + wage


@kernel
def _costs_of_a_day(
    revenue: float, kg: float, cost_table: Floats, group: Any, cell: Any, after: tuple[float, float, float]
) -> tuple[float, float]:
    """Operating cost and crew pay. Eq. C.4.1.1-8."""
    of_effort = cost_table[group, DAY_COST, cell] + cost_table[group, FUEL_COST, cell]
    of_yield = kg * cost_table[group, KG_COST, cell]
    of_value = revenue * cost_table[group, VALUE_COST, cell]
    divisible = revenue - after[0] * of_effort - after[1] * of_yield - after[2] * of_value
    pay = crew_pay(cost_table[group, CREW_SHARE, cell], divisible, cost_table[group, WAGE, cell])
    return of_effort + of_yield + of_value, pay


@kernel
def expected_revenue(
    beliefs: Floats, quantity: int, holder: Ints, skill: Floats, group: Ints, cost_table: Floats
) -> Floats:
    """Per day, by (vessel, cell). `beliefs[holder, quantity]` is the value of the catch."""
    revenue = np.empty((len(group), cost_table.shape[2]))
    for vessel in range(len(group)):
        row, own_group, own_skill = holder[vessel], group[vessel], skill[vessel]
        for cell in range(cost_table.shape[2]):
            revenue[vessel, cell] = (
                own_skill * beliefs[row, quantity, cell] + cost_table[own_group, OTHER_REVENUE, cell]
            )
    return revenue


def profit_lines(costs: Costs, aid: Floats | None) -> Varying:
    """A day's profit without the crew's share and with it, as lines in the catch. The lower one holds.

    By (year, period, group, line, place, cell). The places are `PER_DAY`, `PER_KG` and `PER_REVENUE`, here
    that of the catch alone. `aid` is subsidies less taxes, by (year, period, group, place, cell).
    """
    item = np.moveaxis(costs.table.values, 3, 0)
    paid = item[DAY_COST] + item[FUEL_COST], item[KG_COST], item[VALUE_COST]
    kept = [-paid[0] - item[WAGE], -paid[1], 1 - paid[2]]
    if aid is not None:
        kept = [own + aid[:, :, :, place] for place, own in enumerate(kept)]
    after_share = [
        kept[place] - item[CREW_SHARE] * ((place == PER_REVENUE) - after * cost)
        for place, (after, cost) in enumerate(zip(costs.crew_share_after, paid, strict=True))
    ]
    lines = np.stack([np.stack(np.broadcast_arrays(*line), axis=3) for line in (kept, after_share)], axis=3)
    lines[..., PER_DAY, :] += lines[..., PER_REVENUE, :] * item[OTHER_REVENUE][:, :, :, None]
    return Varying(aligned(lines))


@kernel
def expected_profit(
    beliefs: Floats, kg: int, value: int, holder: Ints, skill: Floats, group: Ints, lines: Floats
) -> Floats:
    """Per day and before fixed costs, by (vessel, cell). `kg` and `value` are places in `beliefs`."""
    profit = np.empty((len(group), lines.shape[3]))
    for vessel in range(len(group)):
        row, own_skill, own = index(holder[vessel]), skill[vessel], index(group[vessel])
        for cell in range(lines.shape[3]):
            landed, earned = own_skill * beliefs[row, kg, cell], own_skill * beliefs[row, value, cell]
            whole = on_line(lines, own, 0, cell, landed, earned)
            after_share = on_line(lines, own, 1, cell, landed, earned)
            profit[vessel, cell] = after_share if after_share < whole else whole
    return profit


@kernel
def on_line(lines: Floats, group: Any, line: int, cell: Any, kg: float, value: float) -> float:
    """A day's amount, from `lines` by (group, line, what it goes by, cell)."""
    height: float = (
        lines[group, line, PER_DAY, cell]
        + lines[group, line, PER_KG, cell] * kg
        + lines[group, line, PER_REVENUE, cell] * value
    )
    return height


@kernel
def profit_of_a_day(lines: Floats, group: Any, cell: Any, kg: float, value: float) -> float:
    """The lower of its two `lines`: that with the crew's share, and that without."""
    return min(on_line(lines, group, 0, cell, kg, value), on_line(lines, group, 1, cell, kg, value))


@kernel
def catch_rate(
    rates: Floats, by_record: Floats | None, record: int, group: Any, quantity: int, cell: Any
) -> float:
    """That of the record's group and cell, unless there are rates by (record, quantity)."""
    rate: float = rates[group, quantity, cell] if by_record is None else by_record[record, quantity]
    return rate


@kernel
def settle(
    accounts: Floats,
    vessels: Ints,
    cells: Ints,
    days: Floats,
    rates: Floats,
    by_record: Floats | None,
    skill: Floats,
    group: Ints,
    cost_table: Floats,
    after: tuple[float, float, float],
) -> None:
    """Enter each record's catch, earnings and variable costs in `accounts`, by (vessel, item of `ITEMS`).

    `rates`, `by_record` and `after` are as in `catch_rate` and `Costs.crew_share_after`.
    """
    for record in range(len(vessels)):
        vessel, cell, spent = index(vessels[record]), index(cells[record]), days[record]
        own_group, own_skill = index(group[vessel]), skill[vessel]
        kg = own_skill * catch_rate(rates, by_record, record, own_group, LANDED, cell)
        revenue = (
            own_skill * catch_rate(rates, by_record, record, own_group, VALUE, cell)
            + cost_table[own_group, OTHER_REVENUE, cell]
        )
        operating, pay = _costs_of_a_day(revenue, kg, cost_table, own_group, cell, after)
        accounts[vessel, DAYS] += spent
        accounts[vessel, LANDINGS] += spent * kg * 1e-3
        accounts[vessel, DISCARDS] += (
            spent * own_skill * catch_rate(rates, by_record, record, own_group, DISCARDED, cell) * 1e-3
        )
        accounts[vessel, REVENUE] += spent * revenue
        accounts[vessel, LITRES] += spent * cost_table[own_group, FUEL, cell]
        accounts[vessel, OPERATING_COST] += spent * operating
        accounts[vessel, CREW_PAY] += spent * pay


@summing
def charge(accounts: Floats, bill: Floats, weight: Floats) -> float:
    """Take each vessel's bill off its profit, and return the fleet's."""
    total = 0.0
    for vessel in range(len(accounts)):
        accounts[vessel, PROFIT] -= bill[vessel]
        total += weight[vessel] * bill[vessel]
    return total


@kernel
def close(
    accounts: Floats, fixed: Floats, group: Ints, weight: Floats, totals: Floats, ledger: Floats
) -> Floats:
    """Charge fixed costs and strike the profit, which so far holds the transfers. Eq. C.4.2.2 and C.4.5.10.

    Adds to each vessel's `totals` and to the fleet's `ledger`, and returns the fleet's accounts.
    """
    for vessel in range(len(accounts)):
        accounts[vessel, FIXED_COST] = fixed[index(group[vessel])]
    for vessel in range(len(accounts)):
        costs = accounts[vessel, OPERATING_COST] + accounts[vessel, CREW_PAY] + accounts[vessel, FIXED_COST]
        accounts[vessel, PROFIT] += accounts[vessel, REVENUE] - costs
    sums = _add_up(accounts, weight, totals)
    ledger += sums
    return sums


@summing
def _add_up(accounts: Floats, weight: Floats, totals: Floats) -> Floats:
    sums = np.empty(len(ITEMS))
    for item in range(len(ITEMS)):
        total = 0.0
        for vessel in range(len(accounts)):
            amount = weight[vessel] * accounts[vessel, item]
            totals[vessel, item] += amount
            total += amount
        sums[item] = total
    return sums
