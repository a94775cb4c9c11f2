import re
import subprocess
import sys
from pathlib import Path

import pytest
from typer.testing import CliRunner

import fleetwake
from fleetwake.cli import app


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
    assert "it displaces" in printed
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
