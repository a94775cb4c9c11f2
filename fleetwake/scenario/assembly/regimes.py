"""Builds a whole scenario, as one setup for each regime."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from abm.choice.covariates import Covariate
from abm.choice.utility import Measure
from abm.economics.market import Market
from abm.fleets.setup import FleetSetup
from abm.seabed import SeabedSetup
from abm.setup import Setup
from fleetwake.errors import SettingError
from fleetwake.scenario.assembly.choices import BUILT_IN_TERMS
from fleetwake.scenario.assembly.conflicts import refuse_unused_in_all
from fleetwake.scenario.assembly.fleets import build_fleet
from fleetwake.scenario.assembly.overrides import OVERRIDES, AnyDocument, with_overrides
from fleetwake.scenario.assembly.regulations import build_regulations, with_enforcement, with_legal_mesh
from fleetwake.scenario.assembly.sea import build_sea
from fleetwake.scenario.assembly.seabed import build_seabed
from fleetwake.scenario.assembly.stocks import build_stock
from fleetwake.scenario.assembly.strategies import require_utilities
from fleetwake.scenario.parameters import Parameters, ParameterValues
from fleetwake.scenario.schema.document import Document
from fleetwake.scenario.schema.models import model_of
from fleetwake.scenario.schema.regimes import Regime
from fleetwake.scenario.source import Source
from fleetwake.scenario.uncertainty import check_uncertainty
from fleetwake.scenario.user_code import UserCode
from spatial.arrays import Floats
from spatial.clock import Varying
from spatial.geography.cutting import SLIVER
from spatial.geography.sea import Sea
from spatial.stocks.stock import Biology


@dataclass(frozen=True)
class Unregulated:
    """The stocks and fleets of a regime, before its regulations."""

    stocks: tuple[Biology, ...]
    markets: tuple[Market, ...]
    fleets: tuple[FleetSetup, ...]
    management_cost: Floats
    seabed: SeabedSetup | None


class Built(NamedTuple):
    """A scenario's checked keys, and the setup of each regime."""

    document: Document
    setups: dict[str, Setup]
    readings: dict[str, list[ParameterValues]]
    """The parameters of the stocks, fleets and economy, before any override."""


def build_setups(source: Source, code: UserCode, sea: Sea | None = None) -> Built:
    """A `sea` saves building it again. A scenario that names a sliver of a cell keeps its slivers."""
    try:
        return source.build_dropping_unused(lambda: _build(source, code, sea))
    except SettingError:
        grid = source.document.get("grid")
        if sea or not isinstance(grid, dict) or "sliver" in grid:
            raise
    grid["sliver"] = SLIVER
    return build_setups(source, code)


def _build(source: Source, code: UserCode, known_sea: Sea | None) -> Built:
    if (model := model_of(source.document)) != "agents":
        raise SettingError("model", f"is {model!r}, which has no vessels; this needs the agent model")
    document = _parse(source.document)
    check_uncertainty(document.uncertainty, source.document)
    time = document.time
    sea = known_sea or build_sea(document, source)
    for shape in (*document.areas.values(), *document.groups.values()) if known_sea else ():
        if shape.file:
            source.carry_shapes(shape.key("file"), shape.file)
    parameters = Parameters(source, {}, sea=sea).within(
        {},
        year=range(time.start, time.start + time.years),
        period=range(1, time.periods + 1),
        **{axis: list(getattr(document, f"{axis}s")) for axis in ("port", "stock", "fleet")},
        area=sea.area_names,
    )
    readings: dict[str, list[ParameterValues]] = {}
    covariates = _covariates(document, parameters, code.terms)
    base = _unregulated(document, replace(parameters, readings=readings), sea, code, covariates)
    setups = {}
    for name, regime in (document.regimes or {"base": Regime()}).items():
        setup = base
        if regime.has(*OVERRIDES):
            setup = with_overrides(
                source.document,
                document,
                regime,
                lambda raw: _unregulated(_parse(raw), parameters, sea, code, covariates),
            )
            require_utilities(regime, document.fleets)
            setup = replace(setup, fleets=tuple(map(_with_same_jobs, setup.fleets, base.fleets)))
        layers = [document.regulations, regime]
        fleets = tuple(
            with_enforcement(layers, parameters, with_legal_mesh(layers, parameters, setup.fleets))
        )
        regulations = build_regulations(layers, parameters, setup.stocks, fleets)
        setups[name] = Setup(
            name,
            time.start,
            time.years,
            time.periods,
            sea,
            setup.stocks,
            setup.markets,
            fleets,
            regulations,
            setup.management_cost,
            seabed=setup.seabed,
        )
        if time.step == "day":
            setups[name] = replace(setups[name], by_day=True)
    refuse_unused_in_all(document, list(setups.values()))
    return Built(document, setups, readings)


def check_periods_and_names(document: AnyDocument) -> None:
    if document.time.periods not in (1, 2, 3, 4, 6, 12):
        document.time.fail("periods", f"should be 1, 2, 3, 4, 6 or 12, not {document.time.periods}")
    for kind in ("areas", "groups", "ports", "stocks", "fleets", "regimes"):
        if any(not name.strip() for name in getattr(document, kind, ())):
            document.fail(kind, "has an entry with no name")


def _parse(raw: dict[str, Any]) -> Document:
    document = Document.parse(raw)
    check_periods_and_names(document)
    if not (document.stocks or document.fleets):
        document.fail("", "needs a stock or a fleet")
    if not any(fleet.has("fuel_per_day", "fuel_per_km") for fleet in document.fleets.values()):
        document.economy.refuse(["fuel_price"], "because no fleet has fuel_per_day or fuel_per_km")
    return document


def _covariates(
    document: Document, parameters: Parameters, measures: Mapping[str, Measure]
) -> dict[str, Covariate]:
    if not isinstance(document.covariates, dict):
        document.fail("covariates", 'should give values for each name, as in { depth = "depth.csv" }')
    found = {}
    for name, values in document.covariates.items():
        if name in BUILT_IN_TERMS or name in measures:
            document.fail(f"covariates.{name}", "has the name of another term; rename it")
        grid = parameters.read_value(values, f"covariates.{name}", document.shape("covariates"))
        found[name] = Covariate(grid.varying)
    return found


def _unregulated(
    document: Document, parameters: Parameters, sea: Sea, code: UserCode, covariates: Mapping[str, Measure]
) -> Unregulated:
    built = [build_stock(name, stock, parameters) for name, stock in document.stocks.items()]
    stocks, markets = tuple(stock for stock, _ in built), tuple(market for _, market in built)
    fleets = tuple(
        build_fleet(
            name,
            fleet,
            parameters,
            sea,
            stocks,
            document.economy,
            code,
            covariates,
            document.time.step == "day",
        )
        for name, fleet in document.fleets.items()
    )
    if all(np.isnan(fleet.vessels.crew).all() and len(fleet.vessels) for fleet in fleets):
        document.economy.refuse(["full_time_days"], "because no vessel has a crew")
    if not fleets:
        document.economy.refuse(["management_cost"], "without a fleet")
    cost = parameters.read(document.economy, "management_cost").values[:, 0]
    seabed = build_seabed(document, parameters, sea, fleets)
    return Unregulated(stocks, markets, fleets, np.broadcast_to(cost, document.time.years), seabed)


def _with_same_jobs(fleet: FleetSetup, base: FleetSetup) -> FleetSetup:
    """A job is as many days in every regime, or halving `max_days` would seem to cost none."""
    kinds = [
        list(zip(f.groups.size_class, f.groups.port, f.groups.country, strict=True)) for f in (fleet, base)
    ]
    own, shared = (f.full_time_days.values for f in (fleet, base))
    days = [
        shared[..., kinds[1].index(kind)] if kind in kinds[1] else own[..., n]
        for n, kind in enumerate(kinds[0])
    ]
    return replace(fleet, full_time_days=Varying(np.stack(np.broadcast_arrays(*days), axis=-1)))
