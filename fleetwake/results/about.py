"""What a report needs to know beside the tables, so that stored results stand alone."""

from collections.abc import Mapping, Sequence
from importlib.metadata import version
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd
import shapely
from pydantic import BaseModel, Field, field_validator

from abm.management.restrictions import Closure
from abm.setup import Setup
from abm.tables import closures, economics
from fleetwake.limits import MOST_YEARS
from fleetwake.scenario.assembly.overrides import AnyDocument
from fleetwake.scenario.loading import FleetScenario, Scenario
from spatial.geography.shapes import square_kilometres
from spatial.stocks.stock import Biology

FORMAT = 1
FURTHER_TABLES = [*economics.COLUMNS, *closures.COLUMNS]
_VERSION = version("fleetwake")


class Named(BaseModel):
    label: str


class Area(Named):
    outline: str | None
    """Its water as well-known text, in degrees."""
    size: float | None = None
    """Km²."""

    @property
    def km2(self) -> float:
        """Its size, or for results that store none, that of its outline. NaN without either."""
        return self.size or (square_kilometres(shapely.from_wkt(self.outline)) if self.outline else np.nan)

    @field_validator("outline")
    @classmethod
    def _is_a_shape(cls, text: str | None) -> str | None:
        if text is not None and shapely.from_wkt(text, on_invalid="ignore") is None:
            raise ValueError("should be a shape, as well-known text")
        return text


class Port(Named):
    position: tuple[float, float] | None


class Fleet(Named):
    chooses: bool
    """False where effort is given."""
    crew_known: bool


class Stock(Named):
    f_ages: tuple[int, int]
    blim: float | None = None
    bpa: float | None = None
    biomass_only: bool = False


class Regime(Named):
    closed_areas: list[str]
    """Those that it closes to anyone at any time, apart from closures that all regimes share."""
    note: str = ""
    """Whether its optimum converged."""


class About(BaseModel):
    """The contents of manifest.json."""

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
    """Terms and rules given in Python, which the stored scenario does not hold."""
    scenario_files: list[str]
    management_tables: bool = False
    """Whether the folder has the tables of books, quotas and perceptions."""
    further_tables: list[str] = []
    """Those that it has beside these and the fishery's."""
    model: str = "agents"
    histories: bool | None = None
    draws_coefficients: bool = False
    """Whether replicates draw some fleet's coefficients from their covariance."""
    regimes: dict[str, Regime] = Field(min_length=1)
    stocks: dict[str, Stock]
    fleets: dict[str, Fleet]
    areas: dict[str, Area]
    ports: dict[str, Port]

    @property
    def reference(self) -> str:
        return next(iter(self.regimes))


def describe(
    scenario: Scenario,
    setups: Sequence[Setup],
    mode: str,
    replicates: int,
    seed: int,
    decisions: pd.DataFrame | None,
) -> About:
    document, first = scenario._document, setups[0]
    regimes = {}
    for setup in setups:
        given = document.regimes.get(setup.regime)
        climbed = (
            _highest_step(decisions, setup.regime)
            if setup.regulations.policy.ladder and decisions is not None
            else 0
        )
        own = [rule for rule in setup.regulations.rules if isinstance(rule, Closure)]
        own = own[len(document.regulations.closures) :]
        if given and given.ladder and (ladder := setup.regulations.policy.ladder):
            own += [closure for step in ladder.steps[:climbed] for closure in step]
        cells = [each.any(axis=1) for closure in own for each in closure.scope.cells.values()]
        closed = set(compress(scenario.areas, np.any(cells, axis=0))) if cells else set()
        regimes[setup.regime] = Regime(
            label=(given and given.label) or setup.regime,
            closed_areas=[area for area in scenario.areas if area in closed],
        )
    return About(
        **_heading(scenario, document, first.stocks),
        mode=mode,
        seed=seed,
        replicates=replicates,
        social_discount_rate=document.economy.social_discount_rate,
        minimum_wage=document.economy.minimum_wage,
        coastline=document.coastline,
        user_code=list(scenario._code),
        draws_coefficients=mode == "agents"
        and any(getattr(f.behaviour, "doubt", None) for f in first.fleets),
        regimes=regimes,
        fleets={
            fleet.name: Fleet(
                label=fleet.label, chooses=fleet.chooses, crew_known=not np.isnan(fleet.vessels.crew).any()
            )
            for fleet in first.fleets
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


def describe_fleet_model(scenario: FleetScenario, notes: Mapping[str, str], seed: int) -> About:
    """`notes` has one for each regime that was run."""
    keys, first = scenario._keys, scenario._models[next(iter(notes))]
    return About(
        **_heading(scenario, keys, first.stocks),
        mode="expected",
        seed=seed,
        replicates=1,
        coastline=False,
        user_code=[],
        regimes={
            name: Regime(
                label=getattr(keys.regimes.get(name), "label", None) or name, closed_areas=[], note=note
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


def _heading(scenario: Scenario, document: AnyDocument, stocks: Sequence[Biology]) -> dict[str, Any]:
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
            )
            for stock in stocks
        },
    }


def _highest_step(decisions: pd.DataFrame, regime: str) -> int:
    return int(decisions.value[(decisions.regime == regime) & (decisions.measure == "closure_step")].max())
