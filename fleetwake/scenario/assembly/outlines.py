"""The shape that an area, a group or a closure gives."""

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from fleetwake.errors import InputError, unknown
from fleetwake.files.shapes import Feature, as_text, checked_polygon
from fleetwake.scenario.schema.geography import SHAPE_KEYS, Outlined
from fleetwake.scenario.source import Source
from spatial.geography.rectangles import rectangle


def shape_key(given: Outlined) -> str:
    """The key that gives its shape; empty if none does."""
    return next((key for key in SHAPE_KEYS if getattr(given, key)), "")


def outline(given: Outlined, source: Source) -> BaseGeometry | None:
    if key := shape_key(given):
        given.refuse([other for other in SHAPE_KEYS if other != key], f"beside {key}")
    if given.file:
        return shapely.union_all([each.shape for each in features(given, source)])
    given.refuse(["where", "file"], "without a file")
    try:
        if given.rectangles:
            return shapely.union_all([rectangle(code) for code in given.rectangles])
        return checked_polygon([np.array(given.polygon)]) if given.polygon else None
    except ValueError as error:
        given.fail(key, str(error))


def features(given: Outlined, source: Source) -> list[Feature]:
    assert given.file
    try:
        found = source.features(given.key("file"), given.file)
    except InputError as error:
        given.fail("file", str(error))
    for name, wanted in given.where.items():
        values = properties(found, name, given, "where")
        for value in (
            wanted := [as_text(each) for each in (wanted if isinstance(wanted, list) else [wanted])]
        ):
            if value not in values:
                given.fail(f"where.{name}", unknown("value", value, dict.fromkeys(values)))
        if not (found := [each for each, value in zip(found, values, strict=True) if value in wanted]):
            given.fail(f"where.{name}", "leaves no feature")
    return found


def properties(found: list[Feature], name: str, given: Outlined, key: str) -> list[str]:
    if name not in (known := {each: None for feature in found for each in feature.properties}):
        given.fail(key, unknown("property", name, known))
    return [feature.properties.get(name, "") for feature in found]
