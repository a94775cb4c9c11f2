"""Reads a layer as QGIS does, with GDAL."""

import json

import pandas as pd
import pyogrio.raw
import pyproj
import pytest
import shapely


def read_layer(path):
    """Its fields and its `geometry`. It must be strict JSON, and keep the rules of RFC 7946."""
    json.loads(path.read_bytes(), parse_constant=pytest.fail)
    about, _, geometries, fields = pyogrio.raw.read(path)
    shapes = shapely.from_wkb(geometries)
    assert about["crs"] == "EPSG:4326" and about["geometry_type"] in ("MultiPolygon", "Polygon", "Point")
    assert shapely.is_valid(shapes).all() and shapely.covers(shapely.box(-180, -90, 180, 90), shapes).all()
    for part in shapely.get_parts(shapes) if about["geometry_type"] != "Point" else ():
        assert part.exterior.is_ccw and not any(hole.is_ccw for hole in part.interiors)
    return pd.DataFrame(dict(zip(about["fields"], fields, strict=True))).assign(geometry=shapes)


def km2(shape):
    return abs(pyproj.Geod(ellps="WGS84").geometry_area_perimeter(shape)[0]) / 1e6 if shape.area else 0.0
