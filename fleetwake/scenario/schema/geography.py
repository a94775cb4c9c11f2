"""The keys of a scenario's map."""

from collections.abc import Iterable
from typing import Annotated, Any

from pydantic import Field

from fleetwake.scenario.schema.section import Names, NotNegative, Positive, Section, setting

SHAPE_KEYS = ("rectangles", "polygon", "file")


class ShapeKeys(Section):
    """The keys that give a shape: rectangles, a polygon or a file."""

    rectangles: Names | None = setting("ICES rectangle codes.")
    polygon: list[Annotated[list[float], Field(min_length=2, max_length=2)]] | None = setting(
        "Corners as [longitude, latitude], in place of `rectangles`.", min_length=3
    )
    file: str | None = setting("Or else the polygons of a file, such as GeoJSON, KML or a shapefile.")
    where: dict[str, Any] = setting(
        "Only the file's features with this value, or one of these, of each property.", {}
    )
    crosses_date_line: bool | None = setting(
        "How to read a side that spans over 180 degrees of longitude. By default it crosses the date line, "
        "with a warning. With `false` it goes the long way, as in the GeoJSON standard."
    )


class Area(ShapeKeys):
    """A box in which fish are evenly mixed, unless it is cut. It needs no geometry."""

    label: str | None = setting("Its name in the report.")
    split_by: str | None = setting(
        "A property of the `file`. Each of its values becomes an area of that name."
    )
    all_water: bool = setting("Take its whole shape as sea, even where the coastline has land.", False)
    size: Positive | None = setting("Km². By default that of its water on the map.")
    neighbours: dict[str, NotNegative] = setting(
        "Km to other areas, for routes that the map does not give.", {}
    )


class Grid(Section):
    """Cuts the areas that are on the map into cells."""

    cell: Any = setting('`"ices"` for ICES rectangles, degrees, or degrees of [longitude, latitude].', ...)
    areas: Names | None = setting("Those to cut. By default all.")
    origin: list[Annotated[float, Field(ge=-90, le=90)]] = setting(
        "The [longitude, latitude] of a corner of one cell.", [0, 0], min_length=2, max_length=2
    )
    sliver: float = setting("A shape cuts no piece under this share off a cell.", 0.02, gt=0, le=0.04)

    @property
    def is_ices(self) -> bool:
        return isinstance(self.cell, str) and self.cell.lower() == "ices"

    @property
    def sides(self) -> list[Any]:
        """The width and height of a cell, unchecked."""
        return [1, 0.5] if self.is_ices else self.cell if isinstance(self.cell, list) else [self.cell] * 2

    def frame(self, areas: Iterable[str]) -> tuple[float, float, float, float] | None:
        """The `sides` and the `origin`; None unless it cuts all these areas."""
        if self.areas and not set(areas) <= set(self.areas):
            return None
        return self.sides[0], self.sides[1], self.origin[0], self.origin[1]


class Group(ShapeKeys):
    """A name for several areas, or for the water within a shape, which cuts the areas that it crosses."""

    areas: Names | None = setting("In place of a shape: areas, or groups that come before it.")


class Port(Section):
    """A harbour that vessels sail from."""

    label: str | None = setting("Its name in the report.")
    longitude: float | None = setting("Degrees east.", ge=-180, le=180)
    latitude: float | None = setting("Degrees north.", ge=-90, le=90)
    distances: dict[str, NotNegative] = setting("Km to areas, in place of those measured on the map.", {})
