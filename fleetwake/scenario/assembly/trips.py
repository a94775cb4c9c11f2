"""A fleet's trips."""

import warnings

import numpy as np

from abm.vessels.trip_parameters import HarbourChoice, TripParameters
from abm.vessels.vessels import Groups, Vessels
from fleetwake.files.rough_days import COLUMNS, rough_dates
from fleetwake.scenario.parameters import Parameters, known_names
from fleetwake.scenario.schema.fleets import Fleet
from fleetwake.scenario.schema.trips import WEEKDAYS, Harbour
from spatial.arrays import Bools, Floats
from spatial.calendar import first_dates
from spatial.clock import Varying
from spatial.geography.routes import KM_PER_NAUTICAL_MILE
from spatial.geography.sea import Sea

KM_A_DAY_AT_ONE_KNOT = KM_PER_NAUTICAL_MILE * 24


def km_to_grounds(sea: Sea) -> Floats:
    """To each area's fishing position, by (port, area); inf if it is not known.

    The last row is for no port.
    """
    return np.vstack([sea.tracks.km, np.full(len(sea.areas), np.inf)])


def build_trips(
    fleet: Fleet, parameters: Parameters, sea: Sea, groups: Groups, max_days: Varying
) -> TripParameters:
    given, read, km = fleet.trips, parameters.read, km_to_grounds(sea)
    tracks, steams = sea.tracks, fleet.has("speed", "fuel_per_km")
    if (tracks.neighbours < 0).all():
        given.refuse(["move_below"], "because no area has a neighbour on the map")
    speed = read(fleet, "speed").fixed * KM_A_DAY_AT_ONE_KNOT if fleet.has("speed") else np.inf
    hold = 1000 * read(given, "hold").fixed if given.has("hold") else np.inf
    trips = TripParameters(
        trip_days=read(fleet, "trip_days").fixed,
        km_a_day=np.full(len(groups), speed),
        hold=np.full(len(groups), hold),
        rest_days=read(given, "rest_days").fixed,
        weekend=frozenset(map(WEEKDAYS.index, given.weekend)),
        rough_days=_rough_days(fleet, parameters, groups),
        move_below=given.move_below,
        km=np.where(np.isfinite(km), km, 0.0),
        neighbours=tracks.neighbours,
        neighbour_km=tracks.neighbour_km,
        fuel_per_km=read(fleet, "fuel_per_km").varying,
        harbours=_harbours(given.harbour, sea, groups, km, needs_km=steams or bool(given.harbour.distance))
        if given.harbour
        else None,
    )
    _warn_of_too_many_days(fleet, parameters, trips, max_days)
    return trips


def warn_of_large_areas(
    fleet: Fleet, parameters: Parameters, vessels: Vessels, fishing_share: Floats
) -> None:
    """`fishing_share` is what steaming leaves of a trip, by (area's middle or edge, group, area)."""
    in_the_middle, at_the_edge = fishing_share.max(axis=2)[:, vessels.group]
    if count := np.count_nonzero(in_the_middle < at_the_edge / 2):
        warnings.warn(
            f"{parameters.source.path}: {fleet.key()}: by day, vessels steam to the middle of an area, and "
            f"not to its edge. That costs {count} of the {len(vessels)} vessels over half of their time to "
            "fish. Use smaller areas, as with grid.cell, or give the ports' distances",
            stacklevel=1,
        )


def _harbours(given: Harbour, sea: Sea, groups: Groups, km: Floats, needs_km: bool) -> HarbourChoice:
    ports = [port.name for port in sea.ports]
    known_names(given, "prices", "port", ports)
    if not set(groups.port) <= set(ports):
        given.fail("", "needs a home port for every vessel")
    if len({*given.prices, *groups.port}) < 2:
        given.fail("prices", "should name a port other than the fleet's own, or there is nothing to choose")
    for name in (each for each in (*given.prices, *groups.port) if needs_km):
        if (gaps := np.isinf(km[ports.index(name)])).any():
            given.fail(
                "prices",
                f"needs the distance from the port {name!r} to the area {sea.area_names[gaps.argmax()]!r}",
            )
    factors = np.array([given.prices.get(name, np.nan) for name in ports])
    return HarbourChoice(factors, given.distance, given.price, given.habit, given.home)


def _rough_days(fleet: Fleet, parameters: Parameters, groups: Groups) -> dict[int, Bools]:
    if (name := fleet.trips.rough_days) is None:
        return {}
    table = parameters.source.table(fleet.trips.key("rough_days"), name, COLUMNS)
    rough: dict[int, Bools] = {}
    for date, size_class in rough_dates(table, sorted(set(groups.size_class))):
        rough[date] = rough.get(date, False) | (
            groups.size_class == size_class if size_class else np.ones(len(groups), bool)
        )
    years = [int(year) for year in parameters.labels["year"]]
    if calm := [year for year in years if not any(date in rough for date in range(*first_dates(year)[::12]))]:
        if calm == years:
            fleet.trips.fail("rough_days", f"has no date from {years[0]} to {years[-1]}")
        warnings.warn(f"{table.file}: has no rough day in {', '.join(map(str, calm))}", stacklevel=1)
    return rough


def _warn_of_too_many_days(
    fleet: Fleet, parameters: Parameters, trips: TripParameters, max_days: Varying
) -> None:
    """Vessels sail at the start of a day, so a trip and its rest take whole days."""
    at_sea = np.zeros(len(trips.trip_days))
    for group, (length, rest) in enumerate(zip(trips.trip_days, trips.rest_days, strict=True)):
        day = 0
        while day < 365:
            days = min([length, *((weekday - day) % 7 for weekday in trips.weekend)])
            at_sea[group] += days
            day += int(np.ceil(days + rest - 1e-9)) if days else 1
    wanted = (max_days.values.mean(axis=1) * len(parameters.labels["period"])).max(axis=0)
    if (short := wanted > at_sea + 1).any() and not fleet.has("vessel_days"):
        warnings.warn(
            f"{parameters.source.path}: {fleet.key('max_days')}: is {wanted[short][0]:.0f} a year, but "
            f"trips of this length, with their days in port, leave time for only {at_sea[short][0]:.0f}",
            stacklevel=1,
        )
