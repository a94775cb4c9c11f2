"""Making folders without ever overwriting anything."""

import itertools
import re
import shutil
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from fleetwake.errors import InputError


def slug(name: str) -> str:
    """A name as a harmless file name."""
    return re.sub(r"[^a-z0-9]+", "-", name.lower())[:60].strip("-") or "scenario"


def unused(path: Path) -> Path:
    """The path itself if it is free, or else the first free one with a number before its suffix."""
    numbered = (path.with_name(f"{path.stem}-{number}{path.suffix}") for number in itertools.count(2))
    return next(
        each for each in itertools.chain([path], numbered) if not (each.exists() or each.is_symlink())
    )


def require_vacant(folder: Path) -> None:
    """Refuse a folder that holds anything, or that cannot be written."""
    try:
        if any(folder.iterdir()) if folder.is_dir() else folder.is_symlink() or folder.exists():
            raise InputError(
                f"{folder}: already exists, and nothing is overwritten; name a new or empty folder"
            )
        nearest = next(each for each in (folder, *folder.absolute().parents) if each.exists())
        tempfile.TemporaryFile(dir=nearest).close()
    except OSError as error:
        raise InputError(f"{folder}: cannot be written: {error.strerror}") from None


@contextmanager
def new_folder(folder: Path) -> Iterator[Path]:
    """A draft folder to fill, which becomes `folder` only once it is complete."""
    require_vacant(folder)
    draft = (folder if folder.exists() else folder.parent) / f".fleetwake-{uuid.uuid4().hex[:8]}"
    try:
        draft.mkdir(parents=True)
        yield draft
        if draft.parent == folder:
            for item in list(draft.iterdir()):
                item.rename(unused(folder / item.name))
        else:
            draft.rename(folder)
    except OSError as error:
        raise InputError(f"{folder}: cannot be written: {error.strerror or error}") from None
    finally:
        shutil.rmtree(draft, ignore_errors=True)
