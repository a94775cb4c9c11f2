"""The places of a forecast, which are cells or named zones, and how a table's effort falls into them."""

import os
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import shapely
from shapely.geometry.base import BaseGeometry

from fleetwake.errors import InputError, unknown
from fleetwake.files.notes import Notes
from fleetwake.files.shapes.coastline import land_within
from fleetwake.files.shapes.features import Feature
from fleetwake.workflows.impact.closure import ShapeInput, name_of, read_features
from fleetwake.workflows.impact.grid import Grid, Overlaps
from spatial.arrays import Bools, Floats, Ints, ratio
from spatial.geography.shapes import first_overlap, polygons, within_frame

_LEAST_WATER = 0.05
"""A fished place with a smaller share of water shows that the coastline is too rough there."""


@dataclass(frozen=True)
class Places:
    """The cells or zones of a forecast."""

    labels: pd.DataFrame
    """Each one's `longitude` and `latitude`, or its `area`."""
    outlines: Any
    waters: Any
    overlaps: Overlaps
    grid: Grid | None
    cells: Ints
    """Their numbers on the grid."""


def in_cells(sources: pd.DataFrame, grid: Grid) -> Places:
    """The grid's cells that the table's places fall in. A place that is split gives nothing to its land."""
    source, cell, share = grid.overlaps(sources)
    cells, place = np.unique(cell, return_inverse=True)
    boxes = grid.boxes(cells)
    waters, wet = _waters(boxes)
    wet_share = share * wet[place]
    total = np.bincount(source, wet_share)[source]
    share = np.where(total > 0, ratio(wet_share, total), share)
    labels = pd.DataFrame(dict(zip(("longitude", "latitude"), grid.middles(cells), strict=True)))
    return Places(
        labels, boxes, waters, Overlaps(source[share > 0], place[share > 0], share[share > 0]), grid, cells
    )


def in_zones(sources: pd.DataFrame, effort: Floats, given: ShapeInput, file: str, notes: Notes) -> Places:
    """The user's zones as places. `effort` is by source. What lies in no zone is left out, with a note."""
    called = str(given) if isinstance(given, str | os.PathLike) else "areas"
    zones = _zones(read_features(given, called), called)
    names, outlines = list(zones), np.array(list(zones.values()), dtype=object)
    if pair := first_overlap(list(outlines)):
        raise InputError(f"{called}: the zones {names[pair[0]]!r} and {names[pair[1]]!r} overlap")
    waters = _waters(outlines)[0]
    if sources.longitude.isna().all():
        number = {name.casefold(): place for place, name in enumerate(names)}
        number |= {name: place for place, name in enumerate(names)}
        place = np.array([number.get(name, number.get(name.casefold(), -1)) for name in sources.zone])
        overlaps = Overlaps(np.flatnonzero(place >= 0), place[place >= 0], np.ones((place >= 0).sum()))
        unmatched = sources.zone[place < 0]
        first = f" The first is an {unknown('area', unmatched.iloc[0], names)}" if len(unmatched) else ""
    else:
        overlaps, first = _overlaps(source_shapes(sources), outlines), ""
    outside = (
        effort @ np.maximum(1 - np.bincount(overlaps.source, overlaps.share, len(sources)), 0) / effort.sum()
    )
    if outside > 1 - 1e-9:
        raise InputError(f"{file}: none of its effort lies in the zones of {called}.{first}")
    if outside > 1e-6:
        notes.add(f"{outside:.1%} of the effort lies in no zone of {called}, and is left out.{first}")
    return Places(pd.DataFrame({"area": names}), outlines, waters, overlaps, None, np.arange(len(names)))


def source_shapes(sources: pd.DataFrame) -> Any:
    """Each place of a table as a box or a point."""
    east, north, width, height = sources[["longitude", "latitude", "width", "height"]].to_numpy().T
    shapes, is_cell = shapely.points(east, north), width > 0
    edges = east - width / 2, north - height / 2, east + width / 2, north + height / 2
    shapes[is_cell] = shapely.box(*(edge[is_cell] for edge in edges))
    return shapes


def share_within(shapes: Any, water: BaseGeometry, closure: BaseGeometry) -> Floats:
    """For each box or point, the share of its `water` in the closure. A box on land counts whole."""
    shares: Floats = shapely.intersects(closure, shapely.centroid(shapes)) * 1.0
    crossing: Bools = shapely.overlaps(closure, shapes) | shapely.within(closure, shapes)
    wet = shapely.intersection(shapes[crossing], water)
    wet = np.where(shapely.area(wet) > 1e-6 * shapely.area(shapes[crossing]), wet, shapes[crossing])
    wet = np.array([polygons(each) for each in wet], dtype=object)
    shares[crossing] = shapely.area(shapely.intersection(wet, closure)) / shapely.area(wet)
    return np.where(shares < 1e-9, 0.0, np.where(shares > 1 - 1e-9, 1.0, shares))


def _waters(outlines: Any) -> tuple[Any, Floats]:
    """Each outline less the land, and the share of it that is water. One with next to none stays whole."""
    land = shapely.get_parts(land_within(*shapely.total_bounds(outlines)))
    waters, (touched, part) = outlines.copy(), shapely.STRtree(land).query(outlines, predicate="intersects")
    for place, piece in zip(touched, part, strict=True):
        west, south, east, north = outlines[place].bounds
        near = polygons(shapely.clip_by_rect(land[piece], west - 0.1, south - 0.1, east + 0.1, north + 0.1))
        waters[place] = polygons(waters[place].difference(near))
    wet = shapely.area(waters) / shapely.area(outlines)
    return np.where(wet < _LEAST_WATER, outlines, waters), wet * (wet >= _LEAST_WATER)


def _zones(features: list[Feature], called: str) -> dict[str, BaseGeometry]:
    parts: dict[str, list[BaseGeometry]] = {}
    for number, feature in enumerate(features, 1):
        is_of_a_run = {"area", "label"} <= feature.properties.keys()  # as in the results' map.geojson
        if not (name := name_of(feature) or (feature.properties["area"] if is_of_a_run else "")):
            others = f"; it has {', '.join(feature.properties)}" if feature.properties else ""
            raise InputError(f"{called}, feature {number}: needs the property 'name'{others}")
        parts.setdefault(name, []).append(within_frame(feature.shape, -180))
    return {name: shapely.union_all(own) for name, own in parts.items()}


def _overlaps(shapes: Any, outlines: Any) -> Overlaps:
    """The zones that shapes lie in. A box is shared by its water; a point on a border goes to one zone."""
    zone, source = shapely.STRtree(shapes).query(outlines, predicate="intersects")
    share = np.ones(len(source))
    shapely.prepare(outlines)
    if (crossing := ~shapely.covers(outlines[zone], shapes[source])).any():
        waters = _waters(shapes[source[crossing]])[0]
        inside = shapely.intersection(waters, outlines[zone[crossing]])
        share[crossing] = shapely.area(inside) / shapely.area(waters)
    share /= np.maximum(np.bincount(source, share), 1)[source]
    return Overlaps(source[share > 1e-9], zone[share > 1e-9], share[share > 1e-9])
