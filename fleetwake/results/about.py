"""The facts about a run that are stored beside its tables, so that results need no scenario to be read."""

from collections.abc import Mapping, Sequence
from importlib.metadata import version
from itertools import compress
from typing import Annotated, Any

import numpy as np
import pandas as pd
import shapely
from pydantic import AfterValidator, BaseModel, Field

from abm.choice.expectations import BELIEF_TERMS
from abm.choice.go_terms import means_of_open_areas
from abm.choice.last_year import LAST_YEAR_TERMS
from abm.fleets.setup import FleetSetup
from abm.regulations.restrictions import Closure
from abm.setup import Setup
from abm.tables import closures, economics, seabed, trips
from fleetwake.limits import MOST_YEARS
from fleetwake.results.timing import dated_years
from fleetwake.scenario.assembly.overrides import AnyDocument
from fleetwake.scenario.loading import FleetScenario, Scenario
from fleetwake.scenario.schema.uncertainty import Uncertain
from spatial.geography.sea import MOST_DENSE_AREAS
from spatial.geography.shapes import square_kilometres
from spatial.stocks.stock import Biology

FORMAT = 1
FURTHER_TABLES = [*economics.COLUMNS, *closures.COLUMNS, *seabed.COLUMNS, *trips.COLUMNS]
_VERSION = version("fleetwake")
_MOST_NAMED = 40
_BUSY_YEAR = 335
"""Sea days a year, above which a vessel has no time to spare."""


def _is_a_shape(text: str) -> str:
    if shapely.from_wkt(text, on_invalid="ignore") is None:
        raise ValueError("should be a shape, as well-known text")
    return text


_Shape = Annotated[str, AfterValidator(_is_a_shape)]


class Named(BaseModel):
    """Something that a report shows by its label."""

    label: str


class Area(Named):
    """An area's label, outline and size."""

    outline: _Shape | None
    """Its water as well-known text, in degrees."""
    size: float | None = None
    """Its size in km²."""

    @property
    def km2(self) -> float:
        """Its size, or for results that store none, that of its outline. NaN without either."""
        return self.size or (square_kilometres(shapely.from_wkt(self.outline)) if self.outline else np.nan)


class Port(Named):
    """A port's label, and its longitude and latitude."""

    position: tuple[float, float] | None


class Fleet(Named):
    """The facts about a fleet that reports and warnings need."""

    chooses: bool
    """The stored name of `has_vessels`."""
    crew_known: bool
    goes_by_means: bool = False
    """Whether its choice of going to sea sees the mean of the open areas."""
    follows_catches: bool = False
    """Whether its choice of area depends on the catches that it expects."""
    has_spare_time: bool = False
    """Whether its vessels could fish over a month more in a year."""
    catchability: dict[str, list[float]] = {}
    """For each rigging, by area: the F of a mean vessel's day, on the stock where that is highest."""

    @property
    def has_vessels(self) -> bool:
        """False where effort is given."""
        return self.chooses


class Stock(Named):
    """A stock's label, the ages of its mean F, and its reference points in tonnes."""

    f_ages: tuple[int, int]
    blim: float | None = None
    bpa: float | None = None
    biomass_only: bool = False
    strays_km: float = 0.0
    """How far diffusion takes a fish in a year."""


class Regime(Named):
    """A regime's label, and where and when it acts."""

    closed_areas: list[str]
    """The areas that it closes to anyone at any time, apart from closures that all regimes share."""
    note: str = ""
    """Whether its optimum converged."""
    closed_in_season: list[str] = []
    """The areas that it closes for a part of the year."""
    dated_years: list[int] | None = None
    """The years in which its settings with dates differ from the reference's. None if not known."""
    strategies: dict[str, str] = {}
    """The name of the strategy of each fleet with vessels that does not choose by random utility."""


class Seabed(BaseModel):
    """What a run's figures for the seabed rest on."""

    start_years: int
    """It starts in equilibrium with so many first years of the reference; with 0, untrawled."""
    towed: list[str]
    not_towed: list[str]
    """Both name fleets, with their riggings where they have several."""


class TrackFacts(BaseModel):
    """What the tracks of a run by the day need, beside its table of trips."""

    lacking: str = ""
    """Why it has none."""
    land: _Shape = "POLYGON EMPTY"
    """That which the vessels steamed round."""
    rough_days: dict[str, dict[str, dict[str, list[int]]]] = {}
    """Days since 1970, by regime, fleet and size class."""


class About(BaseModel):
    """The facts about a run: its options, and what its scenario holds. It is stored as manifest.json."""

    format_version: int
    package_version: str
    name: str
    description: str
    mode: str
    seed: int
    replicates: int = Field(ge=1)
    first_year: int = Field(ge=0, le=9999)
    last_year: int = Field(ge=0, le=9999 + MOST_YEARS)
    currency: str
    discount_rate: float
    social_discount_rate: float | None = None
    minimum_wage: float | None = None
    coastline: bool
    user_code: list[str]
    """Terms, rules and strategies given in Python, which the stored scenario does not hold."""
    scenario_files: list[str]
    management_tables: bool = False
    """Whether the folder has the tables of books, quotas and perceptions."""
    further_tables: list[str] = []
    """The names of the tables that it has beside those and the fishery's."""
    model: str = "agents"
    histories: bool | None = None
    draws_coefficients: bool = False
    """Whether replicates draw some fleet's coefficients from their covariance."""
    periods: int = 1
    by_day: bool = False
    cell_degrees: float | None = None
    grid: tuple[float, float, float, float] | None = None  # as `Grid.frame` gives it
    uncertainty: dict[str, Uncertain] = {}
    """The parameters that each replicate draws."""
    seabed: Seabed | None = None
    tracks: TrackFacts | None = None
    regimes: dict[str, Regime] = Field(min_length=1)
    stocks: dict[str, Stock]
    fleets: dict[str, Fleet]
    areas: dict[str, Area]
    ports: dict[str, Port]

    @property
    def reference(self) -> str:
        return next(iter(self.regimes))

    @property
    def years(self) -> range:
        return range(self.first_year, self.last_year + 1)

    @property
    def simulated_years(self) -> int:
        """Years times replicates. A total over the run, divided by this, is a yearly mean."""
        return self.replicates * len(self.years)

    @property
    def is_fine(self) -> bool:
        """Whether the map has so many areas that the tables leave out those with nothing in them."""
        return len(self.areas) > MOST_DENSE_AREAS

    @property
    def is_grid(self) -> bool:
        """Whether the areas are cells, or so many that their names would tell a reader little."""
        return (
            bool(self.cell_degrees) or sum(bool(area.outline) for area in self.areas.values()) > _MOST_NAMED
        )

    def place_label(self, name: str) -> str:
        """That of an area, or of a square to which days move on a fine map."""
        return self.areas[name].label if name in self.areas else name

    def has_own_rule(self, regime: str) -> bool:
        return any(each.startswith("rule ") and each.endswith(f" in {regime}") for each in self.user_code)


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
