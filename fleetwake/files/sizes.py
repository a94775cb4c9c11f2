"""Refusing a file that is too large, before it is read."""

import zipfile
from pathlib import Path

from fleetwake.errors import InputError
from fleetwake.limits import MOST_BYTES


def require_small(path: Path, max_bytes: int = MOST_BYTES) -> None:
    """Raises OSError if there is no such file."""
    _refuse_above(max_bytes, path.stat().st_size, f"{path}: is")


def require_size(name: str, size: int) -> None:
    """For a file that has yet to arrive."""
    _refuse_above(MOST_BYTES, size, f"{name}: is")


def require_small_unpacked(path: Path, archive: zipfile.ZipFile) -> None:
    """A member is never unpacked beyond the size that it states."""
    _refuse_above(MOST_BYTES, sum(each.file_size for each in archive.infolist()), f"{path}: unpacks to")


def _refuse_above(max_bytes: int, size: int, what: str) -> None:
    if size > max_bytes:
        raise InputError(f"{what} {-(-size // 10**6):,} MB, and the most is {max_bytes // 10**6:,} MB")
