"""Areas and ports."""

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from fleetwake.files.coastline import land_within
from fleetwake.scenario.parameters import known_names
from fleetwake.scenario.schema import document as schema
from spatial.geography.rectangles import rectangle
from spatial.geography.sea import Area, Port, Sea


def build_sea(document: schema.Document) -> Sea:
    names = list(document.areas)
    outlines = {name: shape for name, area in document.areas.items() if (shape := outline(area)) is not None}
    _refuse_overlaps(outlines, document)
    ports = [_port(name, port, names) for name, port in document.ports.items()]
    land: BaseGeometry = shapely.Polygon()
    if outlines and document.coastline:
        places = [*outlines.values(), *(shapely.Point(port.position) for port in ports if port.position)]
        west, south, east, north = shapely.total_bounds(np.array(places))
        margin = max(east - west, north - south) / 4
        land = land_within(west - margin, south - margin, east + margin, north + margin)
    areas = []
    for name, area in document.areas.items():
        known_names(area, "neighbours", "area", [other for other in names if other != name])
        for other, km in area.neighbours.items():
            if document.areas[other].neighbours.get(name, km) != km:
                area.fail("neighbours", f"disagrees with areas.{other}.neighbours about the distance")
        water = outlines[name].difference(land) if name in outlines else None
        if water is not None and water.area == 0:
            area.fail(
                "rectangles" if area.rectangles else "polygon",
                "lies wholly on land; longitude comes first, and a lake needs coastline = false",
            )
        areas.append(Area(name, area.label or name, water, area.neighbours))
    return Sea(areas, ports, land)


def outline(area: schema.Area) -> BaseGeometry | None:
    if area.rectangles:
        area.refuse(["polygon"], "beside rectangles")
        try:
            return shapely.union_all([rectangle(code) for code in area.rectangles])
        except ValueError as error:
            area.fail("rectangles", str(error))
    if not area.polygon:
        return None
    if any(abs(lon) > 180 or abs(lat) > 90 for lon, lat in area.polygon):
        area.fail("polygon", "corners should be [longitude, latitude] in degrees")
    polygon = shapely.Polygon(area.polygon)
    if not polygon.is_valid:
        area.fail("polygon", f"is not a simple outline: {shapely.is_valid_reason(polygon)}")
    if abs(np.diff(np.array(polygon.exterior.coords)[:, 0])).max() > 180:
        area.fail("polygon", "crosses the date line, which an area cannot")
    return polygon


def _refuse_overlaps(outlines: dict[str, BaseGeometry], document: schema.Document) -> None:
    names, shapes = list(outlines), list(outlines.values())
    for one, other in shapely.STRtree(shapes).query(np.array(shapes, dtype=object), predicate="intersects").T:
        shared = shapes[one].intersection(shapes[other]).area if one < other else 0
        if shared > 1e-3 * min(shapes[one].area, shapes[other].area):
            document.areas[names[other]].fail("", f"overlaps the area {names[one]!r}")


def _port(name: str, port: schema.Port, areas: list[str]) -> Port:
    known_names(port, "distances", "area", areas)
    position = None
    if port.has("longitude", "latitude"):
        port.require(["longitude", "latitude"], "a position needs both")
        assert port.longitude is not None and port.latitude is not None
        position = port.longitude, port.latitude
    return Port(name, port.label or name, position, port.distances)
