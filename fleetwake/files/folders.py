"""Writes files and folders safely: whole or not at all, and never over a user's own."""

import io
import itertools
import os
import re
import shutil
import uuid
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from fleetwake.errors import InputError

DRAFT = ".fleetwake-"
"""How the name of what is still being written starts."""


def slug(name: str) -> str:
    """A name as a harmless file name."""
    plain = re.sub(r"[^a-z0-9]+", "-", name.lower())[:60].strip("-") or "scenario"
    return f"{plain}-1" if re.fullmatch(r"con|prn|aux|nul|(com|lpt)\d", plain) else plain  # Windows's devices


def is_taken(path: Path) -> bool:
    """Whether anything has this name, even a link that leads nowhere."""
    return path.exists() or path.is_symlink()


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turn the system's refusal to write into an error that names `path`."""
    try:
        yield
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror or error}") from None


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A file to write, which takes the place of `path` only once it is whole and on the disk."""
    draft = path.with_name(f"{DRAFT}{uuid.uuid4().hex[:8]}")
    try:
        yield draft
        with draft.open("rb+") as file:
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def write_whole(path: Path, content: bytes) -> None:
    """Write a file so that no reader ever sees a part of it."""
    with replacing(path) as draft:
        draft.write_bytes(content)


def zipped(files: Mapping[str, bytes]) -> bytes:
    """A zip archive without dates, so that the same files always give the same bytes."""
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name, content in files.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o644 << 16  # anyone may read it once it is unpacked
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def unused(path: Path) -> Path:
    """The path itself if it is free, or else the first free one with a number before its suffix."""
    numbered = (path.with_name(f"{path.stem}-{number}{path.suffix}") for number in itertools.count(2))
    return next(each for each in itertools.chain([path], numbered) if not is_taken(each))


def require_vacant(folder: Path) -> None:
    """Refuse a folder that holds anything, or that cannot be written."""
    with writing(folder):
        if any(folder.iterdir()) if folder.is_dir() else is_taken(folder):
            raise InputError(
                f"{folder}: already exists, and nothing is overwritten; name a new or empty folder"
            )
        nearest = next(each for each in (folder, *folder.absolute().parents) if each.exists())
        # Not by `tempfile`: on Windows it takes a refusal for a name in use, and tries billions of others.
        (trial := nearest / f"{DRAFT}{uuid.uuid4().hex[:8]}").touch(exist_ok=False)
        trial.unlink()


@contextmanager
def new_folder(folder: Path) -> Iterator[Path]:
    """A draft folder to fill, which becomes `folder` only once it is complete."""
    require_vacant(folder)
    draft = (folder if folder.exists() else folder.parent) / f"{DRAFT}{uuid.uuid4().hex[:8]}"
    try:
        with writing(folder):
            draft.mkdir(parents=True)
            yield draft
            if draft.parent == folder:
                for item in list(draft.iterdir()):
                    item.rename(unused(folder / item.name))
            else:
                draft.rename(folder)
    finally:
        shutil.rmtree(draft, ignore_errors=True)
