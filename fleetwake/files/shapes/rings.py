"""Turns the rings of corners in a file into a valid polygon in degrees."""

import re
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import pyproj
import shapely
from shapely.geometry.base import BaseGeometry

from spatial.arrays import Floats
from spatial.geography.shapes import polygons, unwrapped

DEGREES = "OGC:CRS84"
_MOST_CHANGE = 0.01
"""The share of its area by which a repair may change a polygon."""
_SLIVER = 1e-5
"""A part with less than this share of a repaired polygon is what reprojecting left of a spike."""
_NAMES_A_PATH = re.compile(
    r"""(?i)\\|"(init|\w*grids|file|model)"\s*:|(init|grids|file|model)\s*=(?!\s*[\w@,:.-]+(\s|$|"\]))"""
)
"""A PROJ string in which a file is more than a bare name. PROJ would open it."""
_HOLDS_A_PATH = re.compile(r""""value":\s*"[^"]*[/\\]""")
"""The same in PROJJSON, into which any other form is turned."""
_OTHER_FILE = "has a projection that names another file; save it in degrees, or with an EPSG code"


class OutlineError(Exception):
    """An outline is invalid. The message says why, but not in which file."""


@lru_cache(maxsize=16)
def _projection(crs: str) -> tuple[pyproj.CRS, pyproj.Transformer | None]:
    if _NAMES_A_PATH.search(crs):
        raise OutlineError(_OTHER_FILE)
    try:
        source = pyproj.CRS.from_user_input(crs)
        if _HOLDS_A_PATH.search(source.to_json()):
            raise OutlineError(_OTHER_FILE)
        if source.equals(DEGREES, ignore_axis_order=True):
            return source, None
        return source, pyproj.Transformer.from_crs(source, DEGREES, always_xy=True)
    except (pyproj.exceptions.ProjError, UnicodeError):
        raise OutlineError(f"has the unknown projection {crs[:60]!r}") from None


def is_degrees(crs: str) -> bool:
    return _projection(crs)[1] is None


def long_side(rings: Sequence[Floats], crs: str = DEGREES) -> tuple[float, float] | None:
    """The longitudes of the first side that spans over 180 degrees, and so can be read in two ways."""
    for ring in () if _projection(crs)[0].is_projected else map(_closed, rings):
        spans = abs(np.diff(ring[:, 0]))
        if len(found := np.flatnonzero((spans > 180) & (spans != 360))):
            return float(ring[found[0], 0]), float(ring[found[0] + 1, 0])
    return None


def polygon(rings: Sequence[Floats], crs: str = DEGREES, *, short_way: bool = True) -> BaseGeometry:
    """A polygon, perhaps empty, from an outline and holes. It is repaired if that hardly changes its area.

    With `short_way`, a side that spans over 180 degrees crosses the date line.
    """
    if len(rings[0]) < 3:
        return shapely.Polygon()
    rings = _in_degrees([_closed(ring) for ring in rings if len(ring) >= 3], crs)
    if any((abs(ring) > [360, 90]).any() for ring in rings):
        raise OutlineError(
            "corners should be [longitude, latitude] in degrees, unless the file names its projection"
        )
    is_projected = _projection(crs)[0].is_projected
    outer, *holes = _across_the_date_line(rings) if short_way or is_projected else rings
    if (shape := shapely.Polygon(outer, holes)).is_valid:
        return shape
    repaired = polygons(shape)
    if not repaired.is_empty and abs(repaired.area - shape.area) >= _MOST_CHANGE * repaired.area:
        raise OutlineError(f"is not a simple outline: {_invalid_reason(shape)}")
    least = _SLIVER * repaired.area * is_projected
    return shapely.MultiPolygon([part for part in repaired.geoms if part.area > least])


def _closed(ring: Floats) -> Floats:
    return np.vstack([ring, ring[:1]]) if (ring[:1] != ring[-1:]).any() else ring


def _across_the_date_line(rings: Sequence[Floats]) -> list[Floats]:
    outer, *holes = map(unwrapped, rings)
    if abs(outer[0, 0] - outer[-1, 0]) > 180:
        raise OutlineError("goes round a pole")
    turns = [np.round((outer[:, 0].mean() - hole[0, 0]) / 360) for hole in holes]
    return [outer, *(np.add(hole, [360 * turn, 0]) for hole, turn in zip(holes, turns, strict=True))]


def _in_degrees(rings: list[Floats], crs: str) -> list[Floats]:
    """A side that is straight in a projection is a curve in degrees, and so it gets more corners.

    They are added to each ring as a line: given a polygon that crosses itself, GEOS would drop a part.
    """
    source, transformer = _projection(crs)
    if transformer is None:
        return rings
    lines = [shapely.LineString(ring) for ring in rings]
    if source.is_projected and (length := shapely.length(lines).sum()):
        dense = map(shapely.get_coordinates, shapely.segmentize(lines, length / 200))
        rings = [new if len(new) > len(ring) else ring for ring, new in zip(rings, dense, strict=True)]
    moved = [np.column_stack(transformer.transform(*ring.T)) for ring in rings]
    if not all(np.isfinite(ring).all() for ring in moved):
        raise OutlineError(f"has corners outside its projection, {source.name}")
    return moved


def _invalid_reason(shape: BaseGeometry) -> str:
    """Why a shape is invalid, in plain words. GEOS says it as in `Self-intersection[2.5 55]`."""
    reason = shapely.is_valid_reason(shape)
    flaw = "a hole lies outside it" if "outside" in reason else "it crosses itself"
    flaw = "one hole lies in another" if "nested" in reason else flaw
    if not (found := re.search(r"\[(\S+) (\S+)\]", reason)):
        return flaw
    return f"{flaw} at longitude {(float(found[1]) + 180) % 360 - 180:.7g}, latitude {float(found[2]):.7g}"
