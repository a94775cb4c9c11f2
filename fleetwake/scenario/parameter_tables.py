"""What the rows of a parameter's table stand for."""

import warnings
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import product
from typing import Any

from fleetwake.files.tables import Row, Table, label
from fleetwake.scenario.places import DEFAULT
from fleetwake.scenario.source import value_at


def value_column(table: Table, axes: Collection[str], key: str, document: Mapping[str, Any]) -> str:
    """It may have any name, but that of a neighbouring key suggests the wrong file."""
    others, (*parents, own) = [column for column in table.columns if column not in axes], key.split(".")
    column = next((name for name in ("value", own) if name in others), others[-1] if others else "value")
    if column not in ("value", own) and value_at(document, [*parents, column]) is not None:
        warnings.warn(
            f"{table.file}: its column {column!r} is read as {key}; name it 'value' if that is meant",
            stacklevel=1,
        )
    return column


def with_defaults(rows: Sequence[Row], labels: Mapping[str, Sequence[str]]) -> Iterator[Row]:
    """A `default` on one of these axes stands for each name that is not claimed by another row.

    A row claims what it names from any row that has `default` there, if it agrees with it otherwise.
    """
    names = [
        {
            axis: name
            for axis in labels
            if (name := label(row.cells[axis], axis)) != DEFAULT or name in labels[axis]
        }
        for row in rows
    ]
    if all(len(named) == len(labels) for named in names):
        yield from rows
        return
    claims: dict[tuple[str, ...], set[tuple[str, ...]]] = {}
    for named in names:
        claims.setdefault(tuple(named), set()).add(tuple(named.values()))
    for row, named in zip(rows, names, strict=True):
        open = [axis for axis in labels if axis not in named]
        rivals = {axes: claimed for axes, claimed in claims.items() if not set(axes) <= named.keys()}
        for chosen in product(*(labels[axis] for axis in open)):
            at = named | dict(zip(open, chosen, strict=True))
            if not any(tuple(at[axis] for axis in axes) in claimed for axes, claimed in rivals.items()):
                yield replace(row, cells=row.cells | at)


def years_of_the_run(rows: list[Row], run: Collection[str], file: str) -> list[Row]:
    """A wide table comes from an assessment, and may well start before the run."""
    years = [label(row.cells["year"], "year") for row in rows]
    others = {year for year in years if year.isdigit() and year not in run}
    if others == set(years):
        return rows
    if others:
        warnings.warn(f"{file}: left out {len(others)} years that are not in the run", stacklevel=1)
    return [row for row, year in zip(rows, years, strict=True) if year not in others]


def once_a_rectangle(cell: str, known: Collection[str]) -> str:
    """The end of a message, if a spreadsheet seems to have made a number of a name such as 37E5."""

    def number(text: str) -> float | None:
        try:
            return float(text.replace(",", "."))
        except ValueError:
            return None

    value = number(cell)
    were = [name for name in known if value and "E" in name and number(name) == value]
    return f" (a spreadsheet makes that number of {were[0]}; format the column as text)" if were else ""
