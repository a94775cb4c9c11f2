"""The files of shapes among an upload."""

import re
import zipfile
from contextlib import suppress
from pathlib import Path

from fleetwake.errors import InputError
from fleetwake.files.notes import Notes
from fleetwake.views.app.closures import require_known, shape_of
from fleetwake.views.app.impact import FileOptions
from fleetwake.views.app.uploads import Kept, Upload
from fleetwake.workflows.impact.closure import read_features

_PARTS = re.compile(r"(?i)\.(shx|dbf|prj|cpg|sbn|sbx|qix|qpj|qmd|shp\.xml)$")
"""Those that go with a .shp file."""
_SHAPES = re.compile(r"(?i)\.(shp|gpkg|fgb|gdbtable|km[lz]|(geo)?jsonl?|geojsons|gml|gpx|dxf|wkt|tab|mif)$")


class ShapeFile(Kept):
    """The polygons of an uploaded file. The file itself is not kept."""

    def __init__(self, upload: Upload, name: str, layer: str) -> None:
        super().__init__()
        notes = Notes()
        with upload.reading(), notes.from_warnings():
            self.shape = shape_of(name, read_features(upload.path(name, layer), name))
        self.notes = list(map(upload.told, notes))


def read_shape_files(upload: Upload, names: list[str], layer: str) -> list[ShapeFile]:
    """A shapefile's other parts are read with its .shp file."""
    whole = [name for name in names if not _PARTS.search(name)]
    if names and not whole:
        raise InputError(f"{names[0]}: is one part of a shapefile; drop all its parts at once, or their zip")
    return [ShapeFile(upload, name, layer) for name in whole]


def sort_files(upload: Upload, kind: str, options: FileOptions) -> tuple[list[str], list[str]]:
    """The names of the closure's files, and those of the table's. `kind` is what the user asked for.

    Files that the table's options name belong to neither.
    """
    names = list(upload.paths)
    if kind == "shapes":
        return names, []
    shapes = [name for name in names if (kind == "either" or names[1:]) and _holds_shapes(upload.path(name))]
    if shapes == names:
        return names, []
    require_known("file", beside := {options.vessels, options.areas} - {None}, names)
    if not (tables := [name for name in names if name not in {*shapes, *beside}]):
        raise InputError(f"{names[0]}: goes with a table of effort; open them together")
    return [name for name in shapes if name not in beside], tables


def _holds_shapes(path: Path) -> bool:
    """Whether a file seems to hold shapes and not a table, by its name or those of the files in it."""
    names = [path.name]
    if path.suffix.lower() == ".zip":
        with suppress(Exception), zipfile.ZipFile(path) as archive:  # its reader says what is wrong
            names = archive.namelist()
        if not any(name.lower().endswith((".csv", ".parquet", ".gz")) for name in names):
            return any(_SHAPES.search(name) or name.lower().endswith(".zip") for name in names)
    return any(_SHAPES.search(name) or _PARTS.search(name) for name in names)
