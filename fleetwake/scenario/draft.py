"""A scenario that is being changed. It lives in memory, and never touches the files that it came from."""

from collections.abc import Iterator, Mapping
from copy import copy, deepcopy
from dataclasses import replace
from itertools import count
from typing import Any

import numpy as np
import pandas as pd

from fleetwake.errors import as_input_error
from fleetwake.files.folders import slug
from fleetwake.files.notes import Notes
from fleetwake.files.tables.table import parse_table
from fleetwake.files.tables.writing import scenario_table
from fleetwake.scenario.assembly.sea import build_sea
from fleetwake.scenario.key_paths import put, value_at
from fleetwake.scenario.loading import Scenario
from fleetwake.scenario.parameters import ALL_AXES, VESSEL_AXES
from fleetwake.scenario.renamed_keys import with_current_names
from fleetwake.scenario.rewriting import rewritten
from fleetwake.scenario.schema.document import Document
from fleetwake.scenario.schema.section import KeyPath, dotted
from fleetwake.scenario.source import Source, plain
from fleetwake.scenario.table_columns import of_parameter
from fleetwake.scenario.uncertainty import without_replaced
from fleetwake.scenario.user_code import UserCode
from spatial.geography.sea import Sea

DIGITS = 6


def rounded(value: Any, digits: int = DIGITS) -> Any:
    """Plain values, with numbers to so many significant digits."""
    if isinstance(value, dict):
        return {name: rounded(each, digits) for name, each in value.items()}
    if isinstance(value, list):
        return [rounded(each, digits) for each in value]
    return float(f"{value:.{digits}g}") + 0.0 if isinstance(value, float) else value


class Draft:
    """An editable copy of a scenario. `remarks` become the comments beside the keys that are set."""

    def __init__(self, source: Source, code: UserCode | None = None, sea: Sea | None = None) -> None:
        self._source, self._code, self.sea = source, code, sea
        self.document, self._tables = deepcopy(source.document), dict(source.tables)
        self.remarks: dict[KeyPath, str] = {}
        self.digits = DIGITS

    @classmethod
    def of(cls, scenario: Scenario) -> "Draft":
        return cls(scenario._source, scenario._code, scenario._setup(scenario.regimes[0]).sea)

    def trial(self) -> "Draft":
        """A copy to try things on, which rounds nothing."""
        other = copy(self)
        other.document, other._tables, other.remarks = (
            deepcopy(self.document),
            dict(self._tables),
            dict(self.remarks),
        )
        other.digits = 17
        return other

    def has(self, *path: str | int) -> bool:
        return value_at(self.document, path) is not None

    def set(self, path: KeyPath, value: Any, remark: str, digits: int | None = None) -> None:
        value = with_current_names(plain(value, dotted(path)), path)
        put(self.document, path, rounded(value, digits or self.digits))
        self.remarks[path] = remark

    def remove(self, *path: str | int) -> None:
        if self.has(*path):
            del value_at(self.document, path[:-1])[path[-1]]

    def table(self, path: KeyPath, rows: pd.DataFrame, remark: str, digits: int | None = None) -> None:
        """Set a key to a new table with these rows."""
        self.remove(*path)
        stem = slug("-".join(str(p) for p in path[1:] if p not in ("riggings", "choice", "terms")))
        numbers = {
            each: rounded(rows[each].tolist(), digits or self.digits) for each in rows.select_dtypes("float")
        }
        self.set(path, self.add_file(stem, ".csv", scenario_table(rows.assign(**numbers))), remark)

    def add_file(self, stem: str, suffix: str, text: str) -> str:
        """Add a file under a name that no key has yet, and return that name."""
        taken = set(_texts(self.document))
        name = next(each for n in count(1) if (each := f"{stem}{f'-{n}' * (n > 1)}{suffix}") not in taken)
        self._tables[name] = text
        return name

    def cut_sea(self) -> Sea:
        """Build the sea as the draft's shapes now cut it."""
        with as_input_error(self._source.path):
            source = Source(self._source.path, self.document, tables=self._tables)
            return build_sea(Document.parse(self.document), source)

    def scale(self, path: KeyPath, factor: float, remark: str) -> None:
        """Multiply a parameter as it is written. A table of it is copied."""

        def times(value: Any) -> Any:
            if isinstance(value, dict):
                return {name: times(each) for name, each in value.items()}
            if isinstance(value, list):
                return list(map(times, value))
            if not isinstance(value, str):
                return value * factor
            expected = (*ALL_AXES, "value")
            table = of_parameter(parse_table(value, self._tables[value], expected), expected, str(path[-1]))
            [amount] = set(table.columns) - set(ALL_AXES)
            rows = pd.DataFrame({name: list(cells) for name, cells in table.cells.items()}).assign(
                **{amount: [table.number(row, amount) * factor for row in table]}
            )
            name = next(each for n in count(1) if (each := f"scaled-{n}.csv") not in self._tables)
            self._tables[name] = scenario_table(rows)
            return name

        self.set(path, times(value_at(self.document, path)), remark, digits=12)

    def parameter(self, path: KeyPath, rows: pd.DataFrame, remark: str) -> None:
        """Write rows of axes and a `value` in the shortest form that says the same."""
        axes, values = [column for column in rows if column != "value"], rows.value.astype(float).tolist()
        if len(axes) > 1 or len(rows) > 40:
            return self.table(path, rows, remark)
        if not axes:
            return self.set(path, values[0], remark)
        [axis], named = axes, dict(zip(rows[axes[0]].astype(str), values, strict=True))
        names_axis = axis in ("period", "age", *VESSEL_AXES) or (len(named) == 1 and "default" in named)
        return self.set(path, {axis: named} if names_axis else named, remark)

    def load(self) -> Scenario:
        """The scenario as it is now. Settings that the changes leave with no effect are dropped."""
        own: dict[str, Any] = {}
        for path in self.remarks:
            if all(isinstance(part, str) for part in path) and self.has(*path):
                put(own, path, deepcopy(value_at(self.document, path)))
        without_replaced(document := deepcopy(self.document), self._source.document, estimated=True)
        source = Source(self._source.path, document, own, tables=self._tables)
        return Scenario(source, self._code, self.sea)

    def finish(self, notes: Notes) -> Scenario:
        """The scenario with its text, in which a remark stands beside each new value."""
        document = self.load()._source.document
        for path in _dropped(self.document, document):
            why = (
                "because its parameter is now estimated, or gone"
                if path[0] == "uncertainty"
                else "which has no effect now"
            )
            notes.add(f"dropped {dotted(path)}, {why}")
        text = rewritten(self._source.text, document, self.remarks)
        return Scenario(Source(self._source.path, document, None, text, self._tables), self._code, self.sea)


def with_regimes(
    scenario: Scenario, regime: str, regimes: Mapping[str, Mapping[str, Any]], remark: str, notes: Notes
) -> Scenario:
    """The scenario with new regimes in place of its own. Each is `regime` with some keys changed."""
    rules = dict.fromkeys(regimes, scenario._code.rules.get(regime, ()))
    draft = Draft(scenario._source, replace(scenario._code, rules=rules))
    own = draft.document.pop("regimes", {}).get(regime, {})
    draft.document["regimes"] = {name: deepcopy(own) | dict(keys) for name, keys in regimes.items()}
    for name, keys in regimes.items():
        for key in keys.keys() - {"label"}:
            draft.set(("regimes", name, key), keys[key], remark)
    return draft.finish(notes)


def _texts(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        for each in value.values() if isinstance(value, dict) else value:
            yield from _texts(each)


def _dropped(before: Any, after: Any, path: KeyPath = ()) -> Iterator[KeyPath]:
    for key in before if isinstance(before, dict) else ():
        yield from _dropped(before[key], after[key], (*path, key)) if key in after else [(*path, key)]


def tidy(values: pd.Series | np.ndarray, **labels: Any) -> pd.DataFrame:
    """Rows of axes and a `value`, from a Series, or from an array with the names along each axis."""
    if labels:
        values = pd.Series(np.ravel(values), pd.MultiIndex.from_product(labels.values(), names=list(labels)))
    return pd.Series(values).rename("value").reset_index()
