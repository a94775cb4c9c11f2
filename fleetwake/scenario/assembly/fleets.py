"""Builds the setup of a fleet, with the areas that it can reach and its days at sea."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from abm.choice.utility import Measure
from abm.fleets.setup import FleetSetup
from abm.strategies.given_effort import GivenEffort
from abm.strategies.random_utility import RandomUtility
from abm.strategies.strategy import Strategy
from abm.trips.random_utility import RandomUtilityByDay
from abm.vessels.vessels import Groups
from fleetwake.scenario.assembly.choices import ChoiceBuilder
from fleetwake.scenario.assembly.gear import build_gear
from fleetwake.scenario.assembly.history import build_vessel_days
from fleetwake.scenario.assembly.money import build_assets, build_costs, build_levies
from fleetwake.scenario.assembly.reporting import build_reporting
from fleetwake.scenario.assembly.strategies import build_strategy, refuse_keys_of_other_strategies
from fleetwake.scenario.assembly.trips import (
    KM_A_DAY_AT_ONE_KNOT,
    build_trips,
    km_to_grounds,
    warn_of_large_areas,
)
from fleetwake.scenario.assembly.turnover import build_turnover
from fleetwake.scenario.assembly.vessels import build_vessels
from fleetwake.scenario.parameters import VESSEL_AXES, Parameters
from fleetwake.scenario.schema.document import Economy
from fleetwake.scenario.schema.fleets import Fleet
from fleetwake.scenario.user_code import UserCode
from spatial.arrays import Bools, Floats
from spatial.clock import Varying
from spatial.geography.sea import Sea
from spatial.stocks.stock import Biology

_ONLY_FOR_VESSELS = (
    *("vessels", "port", "age", "crew", "age_spread", "skill_spread", "max_days", "areas", "range"),
    *("trip_days", "speed", "fuel_per_km", "choice", "expectations", "turnover", "licences"),
    *("capital", "opportunity_wage", "ad_hoc", "vessel_days", "history", "displacement"),
    *("strategy", "entry_exit", "trips"),
)


def build_fleet(
    name: str,
    fleet: Fleet,
    parameters: Parameters,
    sea: Sea,
    stocks: Sequence[Biology],
    economy: Economy,
    code: UserCode,
    covariates: Mapping[str, Measure],
    by_day: bool,
) -> FleetSetup:
    _refuse_unused_keys(fleet, by_day)
    parameters = parameters.within({"fleet": name}, rigging=list(fleet.riggings))
    groups, vessels, rows, in_fleet = build_vessels(name, fleet, parameters)
    parameters = parameters.for_groups(groups)
    reachable, distance, steamed, fishing_share = _reach(fleet, parameters, sea, groups, by_day)
    choices = ChoiceBuilder(fleet, parameters, vessels, {**code.terms, **covariates})
    strategy: Strategy
    area_days = given_days = trips = None
    if fleet.has("effort"):
        given_days, max_days = _given_days(fleet, parameters, sea), Varying(np.zeros((1, 1, 1)))
        strategy = GivenEffort(fleet.when_closed == "spread")
    else:
        max_days, area_days = _max_days(fleet, parameters, reachable)
        if area_days is not None:
            reachable &= area_days.values.max(axis=(0, 1))[..., None] > 0
        if fleet.strategy.kind == "random_utility":
            strategy = (RandomUtilityByDay if by_day else RandomUtility)(choices.model(max_days, rows))
        else:
            strategy = build_strategy(name, fleet, sea, code.strategies.get(name))
        if by_day:
            trips = build_trips(fleet, parameters, sea, groups, max_days)
            near, _, _, at_the_edge = _reach(fleet, parameters, sea, groups, by_day=False)
            warn_of_large_areas(
                fleet, parameters, vessels, np.where(near.any(axis=2), [fishing_share, at_the_edge], 0.0)
            )
    full_time = max_days.values.mean(axis=1, keepdims=True) * len(parameters.labels["period"])
    if economy.full_time_days:
        full_time = np.full_like(full_time, economy.full_time_days)
    costs = build_costs(fleet, parameters, economy, steamed, fishing_share)
    gear = build_gear(fleet, parameters, stocks, fishing_share)
    if stocks and not fleet.has("other_revenue"):
        _warn_of_no_catch(fleet, parameters, groups, gear.catchability)
    return FleetSetup(
        name=name,
        label=fleet.label or name,
        areas=sea.area_names,
        riggings=tuple(fleet.riggings),
        groups=groups,
        vessels=vessels,
        max_days=max_days,
        full_time_days=Varying(full_time),
        distance=distance,
        km_per_day=2 * steamed / parameters.read(fleet, "trip_days").fixed[:, None],
        fishing_share=fishing_share,
        sea=sea,
        reachable=reachable,
        gear=gear,
        costs=costs,
        levies=build_levies(fleet, parameters, costs, vessels),
        assets=build_assets(fleet, parameters, vessels, economy),
        reporting=build_reporting(fleet.reporting, parameters, stocks),
        strategy=strategy,
        turnover=build_turnover(name, fleet, parameters, choices, len(groups), code.entry_exit.get(name)),
        given_days=given_days,
        user_terms=code.terms,
        may_trespass=bool(fleet.choice.trespass),
        vessel_days=build_vessel_days(fleet, parameters, rows),
        area_days=area_days,
        in_fleet=in_fleet,
        trips=trips,
    )


def _warn_of_no_catch(fleet: Fleet, parameters: Parameters, groups: Groups, catchability: Varying) -> None:
    """Catchability that is left out is 0, which is seldom meant for a whole year or kind of vessel."""
    catches = catchability.values.max(axis=(1, 2, 4, 5), initial=0) > 0
    if catches.all() or not catches.any():
        return
    year, group = np.argwhere(~catches)[0]
    kind = " and ".join(
        f"{axis.replace('_', ' ')} {names[group]!r}"
        for axis in VESSEL_AXES
        if len(set(names := getattr(groups, axis))) > 1
    )
    who = f"vessels of {kind}" if catches[year].any() else "its vessels"
    when = f" in {parameters.labels['year'][year]}" * bool(catches[:, group].any())
    warnings.warn(
        f"{parameters.source.path}: {fleet.key()}: {who} have no catchability{when}, and so catch nothing",
        stacklevel=1,
    )


def _refuse_unused_keys(fleet: Fleet, by_day: bool) -> None:
    if not by_day:
        fleet.refuse(["trips"], 'without time.step = "day"')
    if fleet.has("effort"):
        fleet.refuse(_ONLY_FOR_VESSELS, "in a fleet whose effort is given")
        for rigging in fleet.riggings.values():
            rigging.refuse(["change_cost", "areas"], "in a fleet whose effort is given")
    else:
        fleet.require(["vessels", "max_days"], "a fleet needs vessels and max_days, or else effort")
        fleet.refuse(["when_closed"], "in a fleet that chooses where to fish")
        refuse_keys_of_other_strategies(fleet)
    if not (by_day or fleet.choice.go or fleet.has("speed", "fuel_per_km")):
        fleet.refuse(["trip_days"], "without choice.go, speed or fuel_per_km")
    if not fleet.has("crew_share"):
        fleet.refuse(["crew_share_after"], "without crew_share")


def _max_days(fleet: Fleet, parameters: Parameters, reachable: Bools) -> tuple[Varying, Varying | None]:
    """The days in the best area within reach; and those in each area, if they are given by area."""
    periods, shape = len(parameters.labels["period"]), fleet.shape("max_days")
    if not (by_area := parameters.names(fleet, "max_days", "area")):  # spares an array over the whole map
        shape = replace(shape, by=tuple(axis for axis in shape.by if axis != "area"))
    days = parameters.read_value(fleet.max_days, fleet.key("max_days"), shape).varying
    longest = {12: 31, 6: 62, 4: 92, 3: 123, 2: 184, 1: 366}[periods]
    if days.values.max() > longest or days.values.mean(axis=1).max() * periods > 366 + 1e-9:
        fleet.fail("max_days", f"should be at most 366 a year, and {longest} in a period")
    if not by_area:
        return days, None
    return Varying((days.values * reachable.any(axis=2)).max(axis=-1)), days


def _given_days(fleet: Fleet, parameters: Parameters, sea: Sea) -> Varying:
    effort = parameters.read(fleet, "effort")
    for axis, names in (("area", sea.grounds), ("rigging", fleet.riggings)):
        if len(names) > 1 and not parameters.names(fleet, "effort", axis) and effort.values.any():
            fleet.fail("effort", f"should be given by {axis}, since there are several")
    return effort.varying


def _reach(
    fleet: Fleet, parameters: Parameters, sea: Sea, groups: Groups, by_day: bool
) -> tuple[Bools, Floats, Floats, Floats]:
    """Where each group can fish, its distance or NaN, the km steamed, and the share of a day left to fish.

    The distance is to an area's edge. By day, vessels steam on to a position within it.
    """
    areas = sea.area_names
    by_rigging = [parameters.areas(rigging, "areas") for rigging in fleet.riggings.values()]
    usable = np.transpose(by_rigging) & parameters.areas(fleet, "areas")[:, None]
    distance = np.vstack([sea.distance, np.full(len(areas), np.inf)])[groups.port_index]
    distance = np.where(usable.any(axis=1), distance, 0.0)
    keys = [key for key in ("range", "speed", "fuel_per_km") if fleet.has(key)]
    if isinstance(fleet.choice.area.terms, dict) and "distance" in fleet.choice.area.terms:
        keys.append("choice.area.terms.distance")
    if keys and len(gaps := np.argwhere(np.isinf(distance))):
        port, area = groups.port[gaps[0, 0]], areas[gaps[0, 1]]
        fleet.fail(
            keys[0],
            f"needs the distance from the port {port!r} to the area {area!r}; give every vessel a port, "
            "and link the two by the map, the port's distances or the area's neighbours",
        )
    steamed = np.where(usable.any(axis=1), km_to_grounds(sea)[groups.port_index], 0.0) if by_day else distance
    steamed = np.where(np.isfinite(steamed), steamed, 0.0)
    fishing_share, near = np.ones_like(distance), np.ones(distance.shape, dtype=bool)
    if fleet.has("speed"):
        speed, trip_days = (parameters.read(fleet, key).fixed for key in ("speed", "trip_days"))
        fishing_share = np.maximum(1 - 2 * steamed / (speed * trip_days * KM_A_DAY_AT_ONE_KNOT)[:, None], 0)
        near &= fishing_share > 0
    if fleet.has("range"):
        near &= distance <= parameters.read(fleet, "range").fixed[:, None]
    reachable = np.ascontiguousarray(near[:, :, None] & usable)
    return reachable, np.where(np.isinf(distance), np.nan, distance), steamed, fishing_share
