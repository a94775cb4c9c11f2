"""The map: areas and ports in a graph, and how far each area is from each port."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import networkx as nx
import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from spatial.arrays import Floats
from spatial.geography.routes import Position, Routes, kilometres


@dataclass(frozen=True)
class Area:
    name: str
    label: str
    water: BaseGeometry | None = None
    """Its outline less the land, in degrees; None for a box that is not on the map."""
    neighbours: Mapping[str, float] = field(default_factory=dict)
    """Km to other areas, where the map does not give them."""


@dataclass(frozen=True)
class Port:
    name: str
    label: str
    position: Position | None = None
    distances: Mapping[str, float] = field(default_factory=dict)
    """Km to areas. These replace any that the map gives."""


def square_kilometres(shape: BaseGeometry) -> float:
    """The size of a shape in degrees, on a sphere with the Earth's area."""
    equal_area = shapely.transform(
        shapely.segmentize(shape, 0.1),
        lambda points: np.c_[np.radians(points[:, 0]), np.sin(np.radians(points[:, 1]))],
    )
    return equal_area.area * 6371.007**2


class Sea:
    """Areas and ports.

    `graph` has a node for each area, and an edge, with its length as `km`, between neighbours.
    `distance` is km by sea, by (port, area): inf where nothing links the two.
    """

    def __init__(self, areas: Sequence[Area], ports: Sequence[Port], land: BaseGeometry) -> None:
        self.areas, self.ports = tuple(areas), tuple(ports)
        self.land = land
        self.area_names = tuple(area.name for area in areas)
        self._waters = {area.name: area.water for area in areas if area.water is not None}
        self.graph = self._link_areas()
        charted = self._chart_routes(land)
        self.distance: Floats = np.array(
            [self._reach({**charted.get(port.name, {}), **port.distances}) for port in ports]
        ).reshape(len(ports), len(areas))

    def _link_areas(self) -> "nx.Graph[str]":
        graph: nx.Graph[str] = nx.Graph()
        graph.add_nodes_from(self.area_names)
        names, waters = list(self._waters), list(self._waters.values())
        if waters:
            for one, other in shapely.STRtree(waters).query(np.array(waters), predicate="intersects").T:
                if one < other and waters[one].intersection(waters[other]).length > 0:
                    centres = [waters[index].centroid.coords[0] for index in (one, other)]
                    graph.add_edge(names[one], names[other], km=float(kilometres(*centres)))
        for area in self.areas:
            for name, km in area.neighbours.items():
                graph.add_edge(area.name, name, km=km)
        return graph

    def _chart_routes(self, land: BaseGeometry) -> dict[str, dict[str, float]]:
        """Km around land, from each port on the map to each area on it that has a route."""
        positions = {port.name: port.position for port in self.ports if port.position is not None}
        if not (positions and self._waters):
            return {}
        waters, origins = list(self._waters.values()), list(positions.values())
        table = Routes([*waters, shapely.MultiPoint(origins)], land).distances(origins, waters)
        return {
            port: {area: float(km) for area, km in zip(self._waters, row, strict=True) if np.isfinite(km)}
            for port, row in zip(positions, table, strict=True)
        }

    def _reach(self, known: Mapping[str, float]) -> list[float]:
        """Km to every area: as known, or else onward through the graph from an area that is known."""
        if len(known) == len(self.areas):
            return [known[name] for name in self.area_names]
        graph, port = self.graph.copy(), ""
        graph.add_node(port)
        graph.add_weighted_edges_from([(port, name, km) for name, km in known.items()], weight="km")
        onward = nx.single_source_dijkstra_path_length(graph, port, weight="km")
        return [known.get(name, onward.get(name, np.inf)) for name in self.area_names]
