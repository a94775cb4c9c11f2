"""A whole scenario: one setup for each regime."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from abm.choice.utility import Measure
from abm.setup import Regulations, Setup
from fleetwake.errors import SettingError, unknown
from fleetwake.scenario.assembly.fleets import build_fleet
from fleetwake.scenario.assembly.recruitment import MODEL_KEYS
from fleetwake.scenario.assembly.regulations import build_regulations, with_legal_mesh
from fleetwake.scenario.assembly.sea import build_sea
from fleetwake.scenario.assembly.stocks import build_stock
from fleetwake.scenario.parameters import Parameters, known_names
from fleetwake.scenario.schema.document import FORMAT, Document
from fleetwake.scenario.schema.regimes import Regime
from fleetwake.scenario.source import Source
from spatial.geography.sea import Sea

_OVERRIDES = ("stocks", "fleets", "economy")


def build_setups(source: Source, measures: Mapping[str, Measure]) -> tuple[Document, dict[str, Setup]]:
    version = source.document.get("format")
    if type(version) is int and version > FORMAT:
        raise SettingError(
            "format", f"{version} is newer than this Fleetwake reads ({FORMAT}); upgrade Fleetwake"
        )
    document = _parse(source.document)
    time = document.time
    parameters = Parameters(source, {}).within(
        {},
        year=range(time.start, time.start + time.years),
        period=range(1, time.periods + 1),
        **{axis: list(getattr(document, f"{axis}s")) for axis in ("area", "port", "stock", "fleet")},
    )
    sea = build_sea(document)
    base = _unregulated(document, parameters, sea, measures)
    setups = {}
    for name, regime in (document.regimes or {"base": Regime()}).items():
        setup = base
        if regime.has(*_OVERRIDES):
            overridden = _overridden(source.document, document, regime)
            try:
                setup = _unregulated(_parse(overridden), parameters, sea, measures)
            except SettingError as error:
                raise SettingError(regime.key(error.key), error.problem) from None
        layers = [document.regulations, regime]
        fleets = tuple(with_legal_mesh(layers, parameters, setup.fleets))
        regulations = build_regulations(layers, parameters, setup.stocks, fleets)
        setups[name] = replace(setup, regime=name, fleets=fleets, regulations=regulations)
    return document, setups


def _parse(raw: dict[str, Any]) -> Document:
    document = Document.parse(raw)
    if document.time.periods not in (1, 2, 3, 4, 6, 12):
        document.time.fail("periods", f"should be 1, 2, 3, 4, 6 or 12, not {document.time.periods}")
    for kind in ("areas", "ports", "stocks", "fleets", "regimes"):
        if any(not name.strip() for name in getattr(document, kind)):
            document.fail(kind, "has an entry with no name")
    if not any(fleet.has("fuel_per_day", "fuel_per_km") for fleet in document.fleets.values()):
        document.economy.refuse(["fuel_price"], "because no fleet has fuel_per_day or fuel_per_km")
    return document


def _unregulated(
    document: Document, parameters: Parameters, sea: Sea, measures: Mapping[str, Measure]
) -> Setup:
    built = [build_stock(name, stock, parameters) for name, stock in document.stocks.items()]
    stocks, markets = zip(*built, strict=True)
    fleets = tuple(
        build_fleet(name, fleet, parameters, sea, stocks, document.economy, measures)
        for name, fleet in document.fleets.items()
    )
    time, nothing = document.time, Regulations((), (), np.empty(0), False)
    return Setup("", time.start, time.years, time.periods, sea, stocks, markets, fleets, nothing)


def _overridden(raw: dict[str, Any], document: Document, regime: Regime) -> dict[str, Any]:
    """The scenario with a regime's parameters. Regimes are compared cell by cell, so they share all names."""
    known_names(regime, "stocks", "stock", list(document.stocks))
    known_names(regime, "fleets", "fleet", list(document.fleets))
    for name, changes in regime.fleets.items():
        riggings = changes.get("riggings")
        if isinstance(riggings, dict) and (new := riggings.keys() - document.fleets[name].riggings.keys()):
            problem = unknown("rigging", min(new), document.fleets[name].riggings)
            regime.fail(f"fleets.{name}.riggings", f"{problem} (a regime cannot add one)")
    for key in regime.economy.keys() & {"currency", "discount_rate"}:
        regime.fail(f"economy.{key}", "is the yardstick of the comparison, so all regimes share it")
    merged: dict[str, Any] = _merge(raw, {key: getattr(regime, key) for key in _OVERRIDES})
    return merged


def _merge(base: Any, changes: Any) -> Any:
    if not (isinstance(base, dict) and isinstance(changes, dict)):
        return changes
    if changes.get("model", base.get("model")) != base.get("model"):
        base = {key: value for key, value in base.items() if key not in MODEL_KEYS}
    return base | {key: _merge(base.get(key), value) for key, value in changes.items()}
