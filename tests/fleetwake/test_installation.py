"""What depends on how Fleetwake is installed. `make installs` tries the same on real installs."""

import importlib.metadata
import json
import os
import shlex
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from fleetwake import installation
from tools.installs import METADATA, wheel_faults
from tools.other_mesa import newer_python

ROOT = Path(__file__).parents[2]
PIP = [sys.executable, "-m", "pip", "install"]


def python(folder, *words, **variables):
    env = {key: value for key, value in os.environ.items() if not key.startswith("NUMBA")}
    env |= {"PYTHONPATH": str(ROOT)} | {key: str(value) for key, value in variables.items()}
    return subprocess.run([sys.executable, *words], cwd=folder, env=env, capture_output=True, text=True)


class TestHiddenPackages:
    @pytest.mark.parametrize("mine", ["calibration.py", "abm.py", "spatial/__init__.py"])
    def test_an_import_names_the_user_s_file_and_does_not_run_it(self, mine, tmp_path):
        (tmp_path / mine).parent.mkdir(exist_ok=True)
        (tmp_path / mine).write_text("print('ran')")
        done = python(tmp_path, "-c", "import fleetwake.plot")
        assert f"ImportError: {tmp_path / Path(mine).parts[0]} hides Fleetwake's own" in done.stderr
        assert done.stdout == ""

    @pytest.mark.parametrize("words", [["spatial.py"], ["-c", "import spatial"]])
    def test_so_does_a_script_of_that_name(self, words, tmp_path):
        (tmp_path / "spatial.py").write_text("import fleetwake")
        assert "Rename it, for example to my_spatial.py" in python(tmp_path, *words).stderr

    @pytest.mark.parametrize("start", [["-m", "fleetwake"], ["-Bmfleetwake"], ["bin/fleetwake"]])
    def test_the_command_gives_no_traceback(self, start, tmp_path):
        (tmp_path / "bin").mkdir()
        (tmp_path / "bin" / "fleetwake").write_text("from fleetwake.cli import app")
        for folder in (tmp_path, tmp_path / "bin"):
            (folder / "abm.py").touch()
        done = python(tmp_path, *start, "check", "starter")
        assert done.returncode == 2
        assert done.stderr.startswith("Error: ")
        assert "abm.py hides" in done.stderr

    def test_a_folder_of_data_hides_nothing_and_the_check_imports_nothing(self, tmp_path):
        (tmp_path / "spatial").mkdir()
        (tmp_path / "spatial" / "notes.py").touch()
        code = "import sys, fleetwake.cli; print({'spatial', 'abm', 'calibration', 'numpy'} & {*sys.modules})"
        assert python(tmp_path, "-c", code).stdout == "set()\n"


class TestTheCommandForAnExtra:
    @pytest.fixture
    def command(self, tmp_path, monkeypatch):
        """Its words, for a distribution that came from the origin given."""
        (info := tmp_path / "fleetwake-1.dist-info").mkdir()
        needs = ["numpy", "pyogrio>=0.10; extra == 'gis'", "SALib>=1.5; extra == 'study'"]
        (info / "METADATA").write_text("".join(f"Requires-Dist: {each}\n" for each in needs))
        monkeypatch.setattr(
            importlib.metadata, "distribution", lambda _: importlib.metadata.Distribution.at(info)
        )
        monkeypatch.setattr(installation, "find_spec", lambda _: True)

        def words(**origin):
            if origin:
                (info / "direct_url.json").write_text(json.dumps(origin))
            return shlex.split(installation.command_for("gis"))

        return words

    def test_it_names_a_local_wheel_folder_or_repository(self, command, tmp_path):
        (source := tmp_path / "Nexø's $files").mkdir()
        url, git = source.as_uri(), {"vcs": "git", "commit_id": "abc"}
        assert command(url=url, archive_info={}) == [*PIP, f"{source}[gis]"]
        assert command(url=url, dir_info={"editable": True}) == [*PIP, "--editable", f"{source}[gis]"]
        hosted = url.replace("file://", "file://localhost")
        for each in (url, hosted, f"file://{source}"):
            assert command(url=each, vcs_info=git) == [*PIP, f"fleetwake[gis] @ git+{hosted}@abc"]

    @pytest.mark.parametrize(
        "origin",
        [
            {},
            {"url": "file:///gone/fleetwake.whl"},
            {"url": "https://me:secret@example.invalid/", "vcs_info": {"vcs": "git", "commit_id": "abc"}},
            {"url": "https://example.invalid/?token=secret"},
        ],
    )
    def test_otherwise_it_names_the_packages_and_no_address(self, command, origin):
        assert command(**origin) == [*PIP, "pyogrio>=0.10"]

    @pytest.mark.parametrize(("uv", "start"), [("uv", ["uv", "pip", "install"]), (None, ["pip", "--python"])])
    def test_without_pip_it_names_this_python_to_another_installer(self, command, monkeypatch, uv, start):
        monkeypatch.setattr(installation, "find_spec", lambda _: None)
        monkeypatch.setattr("shutil.which", lambda _: uv)
        assert command()[: len(start)] == start
        assert sys.executable in command()


@pytest.mark.skipif(sys.platform != "linux", reason="blocks the cache folders of Linux")
class TestKernelsThatCannotBeCachedAsUsual:
    """Files stand where the folders would go, which stops root as well."""

    @pytest.fixture
    def hits(self, tmp_path):
        (blocked := tmp_path / "__pycache__").touch()
        (tmp_path / "mine.py").write_text(
            "import numba\nfrom spatial.arrays import kernel\n@kernel\ndef over(x): return 1 / x\n"
            "assert over(0.0) == float('inf') and not numba.config.CACHE_DIR\n"
            "print(len(over.stats.cache_hits))"
        )
        return lambda: python(tmp_path, "mine.py", XDG_CACHE_HOME=blocked, TMPDIR=tmp_path).stdout.strip()

    def test_they_are_cached_in_a_private_folder(self, hits):
        assert [hits(), hits()] == ["0", "1"]

    def test_a_folder_that_others_can_write_is_left_alone(self, hits, tmp_path):
        (folder := tmp_path / f"fleetwake-kernels-{os.getuid()}").mkdir()
        folder.chmod(0o777)
        assert hits() == "0"
        assert list(folder.iterdir()) == []


def test_the_wheel_check_finds_what_is_missing_and_what_is_stray():
    held = [f"fleetwake-1.dist-info/{name}" for name in METADATA] + ["abm/a.py", "abm/a.nbi", "abm/a.orig"]
    assert wheel_faults(held, ["abm/a.py", "abm/a.orig", "fleetwake/page.js"]) == [
        "lacks fleetwake/page.js",
        "stray abm/a.nbi",
        "stray abm/a.orig",
    ]


def test_the_citation_has_the_project_s_version():
    version = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    assert f"\nversion: {version}\n" in (ROOT / "CITATION.cff").read_text()


@pytest.mark.parametrize(
    "changed",
    ["STEP = 1\n@kernel\ndef inner(x): return 20 * x", "STEP = 2\n@kernel\ndef inner(x): return 10 * x"],
)
def test_a_kernel_is_compiled_again_when_what_it_imports_changes(changed, tmp_path):
    start = "from spatial.arrays import kernel\n"
    (tmp_path / "mine.py").write_text(
        f"{start}from theirs import STEP, inner\n@kernel\ndef outer(x): return STEP * inner(x)\n"
        "print(outer(1))"
    )
    answers = []
    for theirs in ("STEP = 1\n@kernel\ndef inner(x): return 10 * x", changed):
        (tmp_path / "theirs.py").write_text(start + theirs)
        answers.append(python(tmp_path, "-B", "mine.py").stdout.strip())
    assert answers == ["10", "20"]


@pytest.mark.skipif(sys.platform == "win32", reason="its Pythons are shell scripts")
def test_a_newer_python_is_found_behind_a_shim_that_does_not_run(tmp_path, monkeypatch):
    codes = {"shims/python3.12": 127, "versions/3.11.7/bin/python3": 1, "versions/3.13.0/bin/python3.13": 0}
    for name, code in codes.items():
        (path := tmp_path / "tool" / name).parent.mkdir(parents=True)
        path.write_text(f"#!/bin/sh\nexit {code}")
        path.chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path / "tool/shims"))
    for name in ("HOME", "PYENV_ROOT"):
        monkeypatch.setenv(name, str(tmp_path))
    assert newer_python(tmp_path) == tmp_path / "tool/versions/3.13.0/bin/python3.13"
