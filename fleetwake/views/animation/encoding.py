"""Encodes a map's numbers, shapes, colours and dates for the browser."""

import base64
import calendar
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from matplotlib import colormaps
from matplotlib.colors import to_hex
from numpy.typing import ArrayLike
from shapely.geometry.base import BaseGeometry

from spatial.arrays import Floats
from spatial.geography.shapes import each_polygons

Bounds = tuple[float, float, float, float]
"""West, south, east and north, in degrees."""
_STEPS = 2**16 - 1
SHADES = [to_hex(colour) for colour in colormaps["GnBu"](np.linspace(0.03, 0.62, 32))]
"""From empty to full, all pale enough for dots to stand out."""
MONTHS = list(calendar.month_name)[1:]


def packed(numbers: ArrayLike, kind: str = "u2") -> str:
    """Encode numbers as text, which unpacking.js reads. By default they are whole, and up to 65,535."""
    values = np.asarray(numbers) if kind.startswith("f") else np.rint(numbers)
    return base64.b64encode(values.astype(f"<{kind}").tobytes()).decode()


def unpacked(text: str, kind: str = "u2") -> np.ndarray:
    return np.frombuffer(base64.b64decode(text), f"<{kind}")


def packed_points(degrees: Floats, extent: Bounds) -> str:
    """Encode longitudes and latitudes by (point, 2), as their shares of the way across the extent."""
    return packed(_steps(degrees, extent))


def unpacked_points(text: str, extent: Bounds) -> Floats:
    corner, opposite = np.reshape(extent, (2, 2))
    degrees: Floats = corner + unpacked(text).reshape(-1, 2) / _STEPS * (opposite - corner)
    return degrees


def packed_shapes(shapes: Sequence[BaseGeometry], extent: Bounds) -> dict[str, Any]:
    """Encode shapes in degrees. A rectangle, such as a grid's cell, takes only its column and row.

    The `corners` give the edges of the columns and rows. The `others` have their `points`, with the number of
    them in each of the `rings`, of rings in the `polygons`, and of polygons in each shape's `parts`.
    """
    whole = each_polygons(np.array(shapes, dtype=object))
    is_cell = shapely.area(whole) > (1 - 1e-9) * shapely.area(shapely.envelope(whole))
    edges = _steps(shapely.bounds(whole[is_cell]).reshape(-1, 2, 2), extent)
    spans, places = zip(
        *(np.unique(edges[..., axis], axis=0, return_inverse=True) for axis in (0, 1)), strict=True
    )
    corners = np.zeros((max(map(len, spans)), 2, 2))
    for axis, own in enumerate(spans):
        corners[: len(own), :, axis] = own
    # A side that is straight in degrees is curved on the map.
    others = shapely.segmentize(whole[~is_cell], (extent[2] - extent[0]) / 100)
    parts = shapely.get_parts(others)
    return {
        "corners": packed(corners),
        "cells": packed(np.column_stack(places)),
        "others": np.flatnonzero(~is_cell).tolist(),
        "points": packed_points(shapely.get_coordinates(others), extent),
        "rings": shapely.get_num_coordinates(shapely.get_rings(parts)).tolist(),
        "polygons": (shapely.get_num_interior_rings(parts) + 1).tolist(),
        "parts": shapely.get_num_geometries(others).tolist(),
    }


def _steps(degrees: Floats, extent: Bounds) -> Floats:
    corner, opposite = np.reshape(extent, (2, 2))
    steps: Floats = np.rint(np.clip((degrees - corner) / (opposite - corner), 0, 1) * _STEPS)
    return steps


def shades(values: ArrayLike, top: float) -> np.ndarray:
    """Each value's index in `SHADES`, on a square-root scale. An unknown value is one past the end."""
    share = np.sqrt(np.clip(np.asarray(values, float) / (top or 1), 0, 1))
    return np.where(np.isnan(share), len(SHADES), np.rint(share * (len(SHADES) - 1))).astype(int)


def round_up(value: float) -> float:
    """Round up to 1, 2 or 5 times a power of ten."""
    if not value > 0:
        return 1.0
    power = 10.0 ** np.floor(np.log10(value))
    return float(next(step * power for step in (1, 2, 5, 10) if step * power >= value * (1 - 1e-12)))


def date(year: int, period: int, periods: int) -> str:
    """The name of a period, which counts from 1."""
    months = MONTHS[(period - 1) * 12 // periods : period * 12 // periods]
    if periods in (1, 12):
        return f"{months[0]} {year}" if periods == 12 else str(year)
    return f"{months[0]} to {months[-1]} {year}"
