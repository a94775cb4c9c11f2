"""What a command's user sees of warnings and errors, and of signs that the console lacks."""

import codecs
import logging
import sys
import tempfile
import traceback
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NoReturn

import typer

import fleetwake
from fleetwake.own_warnings import handling_warnings

_PLAIN_SIGNS = {
    **dict.fromkeys("−–—─━", "-"),
    **dict.fromkeys("‘’", "'"),
    **dict.fromkeys("“”„", '"'),
    **{"±": "+/-", "×": "x", "≤": "<=", "≥": ">=", "≈": "~", "→": "->", "°": " deg", "€": "EUR"},
    **dict(zip("łŁøØđĐı", "lLoOdDi", strict=True)),
}


def _in_plain_signs(error: UnicodeError) -> tuple[str, int]:
    """For what an encoding lacks, the nearest in ASCII. A minus must never become a question mark."""
    assert isinstance(error, UnicodeEncodeError)
    signs = unicodedata.normalize("NFKD", error.object[error.start : error.end])
    plain = "".join(_PLAIN_SIGNS.get(each, each) for each in signs if not unicodedata.combining(each))
    return plain.encode("ascii", "replace").decode(), error.end


codecs.register_error("fleetwake.plain_signs", _in_plain_signs)


@contextmanager
def plain_errors() -> Iterator[None]:
    """Bad input ends with its message and exit code 2. No library's warning, log or traceback is shown."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="fleetwake.plain_signs")
    shown: set[str] = set()

    def show(message: str, category: type[Warning], is_ours: bool) -> None:
        if is_ours and message not in shown:
            shown.add(message)
            typer.echo(f"Warning: {message}", err=True)

    was_disabled = logging.root.manager.disable
    logging.disable()
    try:
        with handling_warnings(show):
            yield
    except (typer.Exit, typer.Abort, BrokenPipeError):
        raise
    except fleetwake.InputError as error:
        _stop(str(error), 2)
    except MemoryError:
        _stop("the computer has run out of memory; use fewer vessels, areas or workers", 2)
    except Exception as error:
        if isinstance(error, OSError) and error.strerror:
            _stop(f"{error.filename}: {error.strerror}" if error.filename else error.strerror, 2)
        _stop(f"Fleetwake met a fault that it cannot explain. Please report it, with {_details()}", 1)
    finally:
        logging.disable(was_disabled)


def _stop(message: str, code: int) -> NoReturn:
    typer.echo(f"Error: {message}", err=True)
    raise typer.Exit(code) from None


def _details() -> str:
    """Keep the traceback of the error that is being handled, and say where."""
    details = f"fleetwake {fleetwake.__version__}, Python {sys.version}\n{traceback.format_exc()}"
    try:
        with tempfile.NamedTemporaryFile(prefix="fleetwake-fault-", suffix=".txt", delete=False) as file:
            file.write(details.encode(errors="replace"))
    except OSError:
        return f"these details:\n{details}"
    return f"the file {file.name}"
