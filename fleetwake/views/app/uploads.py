"""The files that a visitor drops in. Each upload has a private temporary folder."""

import base64
import binascii
import re
import secrets
import shutil
import tempfile
import threading
import weakref
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field

from fleetwake.errors import InputError
from fleetwake.files.folders import unused
from fleetwake.files.paths import file_of
from fleetwake.files.sizes import require_size

MOST_FILES = 400
_KEPT_SECONDS = 120
"""How long a closed page's uploads wait for its reload."""
_UNSAFE = re.compile(r"""[^\w .,()+-]|^[. ]|[. ]$|^(?=(con|prn|aux|nul|com\d|lpt\d)(\.|$))""", re.IGNORECASE)
_kept: weakref.WeakValueDictionary[str, "Kept"] = weakref.WeakValueDictionary()


class Part(BaseModel):
    """A piece of a file, which is `size` bytes in all. The `first` piece of an upload starts a new one."""

    model_config = ConfigDict(extra="forbid")

    name: Annotated[str, Field(min_length=1, max_length=1000)]
    size: Annotated[int, Field(ge=0)]
    start: Annotated[int, Field(ge=0)] = 0
    data: str
    """In base64."""
    first: bool = False


class Upload:
    """Files that were dropped in together. Their folder is removed once nothing refers to this object."""

    def __init__(self) -> None:
        self._folder = Path(tempfile.mkdtemp(prefix="fleetwake-upload-"))
        self.remove = weakref.finalize(self, shutil.rmtree, self._folder, ignore_errors=True)
        self.paths: dict[str, Path] = {}
        """By the name that the user knows. The name is only ever looked up here, and is never a path."""
        self._sizes: dict[str, int] = {}

    def receive(self, part: Part) -> None:
        name = PurePosixPath(part.name.replace("\\", "/")).name or "file"
        if not part.start:
            if name in self.paths or len(self.paths) == MOST_FILES:
                raise InputError(f"{name}: drop at most {MOST_FILES} files at once, and none of them twice")
            require_size(name, part.size)
            require_size(f"{name}, with the files before it", sum(self._sizes.values()) + part.size)
            self.paths[name], self._sizes[name] = unused(self._folder / _harmless(name)), part.size
            self.paths[name].touch()
        try:
            data, path = base64.b64decode(part.data, validate=True), self.paths[name]
        except (binascii.Error, KeyError, ValueError):
            raise _broken(name) from None
        if part.start != path.stat().st_size or part.start + len(data) > self._sizes[name]:
            raise _broken(name)
        with path.open("ab") as file:
            file.write(data)

    def require_whole(self) -> None:
        for name, path in self.paths.items():
            if path.stat().st_size != self._sizes[name]:
                raise _broken(name)

    def path(self, name: str, layer: str = "") -> Path:
        """The path of a file, or of a `layer` or sheet in it."""
        path = self.paths[name]
        if not layer:
            return path
        if re.search(r"[/\\\0]", layer) or file_of(named := path.with_name(f"{path.name}#{layer}")) != path:
            raise InputError(f"{name}: has no layer or sheet {layer!r}")
        return named

    def discard(self, names: Iterable[str]) -> None:
        for name in names:
            self.paths[name].unlink()

    def gather(self, names: Iterable[str]) -> Path:
        """Move some of the files into a folder of their own, and return it."""
        (folder := unused(self._folder / "tables")).mkdir()
        for name in names:
            self.paths[name] = self.paths[name].rename(folder / self.paths[name].name)
        return folder

    def told(self, text: str) -> str:
        """A message with the user's names for the files, in place of their paths here."""
        names = {str(path): name for name, path in self.paths.items()}
        names = {str(path.parent): "the dropped files" for path in self.paths.values()} | names
        found = "|".join(map(re.escape, sorted(names, key=len, reverse=True)))
        return re.sub(found, lambda match: names[match[0]], text) if names else text

    @contextmanager
    def reading(self) -> Iterator[None]:
        """Give any error with the user's names for the files."""
        try:
            yield
        except InputError as error:
            raise InputError(self.told(str(error))) from None


class Kept:
    """What was read from an upload. A reloaded page finds it by its secret `key`, which no link holds."""

    def __init__(self) -> None:
        self.key = secrets.token_urlsafe(24)
        _kept[self.key] = self


def kept(keys: Iterable[str]) -> list[Kept]:
    """Those that are still there."""
    return [found for key in keys if (found := _kept.get(key)) is not None]


def keep_for_a_reload(uploads: list[Kept]) -> None:
    if uploads:
        timer = threading.Timer(_KEPT_SECONDS, uploads.clear)
        timer.daemon = True
        timer.start()


def _harmless(name: str) -> str:
    """A file name that every system takes, and that names no folder, device or layer."""
    stem, dot, suffix = name.rpartition(".") if "." in name else (name, "", "")
    return _UNSAFE.sub("_", f"{stem[:50]}{dot}{suffix[:10]}")


def _broken(name: str) -> InputError:
    return InputError(f"{name}: did not arrive whole; drop it in again")
