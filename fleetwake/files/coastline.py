"""The world's land, from Natural Earth at 1:50 million (public domain)."""

from functools import cache
from pathlib import Path

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry


@cache
def _world() -> shapely.STRtree:
    with np.load(Path(__file__).parents[1] / "data" / "land.npz") as stored:
        points = np.cumsum(stored["steps"], axis=0) / 1000
        offsets = (stored["rings"], stored["polygons"])
    return shapely.STRtree(shapely.from_ragged_array(shapely.GeometryType.POLYGON, points, offsets))


def land_within(west: float, south: float, east: float, north: float) -> BaseGeometry:
    window, world = shapely.box(west, south, east, north), _world()
    return shapely.union_all(shapely.intersection(world.geometries[world.query(window)], window))
