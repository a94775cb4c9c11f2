"""Warnings about settings that are valid, but likely to mislead."""

from collections.abc import Collection, Iterator, Mapping, Sequence

import numpy as np

from abm.choice.go_terms import means_of_open_areas
from abm.regulations.restrictions import Closure
from abm.setup import Setup
from abm.vessels.trip_parameters import TripParameters
from fleetwake.scenario.parameters import ParameterValues

_USUAL_KNOTS, _USUAL_PRICE_FACTORS = (3, 30), (0.5, 1.5)
_LARGE_HOLD = 1000
"""Tonnes."""


def setting_warnings(
    setups: Collection[Setup], readings: Mapping[str, Sequence[ParameterValues]]
) -> list[str]:
    """The warnings for a scenario's regimes and parameters. Each starts with the key that it is about."""
    found = [
        warning
        for setup in setups
        for check in (_days_by_area, _pools_without_vessels, _trips, _harbours)
        for warning in check(setup)
    ]
    return [*_trip_choice(setups), *dict.fromkeys([*found, *_speeds(setups, readings)])]


def _trip_choice(setups: Collection[Setup]) -> Iterator[str]:
    found = {
        fleet.name: terms
        for setup in setups
        for fleet in setup.fleets
        if (terms := means_of_open_areas(fleet.choice_model, fleet.reachable))
    }
    if found:
        keys = ", ".join(f"fleets.{name}.choice.go" for name in found)
        terms = list(dict.fromkeys(term for own in found.values() for term in own))
        yield (
            f"{keys}: sees the mean {' and '.join(terms)} of the open areas, so closing a poor area sends "
            "vessels to sea more often. Use the term area_logsum instead, with a coefficient from 0 to 1, "
            "and set the constant again"
        )


def _speeds(setups: Collection[Setup], readings: Mapping[str, Sequence[ParameterValues]]) -> Iterator[str]:
    low, high = _USUAL_KNOTS
    for key in (f"fleets.{fleet.name}.speed" for setup in setups for fleet in setup.fleets):
        for knots in (each.values for each in readings.get(key, ())):
            if len(odd := knots[(knots < low) | (knots > high)]):
                yield f"{key}: is {odd[0]:g} knots, but vessels steam at {low} to {high}. Check its unit"


def _trips(setup: Setup) -> Iterator[str]:
    for name, trips in ((fleet.name, fleet.trips) for fleet in setup.fleets if fleet.trips):
        if (tonnes := trips.hold[np.isfinite(trips.hold)].max(initial=0) / 1000) > _LARGE_HOLD:
            yield (
                f"fleets.{name}.trips.hold: is {tonnes:,.0f} tonnes, which few vessels can carry. If it is "
                "in kg, divide it by 1,000"
            )
        if (length := trips.trip_days.max(initial=0)) > (most := _days_between_weekends(trips)):
            yield (
                f"fleets.{name}.trip_days: is {length:g}, but vessels are in port for trips.weekend, so no "
                f"trip lasts more than {most:g} day{'s' * (most > 1)}"
            )


def _days_between_weekends(trips: TripParameters) -> float:
    return max(min(((each - day) % 7 for each in trips.weekend), default=np.inf) for day in range(7))


def _harbours(setup: Setup) -> Iterator[str]:
    low, high = _USUAL_PRICE_FACTORS
    for fleet in setup.fleets:
        if not (fleet.trips and fleet.trips.harbours):
            continue
        factors = zip(setup.sea.ports, fleet.trips.harbours.price_factor, strict=True)
        if odd := [f"{own:g} for {port.name}" for port, own in factors if own < low or own > high]:
            yield (
                f"fleets.{fleet.name}.trips.harbour.prices: has {odd[0]}. These are factors on the price of "
                "fish, and not prices: 1.1 is 10% more"
            )
        if np.isinf(fleet.trips.km_a_day).any() and any(port.position for port in setup.sea.ports):
            yield (
                f"fleets.{fleet.name}.speed: is not given, so steaming takes no time, and vessels reach a "
                "far harbour as soon as a near one. Give it in knots"
            )


def _days_by_area(setup: Setup) -> Iterator[str]:
    closures = [rule for rule in setup.regulations.rules if isinstance(rule, Closure)]
    for fleet in setup.fleets:
        closed = [
            each.scope.cells[fleet.name].any(axis=1) for each in closures if fleet.name in each.scope.cells
        ]
        if fleet.area_days is None or not closed:
            continue
        days = fleet.area_days.values
        inside = days[..., np.any(closed, axis=0)]
        if ((inside > 0) & (inside < days.max(axis=-1, keepdims=True))).any():
            yield (
                f"fleets.{fleet.name}.max_days: is lower in an area that is closed. Vessels do not weigh an "
                "area's days when they choose it, so the closure can raise their days at sea and their profit"
            )


def _pools_without_vessels(setup: Setup) -> Iterator[str]:
    """Quota pools that get no share, having no rights and no vessels in the first year with a TAC."""
    sharing, limited = setup.regulations.sharing, np.isfinite(setup.regulations.tac).any(axis=1)
    year, early, ever = int(limited.argmax()), set[int](), set[int]()
    for fleet in setup.fleets if len(sharing.pools) > 1 else ():
        pool = sharing.pool_of_group[fleet.name][fleet.vessels.group]
        early.update(pool if fleet.in_fleet is None else pool[fleet.in_fleet[year]])
        ever.update(pool if fleet.in_fleet is None else pool[fleet.in_fleet[year:].any(axis=0)])
    if late := [sharing.pools[each] for each in sorted(ever - early) if not sharing.history[:, each].any()]:
        yield (
            f"quotas: {', '.join(late)} has no vessel in {setup.start + year}, so it gets no share of a TAC "
            "that is split then, and its later vessels cannot fish; give quotas.rights"
        )
