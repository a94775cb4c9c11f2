"""The scripts and styles of a page with maps: MapLibre GL JS, as its Python package ships it, and our own."""

from importlib.resources import files
from importlib.util import find_spec
from pathlib import Path

from fleetwake.errors import InputError

_PARTS = ("unpacking.js", "pings.js", "labels.js", "legend.js", "drawing.js", "dots.js", "seamap.js")


def map_script(*more: str) -> str:
    """The script that defines `SeaMap`, followed by `more` of this folder's scripts."""
    library = _maplibre("maplibre-gl.js").partition("//# sourceMappingURL=maplibre-gl.js.map")[0]
    # Where it sees a module loader, as in the app, the library would not define `maplibregl`.
    hidden = f"if (!globalThis.maplibregl) (function (module, exports, define) {{\n{library}\n}})();"
    return "\n".join([hidden, *map(_own, _PARTS + more)])


def map_style() -> str:
    return f"{_maplibre('maplibre-gl.css')}\n{_own('seamap.css')}"


def _own(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


def _maplibre(name: str) -> str:
    """A file of the package, which is not imported because that logs warnings."""
    package = find_spec("maplibre")
    path = Path(package.origin).parent / "srcjs" / name if package and package.origin else None
    if not (path and path.is_file()):
        raise InputError(
            f"{path or name}: the maps need this file of the package maplibre, and it is missing. "
            "Install Fleetwake again, with its dependencies"
        )
    return path.read_text(encoding="utf-8")
