import logging
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import fleetwake
from fleetwake.cli import app
from fleetwake.files.text import read_text


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def command(*words, code=0):
    result = CliRunner().invoke(app, words, catch_exceptions=False)
    assert result.exit_code == code, result.output
    return result.output


def test_new_check_run_report():
    command("new", "mine")
    assert "trawlers (80 vessels)" in command("check", "mine")
    printed = command(
        "run", "mine", "--replicates", "2", "--seed", "7", "--regime", "open", "--regime", "reserve"
    )
    report = Path(printed.rpartition("Report: ")[2].strip())
    assert "2/2" in printed
    assert "it displaces" in " ".join(printed.split())
    stored = fleetwake.open_results(report.parent).stocks
    assert stored.equals(fleetwake.run("mine", replicates=2, seed=7, regimes=["open", "reserve"]).stocks)
    command("report", str(report.parent))
    assert report.with_name("report-2.html").read_bytes() == report.read_bytes()


def test_the_starters_commented_lines_work_when_switched_on():
    command("new", "mine.toml")
    text = Path("mine.toml").read_text()
    switched_on = re.sub(r"(?m)^# (?=\w+ = |\[)", "", text)
    assert switched_on.count("#") == text.count("#") - 6
    Path("mine.toml").write_text(switched_on)
    assert "is valid" in command("check", "mine.toml")


@pytest.mark.usefixtures("undrawn")
def test_a_second_run_keeps_the_first():
    for _ in range(2):
        command("run", "two-grounds", "--mode", "expected")
    assert sorted(path.parent.name for path in Path().glob("results/*/report.html")) == [
        "two-grounds",
        "two-grounds-2",
    ]


@pytest.mark.parametrize("words", [("run", "two-grounds", "--out", "."), ("new", "."), ("new", "mine.toml")])
def test_nothing_is_overwritten(words, monkeypatch):
    monkeypatch.setattr(fleetwake, "run", lambda *_, **__: pytest.fail("it ran before refusing"))
    Path("mine.toml").write_text("mine")
    assert "nothing is overwritten" in command(*words, code=2)
    assert [(path.name, path.read_text()) for path in Path().iterdir()] == [("mine.toml", "mine")]


@pytest.mark.parametrize("verb", ["run", "check"])
def test_bad_input_exits_with_2_and_writes_nothing(verb):
    Path("bad.toml").write_text("format = 1\nnmae = 'x'")
    assert (
        command(verb, "bad.toml", code=2)
        == "Error: bad.toml: nmae: unknown key 'nmae'; did you mean 'name'?\n"
    )
    assert len(list(Path().iterdir())) == 1


def test_help_imports_nothing_heavy():
    run = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "fleetwake", "--help"], capture_output=True, text=True
    )
    imported = {line.rpartition("|")[2].strip() for line in run.stderr.splitlines()}
    assert run.returncode == 0
    assert "typer" in imported
    assert not imported & {"numpy", "pandas", "mesa", "numba", "matplotlib", "pydantic"}


@pytest.mark.usefixtures("undrawn")
@pytest.mark.parametrize("example", ["two-grounds", "ecosim-bionomic"])
def test_resuming_a_folder_that_holds_no_run_says_so(example):
    words = "run", example, "--mode", "expected", "--out", "mistyped", "--resume"
    assert re.search("Warning: mistyped (holds|held) no run to resume", command(*words))
    assert Path("mistyped/manifest.json").is_file()


def test_the_hint_after_an_error_names_the_folder_to_resume(monkeypatch):
    def fail(*_):
        raise fleetwake.InputError("the disk is full")

    monkeypatch.setattr("fleetwake.workflows.ensembles.folder.RunFolder.finish", fail)
    said = command("run", "two-grounds", "--mode", "expected", code=2)
    assert said.endswith("add --resume to go on, with --out results/two-grounds\n")


@pytest.mark.filterwarnings("always")
@pytest.mark.parametrize("words", ["check starter", "run starter", "side-by-side starter"])
def test_only_our_own_warnings_are_shown_and_each_once(words, monkeypatch, caplog):
    def noisy(_):
        ours = {"__name__": "fleetwake.somewhere", "np": np, "pd": pd}
        exec("np.float64(1e308) * 10; pd.to_datetime(['13/01/2020', '14/01/2020'])", ours)
        logging.getLogger("distributed").error("a library's log")
        Path("a.txt").write_bytes(b"Nex\xf8")
        for _ in range(2):
            read_text(Path("a.txt"))
        raise fleetwake.InputError("enough")

    monkeypatch.setattr(fleetwake, "load", noisy)
    said = command(*words.split(), code=2)
    assert said == "Warning: a.txt is not UTF-8, and was read as Windows-1252\nError: enough\n"
    assert not caplog.records


@pytest.mark.parametrize(
    ("error", "code", "message"),
    [
        (PermissionError(13, "Permission denied", "a.csv"), 2, r"a\.csv: Permission denied"),
        (MemoryError("Unable to allocate"), 2, "the computer has run out of memory.*"),
        (KeyError("a library's words"), 1, r"Fleetwake met a fault .* the file (.*\.txt)"),
    ],
)
def test_no_traceback_is_shown(error, code, message, monkeypatch, tmp_path):
    def fail(_):
        raise error

    monkeypatch.setattr(fleetwake, "load", fail)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    found = re.fullmatch(f"Error: {message}\n", command("check", "starter", code=code))
    assert found
    assert all('KeyError: "a library\'s words"' in Path(each).read_text() for each in found.groups())
