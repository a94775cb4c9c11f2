"""Make fleetwake/data/land.npz from land-50m.json of the npm package world-atlas (Natural Earth).

python -m tools.coastline path/to/land-50m.json
"""

import json
import sys
from pathlib import Path

import numpy as np
import shapely
from shapely.affinity import translate


def land(topology: dict) -> shapely.MultiPolygon:
    scale, offset = (np.array(topology["transform"][key]) for key in ("scale", "translate"))
    arcs = [np.cumsum(arc, axis=0) * scale + offset for arc in topology["arcs"]]

    def ring(indices: list[int]) -> shapely.Geometry:
        points = np.vstack([arcs[index] if index >= 0 else arcs[~index][::-1] for index in indices])
        points[:, 0] = np.unwrap(points[:, 0], period=360)
        if abs(points[0, 0] - points[-1, 0]) > 180:  # round the South Pole
            points = np.vstack([points, [points[-1, 0], -90], [points[0, 0], -90]])
        shape = shapely.Polygon(points).buffer(0)
        copies = shapely.union_all([translate(shape, turn) for turn in (-360, 0, 360)])
        return copies.intersection(shapely.box(-180, -90, 180, 90))

    pieces = []
    for geometry in topology["objects"]["land"]["geometries"]:
        for polygon in geometry["arcs"]:
            outer, *holes = sorted(map(ring, polygon), key=lambda shape: -shape.area)
            pieces.append(outer.difference(shapely.union_all(holes)) if holes else outer)
    parts = shapely.get_parts(shapely.set_precision(shapely.union_all(pieces), 0.001))
    return shapely.MultiPolygon([part for part in parts if part.area > 0])


if __name__ == "__main__":
    shapes = shapely.get_parts(land(json.loads(Path(sys.argv[1]).read_text())))
    _, points, (rings, polygons) = shapely.to_ragged_array(shapes)
    steps = np.diff(np.rint(points * 1000).astype(np.int32), axis=0, prepend=np.int32(0))
    target = Path(__file__).parents[1] / "fleetwake" / "data" / "land.npz"
    np.savez_compressed(target, steps=steps, rings=rings, polygons=polygons)
