"""A fleet's money: each vessel's accounts, and the fleet's by year."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from abm.economics import accounts, census, transfers
from abm.economics.accounts import DAYS, ITEMS, LITRES, OPERATING_COST, PROFIT, REVENUE
from abm.fleets.plans import Visits
from spatial.arrays import Floats, Ints, ratio

if TYPE_CHECKING:
    from abm.fleets.fleet import Fleet

FLOWS = (
    *("taxes", "subsidies", "licence_fees", "fines", "quota_lease", "fuel_cost"),
    *("investment", "investment_subsidies", "premiums", "crew_payments"),
)
"""What is noted for a fleet each year, beside its accounts and counts."""


class Catch(NamedTuple):
    rates: Floats
    """By (group, quantity, cell)."""
    by_visit: Floats | None = None
    """By (visit, quantity), where vessels in one cell fare differently."""
    lease_bill: Floats | None = None
    """The market value of the quota that each vessel used."""


class Purse:
    """`ledger` is by (year, item of the accounts), and `last` is the fleet's accounts of the last period."""

    def __init__(self, fleet: Fleet) -> None:
        self._fleet, years = fleet, fleet.clock.years
        self.ledger, self.last = np.zeros((years, len(ITEMS))), np.zeros(len(ITEMS))
        self.counts = np.zeros((years, len(census.COUNTS)))
        self.profit_tax = np.zeros(years)
        self.last_year_profit = np.zeros(0)
        """Of each vessel, with its quota counted at the lease price."""
        self._keeps_years = False

    def settle(self, visits: Visits, catch: Catch, refits: Floats | None, fines: Floats | None) -> None:
        fleet = self._fleet
        clock, vessels, parameters = fleet.clock, fleet.vessels, fleet.parameters
        last = vessels.last = accounts.blank(len(vessels.key))
        taxes, subsidies = self._enter(last, visits, catch, vessels.skill, vessels.group, vessels.weight)
        if taxes or subsidies:
            fleet.note("taxes", taxes)
            fleet.note("subsidies", subsidies)
        if refits is not None:
            last[:, OPERATING_COST] += refits
        fee = parameters.levies.licence_fee
        fees = None if fee is None else fee.at(clock).take(vessels.group)
        for name, bill in (("licence_fees", fees), ("fines", fines), ("quota_lease", catch.lease_bill)):
            if bill is not None:
                fleet.note(name, accounts.charge(last, bill, vessels.weight))
        fixed = parameters.costs.fixed.at(clock)
        self.last = accounts.close(
            last, fixed, vessels.group, vessels.weight, vessels.totals, self.ledger[clock.year_index]
        )
        if parameters.levies.profit_tax:
            self._tax_profit(parameters.levies.profit_tax.at(clock))
        if self._keeps_years:
            self._add_to_year()
        if litres := self.last[LITRES]:
            fleet.note("fuel_cost", litres * parameters.costs.fuel_price.at(clock))
        if parameters.chooses:
            census.count(
                self.counts[clock.year_index],
                last[:, DAYS],
                vessels.crew,
                vessels.tonnage,
                vessels.weight,
                vessels.group,
                parameters.full_time_days.at(clock),
                parameters.assets.values.at(clock),
            )

    def earnings(self, visits: Visits, rates: Floats) -> tuple[Floats, Floats]:
        """Each visit's revenue per day, and its profit per day before fixed costs and quota."""
        vessels, count = self._fleet.vessels, len(visits.days)
        books, ones = accounts.blank(count), np.ones(count)
        apart = visits._replace(vessel=np.arange(count), days=ones)
        skill, group = vessels.skill.take(visits.vessel), vessels.group.take(visits.vessel)
        self._enter(books, apart, Catch(rates), skill, group, ones)
        return books[:, REVENUE], books @ accounts.MARGIN

    def enter_cells(self, days: Floats, skilled: Floats, rates: Floats) -> None:
        """Enter days by (group, area, rigging) in the ledger, as if each cell's were one vessel's."""
        places = np.flatnonzero(days)
        group, cell = np.divmod(places, rates.shape[2])
        own, ones = days.take(places), np.ones(len(places))
        books, visits = accounts.blank(len(places)), Visits(np.arange(len(places)), cell, own, ones)
        self._enter(books, visits, Catch(rates), skilled.take(places) / own, group, ones)
        total = books.sum(axis=0)
        total[PROFIT] = total @ accounts.MARGIN
        self.ledger[self._fleet.clock.year_index] += total

    def credit_lease(self, income: Floats) -> None:
        """Pay each row's owner for quota leased out, whether or not the vessel is still in the fleet."""
        self._credit(income, "quota_lease")

    def accounts(self) -> dict[str, Floats]:
        """The fleet's income and costs by year, as the EU's indicators take them but for price support."""
        fleet, ledger = self._fleet, self.ledger
        capital = np.nan_to_num(self.counts[:, census.COUNTS.index("capital")]) / fleet.clock.periods
        return {
            "income": ledger[:, REVENUE],
            "variable_cost": ledger[:, OPERATING_COST],
            "crew_pay": ledger[:, accounts.CREW_PAY],
            "fixed_cost": ledger[:, accounts.FIXED_COST],
            "capital_cost": capital * fleet.parameters.assets.capital_rate,
        }

    def _tax_profit(self, rate: Floats) -> None:
        """At the year's end, on what is left after capital costs. A loss earns nothing back."""
        fleet, vessels, assets = self._fleet, self._fleet.vessels, self._fleet.parameters.assets
        capital = np.nan_to_num(assets.values.at(fleet.clock)[census.CAPITAL])[vessels.group]
        untaxed = vessels.counter("untaxed profit")
        untaxed += vessels.weight * (
            vessels.last[:, PROFIT] - capital * assets.capital_rate / fleet.clock.periods
        )
        if fleet.clock.ends_year:
            due = rate[vessels.group] * np.maximum(untaxed, 0)
            self._credit(-due, "taxes")
            self.profit_tax[fleet.clock.year_index] = due.sum()
            untaxed[:] = 0.0

    def _credit(self, income: Floats, flow: str) -> None:
        fleet, vessels, total = self._fleet, self._fleet.vessels, income.sum()
        vessels.totals[:, PROFIT] += income
        vessels.last[:, PROFIT] += ratio(income, vessels.weight)
        self.last[PROFIT] += total
        self.ledger[fleet.clock.year_index, PROFIT] += total
        fleet.note(flow, -total)

    def keep_years(self) -> None:
        """From now on, work out `last_year_profit`."""
        self._keeps_years = True

    def _add_to_year(self) -> None:
        """An entrant's part of a year is scaled up to a whole one."""
        clock, vessels = self._fleet.clock, self._fleet.vessels
        profit, periods = vessels.counter("profit this year"), vessels.counter("periods this year")
        profit += vessels.last[:, PROFIT]
        periods += 1
        if clock.ends_year:
            self.last_year_profit = profit * clock.periods / periods
            profit[:] = periods[:] = 0.0

    def _enter(
        self, books: Floats, visits: Visits, catch: Catch, skill: Floats, group: Ints, weight: Floats
    ) -> tuple[float, float]:
        """Enter the visits in `books`, and return their taxes and subsidies."""
        clock, parameters = self._fleet.clock, self._fleet.parameters
        tariff, levies = parameters.costs.tariff.at(clock), parameters.levies.at_sea
        trips = visits.vessel, visits.cell, visits.days, catch.rates, catch.by_visit, skill, group
        accounts.settle(books, *trips, tariff, parameters.costs.crew_share_after)
        if levies is None:
            return 0.0, 0.0
        return transfers.levy(books[:, PROFIT], *trips, weight, tariff, levies.at(clock))
