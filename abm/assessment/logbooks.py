"""The catch data that the manager gets: reported landings, and samples by age."""

import numpy as np

from abm.assessment.assessor import Sample
from abm.economics.accounts import DISCARDED, LANDED
from abm.harvest.catch import Catch
from abm.harvest.harvest import Harvest
from abm.harvest.sorting import DISCARDED_FISH, LANDED_FISH
from abm.vessels.plans import Plan
from abm.vessels.reporting import DUMPED
from abm.vessels.view import FleetView
from spatial.arrays import Floats, Ints, kernel
from spatial.clock import Clock
from spatial.randomness import Draws

KG, FISH = range(2)


class Logbooks:
    """The fleets' true and reported landings. They are kept only if `wanted`, or if a fleet misreports.

    `landed` and `reported` are kg by (year, period, stock, area, gear).
    """

    def __init__(self, harvest: Harvest, clock: Clock, draws: Draws, wanted: bool) -> None:
        self._harvest, self._clock, self._draws = harvest, clock, draws
        self.misreporting = [fleet for fleet in harvest.fleets if fleet.parameters.reporting]
        self.kept = wanted or bool(self.misreporting)
        shape = (clock.years * self.kept, clock.periods, *harvest.no_pressure().shape)
        self.landed, self.reported = np.zeros(shape), np.zeros(shape)
        self.samples: list[list[Sample]] = []
        """By (year, stock), for the years that are over."""
        self._declarations: dict[FleetView, Floats] = {}
        self._fleet_of_gear = np.eye(len(harvest.fleets))[
            [index for index, own in enumerate(harvest.gears.values()) for _ in range(own.start, own.stop)]
        ]

    def open_year(self) -> None:
        if not self.kept:
            return
        clock, gears = self._clock, len(self._fleet_of_gear)
        self._at_age = [np.zeros((3, 2, gears, len(s.biology.cohorts))) for s in self._harvest.stocks]
        if clock.year_index and not any(
            f.parameters.reporting and f.parameters.reporting.varies for f in self.misreporting
        ):
            return
        self._declarations = {
            fleet: found
            for fleet in self.misreporting
            if (reporting := fleet.parameters.reporting)
            and (found := reporting.declaration(clock.year_index, clock.periods)) is not None
        }

    def declaration(self, fleet: FleetView) -> Floats | None:
        """This period's shares of landings, by (stock, stock that they are declared as, cell)."""
        found = self._declarations.get(fleet)
        return None if found is None else found[self._clock.season]

    def declared_rates(self, fleet: FleetView, yields: Floats) -> Floats:
        """Tonnes declared per day at unit skill, by (stock, group, cell)."""
        catchability, first = self._harvest.catchability[fleet.name], self._harvest.first_gear[fleet.name]
        return _tonnes_declared(catchability, yields, first, self.declaration(fleet))

    def declared_by_vessel(self, fleet: FleetView, plan: Plan, yields: Floats) -> Floats:
        """Tonnes, by (vessel, stock)."""
        return tonnes_by_vessel(
            *plan.records[:3], fleet.vessels.skill, fleet.vessels.group, self.declared_rates(fleet, yields)
        )

    def write(self, catch: Catch) -> None:
        """Enter a period's catch."""
        if not self.kept:
            return
        clock, harvest = self._clock, self._harvest
        now = clock.year_index, clock.season
        dumped = harvest.no_pressure() if catch.dumped is None else catch.dumped
        for index, deaths in enumerate(catch.deaths):
            _add_at_age(
                self._at_age[index],
                deaths.mean_numbers,
                harvest.fates[index],
                catch.pressure[index],
                dumped[index],
            )
        landed, reported = self.landed[now], self.reported[now]
        landed[:] = reported[:] = catch.yields[:, LANDED] * catch.pressure
        for fleet, shares in self._declarations.items():
            own = harvest.by_variant(fleet, landed).swapaxes(1, 2)
            declared = _declared(own.reshape(*own.shape[:2], -1), shares[clock.season])
            harvest.by_variant(fleet, reported).swapaxes(1, 2)[:] = declared.reshape(own.shape)
        if catch.undeclared is not None:
            landed *= 1 - dumped
            reported[:] = np.where(catch.undeclared < reported * (1 - 1e-9), reported - catch.undeclared, 0.0)

    def close_year(self) -> None:
        if not self.kept:
            return
        year = self._clock.year_index
        for fleet in self.misreporting:
            assert fleet.parameters.reporting
            for own in np.moveaxis(self._harvest.by_variant(fleet, self.reported[year]), -2, 0):
                own[:] = fleet.parameters.reporting.misplaced(own, year)
        by_fleet = self.reported[year].sum(axis=(0, 2)) @ self._fleet_of_gear
        self.samples.append([self._sample(index, kg) for index, kg in enumerate(by_fleet)])

    def reported_by_rigging(self, years: int, stock: int) -> Floats:
        """Kg of the first years, by (year, period, area, each fleet's riggings)."""
        reported, harvest = self.reported[:years, :, stock], self._harvest
        if reported.shape[-1] == sum(len(fleet.riggings) for fleet in harvest.fleets):
            return reported
        return np.concatenate([harvest.by_rigging(fleet, reported) for fleet in harvest.fleets], axis=-1)

    def _sample(self, index: int, reported: Floats) -> Sample:
        """Each fleet's landings at age are raised to what it reported, and then measured with error.

        What a fleet reports of a stock that it never landed takes the ages of the others' landings.
        """
        stock = self._harvest.stocks[index]
        true = stock.biology.cohorts.pool(self._fleet_of_gear.T @ self._at_age[index])
        perceived = _raised(true, reported)
        for place, fleet in enumerate(self._harvest.fleets):
            errors = fleet.parameters.reporting.errors[index] if fleet.parameters.reporting else {}
            for kind, (bias, noise) in errors.items():
                noise_factors = self._draws.normal_factors(
                    noise.at(self._clock), "sample", kind, fleet.name, stock.name, self._clock.year
                )
                perceived[LANDED if kind == "landings" else slice(DISCARDED, None), :, place] *= (
                    noise_factors * (1 + bias.at(self._clock))
                )
        return Sample(true[:, KG], true[:, FISH], perceived[:, KG], perceived[:, FISH])


@kernel
def _raised(true: Floats, reported: Floats) -> Floats:
    """`true` is by (fate, unit, fleet, age), and `reported` is kg by fleet."""
    perceived, (_, units, fleets, ages) = true.copy(), true.shape
    of_all = np.zeros((units, ages))
    for unit, fleet, age in np.ndindex(units, fleets, ages):
        of_all[unit, age] += true[LANDED, unit, fleet, age]
    for fleet in range(fleets):
        own = true[LANDED, :, fleet] if true[LANDED, KG, fleet].sum() > 0 else of_all
        kg = own[KG].sum()
        for unit, age in np.ndindex(units, ages):
            perceived[LANDED, unit, fleet, age] = own[unit, age] * (reported[fleet] / kg if kg else 0.0)
    return perceived


@kernel
def _tonnes_declared(catchability: Floats, yields: Floats, first_gear: Ints, shares: Floats | None) -> Floats:
    stocks, groups, areas, riggings = catchability.shape
    tonnes = np.empty((stocks, groups, areas * riggings))
    for stock in range(stocks):
        for group in range(groups):
            for rigging in range(riggings):
                gear = first_gear[group] + rigging
                for area in range(areas):
                    tonnes[stock, group, area * riggings + rigging] = (
                        catchability[stock, group, area, rigging] * yields[stock, LANDED, area, gear] / 1000
                    )
    if shares is None:
        return tonnes
    return _declared(tonnes, shares)


@kernel
def tonnes_by_vessel(
    vessel: Ints, cell: Ints, days: Floats, skill: Floats, group: Ints, rates: Floats
) -> Floats:
    """By (vessel, stock), from records of effort and `rates` by (stock, group, cell)."""
    tonnes = np.zeros((len(skill), len(rates)))
    for stock in range(len(rates)):
        for record in range(len(days)):
            own = vessel[record]
            tonnes[own, stock] += days[record] * skill[own] * rates[stock, group[own], cell[record]]
    return tonnes


@kernel
def _declared(landed: Floats, shares: Floats) -> Floats:
    """From landings by (stock, group, cell), and shares by (stock, stock declared, cell)."""
    declared = np.zeros_like(landed)
    for stock in range(len(landed)):
        for named in range(len(landed)):
            for group in range(landed.shape[1]):
                for cell in range(landed.shape[2]):
                    declared[named, group, cell] += landed[stock, group, cell] * shares[stock, named, cell]
    return declared


@kernel
def _add_at_age(sums: Floats, numbers: Floats, fates: Floats, pressure: Floats, dumped: Floats) -> None:
    for area in range(len(pressure)):
        for gear in range(pressure.shape[1]):
            for cohort in range(numbers.shape[1]):
                fish = numbers[area, cohort] * pressure[area, gear]
                for unit, landed, discarded in ((KG, LANDED, DISCARDED), (FISH, LANDED_FISH, DISCARDED_FISH)):
                    marketable = fish * fates[landed, area, gear, cohort]
                    lost = marketable * dumped[area, gear]
                    sums[LANDED, unit, gear, cohort] += marketable - lost
                    sums[DISCARDED, unit, gear, cohort] += fish * fates[discarded, area, gear, cohort] + lost
                    sums[DUMPED, unit, gear, cohort] += lost
