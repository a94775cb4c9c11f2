"""Install the last commit as a user would, outside the checkout, and try it on each Python that is named.

python -m tools.installs python3.11 python3.13
"""

import argparse
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path
from typing import Any

ROOT = Path(__file__).parents[1]
PACKAGES = ("fleetwake", "calibration", "abm", "spatial")
KINDS = {".py", ".typed", ".toml", ".csv", ".geojson", ".txt", ".npz", ".jinja", ".html", ".css", ".js"}
METADATA = {"METADATA", "RECORD", "WHEEL", "entry_points.txt", "licenses/LICENSE", "licenses/CREDITS.md"}
NOBODY = 65534
# For each extra, a command that needs it and a module that it brings.
EXTRAS = {
    "app": ("app starter --no-browser --port 0", "solara"),
    "cluster": ("run starter --cluster inproc://none", "distributed"),
    "gis": ("check shapes.toml", "pyogrio"),
    "study": ("sweep starter --vary stocks.cod.price=1:2 --method morris", "SALib"),
}
SHAPES = 'format = 1\nextends = "north-sea"\nregimes.nursery.closures = [{ file = "box.gpkg" }]\n'


def call(*words: str | Path, code: int = 0, **options: Any) -> str:
    """What the command printed."""
    options.setdefault("env", {key: value for key, value in os.environ.items() if key != "PYTHONPATH"})
    done = subprocess.run(words, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, **options)
    if done.returncode != code:
        sys.exit(f"{shlex.join(map(str, words))} ended with {done.returncode}, not {code}:\n{done.stdout}")
    return str(done.stdout)


def check(holds: object, what: str) -> None:
    if not holds:
        sys.exit(f"FAILED: {what}")
    print(f"  ok: {what}", flush=True)


def wheel_faults(held: list[str], tracked: list[str]) -> list[str]:
    """A wheel holds the packages' files, of known kinds, with its metadata and licences."""
    names = {name.rpartition(".dist-info/")[2] for name in held}
    wanted = {name for name in tracked if Path(name).suffix in KINDS} | METADATA
    return sorted([f"lacks {name}" for name in wanted - names] + [f"stray {name}" for name in names - wanted])


class Install:
    """A virtual environment, and a user's folder beside it."""

    def __init__(self, python: str, folder: Path) -> None:
        self.folder, self.work, self.venv = folder, folder / "work", folder / "venv"
        self.python, self.command = self.venv / "bin" / "python", self.venv / "bin" / "fleetwake"
        self.work.mkdir(parents=True)
        call(python, "-m", "venv", self.venv)
        (self.work / "shapes.toml").write_text(SHAPES)
        (self.work / "box.gpkg").touch()

    def pip(self, *words: str | Path) -> str:
        return call(self.python, "-m", "pip", *words, cwd=self.work)

    def runs_the_example(self, source: str | Path, kind: str) -> None:
        self.pip("uninstall", "--yes", "fleetwake")
        self.pip("install", source)
        call(self.command, "run", "--replicates", "2", "--workers", "1", "--out", kind, cwd=self.work)
        check((self.work / kind / "report.html").is_file(), f"from {kind}, the example runs with no extras")
        call(self.command, "impact", "--out", f"{kind}-impact", cwd=self.work)
        check(
            (self.work / f"{kind}-impact" / "report.html").is_file(), f"from {kind}, so does that of impact"
        )

    def advice(self, extra: str) -> list[str]:
        said = call(self.command, *EXTRAS[extra][0].split(), code=2, cwd=self.work, timeout=300)
        check(f"needs the extra {extra!r}" in said, f"without {extra}: {said.strip().splitlines()[-1]}")
        return shlex.split(said.rpartition("run: ")[2])

    def adds(self, extra: str) -> None:
        call(*self.advice(extra), cwd=self.work)
        check(call(self.python, "-c", f"import {EXTRAS[extra][1]}; print(1)"), "that command installs it")

    def names_what_hides_it(self) -> None:
        (mine := self.work / "spatial.py").touch()
        said = call(self.python, "-m", "fleetwake", "check", "starter", code=2, cwd=self.work)
        mine.unlink()
        check("spatial.py hides" in said, "a user's spatial.py is named")

    def runs_read_only(self) -> None:
        """Root ignores permissions, so it runs this as nobody."""
        user: dict[str, Any] = {} if os.getuid() else {"user": NOBODY, "group": NOBODY, "extra_groups": []}
        try:
            call(self.python, "-c", "", cwd=self.folder, **user)
        except PermissionError:
            print("  SKIPPED: read-only, for only root can run this Python")
            return
        for path in self.venv.rglob("*.nb[ic]"):
            path.unlink()
        (scratch := self.folder / "scratch").mkdir()
        scratch.chmod(0o1777)
        env = {"HOME": str(self.venv), "TMPDIR": str(scratch), "NUMBA_DEBUG_CACHE": "1"}
        options: dict[str, Any] = user | {"cwd": scratch, "env": env}
        words = self.command, "run", "starter", "--replicates", "2", "--workers", "1"
        call("chmod", "-R", "a-w", self.venv)
        try:
            first, second = call(*words, **options), call(*words, **options)
        finally:
            call("chmod", "-R", "u+w", self.venv)
        check(f"data saved to '{scratch}" in first, "read-only and with no home, it runs")
        check("data loaded" in second and "data saved" not in second, "its second run compiles nothing")


def try_python(python: str, folder: Path, wheel: Path, clone: Path, wheel_only: bool) -> None:
    if not shutil.which(python):
        sys.exit(f"{python} is not on the PATH; name the interpreters, as in make installs PYTHONS=python3")
    print(call(python, "--version").strip(), flush=True)
    install = Install(python, folder)
    wheel = Path(shutil.copy(wheel, folder))
    install.runs_the_example(wheel, "wheel")
    install.names_what_hides_it()
    for extra in EXTRAS:
        install.advice(extra)
    if wheel_only:
        return
    install.runs_read_only()
    install.runs_the_example(f"git+{clone.as_uri()}", "git")
    install.adds("study")
    install.pip("install", "--force-reinstall", "--no-deps", clone)
    install.adds("cluster")
    install.pip("install", "--force-reinstall", "--no-deps", wheel)
    install.adds("gis")
    wheel.unlink()
    install.adds("app")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pythons", nargs="+")
    parser.add_argument("--wheel-only", action="store_true", help="leave out git, read-only and the extras")
    given = parser.parse_args()
    os.umask(0o022)
    with tempfile.TemporaryDirectory(prefix="fleetwake installs ") as name:
        (top := Path(name).resolve()).chmod(0o755)
        call("git", "clone", "--quiet", ROOT, clone := top / "clone")
        call(sys.executable, "-m", "pip", "wheel", "--no-deps", "--wheel-dir", top, clone)
        [wheel] = top.glob("*.whl")
        tracked = call("git", "ls-files", *PACKAGES, cwd=clone).splitlines()
        with zipfile.ZipFile(wheel) as archive:
            faults = wheel_faults(archive.namelist(), tracked)
        check(not faults, "; ".join(faults) or f"the wheel holds the {len(tracked)} files, and nothing stray")
        for number, python in enumerate(given.pythons):
            try_python(python, top / str(number), wheel, clone, given.wheel_only)


if __name__ == "__main__":
    main()
