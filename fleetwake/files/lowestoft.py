"""The Lowestoft format of stock assessments, and tables of years by ages."""

import os
import re
from pathlib import Path
from typing import NoReturn

import numpy as np
import pandas as pd

from fleetwake.errors import InputError
from fleetwake.files import columns
from fleetwake.files.headers import find_header
from fleetwake.files.notes import Notes
from fleetwake.files.numbers import marks_in, thousands_doubt
from fleetwake.files.sources import table_text
from fleetwake.files.tables import label, parse_table
from fleetwake.files.workbooks import is_workbook
from fleetwake.limits import MOST_AGES, MOST_YEARS
from spatial.arrays import Floats

LISTED = (
    *("landings", "catch_numbers", "catch_weight", "stock_weight", "natural_mortality", "maturity"),
    *("f_before_spawning", "m_before_spawning", "oldest_f", "last_f", "surveys"),
)
"""The files of an index, in their order."""
ALL_AGES = "all"
_MOST = {"year": MOST_YEARS, "age": MOST_AGES}
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([ed][+-]?\d{1,2})?", re.ASCII | re.IGNORECASE)


def read_lowestoft(path: str | os.PathLike[str]) -> pd.DataFrame:
    """A Lowestoft file, or a wide CSV or xlsx table, as years by ages. One value a year is the column `all`.

    An index gives all its files side by side, so `table["catch_numbers"]` is years by ages. So does a survey
    file for its surveys, as catch per unit of effort, with each one's part of the year in `attrs["timing"]`.
    Raises `InputError`.
    """
    notes = Notes()
    table = read_by_age(Path(path), notes)
    notes.warn()
    return table


def read_by_age(path: Path, notes: Notes, may_be_index: bool = True) -> pd.DataFrame:
    text = table_text(path, ("year", "age"))
    if is_workbook(path.name) or not is_lowestoft(text):
        return _wide(path, text)
    lines = _Lines(path, text, notes)
    if not lines.has_name_at(1):
        return _data(lines)
    if not lines.has_name_at(2):
        return _surveys(lines)
    if not may_be_index:
        raise InputError(f"{path}: is an index, where a file of values should be")
    return _index(lines)


def is_lowestoft(text: str) -> bool:
    """Whether a title is followed by a line of one or two codes, and no header of a table comes first."""
    lines = [line for each in text.split("\n", 50)[:50] if (line := each.partition("#")[0].strip(' \t;,"'))]
    header = find_header("\n".join(text.split("\n", 50)[:50]), ("year", "age"))
    codes = any(re.fullmatch(r"\d{1,3}([\s;,]+\d{1,2})?(\s+[^\d\s].*)?", line) for line in lines[:3])
    return codes and not (header and sum(map(bool, header[1])) > 1 and header[1][0] in ("year", "age"))


def _wide(path: Path, text: str) -> pd.DataFrame:
    table = parse_table(str(path), text, ("year", "age")).long()
    others = [name for name in table.columns if name not in ("year", "age")]
    if "year" not in table.columns or len(others) != 1 or not len(table):
        raise InputError(f"{path}: should have a row for each year, and a column for each age")
    axes = {
        axis: columns.parsed(table, axis, _whole, -1) for axis in ("year", "age") if axis in table.columns
    }
    for axis, found in axes.items():
        columns.refuse(table, found < 0, axis, f"is not a whole {axis}")
        if (count := len(set(found))) > _MOST[axis]:
            raise InputError(f"{path}: has {count:,} {axis}s, and the most is {_MOST[axis]:,}")
    rows = pd.DataFrame({"age": ALL_AGES, **axes}).infer_objects()
    columns.refuse(table, rows.duplicated(), "year", "comes twice")
    return rows.assign(value=columns.numbers(table, others[0])).pivot(index="year", columns="age")["value"]


def _whole(cell: str) -> int:
    text = label(cell, "age")
    return int(text) if re.fullmatch(r"\d{1,4}", text, re.ASCII) else -1


class _Lines:
    """The lines below the title that hold anything. Values stand apart by spaces, tabs, commas or `;`."""

    def __init__(self, path: Path, text: str, notes: Notes) -> None:
        self.path, self.notes, self._number = path, notes, 1
        numbered = [(n, line.partition("#")[0].strip(' \t;,"')) for n, line in enumerate(text.split("\n"), 1)]
        filled = [(n, line) for n, line in numbered if line and not line.startswith("sep=")]
        untitled = bool(filled) and all(map(_NUMBER.fullmatch, re.split(r"[\s;,]+", filled[0][1])))
        self._left = filled[not (untitled and not re.match(r"\d{4}", filled[0][1])) :][::-1]
        spans = [line for _, line in self._left[:-4:-1] if re.match(r"\d{4}\W+\d{4}", line)]
        self._commas_divide = not spans or "," in spans[0]
        cells = r'[\s;,"]+' if self._commas_divide else r'[\s;"]+'
        self._settled = marks_in(word for _, line in self._left for word in re.split(cells, line)).decimal
        """The marks that are known to be decimal ones, or have been doubted."""

    def __len__(self) -> int:
        return len(self._left)

    def has_name_at(self, place: int) -> bool:
        return place < len(self) and not _is_numbers(self._left[-1 - place][1])

    def fail(self, problem: str) -> NoReturn:
        raise InputError(f"{self.path}, line {self._number}: {problem}")

    def text(self, what: str) -> str:
        if not self._left:
            raise InputError(f"{self.path}: ends before {what}; is it a whole Lowestoft file?")
        self._number, line = self._left.pop()
        return line

    def values(self, what: str, count: int | None = None) -> list[float]:
        """With a `count`, whatever follows that many is a remark."""
        line = self.text(what).replace('"', "").replace("\N{MINUS SIGN}", "-")
        divides = self._commas_divide or bool(re.search(r",\s|,[^\s;]*,|\.", line))
        if (
            re.search(r"(\t *\t|; *;|, *,)", line)
            and not count
            and not re.search(r"^[^\t]+(\t\t[^\t]+)+$", line)
        ):
            self.fail(f"has an empty cell among {what}; write NA")
        words = re.split(r"[\s;,]+" if divides else r"[\s;]+", line)[:count]
        for place, word in enumerate(words, 1):
            if not _NUMBER.fullmatch(word.replace(",", ".")) and (count or word.upper() not in ("NA", "NAN")):
                self.fail(f"value {place} of {what} is {word!r}, which is not a number")
            if (doubt := thousands_doubt(word)) and word[-4] not in self._settled:
                self._settled.add(word[-4])
                self.notes.add(f"{self.path}, line {self._number}: {doubt}")
        if count and len(words) < count:
            self.fail(f"should give {what}")
        plain = [word.lower().replace(",", ".").replace("d", "e") for word in words]
        return [np.nan if word == "na" else float(word) for word in plain]

    def span(self, what: str) -> pd.RangeIndex:
        first, last = self.values(f"the first and last {what}", 2)
        if first % 1 or last % 1 or not 0 <= first <= last <= 9999:
            self.fail(f"{first:g} to {last:g} is not a range of {what}s")
        if last - first >= _MOST[what]:
            self.fail(f"has {last - first + 1:,.0f} {what}s, and the most is {_MOST[what]:,}")
        return pd.RangeIndex(int(first), int(last) + 1, name=what)

    def row(self, what: str, width: int) -> list[float]:
        """One that is long may go on over several lines."""
        values = self.values(what)
        first, found = self._number, len(values)
        while len(values) < width and self._left and not self.has_name_at(0):
            values += self.values(what)
        if len(values) != width:
            self._number = first
            self.fail(f"has {found} values, but {what} needs {width}")
        return values


def _is_numbers(line: str) -> bool:
    """Whether the line starts with two numbers, or is one. A survey may be called `2nd quarter`."""
    words = re.split(r'[\s;,"]+', line)[:2]
    return all(_NUMBER.fullmatch(word) or word.upper() == "NA" for word in words)


def _data(lines: _Lines) -> pd.DataFrame:
    lines.values("the codes of sex and content", 1)
    years, ages = lines.span("year"), lines.span("age")
    [layout] = lines.values("the layout code", 1)
    if layout not in (1, 2, 3, 5):
        lines.fail(
            f"the layout code is {layout:g}, but should be 1 (years by ages), 2 (by age), 3 (one value) "
            "or 5 (by year)"
        )
    width = len(ages) if layout in (1, 2) else 1
    values: Floats
    if layout == 5:
        flat: list[float] = []
        while len(flat) < len(years):
            flat += lines.values(f"the value of {years[len(flat)]}")
        if len(flat) > len(years) or (len(lines) and len(years) > 1 and not lines.has_name_at(0)):
            lines.notes.add(f"{lines.path}: has more values than the {len(years)} years of its header")
        values = np.array(flat[: len(years)])[:, None]
    else:
        rows = [f"the row of {year}" for year in years] if layout == 1 else ["the row"]
        values = np.array([lines.row(what, width) for what in rows])
    if len(lines):
        lines.notes.add(f"{lines.path}: left out {len(lines)} line(s) after those that its header asks for")
    across = pd.Index([ALL_AGES], name="age") if layout == 5 else ages
    return pd.DataFrame(np.broadcast_to(values, (len(years), len(across))).copy(), years, across)


def _surveys(lines: _Lines) -> pd.DataFrame:
    """A row is effort, and then catches. Those beyond the header's ages are not meant to be used."""
    lines.values("the number of surveys", 1)
    surveys, timing = {}, {}
    while len(lines):
        if not lines.has_name_at(0):
            lines.text("")
            lines.fail("should name a survey; does the one above have more rows than years?")
        if (name := " ".join(lines.text("").split())) in surveys:
            lines.fail(f"the survey {name!r} comes twice")
        if name.strip("*"):
            years = lines.span("year")
            timing[name] = start, end = tuple(
                lines.values("two codes, and the survey's start and end", 4)[2:]
            )
            if not 0 <= start <= end <= 1:
                lines.fail(f"{start:g} to {end:g} is not a part of the year")
            ages, rows = lines.span("age"), []
            for year in years:
                if len(row := lines.values(f"the row of {year} in {name!r}")) <= len(ages):
                    lines.fail(f"has {len(row)} values, but needs the effort and {len(ages)} ages")
                rows.append(
                    [each / row[0] if row[0] > 0 <= each else np.nan for each in row[1:][: len(ages)]]
                )
            surveys[name] = pd.DataFrame(rows, years, ages)
    if not surveys:
        lines.fail("has no survey")
    table = pd.concat(surveys, axis=1, names=["survey"]).sort_index()
    table.attrs["timing"] = timing
    return table


def _index(lines: _Lines) -> pd.DataFrame:
    """The two files of guesses at F are not read."""
    lines.values("the code of sex", 1)
    parts: dict[str, pd.DataFrame] = {}
    timing: dict[str, tuple[float, float]] = {}
    for what in LISTED[: len(lines)]:
        name = lines.text(what)
        if name.strip("*") and name.upper() not in ("NA", "NONE") and what not in ("oldest_f", "last_f"):
            table = read_by_age(_beside(lines, name), lines.notes, may_be_index=False)
            if (table.columns.nlevels > 1) != (what == "surveys"):
                lines.fail(f"{name!r} stands in the place of the {what}, but is another kind of file")
            timing |= table.attrs.get("timing", {})
            parts |= {each: table[each] for each in timing} if what == "surveys" else {what: table}
    if not parts:
        lines.fail("lists no file")
    if len(lines):
        lines.notes.add(
            f"{lines.path}: left out {len(lines)} line(s) after the {len(LISTED)} files of an index"
        )
    table = pd.concat(parts, axis=1, names=["quantity"]).sort_index()
    table.attrs["timing"] = timing
    return table


def _beside(lines: _Lines, name: str) -> Path:
    """An index from Windows may give another letter case, or a folder that is long gone."""
    folder, bare = lines.path.parent, re.split(r"[\\/]", name)[-1]
    if os.path.isfile(path := folder / name.replace("\\", "/")):  # noqa: PTH113 - it never raises
        return path
    alike = [each for each in folder.iterdir() if each.name.casefold() == bare.casefold()]
    if len(alike) != 1:
        lines.fail(f"lists {name!r}, but there is no such file beside it")
    return alike[0]
