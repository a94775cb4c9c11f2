"""A results folder that fills as replicates finish, and from which a run that was stopped can go on.

Each file takes its name only once it is whole. The manifest comes after the tables, and the replicates' own
files go last, so there is always enough to finish from.
"""

import shutil
import warnings
from collections.abc import Callable, Mapping
from contextlib import ExitStack, suppress
from pathlib import Path
from types import TracebackType
from typing import Any, Self

import pandas as pd
import pyarrow
import pyarrow.parquet

from abm.tables import COLUMNS
from abm.tables.frames import empty_table
from fleetwake.errors import InputError
from fleetwake.files.folders import DRAFT, new_folder, replacing, unused, write_whole, writing
from fleetwake.files.text import read_text
from fleetwake.results.about import About
from fleetwake.results.storage import MANIFEST, REPORT, read_manifest, read_results, write_summaries
from fleetwake.results.table_files import REPLICATES, UNFINISHED, StoredTables, replicate_file, unpack
from fleetwake.results.tables import ResultTables
from fleetwake.scenario.source import write_files

_ROWS_IN_A_GROUP = 100_000
_MUST_MATCH = ("package_version", "mode", "seed", "replicates", "histories", "user_code")


class RunFolder:
    """The folder of a run that is under way. It is new, or with `resume` that of the same run."""

    def __init__(self, path: Path, about: About, files: Mapping[str, str], resume: bool) -> None:
        self._path, self._about, self._files, self._existed = path, about, files, path.exists()
        begun = [path / name for name in (MANIFEST, UNFINISHED) if (path / name).is_file()]
        if resume and begun:
            self._require_same(read_manifest(begun[0]))
        elif begun and begun[0].name == UNFINISHED:
            raise InputError(
                f"{path}: holds a run that was stopped, and nothing is overwritten; add --resume to go on"
            )
        else:
            with new_folder(path) as draft:
                (draft / REPLICATES).mkdir()
                write_files(files, draft / "scenario")
                (draft / UNFINISHED).write_text(about.model_dump_json(indent=1), encoding="utf-8")
            if resume:
                warnings.warn(f"{path} holds no run to resume, so a new run starts there", stacklevel=4)
        self._is_new, self._is_done = not (resume and begun), (path / MANIFEST).is_file()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: TracebackType | None) -> None:
        """An error before the first replicate leaves nothing behind."""
        if not isinstance(error, InputError) or (self._path / MANIFEST).is_file():
            return
        if done := len(list((self._path / REPLICATES).glob("*.zip"))):
            raise InputError(
                f"{error}. {self._path} keeps {done} finished replicates; add --resume to go on"
            ) from None
        if self._is_new:
            with suppress(OSError):
                (self._path / UNFINISHED).unlink()
                for name in ("scenario", REPLICATES):
                    shutil.rmtree(self._path / name)
                if not self._existed:
                    self._path.rmdir()

    def missing(self) -> list[int]:
        """The replicates that are still to run. A damaged one is run again."""
        count = 0 if self._is_done else self._about.replicates
        return [each for each in range(count) if unpack(replicate_file(self._path, each)) is None]

    def keep(self, replicate: int, packed: bytes) -> None:
        with writing(path := replicate_file(self._path, replicate)):
            write_whole(path, packed)

    def finish(self, about: Callable[[pd.DataFrame], About]) -> ResultTables:
        """Join the replicates, and write all but the report.

        `about` is called with the decisions, which tell how far a ladder of closures went.
        """
        path = self._path
        with writing(path):
            for draft in path.glob(f"{DRAFT}*") if (path / UNFINISHED).is_file() else ():
                draft.unlink()
            if not self._is_done:
                for early in (path / REPORT, (path / REPORT).with_suffix(".xlsx")):
                    if early.exists():  # made from the replicates that there were then
                        early.rename(unused(early.with_stem("report-unfinished")))
                self._join()
                stored = StoredTables(path, list(COLUMNS))
                results = ResultTables(stored, about(stored.read("decisions")), self._files)
                write_summaries(results, path)
                write_whole(path / MANIFEST, results._about.model_dump_json(indent=1).encode())
            if (path / UNFINISHED).is_file():
                shutil.rmtree(path / REPLICATES, ignore_errors=True)
                (path / UNFINISHED).unlink()
        return read_results(path, lazy=True)

    def _require_same(self, begun: About) -> None:
        def refuse(what: str) -> InputError:
            return InputError(f"{self._path}: cannot be resumed, because it was begun with {what}")

        if begun.scenario_files != self._about.scenario_files:
            raise refuse(f"other files: {', '.join(begun.scenario_files)}")
        for name, text in self._files.items():
            if read_text(self._path / "scenario" / name) != text:
                raise refuse(f"another {name}; its own is in {self._path / 'scenario'}")
        for key in _MUST_MATCH:
            if (was := getattr(begun, key)) != getattr(self._about, key):
                raise refuse(f"{key.replace('_', ' ')} {was}, not {getattr(self._about, key)}")
        if list(begun.regimes) != list(self._about.regimes):
            raise refuse(f"the regimes {', '.join(begun.regimes)}")

    def _join(self) -> None:
        """Write one file for each table, without holding more than a group of its rows in memory."""
        writers: dict[str, Any] = {}
        waiting: dict[str, list[pyarrow.Table]] = {name: [] for name in COLUMNS}
        with ExitStack() as stack:
            drafts = {
                name: stack.enter_context(replacing(self._path / f"{name}.parquet")) for name in COLUMNS
            }

            def flush(name: str) -> None:
                if name not in writers:
                    writer = pyarrow.parquet.ParquetWriter(drafts[name], waiting[name][0].schema)
                    writers[name] = stack.enter_context(writer)
                rows = pyarrow.concat_tables(each.cast(writers[name].schema) for each in waiting[name])
                writers[name].write_table(rows)
                waiting[name].clear()

            for replicate in range(self._about.replicates):
                if (tables := unpack(file := replicate_file(self._path, replicate))) is None:
                    raise InputError(f"{file}: is missing or damaged")
                for name, table in tables.items():
                    waiting[name].append(table)
                    if sum(map(len, waiting[name])) >= _ROWS_IN_A_GROUP:
                        flush(name)
            for name, columns in COLUMNS.items():
                if waiting[name]:
                    flush(name)
                elif name not in writers:
                    empty_table(columns).to_parquet(drafts[name], index=False)
