"""Run the Mesa tests on the version of Mesa that this Python does not have: 3.3, or else the latest.

python -m tools.other_mesa
"""

import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from importlib.metadata import version
from pathlib import Path

ROOT = Path(__file__).parents[1]
NAMES = ("python3.12", "python3.13", "python3.14", "python3")
SUITABLE = "import sys, venv, ensurepip; sys.exit(sys.version_info < (3, 12))"


def candidates() -> Iterator[Path]:
    """On the PATH, and where pyenv and uv keep theirs. A shim of pyenv may be there and yet not run."""
    pyenv = Path(os.environ.get("PYENV_ROOT") or Path.home() / ".pyenv")
    folders = [*map(Path, os.get_exec_path())]
    folders += [each.parent / "versions" for each in folders if each.name == "shims"]
    folders += [pyenv / "versions", Path.home() / ".local/share/uv/python"]
    for name in NAMES:
        for folder in folders:
            yield from folder.glob(name)
            if folder.name in ("versions", "python"):
                yield from sorted(folder.glob(f"*/bin/{name}"))


def newer_python(scratch: Path) -> Path:
    """Python 3.12 or later, which Mesa 3.5 needs. If there is none, one is installed in `scratch`."""
    for python in candidates():
        if (
            os.access(python, os.X_OK)
            and not subprocess.run([python, "-c", SUITABLE], capture_output=True).returncode
        ):
            return python
    if conda := shutil.which("micromamba") or shutil.which("conda"):
        call(
            conda, "create", "--quiet", "--yes", "-p", scratch / "python", "-c", "conda-forge", "python=3.12"
        )
        return scratch / "python/bin/python"
    call(sys.executable, "-m", "pip", "install", "--quiet", "--target", scratch / "uv", "uv")
    call(scratch / "uv/bin/uv", "python", "install", "--no-bin", "--install-dir", scratch / "python", "3.12")
    return next((scratch / "python").glob("*/bin/python3.12"))


def call(*words: str | Path) -> None:
    if code := subprocess.run(words, cwd=ROOT).returncode:
        sys.exit(code)


def main() -> None:
    has_oldest = version("mesa").startswith("3.3.")
    wanted = "mesa>=3.5" if has_oldest else "mesa==3.3.*"
    with tempfile.TemporaryDirectory() as name:
        base = newer_python(Path(name)) if has_oldest else sys.executable
        print(f"Testing with {wanted} on {base}", flush=True)
        call(base, "-m", "venv", venv := Path(name, "venv"))
        needs = "--editable", ".[app]", wanted, "altair", "hypothesis", "pytest"
        call(python := venv / "bin/python", "-m", "pip", "install", "--quiet", "uv")
        quickly = venv / "bin/uv", "pip", "install", "--quiet", "--python", python, *needs
        if subprocess.run(quickly, cwd=ROOT).returncode:  # uv does not read pip's settings
            call(python, "-m", "pip", "install", "--quiet", *needs)
        call(python, "-m", "pytest", "tests/abm/test_mesa.py")


if __name__ == "__main__":
    main()
