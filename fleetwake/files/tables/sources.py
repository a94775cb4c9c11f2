"""Opens tables wherever they are kept: CSV, gzip, zip, xlsx, Parquet, a folder, or a data frame.

Each is read a part at a time, so that a long one need not fit in memory.
"""

import csv
import gzip
import io
import os
import zipfile
import zlib
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path, PurePath
from typing import IO, Any, TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa

from fleetwake.errors import InputError
from fleetwake.files.paths import advice, file_of
from fleetwake.files.tables.cells import Column, cell_text
from fleetwake.files.tables.headers import REMARKS, column_name, find_header, known_name
from fleetwake.files.tables.table import RowErrors, Table, parse_blocks
from fleetwake.files.tables.workbooks import is_workbook, sheet_text
from fleetwake.files.text import read_text, text_blocks
from fleetwake.limits import MOST_BYTES

TableInput: TypeAlias = str | os.PathLike[str] | pd.DataFrame
Opener = Callable[[], AbstractContextManager[IO[bytes]]]

_ENDINGS = (".csv", ".tsv", ".txt", ".gz", ".zip", ".xlsx", ".xlsm", ".parquet")
_PACKED = (b"\x1f\x8b", b"PK\x03\x04", b"PAR1")
"""The first bytes of gzip, zip and Parquet."""
_ROWS_AT_ONCE = 500_000


class TableSource:
    """One table that can be read. `name` is what messages call it, and `size` is its bytes as stored."""

    def __init__(self, name: str, size: int = 0) -> None:
        self.name, self.size = name, size
        self.metadata: Mapping[bytes, bytes] = {}
        """That of a Parquet file."""

    def header(self, expected: Collection[str]) -> list[str] | None:
        """The names of its columns; None if no line has two of those expected."""
        raise NotImplementedError

    def parts(
        self, expected: Collection[str], keep: Callable[[str], bool], least: int = 2, *, lenient: bool = False
    ) -> Iterator[Table]:
        """The table in parts, with the columns to `keep`. Its header has at `least` so many `expected` names.

        A `lenient` table gathers its faults for `BadRows`.
        """
        raise NotImplementedError

    def whole(
        self, expected: Collection[str], keep: Callable[[str], bool], least: int = 2, *, lenient: bool = False
    ) -> Table:
        """The whole table. The arguments are those of `parts`."""
        first, *rest = parts = list(self.parts(expected, keep, least, lenient=lenient))
        if not rest:
            return first
        cells = {name: [cell for part in parts for cell in part.cells[name]] for name in first.cells}
        lines, broken, start = [line for part in parts for line in part.lines], dict[int, str](), 0
        for part in parts:
            for fault in part.faults or ():
                broken |= {start + row: fault.problem(row) for row in np.flatnonzero(fault.rows).tolist()}
            start += len(part)
        faults = [RowErrors.of_rows(broken, start)]
        return replace(first, lines=lines, cells=dict(cells), faults=faults if lenient else None)

    def text(self, expected: Collection[str]) -> Iterator[str]:
        """The table as CSV, in blocks of whole lines."""
        raise NotImplementedError


class _TextSource(TableSource):
    """A table that is stored as text."""

    def __init__(self, name: str, size: int, blocks: Callable[[Collection[str]], Iterator[str]]) -> None:
        super().__init__(name, size)
        self._blocks = blocks

    def header(self, expected: Collection[str]) -> list[str] | None:
        if not (text := next(self._blocks(expected), "")).strip():
            raise InputError(f"{self.name}: is empty, or has no sheet with the usual columns")
        found = find_header(text[:200_000], expected, 2)
        return found and found[1]

    def parts(
        self, expected: Collection[str], keep: Callable[[str], bool], least: int = 2, *, lenient: bool = False
    ) -> Iterator[Table]:
        return parse_blocks(self.name, self._blocks(expected), expected, keep, least, lenient=lenient)

    def text(self, expected: Collection[str]) -> Iterator[str]:
        return self._blocks(expected)


class _TypedSource(TableSource):
    """A table whose columns have types. `batches` gives the columns at some places, as Arrow arrays."""

    def __init__(
        self, name: str, size: int, names: list[str], batches: Callable[[list[int]], Iterator[list[Any]]]
    ) -> None:
        super().__init__(name, size)
        self._names, self._batches = [column_name(each) for each in names], batches

    def header(self, expected: Collection[str]) -> list[str] | None:
        return [known_name(each, expected) for each in self._names]

    def parts(
        self, expected: Collection[str], keep: Callable[[str], bool], least: int = 2, *, lenient: bool = False
    ) -> Iterator[Table]:
        names = [known_name(each, expected) for each in self._names]
        kept, first = {place: name for place, name in enumerate(names) if keep(name)}, 1
        if twice := [name for name in kept.values() if names.count(name) > 1]:
            raise InputError(f"{self.name}: has the column {twice[0]!r} twice")
        for arrays in self._batches(list(kept)):
            lines = range(first, first := first + len(arrays[0] if arrays else ()))
            cells = dict(zip(kept.values(), map(Column, arrays), strict=True))
            faults: list[RowErrors] | None = [] if lenient else None
            yield Table(self.name, lines, dict(cells), ",", counts="row", faults=faults, header=names)

    def text(self, expected: Collection[str]) -> Iterator[str]:
        places = [place for place, name in enumerate(self._names) if not name.startswith("__index_level_")]
        yield _as_csv([[self._names[place] for place in places]])
        for arrays in self._batches(places):
            yield _as_csv(zip(*map(Column, arrays), strict=True))


def _as_csv(rows: Iterable[Iterable[str]]) -> str:
    csv.writer(text := io.StringIO(), lineterminator="\n").writerows(rows)
    return text.getvalue()


def table_sources(given: TableInput, called: str, encoding: str | None = None) -> Iterator[TableSource]:
    """The tables in a file, a folder or a data frame, which messages know as `called`.

    Each must be read before the next is asked for.
    """
    if isinstance(given, pd.DataFrame):
        frame = given.reset_index() if all(given.index.names) and not _index_is_columns(given) else given
        yield _TypedSource(called, 0, list(map(str, frame.columns)), partial(_frame_batches, frame))
        return
    if not isinstance(given, str | os.PathLike):
        raise InputError(f"{called}: should be a path or a data frame, not {type(given).__name__}")
    path = Path(given)
    with _reading(str(path), path):
        files = sorted(filter(Path.is_file, path.rglob("*"))) if path.is_dir() else [path]
    for file in files:
        if file == path or _may_be_a_table(file.relative_to(path)):
            with _reading(str(file), file):
                size = file_of(file).stat().st_size
            if is_workbook(file.name):
                yield _TextSource(str(file), size, partial(_sheet, file))
            else:
                yield from _in_file(str(file), size, partial(_opened, file), encoding)


def _opened(file: Path) -> IO[bytes]:
    return file.open("rb")


def one_table(
    given: TableInput, called: str, expected: Collection[str], keep: Callable[[str], bool], least: int = 2
) -> Table:
    """The only table in a file, a folder or a data frame. It is lenient, so pass it through `BadRows`."""
    tables = [source.whole(expected, keep, least, lenient=True) for source in table_sources(given, called)]
    if len(tables) != 1:
        raise InputError(f"{given}: should hold one table, not {len(tables)}")
    return tables[0]


def read_table(
    path: Path,
    expected: Collection[str],
    keep: Callable[[str], bool] | None = None,
    encoding: str | None = None,
    *,
    least: int = 1,
    lenient: bool = False,
) -> Table:
    """The one table in a file of any kind. The arguments are those of `parse_blocks`."""
    if path.suffix.lower() == ".parquet":
        for source in table_sources(path, str(path)):
            if isinstance(source, _TypedSource):
                wanted = keep or (lambda name: name not in REMARKS and "__index_level_" not in name)
                return source.whole(expected, wanted, least, lenient=lenient)
    text = table_text(path, expected, encoding)
    return next(parse_blocks(str(path), [text], expected, keep, least, lenient=lenient))


def table_text(path: Path, expected: Collection[str], encoding: str | None = None) -> str:
    """The text of a file, or as CSV the one table in a workbook, a packed file or a Parquet file."""
    if is_workbook(path.name):
        return sheet_text(path, expected)
    texts = []
    for source in table_sources(path, str(path), encoding) if _is_packed(path) else ():
        texts.append(_joined(source, expected))
        if len(texts) > 1:
            raise InputError(f"{path}: should hold one table, but has several; unpack the one that you mean")
    if not (text := texts[0] if texts else read_text(path, encoding)) or text.isspace():
        raise InputError(f"{path}: is empty")
    return text


def is_packed_name(name: str) -> bool:
    """Whether a file of this name is not plain text."""
    return name.lower().endswith((".gz", ".zip", ".parquet")) or is_workbook(name)


def _is_packed(path: Path) -> bool:
    with suppress(OSError, ValueError):
        if path.is_file():
            with path.open("rb") as file:
                start = file.read(4)
            return start.startswith(_PACKED) and (not start.startswith(b"PK") or zipfile.is_zipfile(path))
    return False


def _joined(source: TableSource, expected: Collection[str]) -> str:
    blocks, size = [], 0
    for block in source.text(expected):
        if (size := size + len(block)) > MOST_BYTES:
            raise InputError(f"{source.name}: unpacks to more than the most, {MOST_BYTES // 10**6:,} MB")
        blocks.append(block)
    return "".join(blocks)


def _index_is_columns(frame: pd.DataFrame) -> bool:
    return any(name in frame.columns for name in frame.index.names)


def _may_be_a_table(path: PurePath) -> bool:
    hidden = any(part.startswith((".", "~$", "__MACOSX")) for part in path.parts)
    return path.suffix.lower() in _ENDINGS and not hidden and not path.name.lower().startswith("readme")


def _sheet(path: Path, expected: Collection[str]) -> Iterator[str]:
    yield sheet_text(path, expected)


def _in_file(
    name: str, size: int, opened: Opener, encoding: str | None, depth: int = 0
) -> Iterator[TableSource]:
    """The tables in one file, whose format is known by its first bytes."""
    with _reading(name), opened() as file:
        start = file.read(4)
    if start == b"PK\x03\x04" and depth < 2:
        with _reading(name), opened() as file, zipfile.ZipFile(file) as archive:
            if "[Content_Types].xml" in archive.namelist():
                raise InputError(f"{name}: is a workbook; unpack it if need be, and give it the ending .xlsx")
            for member in sorted(archive.infolist(), key=lambda each: each.filename):
                if _may_be_a_table(PurePath(member.filename)):
                    inner = f"{name}/{member.filename}"
                    yield from _in_file(
                        inner, member.file_size, partial(archive.open, member), encoding, depth + 1
                    )
    elif start == b"PAR1":
        import pyarrow.parquet as pq

        with _reading(name), opened() as file:
            parquet = pq.ParquetFile(file)
            source = _TypedSource(
                name, size, parquet.schema_arrow.names, partial(_parquet_batches, name, parquet)
            )
            source.metadata = parquet.schema_arrow.metadata or {}
            yield source
    else:

        def blocks(expected: Collection[str]) -> Iterator[str]:
            with _reading(name), opened() as file:
                stream: Any = gzip.GzipFile(fileobj=file) if start.startswith(b"\x1f\x8b") else file
                yield from text_blocks(name, stream, encoding)

        yield _TextSource(name, size, blocks)


@contextmanager
def _reading(name: str, path: Path | None = None) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (OSError, EOFError, RuntimeError, zlib.error, zipfile.BadZipFile, pa.ArrowException) as error:
        hint = advice(path) if path and isinstance(error, FileNotFoundError) else ""
        cause = getattr(error, "strerror", None) or "it is damaged, cut short, or has a password"
        raise InputError(f"{name}: cannot be read: {cause}{hint}") from None


def _parquet_batches(name: str, parquet: Any, places: list[int]) -> Iterator[list[Any]]:
    names = [parquet.schema_arrow.names[place] for place in places]
    with _reading(name):
        if not parquet.metadata.num_rows:
            yield [pa.array([], pa.string()) for _ in names]
        for batch in parquet.iter_batches(_ROWS_AT_ONCE, columns=names):
            yield [batch.column(each) for each in names]


def _frame_batches(frame: pd.DataFrame, places: list[int]) -> Iterator[list[Any]]:
    for first in range(0, max(len(frame), 1), _ROWS_AT_ONCE):
        yield [_as_arrow(frame.iloc[first : first + _ROWS_AT_ONCE, place]) for place in places]


def _as_arrow(column: pd.Series) -> Any:
    """A column as an Arrow array. Periods, and a mixture of types, become text."""
    try:
        if not isinstance(column.dtype, pd.PeriodDtype):
            return pa.array(column, from_pandas=True)
    except (pa.ArrowException, TypeError, OverflowError):
        pass
    return pa.array(["" if gap else cell_text(each) for each, gap in zip(column, column.isna(), strict=True)])
