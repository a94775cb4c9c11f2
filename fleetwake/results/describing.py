"""Works out the facts about a run from its scenario."""

from collections.abc import Mapping, Sequence
from importlib.metadata import version
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd
import shapely

from abm.choice.expectations import BELIEF_TERMS
from abm.choice.go_terms import means_of_open_areas
from abm.choice.last_year import LAST_YEAR_TERMS
from abm.fleets.setup import FleetSetup
from abm.regulations.restrictions import Closure
from abm.setup import Setup
from fleetwake.results.about import (
    FORMAT,
    FURTHER_TABLES,
    About,
    Area,
    Fleet,
    Port,
    Regime,
    Seabed,
    Stock,
    TrackFacts,
)
from fleetwake.results.timing import dated_years
from fleetwake.scenario.assembly.overrides import AnyDocument
from fleetwake.scenario.loading import FleetScenario, Scenario
from spatial.stocks.stock import Biology

_VERSION = version("fleetwake")
_BUSY_YEAR = 335
"""Sea days a year, above which a vessel has no time to spare."""


def describe(
    scenario: Scenario,
    setups: Sequence[Setup],
    mode: str,
    replicates: int,
    seed: int,
    decisions: pd.DataFrame | None,
) -> About:
    """The facts about a run of the agent model. `decisions` tell which steps of a ladder were taken."""
    document, first = scenario._document, setups[0]
    regimes = {}
    for setup in setups:
        given = document.regimes.get(setup.regime)
        steps_taken = (
            _highest_step(decisions, setup.regime)
            if setup.regulations.policy.closure_steps and decisions is not None
            else 0
        )
        own = [rule for rule in setup.regulations.rules if isinstance(rule, Closure)]
        own = own[len(document.regulations.closures) :]
        if given and given.ladder and (ladder := setup.regulations.policy.closure_steps):
            own += [closure for step in ladder.steps[:steps_taken] for closure in step]
        seasonal = [each for each in own if sum(end - start for start, end in each.season.spans) < 1 - 1e-9]
        regimes[setup.regime] = Regime(
            label=(given and given.label) or setup.regime,
            closed_areas=_closed_by(own, scenario.areas),
            closed_in_season=_closed_by(seasonal, scenario.areas),
            dated_years=dated_years(setup, first),
            strategies={
                f.name: type(f.strategy).__name__
                for f in setup.fleets
                if f.has_vessels and not f.choice_model
            },
        )
    cell = document.grid.cell if document.grid else None
    return About(
        **_common_fields(scenario, document, first.stocks),
        mode=mode,
        seed=seed,
        replicates=replicates,
        social_discount_rate=document.economy.social_discount_rate,
        minimum_wage=document.economy.minimum_wage,
        coastline=document.coastline,
        user_code=scenario._code.names(),
        draws_coefficients=mode == "agents"
        and any(f.choice_model and f.choice_model.errors for f in first.fleets),
        regimes=regimes,
        seabed=_seabed(setups),
        tracks=describe_tracks(setups),
        periods=scenario.periods,
        by_day=first.by_day,
        grid=document.grid.frame(first.sea.grounds) if document.grid else None,
        cell_degrees=cell and (0.5 if isinstance(cell, str) else float(np.min(cell))),
        fleets={
            own[0].name: _fleet(own, scenario.periods)
            for own in zip(*(each.fleets for each in setups), strict=True)
        },
        areas={
            area.name: Area(
                label=area.label,
                outline=None if area.water is None else shapely.to_wkt(area.water, 7),
                size=None if np.isnan(area.size) else area.size,
            )
            for area in first.sea.areas
        },
        ports={port.name: Port(label=port.label, position=port.position) for port in first.sea.ports},
    )


def _seabed(setups: Sequence[Setup]) -> Seabed | None:
    if not (first := setups[0].seabed):
        return None
    towed, not_towed = list[str](), list[str]()
    for fleet in setups[0].fleets:
        by_regime = [own for each in setups if each.seabed and (own := each.seabed.towing.get(fleet.name))]
        for place, rigging in enumerate(fleet.riggings):
            sweeps = any(own.swept_per_day.values[..., place].any() for own in by_regime)
            (towed if sweeps else not_towed).append(fleet.label + f" ({rigging})" * (len(fleet.riggings) > 1))
    return Seabed(start_years=first.start_years, towed=towed, not_towed=not_towed)


def describe_tracks(setups: Sequence[Setup]) -> TrackFacts | None:
    """None for a run by period."""
    if not setups[0].by_day:
        return None
    fleets = [(setup.regime, fleet, fleet.trips) for setup in setups for fleet in setup.fleets if fleet.trips]
    reasons = [reason for _, fleet, _ in fleets if (reason := _lacks_for_tracks(fleet))]
    if reasons or not fleets:
        return TrackFacts(lacking=reasons[0] if reasons else "no fleet has vessels")
    rough: dict[str, dict[str, dict[str, list[int]]]] = {}
    for regime, fleet, own in fleets:
        for date, groups in own.rough_days.items():
            for size in sorted(set(fleet.groups.size_class[groups])):
                rough.setdefault(regime, {}).setdefault(fleet.name, {}).setdefault(size, []).append(date)
    return TrackFacts(land=shapely.to_wkt(setups[0].sea.land, -1), rough_days=rough)


def _lacks_for_tracks(fleet: FleetSetup) -> str:
    assert fleet.trips
    sea, harbours = fleet.sea, fleet.trips.harbours
    for area in compress(sea.areas, np.ravel(fleet.reachable.any(axis=(0, 2)))):
        if area.water is None:
            return f"the area {area.name!r} is not on the map; give it a shape"
    if not set(fleet.groups.port) <= {port.name for port in sea.ports}:
        return f"some vessels of {fleet.name!r} have no port"
    used = {
        *fleet.groups.port_index,
        *(np.flatnonzero(np.isfinite(harbours.price_factor)) if harbours else ()),
    }
    for port in (sea.ports[each] for each in sorted(used)):
        if port.position is None:
            return f"the port {port.name!r} is not on the map; give its longitude and latitude"
        if port.distances:
            return f"the port {port.name!r} has its distances by hand; leave them to the map"
    return f"{fleet.name!r} steam in no time; give their speed" * bool(np.isinf(fleet.trips.km_a_day).any())


def _closed_by(closures: Sequence[Closure], areas: Sequence[str]) -> list[str]:
    cells = [each.any(axis=1) for closure in closures for each in closure.scope.cells.values()]
    return list(compress(areas, np.any(cells, axis=0))) if cells else []


def _fleet(by_regime: Sequence[FleetSetup], periods: int) -> Fleet:
    fleet = by_regime[0]
    other_strategy = fleet.has_vessels and not all(each.choice_model for each in by_regime)
    catchability, vessels = fleet.gear.catchability.values, fleet.vessels
    by_rigging, terms = {}, fleet.choice_model.area.terms if fleet.choice_model else {}
    if catchability.size:
        share = np.bincount(vessels.group, minlength=len(fleet.groups)) / max(len(vessels), 1)
        per_day = np.einsum("sgar,g->sra", catchability.mean(axis=(0, 1)), share).max(axis=0)
        by_rigging = dict(zip(fleet.riggings, per_day.tolist(), strict=True))
    catch_terms = {*BELIEF_TERMS, *LAST_YEAR_TERMS, "rigging_logsum"}
    return Fleet(
        label=fleet.label,
        chooses=fleet.has_vessels,
        crew_known=not np.isnan(vessels.crew).any(),
        goes_by_means=bool(means_of_open_areas(fleet.choice_model, fleet.reachable)),
        follows_catches=bool(by_rigging)
        and (other_strategy or any(name in catch_terms or terms[name].measure for name in terms)),
        has_spare_time=bool((fleet.max_days.values.mean(axis=1) * periods < _BUSY_YEAR).any()),
        catchability=by_rigging,
    )


def describe_fleet_model(scenario: FleetScenario, notes: Mapping[str, str], seed: int) -> About:
    """The facts about a run of a fleet-level model. `notes` has one for each regime run."""
    keys, first = scenario._keys, scenario._models[next(iter(notes))]
    return About(
        **_common_fields(scenario, keys, first.stocks),
        mode="expected",
        seed=seed,
        replicates=1,
        coastline=False,
        user_code=[],
        regimes={
            name: Regime(
                label=getattr(keys.regimes.get(name), "label", None) or name,
                closed_areas=[],
                note=note,
                dated_years=dated_years(scenario._models[name], first),
            )
            for name, note in notes.items()
        },
        fleets={
            name: Fleet(
                label=fleet.label or name, chooses=True, crew_known=fleet.has("crew") or not fleet.vessels
            )
            for name, fleet in keys.fleets.items()
        },
        areas={name: Area(label=name, outline=None) for name in scenario.areas},
        ports={},
    )


def _common_fields(scenario: Scenario, document: AnyDocument, stocks: Sequence[Biology]) -> dict[str, Any]:
    return {
        "format_version": FORMAT,
        "package_version": _VERSION,
        "name": scenario.name,
        "description": document.description,
        "model": scenario.model,
        "first_year": scenario.years[0],
        "last_year": scenario.years[-1],
        "currency": document.economy.currency,
        "discount_rate": document.economy.discount_rate,
        "scenario_files": scenario._source.file_names(),
        "management_tables": True,
        "further_tables": FURTHER_TABLES,
        "stocks": {
            stock.name: Stock(
                label=stock.label,
                f_ages=stock.cohorts.ages[stock.f_ages][[0, -1]].tolist(),
                blim=stock.blim,
                bpa=stock.bpa,
                biomass_only=stock.production is not None,
                strays_km=_dispersal_km(stock, scenario.periods),
            )
            for stock in stocks
        },
    }


def _dispersal_km(stock: Biology, periods: int) -> float:
    """The standard deviation of a fish's position along one axis, after a year."""
    return float(np.sqrt(2 * periods * stock.diffusion.spread.values.mean())) if stock.diffusion else 0.0


def _highest_step(decisions: pd.DataFrame, regime: str) -> int:
    return int(decisions.value[(decisions.regime == regime) & (decisions.measure == "closure_step")].max())
