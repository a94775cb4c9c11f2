"""Polygons, from GeoJSON, shapefiles and GeoPackages. `zones.gpkg#parks` names a layer."""

import json
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyproj
import shapely
from shapely.geometry import mapping
from shapely.geometry.base import BaseGeometry

from fleetwake.errors import InputError, missing_extra, unknown
from fleetwake.files.documents import parse_json
from fleetwake.files.sizes import require_small, require_small_unpacked
from fleetwake.files.text import read_text
from spatial.arrays import Floats
from spatial.geography.shapes import polygons, unwrapped

_OF_A_GIS = re.compile(r"(.*\.(?:shp|gpkg|zip))(?:#(.+))?", re.IGNORECASE | re.DOTALL)
_DEGREES = "OGC:CRS84"
_STARTS = {".shp": b"\0\0\x27\x0a", ".gpkg": b"SQLi"}


class Feature(NamedTuple):
    properties: dict[str, Any]
    shape: BaseGeometry


def needs_gis(name: str) -> bool:
    return bool(_OF_A_GIS.fullmatch(name))


def shapes_text(path: Path) -> str:
    """GeoJSON, whatever the file was."""
    if not (found := _OF_A_GIS.fullmatch(path.name)):
        return read_text(path)
    file, layer = path.with_name(found[1]).absolute(), found[2]
    try:
        import pyogrio
        from pyogrio.errors import DataLayerError, DataSourceError
    except ImportError:
        raise missing_extra(f"{path}: reading it", "gis") from None
    _require_genuine(file)
    try:
        layers = [name for name, kind in pyogrio.list_layers(file) if kind]
        if layer is None and len(layers) > 1:
            raise InputError(
                f"{path}: has the layers {', '.join(layers)}; name one, as in '{found[1]}#{layers[0]}'"
            )
        if not layers or (layer or layers[0]) not in layers:
            raise InputError(f"{path}: {unknown('layer', layer or '', layers)}")
        about, _, shapes, columns = pyogrio.raw.read(file, layer=layer or layers[0])
    except (DataSourceError, DataLayerError, UnicodeError) as error:
        raise InputError(
            f"{path}: cannot be read; a shapefile needs its .shx, .dbf and .prj beside it: {error}"
        ) from None
    if not about["crs"]:
        warnings.warn(f"{path} does not name its projection, and is taken to be in degrees", stacklevel=1)
    features = [
        {
            "type": "Feature",
            "properties": {
                name: as_text(column[row]) for name, column in zip(about["fields"], columns, strict=True)
            },
            "geometry": shape and mapping(_in_degrees(shape, about["crs"], str(path))),
        }
        for row, shape in enumerate(shapely.force_2d(shapely.from_wkb(shapes, on_invalid="fix")))
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}, ensure_ascii=False)


def features_text(features: Sequence[Feature] | Mapping[str, Any]) -> str:
    """As GeoJSON, with outlines that run anticlockwise. GeoJSON that is in memory is written as it is."""
    if not isinstance(features, Mapping):
        listed = [
            {"type": "Feature", "properties": own, "geometry": mapping(shapely.orient_polygons(shape))}
            for own, shape in features
        ]
        features = {"type": "FeatureCollection", "features": listed}
    return json.dumps(features, ensure_ascii=False)


def _require_genuine(file: Path) -> None:
    """GDAL goes by a file's content, and some of its formats tell it to open other files."""
    try:
        require_small(file)
        with file.open("rb") as opened:
            starts = {file.name: opened.read(4)}
            if file.suffix.lower() == ".zip":
                require_small_unpacked(file, archive := zipfile.ZipFile(opened))
                names = [name for name in archive.namelist() if Path(name).suffix.lower() in _STARTS]
                starts = {name: archive.open(name).read(4) for name in names if "__MACOSX" not in name}
    except InputError:
        raise
    except Exception as error:  # a damaged zip file fails in many ways
        raise InputError(f"{file}: cannot be read: {getattr(error, 'strerror', None) or error}") from None
    if not starts or any(start != _STARTS.get(Path(name).suffix.lower()) for name, start in starts.items()):
        raise InputError(f"{file}: cannot be read: it holds no sound shapefile or GeoPackage")


def as_text(value: object) -> str:
    """A property as it is compared and named: 25.0 is 25."""
    text = "" if value is None else f"{value:.12g}" if isinstance(value, float) else str(value)
    return unicodedata.normalize("NFC", text.encode(errors="replace").decode()).replace("\xa0", " ").strip()


def parse_features(file: str, text: str) -> list[Feature]:
    """Those that have polygons, in degrees."""
    document = parse_json(file, text, "GeoJSON")
    if not isinstance(document, dict):
        raise InputError(f"{file}: is not GeoJSON, for it has no 'type'")
    listed = document.get("features", [document])
    if not isinstance(listed, list):
        raise InputError(f"{file}: its 'features' should be a list")
    crs = document.get("crs")
    crs = crs.get("properties") if isinstance(crs, dict) else crs
    crs = crs.get("name", crs) if isinstance(crs, dict) else crs
    found = []
    for number, each in enumerate(listed, 1):
        place = f"{file}, feature {number}"
        try:
            parts = [_polygon(rings, crs, place) for rings in _outlines(each.get("geometry", each))]
            properties = {
                as_text(key): as_text(value) for key, value in (each.get("properties") or {}).items()
            }
        except InputError:
            raise
        except (AttributeError, LookupError, TypeError, ValueError, OverflowError, RecursionError):
            raise InputError(
                f"{place}: should be a polygon, with rings of three or more [longitude, latitude]"
            ) from None
        found += [Feature(properties, shapely.union_all(parts))] if parts else []
    if not found:
        raise InputError(f"{file}: has no polygon; lines and points enclose nothing")
    if len(found) < len(listed):
        warnings.warn(
            f"{file}: left out {len(listed) - len(found)} of {len(listed)} features that are no polygons",
            stacklevel=1,
        )
    return found


def _outlines(geometry: Any) -> Iterator[Any]:
    kind = geometry and geometry["type"].lower()
    if kind == "geometrycollection":
        for each in geometry["geometries"]:
            yield from _outlines(each)
    elif kind in ("polygon", "multipolygon"):
        yield from filter(None, [geometry["coordinates"]] if kind == "polygon" else geometry["coordinates"])


def _polygon(rings: Any, crs: Any, place: str) -> BaseGeometry:
    points = [np.array([point[:2] for point in ring], dtype=float).reshape(len(ring), 2) for ring in rings]
    if not all(np.isfinite(ring).all() and abs(ring).max() < 1e9 for ring in points):
        raise ValueError
    shape = _in_degrees(shapely.Polygon(points[0], points[1:]), crs, place)
    try:
        return checked_polygon(
            [shapely.get_coordinates(ring) for ring in shapely.get_rings(shape)], mend=True
        )
    except ValueError as error:
        raise InputError(f"{place}: {error}") from None


def checked_polygon(rings: list[Floats], *, mend: bool = False) -> BaseGeometry:
    """From an outline and its holes. With `mend`, a flaw that hardly changes its size is put right."""
    if any((abs(ring) > [360, 90]).any() for ring in rings):
        raise ValueError(
            "corners should be [longitude, latitude] in degrees, unless the file names its projection"
        )
    outer, *holes = (
        unwrapped(np.vstack([ring, ring[:1]]) if (ring[0] != ring[-1]).any() else ring) for ring in rings
    )
    if abs(outer[0, 0] - outer[-1, 0]) > 180:
        raise ValueError("goes round a pole, or has a side of over 180 degrees; add corners between")
    turns = [np.round((outer[:, 0].mean() - hole[0, 0]) / 360) for hole in holes]
    shape = shapely.Polygon(
        outer, [np.add(hole, [360 * turn, 0]) for hole, turn in zip(holes, turns, strict=True)]
    )
    if shape.is_valid and shape.area:
        return shape
    if mend and abs((mended := polygons(shape)).area - shape.area) < 0.01 * mended.area:
        return mended
    raise ValueError(f"is not a simple outline: {shapely.is_valid_reason(shape)}")


def _in_degrees(shape: BaseGeometry, crs: Any, place: str) -> BaseGeometry:
    """A side that is straight in a projection is a curve in degrees."""
    try:
        source = pyproj.CRS.from_user_input(crs or _DEGREES)
        if source.equals(_DEGREES, ignore_axis_order=True):
            return shape
        transformer = pyproj.Transformer.from_crs(source, _DEGREES, always_xy=True)
    except pyproj.exceptions.ProjError:
        raise InputError(f"{place}: has the unknown projection {str(crs)[:60]!r}") from None
    if source.is_projected and shape.length:
        shape = shapely.segmentize(shape, shape.length / 200)
    moved = shapely.transform(shape, transformer.transform, interleaved=False)
    if not np.isfinite(shapely.get_coordinates(moved)).all():
        raise InputError(f"{place}: has corners outside its projection, {source.name}")
    return moved
