"""The user's closure: its shapes, its keys in the scenario, and the map that it cuts."""

from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

import shapely
from shapely.geometry.base import BaseGeometry

from fleetwake.errors import InputError, unknown
from fleetwake.files.shapes.features import Feature, features_text
from fleetwake.scenario.draft import Draft
from fleetwake.scenario.loading import Scenario
from fleetwake.scenario.schema.section import dotted
from fleetwake.views.app.setting import Setting
from fleetwake.workflows.impact.closure import read_features
from spatial.geography.cutting import covered
from spatial.geography.sea import Sea
from spatial.geography.shapes import within_frame

REMARK = "assumed: set in the app"
DIFFUSION = 5000.0
"""Km² a year, with which a fish strays 100 km. It is assumed, as in the examples."""


class Shape(NamedTuple):
    """A drawn polygon, or those of a file, with longitudes from -180 to 180."""

    name: str
    outline: BaseGeometry


def shape_of(name: str, features: Sequence[Feature]) -> Shape:
    return Shape(name, shapely.union_all([within_frame(each.shape, -180) for each in features]))


def drawn_shapes(setting: Setting) -> list[Shape]:
    """They are checked as the polygons of a file are."""
    named = {f"Shape {number}": corners for number, corners in enumerate(setting.shapes, 1)}
    try:
        return [shape_of(name, read_features(corners, name)) for name, corners in named.items()]
    except InputError as error:
        raise InputError(str(error).replace(", feature 1", "")) from None


def joined(shapes: Sequence[Shape]) -> BaseGeometry:
    return shapely.union_all([each.outline for each in shapes])


def require_known(kind: str, names: Collection[Any], known: Collection[Any]) -> None:
    for name in names:
        if name not in known:
            raise InputError(unknown(kind, name, known))


def require_water(shapes: Sequence[Shape], sea: Sea) -> None:
    if shapes and all(area.water is None for area in sea.areas):
        raise InputError(f"{shapes[0].name}: cannot be closed, because this scenario's areas have no map")
    for name, outline in shapes:
        if not covered(sea.areas, within_frame(outline, sea.west)).any():
            west, south, east, north = outline.bounds
            raise InputError(
                f"{name}: covers no water of the scenario's areas. It lies at longitude {west:.4g} to "
                f"{east:.4g}, latitude {south:.4g} to {north:.4g}"
            )


def closure_keys(draft: Draft, setting: Setting, shapes: Sequence[Shape]) -> list[dict[str, Any]]:
    """One closure for the areas and one for the shapes, whose file is added to the draft."""
    if not setting.binds:
        return []
    scope: dict[str, Any] = {}
    if len(months := sorted(set(setting.months))) < 12:
        scope["months"] = months
    if setting.first_year is not None:
        scope["first_year"] = setting.first_year
    if setting.fleets is not None:
        scope["fleets"] = list(dict.fromkeys(setting.fleets))
    closures = [{"areas": list(dict.fromkeys(setting.areas))} | scope] if setting.areas else []
    if shapes:
        file = draft.add_file("shape", ".geojson", features_text([Feature({}, joined(shapes))]))
        closures.append({"file": file} | scope)
    return closures


def load_with_diffusion(draft: Draft, diffusion: float) -> tuple[Scenario, list[str]]:
    """Load the draft. Each stock that needs a diffusion and has none is given one, and is returned."""
    assumed: list[str] = []
    while True:
        try:
            return draft.load(), assumed
        except InputError as error:
            paths = [("stocks", name, "diffusion") for name in draft.document.get("stocks", {})]
            lacking = [path for path in paths if f"{dotted(path)}: is missing" in str(error)]
            if not lacking or draft.has(*lacking[0]):
                raise
        draft.set(lacking[0], diffusion, "assumed in the app, because a shape cuts an area")
        assumed.append(lacking[0][1])
