"""The results as GeoJSON layers for a GIS: the areas, the closures and the ports."""

import json
from typing import Any

import numpy as np
import pandas as pd
import shapely

from fleetwake.results.effects import area_sizes, by_area
from fleetwake.results.seabed import seabed_comparison
from fleetwake.results.tables import ResultTables
from spatial.geography.shapes import each_polygons, within_frame

Layer = dict[str, Any]
"""A GeoJSON feature collection."""
_GAP = 1e-5
"""Degrees. Rounding can leave narrower gaps between neighbouring areas."""


def layers(results: ResultTables) -> dict[str, bytes]:
    """The files of a run. One without an area on the map has none."""
    about = results._about

    def write() -> dict[str, bytes]:
        if not (areas := features(results))["features"]:
            return {}
        ports = [(name, port.label, *port.position) for name, port in about.ports.items() if port.position]
        return layer_files(
            areas,
            _closures(results),
            points(pd.DataFrame(ports, columns=["port", "label", "longitude", "latitude"])),
        )

    return results._cached(("layers",), write)


def layer_files(areas: Layer, closures: Layer, ports: Layer) -> dict[str, bytes]:
    """A file for each layer that has features, since a GIS styles and joins a file as a whole."""
    named = {"map.geojson": areas, "closures.geojson": closures, "ports.geojson": ports}
    return {
        name: json.dumps(layer, ensure_ascii=False).encode()
        for name, layer in named.items()
        if layer["features"] or layer is areas
    }


def features(results: ResultTables) -> Layer:
    """Each area with the focus fleets' days and landings, and with its seabed if the run has one."""
    about, sizes = results._about, area_sizes(results)
    if sizes.empty:
        return _collection(pd.DataFrame(), [])
    areas = [about.areas[name] for name in sizes.index]
    columns = {"area": sizes.index, "label": [area.label for area in areas], "size_km2": sizes}
    measures = {column: by_area(results, column) / about.simulated_years for column in ("days", "landings_t")}
    measures["days_per_km2"] = measures["days"].div(sizes, axis=0)
    if seabed := seabed_comparison(results):
        measures["swept_area_ratio"] = pd.DataFrame(
            {name: seabed.by_area(name).swept_area_ratio for name in about.regimes}
        )
        measures["final_benthic_state"] = pd.DataFrame(
            {name: seabed.by_area(name, about.last_year).benthic_state for name in about.regimes}
        )
    measures = {column: values.loc[sizes.index] for column, values in measures.items()}
    for regime, own in about.regimes.items():
        for column, values in measures.items():
            columns[f"{regime} {column}"] = values[regime]
            if regime != about.reference:
                columns[f"{regime} change in {column}"] = values[regime] - values[about.reference]
        columns[f"{regime} closes it"] = sizes.index.isin(own.closed_areas)
    return polygons(pd.DataFrame(columns), each_polygons(shapely.from_wkt([area.outline for area in areas])))


def _closures(results: ResultTables) -> Layer:
    """For each regime, the outline of all that it closes to anyone at any time."""
    about, rows, shapes = results._about, [], []
    for name, regime in about.regimes.items():
        if closed := [about.areas[each] for each in regime.closed_areas if about.areas[each].outline]:
            whole = shapely.union_all(each_polygons(shapely.from_wkt([area.outline for area in closed])))
            shapes.append(whole.buffer(_GAP, join_style="mitre").buffer(-_GAP, join_style="mitre"))
            rows.append({"regime": name, "label": regime.label, "size_km2": sum(area.km2 for area in closed)})
    return polygons(pd.DataFrame(rows), shapes)


def polygons(table: pd.DataFrame, outlines: Any) -> Layer:
    """A feature for each row. As RFC 7946 asks, it runs anticlockwise, and is cut at the date line."""
    shapes = each_polygons(given := np.array(outlines, dtype=object))
    west, _, east, _ = shapely.bounds(shapes).T
    for place in ((west < -180) | (east > 180)).nonzero()[0]:
        shapes[place] = within_frame(shapes[place], -180)
    were_single = shapely.get_type_id(given) == shapely.GeometryType.POLYGON
    if (were_single & (shapely.get_num_geometries(shapes) == 1)).all():  # a layer has one type
        shapes = shapely.get_parts(shapes)
    return _collection(table, shapely.orient_polygons(shapes))


def points(table: pd.DataFrame) -> Layer:
    """A feature for each row, at its `longitude` and `latitude`."""
    east = table.longitude.astype(float)
    east = east.where(east.abs() <= 180, (east + 180) % 360 - 180)
    return _collection(
        table.drop(columns=["longitude", "latitude"]), shapely.points(east, table.latitude.astype(float))
    )


def _collection(table: pd.DataFrame, shapes: Any) -> Layer:
    """JSON has no word for what is unknown or infinite, so that is null."""
    known = table.notna() & ~table.isin([np.inf, -np.inf])
    rows = table.astype(object).where(known, None).to_dict("records")
    found = [
        {"type": "Feature", "properties": row, "geometry": json.loads(text)}
        for row, text in zip(rows, shapely.to_geojson(shapes), strict=True)
    ]
    return {"type": "FeatureCollection", "features": found}
