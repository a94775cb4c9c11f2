"""What a day at sea earns and costs. Sparre 2008, C.2-C.4.

A cell is an area and a rigging, numbered area by area. Catch rates are by (group, quantity, cell), per day
and at unit skill.
"""

from dataclasses import dataclass

import numpy as np

from spatial.arrays import Floats, Ints, kernel
from spatial.clock import Varying

LANDED, DISCARDED, VALUE = range(3)
"""The quantities of a catch rate: kg, kg and money."""

DAY_COST, FUEL, FUEL_COST, WAGE, OTHER_REVENUE, KG_COST, VALUE_COST, CREW_SHARE = range(8)
"""The items of a tariff."""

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


@dataclass(frozen=True)
class Costs:
    tariff: Varying
    """By (year, period, group, item, cell)."""
    crew_share_after: tuple[float, float, float]
    """1 for each of the costs of effort, yield and value that comes off before the crew's share, else 0."""
    fixed: Varying
    """Per vessel and period, by (year, period, group)."""
    change: Varying
    """Of fitting a rigging in place of another, by (year, period, group, rigging)."""


@kernel
def _costs_of_a_day(
    revenue: float, kg: float, tariff: Floats, group: int, cell: int, after: tuple[float, float, float]
) -> tuple[float, float]:
    """Operating cost and crew pay. The crew shares in gains but not in losses. Eq. C.4.1.1-8."""
    of_effort = tariff[group, DAY_COST, cell] + tariff[group, FUEL_COST, cell]
    of_yield = kg * tariff[group, KG_COST, cell]
    of_value = revenue * tariff[group, VALUE_COST, cell]
    divisible = revenue - after[0] * of_effort - after[1] * of_yield - after[2] * of_value
    pay = tariff[group, CREW_SHARE, cell] * max(divisible, 0.0) + tariff[group, WAGE, cell]
    return of_effort + of_yield + of_value, pay


@kernel
def expected_revenue(
    beliefs: Floats, quantity: int, holder: Ints, skill: Floats, group: Ints, tariff: Floats
) -> Floats:
    """Per day, by (vessel, cell). `beliefs[holder, quantity]` is the value of the catch."""
    revenue = np.empty((len(group), tariff.shape[2]))
    for vessel in range(len(group)):
        value, other, power = (
            beliefs[holder[vessel], quantity],
            tariff[group[vessel], OTHER_REVENUE],
            skill[vessel],
        )
        for cell in range(tariff.shape[2]):
            revenue[vessel, cell] = power * value[cell] + other[cell]
    return revenue


@kernel
def expected_profit(
    revenue: Floats,
    beliefs: Floats,
    quantity: int,
    holder: Ints,
    skill: Floats,
    group: Ints,
    tariff: Floats,
    after: tuple[float, float, float],
) -> Floats:
    """Per day and before fixed costs, by (vessel, cell). `beliefs[holder, quantity]` is kg landed."""
    profit = np.empty_like(revenue)
    for vessel in range(len(group)):
        landed, power, own_group = beliefs[holder[vessel], quantity], skill[vessel], group[vessel]
        for cell in range(tariff.shape[2]):
            earned = revenue[vessel, cell]
            operating, pay = _costs_of_a_day(earned, power * landed[cell], tariff, own_group, cell, after)
            profit[vessel, cell] = earned - operating - pay
    return profit


@kernel
def settle(
    days: Floats,
    refits: Floats,
    rates: Floats,
    skill: Floats,
    group: Ints,
    tariff: Floats,
    after: tuple[float, float, float],
    fixed: Floats,
) -> Floats:
    """A period's accounts by (vessel, item of `ITEMS`), from `days` by (vessel, cell). Eq. C.4.2.2."""
    accounts = np.zeros((len(days), len(ITEMS)))
    fished = np.empty(days.shape[1], np.int64)
    for vessel in range(len(days)):
        own_group, power, count = group[vessel], skill[vessel], 0
        for cell in range(days.shape[1]):  # listed first, because a branch on each cell is hard to predict
            fished[count] = cell
            count += int(days[vessel, cell] > 0)
        for index in range(count):
            cell = fished[index]
            spent, kg = days[vessel, cell], power * rates[own_group, LANDED, cell]
            revenue = power * rates[own_group, VALUE, cell] + tariff[own_group, OTHER_REVENUE, cell]
            operating, pay = _costs_of_a_day(revenue, kg, tariff, own_group, cell, after)
            accounts[vessel, DAYS] += spent
            accounts[vessel, LANDINGS] += spent * kg / 1000
            accounts[vessel, DISCARDS] += spent * power * rates[own_group, DISCARDED, cell] / 1000
            accounts[vessel, REVENUE] += spent * revenue
            accounts[vessel, LITRES] += spent * tariff[own_group, FUEL, cell]
            accounts[vessel, OPERATING_COST] += spent * operating
            accounts[vessel, CREW_PAY] += spent * pay
        accounts[vessel, OPERATING_COST] += refits[vessel]
        accounts[vessel, FIXED_COST] = fixed[own_group]
        costs = accounts[vessel, OPERATING_COST] + accounts[vessel, CREW_PAY] + fixed[own_group]
        accounts[vessel, PROFIT] = accounts[vessel, REVENUE] - costs
    return accounts


@kernel
def post(accounts: Floats, weight: Floats, totals: Floats, fleet_totals: Floats) -> None:
    """Add a period's accounts to each vessel's totals and to the fleet's, as far as the vessel exists."""
    for vessel in range(len(accounts)):
        for item in range(accounts.shape[1]):
            amount = weight[vessel] * accounts[vessel, item]
            totals[vessel, item] += amount
            fleet_totals[item] += amount
