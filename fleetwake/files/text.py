"""Text files, however they were saved."""

import codecs
import warnings
from pathlib import Path

from fleetwake.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path, code_page: str | None = None) -> str:
    """Text with plain spaces and line ends. UTF-8 unless it is marked otherwise, or else the `code_page`.

    That is Windows-1252 by default, with a warning.
    """
    try:
        raw = path.read_bytes()
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read: {getattr(error, 'strerror', error)}") from None
    encoding = next((name for mark, name in _MARKS if raw.startswith(mark)), "utf-8-sig")
    try:
        text = raw.decode(encoding)
    except UnicodeDecodeError as error:
        try:
            text = raw.decode(code_page) if code_page else raw.decode("cp1252", errors="replace")
        except (LookupError, UnicodeError) as failure:
            raise InputError(f"{path}: cannot be read as {code_page!r}: {failure}") from None
        if not code_page and "\0" not in text and not raw.decode("utf-8", errors="ignore").isascii():
            line = raw.count(b"\n", 0, error.start) + 1
            raise InputError(
                f"{path}, line {line}: is neither UTF-8 nor Windows-1252; save it as UTF-8"
            ) from None
        if not code_page and "\0" not in text:
            warnings.warn(f"{path} is not UTF-8, and was read as Windows-1252", stacklevel=1)
    if "\0" in text:
        raise InputError(
            f"{path}: is not a text file that can be read; save it as UTF-8 (for a table, CSV UTF-8)"
        )
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\xa0", " ").rstrip("\x1a")
