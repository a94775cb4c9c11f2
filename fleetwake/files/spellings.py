"""Names that are probably one name, typed in two ways."""

import unicodedata
from collections.abc import Iterable


def twin_note(file: object, column: str, names: Iterable[str]) -> str | None:
    """About the first two that differ only in letter case, spacing or a full stop."""
    seen: dict[str, str] = {}
    for name in filter(None, dict.fromkeys(names)):
        plain = "".join(unicodedata.normalize("NFKC", name).casefold().split()).rstrip(".")
        if (first := seen.setdefault(plain, name)) != name:
            return (
                f"{file}: column {column!r} has both {first!r} and {name!r}; spell them alike if they are one"
            )
    return None
