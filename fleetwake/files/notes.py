"""What was left out or filled in on the way, to be shown to the user."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
import pandas as pd

from fleetwake.own_warnings import handling_warnings


def unused_note(file: object, columns: Sequence[str]) -> str:
    return f"{file}: these columns are not used: {', '.join(columns[:20])}"


class Notes(list[str]):
    def add(self, note: str) -> None:
        if note not in self:
            self.append(note)

    def tally(self, file: object, which: Any, what: str) -> None:
        """Note how many rows `which` marks, if any."""
        if found := int(np.sum(which)):
            self.add(f"{file}: {found:,} of {len(which):,} rows {what}")

    def leave_out(self, file: object, rows: pd.DataFrame, which: Any, reason: str) -> pd.DataFrame:
        """The other rows. All have a `line`, which several may share; 0 if they are sums, or cells."""
        if np.any(which):
            lines = rows.line[which]
            if lines.any():
                counted = f"{lines.nunique():,} of {rows.line.nunique():,} rows"
                self.add(f"{file}: left out {counted} {reason}, the first on line {lines.min()}")
            else:
                self.add(f"{file}: left out {len(lines):,} of {len(rows):,} values {reason}")
        return rows[~np.asarray(which)]

    @contextmanager
    def from_warnings(self) -> Iterator[None]:
        """Make a note of each warning that Fleetwake gives meanwhile. Those of libraries are dropped."""
        caught: list[str] = []
        with handling_warnings(lambda message, _, is_ours: caught.extend([message] * is_ours)):
            warnings.simplefilter("always", UserWarning)
            yield
        for each in caught:
            self.add(each)

    def warn(self) -> None:
        for note in self:
            warnings.warn(note, stacklevel=3)
