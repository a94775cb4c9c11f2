"""Closures, limits on days, quotas and technical measures."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from abm.fleets.fleet import FleetParameters
from abm.management.restrictions import Closure, Scope, SeaDayLimit
from abm.management.rule import Rule
from abm.setup import Regulations
from fleetwake.scenario.assembly.quotas import build_sharing
from fleetwake.scenario.assembly.stocks import has_length
from fleetwake.scenario.parameters import Grid, Parameters, known_names
from fleetwake.scenario.schema import regimes as schema
from spatial.clock import Varying
from spatial.seasons import DAYS_IN_MONTH, Season, date_spans, month_spans
from spatial.stocks.stock import Biology

Layers = Sequence[schema.Regulations]
"""Those of all regimes, then the regime's own. Restrictions add up; a later value replaces an earlier."""


def build_regulations(
    layers: Layers, parameters: Parameters, stocks: Sequence[Biology], fleets: Sequence[FleetParameters]
) -> Regulations:
    rules: list[Rule] = [_closure(each, parameters, fleets) for layer in layers for each in layer.closures]
    rules += [_sea_days(each, parameters, fleets) for layer in layers for each in layer.sea_days]
    tac = np.full((len(parameters.labels["year"]), len(stocks)), np.inf)
    minimum_size = []
    for index, stock in enumerate(stocks):
        reader = parameters.within({"stock": stock.name})
        if found := _latest(layers, "tac", reader):
            tac[:, index] = found[1].values[:, 0]
        if (found := _latest(layers, "minimum_size", reader)) and not has_length(stock):
            found[0].fail("minimum_size", f"needs the stock {stock.name!r} to have length or growth")
        minimum_size.append(found[1].varying if found else None)
    if not any(layer.has("tac") for layer in layers):
        layers[-1].refuse(["over_quota", "quotas"], "without a tac")
    obligation = last_to_give(layers, "landing_obligation")
    return Regulations(
        rules=tuple(rules),
        minimum_size=tuple(minimum_size),
        tac=tac,
        over_quota=last_to_give(layers, "over_quota").over_quota,
        sharing=build_sharing(last_to_give(layers, "quotas").quotas, parameters, fleets, np.isfinite(tac)),
        landing_obligation=frozenset(
            known_names(obligation, "landing_obligation", "stock", parameters.labels["stock"])
        ),
    )


def last_to_give(layers: Layers, name: str) -> schema.Regulations:
    """The layer whose value of a setting holds."""
    return next((layer for layer in reversed(layers) if layer.has(name)), layers[-1])


def with_legal_mesh(
    layers: Layers, parameters: Parameters, fleets: Sequence[FleetParameters]
) -> list[FleetParameters]:
    """The fleets with every mesh raised to the smallest allowed."""
    parameters = parameters.within(
        {}, rigging=list(dict.fromkeys(name for f in fleets for name in f.riggings))
    )
    legal, applied = [], False
    for fleet in fleets:
        mesh = list(fleet.gear.mesh)
        for index, rigging in enumerate(fleet.riggings):
            reader = parameters.within({"fleet": fleet.name, "rigging": rigging})
            if not (found := _latest(layers, "mesh", reader)):
                continue
            if (own := mesh[index]) is not None:
                mesh[index], applied = Varying(np.maximum(own.values, found[1].values)), True
            elif reader.names(found[0], "mesh", "rigging"):
                found[0].fail("mesh", f"would have no effect, because {fleet.name}.{rigging} has no mesh")
        legal.append(replace(fleet, gear=replace(fleet.gear, mesh=tuple(mesh))))
    for layer in layers if not applied else ():
        layer.refuse(["mesh"], "because no rigging that it covers has a mesh")
    return legal


def _latest(layers: Layers, name: str, reader: Parameters) -> tuple[schema.Regulations, Grid] | None:
    """The last layer that speaks of the reader's owner, and the values of all layers together."""
    grid = reader.find(layers[0], name, *layers[1:])
    return ([layer for layer in layers if reader.find(layer, name)][-1], grid) if grid else None


def _closure(closure: schema.Closure, parameters: Parameters, fleets: Sequence[FleetParameters]) -> Closure:
    if closure.dates:
        closure.refuse(["months"], "beside dates")
        spans = date_spans(*(_date(closure, text) for text in closure.dates))
    else:
        spans = month_spans(closure.months or range(1, 13))
    return Closure(_scope(closure, parameters, fleets), Season(spans, *_years(closure, parameters)))


def _date(closure: schema.Closure, text: str) -> tuple[int, int]:
    match = re.fullmatch(r"(\d\d?)-(\d\d?)", text, re.ASCII)
    month, day = (int(match[1]), int(match[2])) if match else (0, 0)
    if not (1 <= month <= 12 and 1 <= day <= DAYS_IN_MONTH[month - 1] + (month == 2)):
        closure.fail("dates", f"{text!r} is not a month and day such as '05-14'")
    return month, day


def _sea_days(
    limit: schema.SeaDays, parameters: Parameters, fleets: Sequence[FleetParameters]
) -> SeaDayLimit:
    days = parameters.read(limit, "days")
    if limit.per == "year" and "period" in days.varies:
        limit.fail("days", 'varies by period, which needs per = "period"')
    for fleet in fleets:
        if fleet.name in (limit.fleets or ()) and not fleet.chooses:
            limit.fail(
                "fleets", f"{fleet.name!r} has given effort and no vessels to limit; override its effort"
            )
    if not any(fleet.chooses for fleet in fleets):
        limit.fail("", "would have no effect, because no fleet has vessels")
    first, last = _years(limit, parameters)
    in_force = np.array([[first <= int(year) <= last] for year in parameters.labels["year"]])
    scope = _scope(limit, parameters, [fleet for fleet in fleets if fleet.chooses])
    return SeaDayLimit(scope, Varying(np.where(in_force, days.values, np.inf)), limit.per == "year")


def _years(restriction: schema.Restriction, parameters: Parameters) -> tuple[int, int]:
    run = [int(year) for year in parameters.labels["year"]]
    for key in ("first_year", "last_year"):
        if restriction.has(key) and (year := getattr(restriction, key)) not in run:
            restriction.fail(key, f"{year} is outside the run, {run[0]} to {run[-1]}")
    first, last = restriction.first_year or run[0], restriction.last_year
    if last is not None and last < first:
        restriction.fail("last_year", f"{last} is before first_year, {first}")
    return first, run[-1] if last is None else last


def _scope(
    restriction: schema.Restriction, parameters: Parameters, fleets: Sequence[FleetParameters]
) -> Scope:
    areas = list(parameters.labels["area"])
    in_area = np.isin(areas, known_names(restriction, "areas", "area", areas))
    named = known_names(restriction, "fleets", "fleet", [fleet.name for fleet in fleets])
    fleets = [fleet for fleet in fleets if fleet.name in named]
    riggings = known_names(
        restriction, "riggings", "rigging", sorted({r for f in fleets for r in f.riggings})
    )
    fleets = [fleet for fleet in fleets if set(fleet.riggings) & set(riggings)]
    classes = sorted({name for fleet in fleets for name in fleet.groups.size_class})
    classes = known_names(restriction, "size_classes", "size class", classes)
    fleets = [fleet for fleet in fleets if set(fleet.groups.size_class) & set(classes)]
    bounds = {}
    for size in ("length", "tonnage", "power"):
        if keys := [key for key in (f"min_{size}", f"max_{size}") if restriction.has(key)]:
            least, below = getattr(restriction, f"min_{size}"), getattr(restriction, f"max_{size}")
            bounds[size] = least or 0.0, np.inf if below is None else below
            if bounds[size][0] >= bounds[size][1]:
                restriction.fail(keys[-1], f"leaves no {size} for it to bind")
            for fleet in fleets:
                if np.isnan(getattr(fleet.vessels, size)).any():
                    restriction.fail(
                        keys[0], f"needs the {size} of {fleet.name!r}; give it, or name other fleets"
                    )
    scope = Scope(
        cells={fleet.name: np.outer(in_area, np.isin(fleet.riggings, riggings)) for fleet in fleets},
        groups={f.name: np.isin(f.groups.size_class, classes) for f in fleets if restriction.size_classes},
        bounds=bounds,
    )
    if bounds and not any(scope.vessels(f.name, f.vessels).any() or not len(f.vessels) for f in fleets):
        restriction.fail("", "would have no effect, because no vessel has such a size")
    return scope
