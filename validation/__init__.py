"""The checks of docs/validation.md. Each runs as: python -m validation.NAME, most with DATA"""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from fleetwake import InputError


@contextmanager
def data_folder() -> Iterator[Path]:
    """The folder given on the command line. A file that it lacks ends the command with a message."""
    advice = "DATA should hold the files that docs/validation.md lists"
    if len(sys.argv) != 2:
        sys.exit(f"Give one folder, DATA. {advice}")
    try:
        yield Path(sys.argv[1])
    except (FileNotFoundError, InputError) as error:
        sys.exit(f"{error}. {advice}")
