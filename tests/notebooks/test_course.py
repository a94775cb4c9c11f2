"""Each notebook runs from top to bottom in a real kernel, and shows what its text claims."""

import re
import tomllib
from pathlib import Path

import nbformat
import pytest

import fleetwake
from tools import notebooks

CLAIMS = tomllib.loads(Path(__file__).with_name("claims.toml").read_text(encoding="utf-8"))
CHECK = """
def near(value, target, margin):
    return bool(__import__("numpy").all(abs(value - target) <= margin))

{setup}
false = [phrase for phrase, check in {claims!r}.items() if not eval(check)]
assert not false, f"no longer true: {{false}}"
"""

each_notebook = pytest.mark.parametrize("path", notebooks.NOTEBOOKS, ids=lambda path: path.stem)


def source(notebook, kind):
    return "\n".join(cell.source for cell in notebook.cells if cell.cell_type == kind)


def outputs(notebook):
    return [output for cell in notebook.cells for output in cell.get("outputs", [])]


def pictures(notebook):
    return sum("image/png" in output.get("data", {}) for output in outputs(notebook))


def with_claims(path):
    notebook, claims = notebooks.read(path), CLAIMS[path.stem]
    check = CHECK.format(setup=claims.get("setup", ""), claims=claims["says"])
    notebook.cells.append(nbformat.v4.new_code_cell(check))
    return notebook


def test_every_notebook_has_claims_and_a_line_in_the_index():
    index = (notebooks.FOLDER / "README.md").read_text(encoding="utf-8")
    assert [path.stem for path in notebooks.NOTEBOOKS] == list(CLAIMS)
    assert re.findall(r"\]\((.+?)\.ipynb\)", index) == list(CLAIMS)


@each_notebook
def test_it_runs_and_shows_what_it_claims(path):
    notebook = with_claims(path)
    notebooks.execute(notebook)
    assert notebooks.complaints(notebook) == []
    assert pictures(notebook) == pictures(notebooks.read(path)) > 0


@each_notebook
def test_what_is_checked_is_what_it_says(path):
    text = source(notebooks.read(path), "markdown")
    assert [phrase for phrase in CLAIMS[path.stem]["says"] if phrase not in text] == []


@each_notebook
def test_it_has_goals_and_a_solution_for_each_exercise(path):
    text = source(notebooks.read(path), "markdown")
    lesson, exercises, solutions = re.split(r"## (?:Exercises|Solutions)\n", text)
    asked = re.findall(r"^(\d)\. ", exercises, re.M)
    assert "**Goals.**" in lesson
    assert len(asked) >= 2
    assert re.findall(r"^\*\*(\d)\.\*\*", solutions, re.M) == asked


@each_notebook
def test_its_links_lead_somewhere(path):
    links = re.findall(r"\]\((?!https:)([^)#]+)", source(notebooks.read(path), "markdown"))
    assert [link for link in links if not (path.parent / link).exists()] == []


@each_notebook
def test_it_uses_only_public_names(path):
    code = source(notebooks.read(path), "code")
    assert set(re.findall(r"fleetwake\.(\w+)", code)) <= set(fleetwake.__all__)
    assert re.findall(r"(?:from|import) (?:abm|spatial|calibration)\b|\._[a-z]\w*", code) == []


@each_notebook
def test_it_is_stored_small_and_tidy_with_its_outputs(path):
    stored, tidied = notebooks.read(path), notebooks.read(path)
    notebooks.tidy(tidied)
    counts = [cell.execution_count for cell in stored.cells if cell.cell_type == "code"]
    advice = "run: python -m tools.notebooks"
    assert stored == tidied, advice
    assert counts == list(range(1, len(counts) + 1)), advice
    assert notebooks.complaints(stored) == []
    assert path.stat().st_size < 200_000
