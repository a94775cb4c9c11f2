"""Projects the areas, land and ports onto a picture that is 1,000 units wide, with y downward."""

import math
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from fleetwake.results.about import About
from fleetwake.views.basemap import Basemap, is_mapped
from spatial.arrays import Floats, Ints
from spatial.geography.shapes import polygons

WIDTH = 1000.0
DISCLAIMER = "Positions inside an area are drawn for display only."
MOST_LABELS = 12
_MOST_POSITIONS = 24_000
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
        self._names = [
            area.label + " (off the map)" * (name in unmapped) for name, area in about.areas.items()
        ]
        if merged:
            self._merge()

    def projected(self, degrees: Floats) -> Floats:
        """Longitudes and latitudes by (point, 2) as coordinates in the picture, if there is a map."""
        places: Floats = (degrees - self._corner) * self._scale
        return places

    def _merge(self) -> None:
        about, unmapped, members = self._about, set(self.unmapped), dict[Any, list[int]]()
        closed = {name: set(regime.closed_areas) for name, regime in about.regimes.items()}
        for area, name in enumerate(about.areas):
            closing = tuple(regime for regime, own in closed.items() if name in own)
            members.setdefault(area if name in unmapped else closing, []).append(area)
        self.zones, names = [], []
        for zone, (closing, areas) in enumerate(members.items()):
            self.zone[areas] = zone
            whole = shapely.union_all([self.shapes[area] for area in areas])
            self.zones.append(whole.buffer(0.01, join_style="mitre").simplify(0.05))
            if isinstance(closing, int):
                names.append(self._names[closing])
            else:
                labels = ", ".join(about.regimes[regime].label for regime in closing)
                names.append(f"Closed under: {labels}" if closing else "Open water")
        self._names = names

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

    @cached_property
    def geometry(self) -> dict[str, Any]:
        """The map as plain data, which seamap.js draws."""
        return {
            "width": WIDTH,
            "height": self.height,
            "mapHeight": self.map_height,
            "land": _svg_path(self.land),
            "areas": list(map(_svg_path, self.zones)),
            "names": self._names,
            "labels": [[zone, *place, self.zones[zone].bounds] for zone, place in self.label_places.items()],
            "ports": [[label, *place] for label, place in self.ports.items()],
        }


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


def _svg_path(shape: BaseGeometry) -> str:
    rings = shapely.get_rings(shapely.get_parts(shape))
    return "".join("M" + " ".join(f"{x:.1f},{y:.1f}" for x, y in ring.coords) + "Z" for ring in rings)
