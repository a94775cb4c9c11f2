"""The figures of a report with their tables, and the files that its page offers."""

import base64
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import jinja2
import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from PIL import Image, features

from fleetwake.files.folders import slug, zipped
from fleetwake.files.tables.workbook_writing import Sheet, workbook
from fleetwake.files.tables.writing import csv_bytes
from fleetwake.results.about import About
from fleetwake.results.storage import PageWithWorkbook
from fleetwake.views import style

_DIGITS = 6
"""The significant digits in a figure's CSV file. More would make a page large."""
_MOST_PLAIN_BYTES = 50_000
"""A larger CSV file is zipped."""
_MOST_BYTES = 1_500_000
"""A larger workbook or map is left out of a page, which then names its file."""
_MOST_PAGE_BYTES = 9_900_000
"""A page should be small enough to send by mail."""
_MOST_WEBP_PIXELS = 16_383
"""The format's limit on a side."""
_MEDIA_TYPES = {
    "csv": "text/csv",
    "zip": "application/zip",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


class Chart(Figure):
    """A figure with a tidy table of what it draws, whose headers give the units."""

    def __init__(
        self, title: str, table: pd.DataFrame, size: tuple[float, float], layout: Any = "constrained"
    ) -> None:
        """`title` names the table, and `size` is in inches."""
        super().__init__(size, layout=layout)
        self.title, self.table = title, table


class Picture(NamedTuple):
    """A chart that is ready for a page, which shows it with `figure` of downloads.html.jinja."""

    url: str
    title: str
    table: pd.DataFrame


def picture(chart: Chart) -> Picture:
    return Picture(style.embedded(chart), chart.title, chart.table)


class Link(NamedTuple):
    """A file inside a page, as its name and a data URL."""

    name: str
    url: str


class Downloads:
    """Makes the links of one page, and gathers the tables of its figures for the workbook."""

    def __init__(
        self,
        facts: Sequence[tuple[str, str]] = (),
        sheets: Sequence[Sheet] = (),
        layers: Mapping[str, bytes] | None = None,
    ) -> None:
        """The workbook opens with the `facts`, and then has the `sheets`.

        `layers` are the files for a GIS, or None if they would be too large for a page.
        """
        self._facts, self._sheets, self._layers, self._figures = facts, sheets, layers, list[Sheet]()
        self._most_bytes = _MOST_BYTES

    def render(self, page: jinja2.Template, /, **context: Any) -> PageWithWorkbook:
        """The page. If it is too large it gets smaller pictures, and then loses the workbook and the map."""
        for most_bytes in (_MOST_BYTES, 0):
            self._figures, self._most_bytes = [], most_bytes
            text = page.render(downloads=self, **context)
            if len(text.encode()) > _MOST_PAGE_BYTES:
                text = re.sub(r'(?<=<img src=")data:image/png;base64,([^"]*)', _as_webp, text)
            if len(text.encode()) <= _MOST_PAGE_BYTES:
                break
        rendered = PageWithWorkbook(text)
        rendered.workbook = self._workbook
        return rendered

    def table(self, title: str, table: pd.DataFrame) -> Link:
        number, holds = len(self._figures) + 1, f"The table of the report's figure “{title}”."
        self._figures.append(Sheet(f"Fig. {number} {title}", holds, table, "the link under that figure"))
        return _link(f"figure-{number}-{slug(title)}.csv", csv_bytes(_rounded(table)))

    @cached_property
    def _workbook(self) -> bytes:
        return workbook(self._facts, [*self._sheets, *self._figures])

    def workbook_link(self) -> Link | None:
        """None if it is too large for a page. It has the figures so far, so a page asks for it last."""
        return _link("report.xlsx", self._workbook) if len(self._workbook) <= self._most_bytes else None

    def layers_link(self) -> Link | None:
        """None if they are too large for a page."""
        content = self._layers and zipped(self._layers)
        return _link("map-layers.zip", content) if content and len(content) <= self._most_bytes else None


def _link(name: str, content: bytes) -> Link:
    if name.endswith(".csv") and len(content) > _MOST_PLAIN_BYTES:
        name, content = f"{name}.zip", zipped({name: content})
    media_type = _MEDIA_TYPES[name.rpartition(".")[2]]
    return Link(name, f"data:{media_type};base64,{base64.b64encode(content).decode()}")


def _as_webp(png: re.Match[str]) -> str:
    """A data URL with the same pixels in half the bytes. PNG is the rule, since more programs open it."""
    with Image.open(io.BytesIO(base64.b64decode(png[1]))) as image:
        if max(image.size) > _MOST_WEBP_PIXELS or not features.check("webp"):
            return png[0]
        image.save(buffer := io.BytesIO(), "webp", lossless=True, method=1, quality=20)
    return f"data:image/webp;base64,{base64.b64encode(buffer.getvalue()).decode()}"


def _rounded(table: pd.DataFrame) -> pd.DataFrame:
    """The table with fewer digits, but for longitudes and latitudes, which need all their decimals."""
    rounded = table.copy()
    for place, (header, values) in enumerate(table.items()):
        if values.dtype.kind == "f":
            spec = ".5f" if str(header).endswith("(degrees)") else f".{_DIGITS}g"
            rounded.isetitem(place, np.array([float(format(each, spec)) for each in values.tolist()]) + 0.0)
    return rounded


def area_table(about: About, columns: Iterable[tuple[str, pd.Series]]) -> pd.DataFrame:
    """A map's table, from a header and the values by area for each column. Headers may repeat."""
    table = pd.concat([values.rename(header) for header, values in columns], axis=1)
    labels = [about.areas[name].label for name in table.index]
    if labels != list(table.index):
        table.insert(0, "Label", labels)
    return table.rename_axis("Area").reset_index()
