"""Projects the areas, land and ports onto a picture that is 1,000 units wide, with y downward.

Still pictures are drawn in those units. The browser gets longitudes and latitudes.
"""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from fleetwake.files.shapes.coastline import land_within
from fleetwake.results.about import About
from fleetwake.views.animation.encoding import Bounds, packed_points, packed_shapes
from fleetwake.views.basemap import Basemap, is_mapped
from spatial.arrays import Floats, Ints
from spatial.geography.shapes import polygons

WIDTH = 1000.0
DISCLAIMER = "Positions inside an area are drawn for display only."
MOST_LABELS = 12
_MOST_POSITIONS = 24_000
_MOST_OUTLINES = 50
_POLE = 85.0
"""The latitude at which the browser's Mercator map ends."""
_SHORE_MARGIN = 3.0
"""How far dots stay from the shore, where there is room. It is a dot's radius."""


class MapProjection:
    """The projected map, and the positions in each area at which dots are drawn.

    An area without a geometry gets a box, beneath the map if there is one. `zones` are the outlines to draw,
    and `zone` is that of each area. They are the areas, unless `merged` joins those that the same regimes
    close.
    """

    def __init__(self, about: About, merged: bool = False) -> None:
        self._about, self.map_height = about, 0.0
        self.land: BaseGeometry = shapely.Polygon()
        self.ports: dict[str, tuple[float, float]] = {}
        shapes: dict[str, BaseGeometry] = {}
        self._corner, self._scale = np.zeros(2), np.array([WIDTH, -WIDTH])  # boxes alone lie at the equator
        if is_mapped(about):
            basemap = Basemap(about)
            west, south, east, north = basemap.window
            scale = WIDTH / (east - west) * np.array([1, -1 / basemap.longitude_scale])
            self._corner, self._scale = np.array([west, north]), scale
            self.map_height = float((south - north) * scale[1])

            def projected(shape: Any) -> Any:
                return shapely.transform(shape, self.projected)

            waters = {name: water for name, water in basemap.waters.items() if not water.is_empty}
            shapes = dict(zip(waters, projected(np.array(list(waters.values()), dtype=object)), strict=True))
            self.land = polygons(projected(basemap.land.intersection(shapely.box(*basemap.window))))
            shapely.prepare(self.land)
            self.ports = {
                port.label: projected(shapely.Point(port.position)).coords[0]
                for port in about.ports.values()
                if port.position
            }
        self.unmapped = [name for name in about.areas if name not in shapes]
        shapes |= dict(zip(self.unmapped, _boxes(len(self.unmapped), self.map_height), strict=True))
        self.shapes = [shapes[name] for name in about.areas]
        self.height = max(self.map_height, float(shapely.total_bounds(self.shapes)[3]) + 6)
        self.sizes = np.array([area.km2 for area in about.areas.values()])
        """The size of each area in km², or NaN."""
        self.zones, self.zone = self.shapes, np.arange(len(self.shapes))
        unmapped = set(self.unmapped if self.map_height else ())
        self.names = [
            area.label + " (off the map)" * (name in unmapped) for name, area in about.areas.items()
        ]
        self._outlines: dict[tuple[int, ...], dict[str, Any]] = {}
        if merged:
            self._merge()

    def projected(self, degrees: Floats) -> Floats:
        """Longitudes and latitudes by (point, 2) as coordinates in the picture, if there is a map."""
        places: Floats = (degrees - self._corner) * self._scale
        return places

    def degrees(self, places: Floats) -> Floats:
        """The inverse of `projected`. Across the date line, longitudes run on past 180."""
        degrees: Floats = places / self._scale + self._corner
        return degrees

    def _merge(self) -> None:
        about, unmapped, members = self._about, set(self.unmapped), dict[Any, list[int]]()
        closed = {name: set(regime.closed_areas) for name, regime in about.regimes.items()}
        for area, name in enumerate(about.areas):
            closing = tuple(regime for regime, own in closed.items() if name in own)
            members.setdefault(area if name in unmapped else closing, []).append(area)
        self.zones, names = [], []
        for zone, (closing, areas) in enumerate(members.items()):
            self.zone[areas] = zone
            self.zones.append(_joined([self.shapes[area] for area in areas]))
            if isinstance(closing, int):
                names.append(self.names[closing])
            else:
                labels = ", ".join(about.regimes[regime].label for regime in closing)
                names.append(f"Closed under: {labels}" if closing else "Open water")
        self.names = names

    def positions(self, area: Ints, number: Any) -> Floats:
        """The dots' coordinates, by (dot, axis). The same number always has the same position in an area."""
        places: Floats = self._positions[area, number % self._positions.shape[1]]
        return places

    @property
    def positions_per_area(self) -> int:
        return int(np.clip(_MOST_POSITIONS // len(self.shapes), 12, 1500))

    @cached_property
    def _positions(self) -> Floats:
        random = np.random.default_rng(0)
        if self._about.is_fine:
            return _points_in_cells(np.array(self.shapes, dtype=object), self.positions_per_area, random)
        return np.array([_random_points(shape, self.positions_per_area, random) for shape in self.shapes])

    @cached_property
    def label_places(self) -> dict[int, tuple[float, ...]]:
        """Each zone's label position, where there is most room. A map of many areas labels only boxes."""
        places = {}
        for place, name, shape in zip(self.zone.tolist(), self._about.areas, self.shapes, strict=True):
            if len(self.unmapped) <= MOST_LABELS and name in self.unmapped:
                places[place] = shape.centroid.coords[0]
            elif len(self.shapes) <= MOST_LABELS:
                places[place] = shapely.maximum_inscribed_circle(polygons(shape)).coords[0]
        return places

    def _bounds(self, margin: float) -> Bounds:
        corners = [[-margin, self.height + margin], [WIDTH + margin, -margin]]
        west, south, east, north = self.degrees(np.array(corners)).ravel().tolist()
        return west, max(south, -_POLE), east, min(north, _POLE)

    @cached_property
    def extent(self) -> Bounds:
        """How far the browser's map reaches: the picture, and as much again on each side."""
        return self._bounds(max(WIDTH, self.height))

    def packed(self, places: Floats) -> str:
        """Coordinates in the picture by (point, 2), for the browser."""
        return packed_points(self.degrees(places), self.extent)

    def _packed_shapes(self, shapes: Sequence[BaseGeometry]) -> dict[str, Any]:
        return packed_shapes(list(shapely.transform(np.array(shapes), self.degrees)), self.extent)

    def outline(self, zones: Sequence[int]) -> dict[str, Any] | None:
        """These zones as one shape, for the browser. None if there are none."""
        if (key := tuple(zones)) and key not in self._outlines:
            if len(self._outlines) >= _MOST_OUTLINES:
                self._outlines = {}
            self._outlines[key] = self._packed_shapes([_joined([self.zones[zone] for zone in zones])])
        return self._outlines.get(key)

    @cached_property
    def geometry(self) -> dict[str, Any]:
        """The map as plain data, which seamap.js draws. It opens on `bounds`, and pans within `limits`."""
        (west, south, east, north), unmapped = self.extent, set(self.unmapped)
        middle, half = (west + east) / 2, min((east - west) / 2, 180)
        has_land = self.map_height and self._about.coastline
        land = [land_within(middle - half, south, middle + half, north)] if has_land else []

        def place(point: tuple[float, ...]) -> list[float]:
            return [round(each, 5) for each in self.degrees(np.array(point)).tolist()]

        return {
            "isMapped": bool(self.map_height),
            "shape": float(np.clip(WIDTH / self.height, 0.8, 2.5)),
            "bounds": self._bounds(0),
            "extent": self.extent,
            "limits": self.extent if half < 180 else None,
            "land": packed_shapes(land, self.extent),
            "areas": self._packed_shapes(self.zones),
            "boxes": self.zone[[name in unmapped for name in self._about.areas]].tolist(),
            "names": self.names,
            "labels": [
                [zone, place(point), place(self.zones[zone].bounds[:2]), place(self.zones[zone].bounds[2:])]
                for zone, point in self.label_places.items()
            ],
            "ports": [[label, place(point)] for label, point in self.ports.items()],
        }


def _joined(shapes: Sequence[BaseGeometry]) -> BaseGeometry:
    """One shape, without the thin gaps that rounding leaves between the parts."""
    return shapely.union_all(shapes).buffer(0.01, join_style="mitre").simplify(0.05)


def _boxes(count: int, top: float) -> list[BaseGeometry]:
    columns = min(count, 8) if top and count <= 16 else math.ceil(math.sqrt(count))
    rows = math.ceil(count / max(columns, 1))
    width, height = WIDTH / max(columns, 1), (min(70.0, 400 / max(rows, 1)) if top else 560 / rows)
    gap = min(6.0, width / 10, height / 10)
    corners = [(place % columns * width, top + place // columns * height) for place in range(count)]
    return [shapely.box(x + gap, y + gap, x + width - gap, y + height - gap) for x, y in corners]


def _random_points(shape: BaseGeometry, count: int, random: np.random.Generator) -> Floats:
    """Points that are spread uniformly at random over the shape."""
    inner = shape.buffer(-_SHORE_MARGIN, quad_segs=2)
    triangles = shapely.get_parts(shapely.constrained_delaunay_triangles(inner if inner.area else shape))
    corners, sizes = shapely.get_coordinates(triangles).reshape(-1, 4, 2)[:, :3], shapely.area(triangles)
    picked = corners[random.choice(len(sizes), count, p=sizes / sizes.sum())]
    points: Floats = np.einsum("sc,scx->sx", random.dirichlet(np.ones(3), count), picked)
    return points


def _points_in_cells(cells: Any, count: int, random: np.random.Generator) -> Floats:
    """By (cell, point, axis): at random in each cell's box. One that misses goes to the cell's middle."""
    bounds = shapely.bounds(cells)[:, None]
    points = random.uniform(bounds[..., :2], bounds[..., 2:], (len(cells), count, 2))
    partial = np.flatnonzero(shapely.area(cells) < (1 - 1e-9) * shapely.area(shapely.envelope(cells)))
    inside = shapely.contains_xy(cells[partial, None], points[partial, :, 0], points[partial, :, 1])
    middles = shapely.get_coordinates(shapely.point_on_surface(cells[partial]))
    points[partial] = np.where(inside[..., None], points[partial], middles[:, None])
    return points
