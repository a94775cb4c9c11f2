"""Builds the sea: its areas and ports, cut by the grid, the groups and the closures."""

import warnings
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import count
from pathlib import PurePath

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from fleetwake.errors import unknown
from fleetwake.files.folders import slug
from fleetwake.files.shapes.coastline import land_within
from fleetwake.limits import MOST_AREAS, MOST_LINKS
from fleetwake.scenario.assembly.outlines import features, outline, properties, shape_key
from fleetwake.scenario.parameters import known_names
from fleetwake.scenario.schema import geography as schema
from fleetwake.scenario.schema.document import Document
from fleetwake.scenario.schema.regimes import Closure
from fleetwake.scenario.source import Source
from spatial.geography import cutting
from spatial.geography.routes import kilometres
from spatial.geography.sea import MOST_DENSE_AREAS, Area, Port, Sea
from spatial.geography.shapes import first_overlap, square_kilometres, western_edge, within_frame

OFF_THE_MAP = "covers no water of the areas; longitude comes first, and the areas need to be on the map"


def build_sea(document: Document, source: Source) -> Sea:
    _refuse_too_many(document, len(document.areas))
    outlines = {
        name: shape for name, area in document.areas.items() if (shape := outline(area, source)) is not None
    }
    ports = [_port(name, port, list(document.areas)) for name, port in document.ports.items()]
    for port in ports if outlines else ():
        _warn_if_swapped(port, list(outlines.values()), source)
    west = western_edge(
        [*outlines.values(), *(shapely.Point(port.position) for port in ports if port.position)]
    )
    outlines = {name: within_frame(shape, west) for name, shape in outlines.items()}
    for place, port in enumerate(ports):
        if port.position and port.position[0] < west:
            ports[place] = replace(port, position=(port.position[0] + 360, port.position[1]))
    _refuse_overlaps(outlines, document.areas, "the area")
    land: BaseGeometry = shapely.Polygon()
    if outlines and document.coastline:
        places = [*outlines.values(), *(shapely.Point(port.position) for port in ports if port.position)]
        low, south, high, north = shapely.total_bounds(np.array(places))
        margin = max(high - low, north - south) / 4
        land = land_within(low - margin, south - margin, high + margin, north + margin)
    for name, area in document.areas.items():
        if name not in outlines or not document.coastline:
            area.refuse(["all_water"], "without a shape and a coastline")
        if area.all_water:
            land = land.difference(outlines[name])
    areas = [_ground(name, document, outlines.get(name), land) for name in document.areas]
    areas = cutting.tiled(
        areas, {name: _features(each, source, west) for name, each in document.areas.items()}
    )
    if document.grid:
        areas = cutting.tiled(areas, _cells(document.grid, areas, list(outlines)))
    sliver = document.grid.sliver if document.grid else cutting.SLIVER
    for name, group in document.groups.items():
        areas = _grouped(areas, name, group, source, west, sliver)
    for closure in _closures(document):
        if (shape := outline(closure, source)) is not None:
            stem = slug(PurePath(closure.file).stem) if closure.file else "closure"
            used = {area.name.rpartition("/")[2] for area in areas}
            name = next(each for n in count(1) if (each := f"{stem}{f'-{n}' * (n > 1)}") not in used)
            areas = cutting.divided(areas, name, within_frame(shape, west), is_group=False, sliver=sliver)
    _refuse_too_many(document, len(areas))
    _refuse_many_links(document, areas)
    names = [*(area.name for area in areas), *{name for area in areas for name in area.within}]
    if len(set(names)) < len(names):
        document.fail("areas", f"has two parts named {Counter(names).most_common(1)[0][0]!r}; rename one")
    return Sea(areas, ports, land, west, list(document.groups))


def _refuse_too_many(document: Document, areas: int) -> None:
    if areas > MOST_AREAS:
        document.fail("areas", f"come to {areas:,}, and the most is {MOST_AREAS:,}")


def _refuse_many_links(document: Document, areas: list[Area]) -> None:
    """`neighbours` link each part of the one area with each part of the other."""
    parts = Counter(area.ground or area.name for area in areas)
    for name, area in document.areas.items():
        for other in area.neighbours if len(areas) > MOST_DENSE_AREAS else ():
            if min(parts[name], parts[other]) > 1 and parts[name] * parts[other] > MOST_LINKS:
                area.fail(
                    "neighbours",
                    f"would link each of its {parts[name]:,} cells with each of the {parts[other]:,} of "
                    f"{other!r}, and the most is {MOST_LINKS:,} links; areas on the map need no neighbours",
                )


def _ground(name: str, document: Document, shape: BaseGeometry | None, land: BaseGeometry) -> Area:
    area = document.areas[name]
    if name in area.neighbours or not area.neighbours.keys() <= document.areas.keys():
        known_names(area, "neighbours", "area", [other for other in document.areas if other != name])
    for other, km in area.neighbours.items():
        if document.areas[other].neighbours.get(name, km) != km:
            area.fail("neighbours", f"disagrees with areas.{other}.neighbours about the distance")
    water = shape if shape is None or area.all_water else shape.difference(land)
    if water is not None and water.area == 0:
        area.fail(
            shape_key(area), "lies wholly on land; longitude comes first, and a lake needs coastline = false"
        )
    size = area.size or (np.nan if water is None else float(square_kilometres(water)))
    return Area(name, area.label or name, water, area.neighbours, shape, size, all_water=area.all_water)


def _features(area: schema.Area, source: Source, west: float) -> dict[str, BaseGeometry]:
    if not (area.file and area.split_by):
        area.refuse(["split_by"], "without a file")
        return {}
    found, parts = features(area, source), dict[str, list[BaseGeometry]]()
    for feature, name in zip(found, properties(found, area.split_by, area, "split_by"), strict=True):
        if not name:
            area.fail("split_by", f"a feature of {area.file} has no {area.split_by}")
        parts.setdefault(name, []).append(within_frame(feature.shape, west))
    if len(parts) > MOST_AREAS:
        area.fail("split_by", f"would make {len(parts):,} areas, and the most is {MOST_AREAS:,}")
    shapes = {name: shapely.union_all(own) for name, own in parts.items()}
    _refuse_overlaps(shapes, dict.fromkeys(shapes, area), "itself at the feature")
    return shapes


def _cells(grid: schema.Grid, areas: list[Area], mapped: list[str]) -> dict[str, dict[str, BaseGeometry]]:
    ices, sides = grid.is_ices, grid.sides
    if len(sides) != 2 or not all(type(side) in (int, float) and 1e-4 <= side <= 90 for side in sides):
        grid.fail(
            "cell", f'should be "ices", or one or two numbers of degrees from 0.0001 to 90, not {grid.cell!r}'
        )
    if not (named := set(known_names(grid, "areas", "area on the map", mapped))):
        grid.fail("", "needs an area with rectangles, a polygon or a file")
    waters = {area.name: area.water for area in areas if area.water and (area.ground or area.name) in named}
    cells = sum(water.area for water in waters.values()) / sides[0] / sides[1]
    if (
        cells > MOST_AREAS
        or max(water.envelope.area for water in waters.values()) > 2e6 * sides[0] * sides[1]
    ):
        grid.fail(
            "cell",
            f"would make about {cells:,.0f} areas, and the most is {MOST_AREAS:,} that lie close together",
        )
    if ices:
        grid.refuse(["origin"], "with ICES rectangles")
    try:
        return {
            name: cutting.grid(water, sides[0], sides[1], ices, grid.origin) for name, water in waters.items()
        }
    except ValueError as error:
        grid.fail("cell", str(error))


def _grouped(
    areas: list[Area], name: str, group: schema.Group, source: Source, west: float, sliver: float
) -> list[Area]:
    known = dict.fromkeys(each for area in areas for each in (*area.within, area.name))
    if name in known or name == "default":
        group.fail("", "has the name of an area; give it another")
    if (shape := outline(group, source)) is not None:
        group.refuse(["areas"], "beside a shape")
        areas = cutting.divided(areas, name, within_frame(shape, west), is_group=True, sliver=sliver)
        if not any(name in area.within for area in areas):
            group.fail(shape_key(group), OFF_THE_MAP)
        return areas
    group.require(["areas"], "give areas, rectangles, a polygon or a file")
    for each in (members := group.areas or []):
        if each not in known:
            group.fail("areas", unknown("area", each, known))
    named = set(members)
    return [replace(a, within=(*a.within, name)) if {a.name, *a.within} & named else a for a in areas]


def _closures(document: Document) -> Iterator[Closure]:
    for layer in (document.regulations, *document.regimes.values()):
        for step in (layer, *(layer.ladder.steps if layer.ladder else ())):
            yield from step.closures


def _refuse_overlaps(
    outlines: Mapping[str, BaseGeometry], keys: Mapping[str, schema.Area], what: str
) -> None:
    if pair := first_overlap(list(outlines.values())):
        one, other = (list(outlines)[place] for place in pair)
        keys[other].fail("", f"overlaps {what} {one!r}")


def _warn_if_swapped(port: Port, outlines: list[BaseGeometry], source: Source) -> None:
    if port.position is None or abs(port.position[0]) > 90:
        return
    corners = tuple(shapely.get_coordinates(outlines).T)
    given, swapped = (kilometres(each, corners).min() for each in (port.position, port.position[::-1]))
    if given > max(1000, 4 * swapped) and not shapely.intersects_xy(outlines, *port.position).any():
        warnings.warn(
            f"{source.path}: ports.{port.name}: lies about {round(given, -2):,.0f} km from the areas; "
            "are its longitude and latitude swapped?",
            stacklevel=1,
        )


def _port(name: str, port: schema.Port, areas: list[str]) -> Port:
    known_names(port, "distances", "area", areas)
    position = None
    if port.has("longitude", "latitude"):
        port.require(["longitude", "latitude"], "a position needs both")
        assert port.longitude is not None and port.latitude is not None
        position = port.longitude, port.latitude
    return Port(name, port.label or name, position, port.distances)
