"""The names and the stored files that every release keeps."""

import json
import re
import shutil
from pathlib import Path

import pandas as pd
import pytest
from typer.testing import CliRunner

import fleetwake
from abm.tables import COLUMNS
from fleetwake.cli import app
from fleetwake.results import about
from fleetwake.scenario.schema import document
from tools import public_api

FOLDERS = sorted((Path(__file__).parents[1] / "data").glob("results-format-*"))
each_folder = pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)


def stored_tables(folder):
    tables = {path.stem: pd.read_parquet(path) for path in folder.glob("*.parquet")}
    assert len(tables) >= 7
    return tables


def test_the_public_names_columns_and_flags_are_those_listed():
    listed, found = (
        public_api.PATH.read_text(encoding="utf-8").splitlines(),
        public_api.listing().splitlines(),
    )
    assert [line for line in listed if line not in found] == [], "users may rely on these"
    assert found == listed, "to keep what is new for good, run: python -m tools.public_api"


def test_the_stored_folders_have_rows_for_every_table_of_the_vessel_model():
    filled = {name for folder in FOLDERS for name, rows in stored_tables(folder).items() if len(rows)}
    assert set(COLUMNS) - filled == {"variables"}


@each_folder
@pytest.mark.parametrize("lazy", [False, True])
def test_stored_results_open_whole(folder, lazy):
    results = fleetwake.open_results(folder, lazy=lazy)
    for name, rows in stored_tables(folder).items():
        pd.testing.assert_frame_equal(getattr(results, name)[list(rows)], rows, obj=name)
    for name, columns in COLUMNS.items():
        assert {"regime", "replicate", *columns} <= set(getattr(results, name))


@each_folder
def test_stored_results_give_a_report_and_are_saved_again_with_the_same_summaries(folder, tmp_path):
    again = fleetwake.open_results(folder).save(tmp_path / "again")
    page = (again / "report.html").read_text(encoding="utf-8")
    assert json.loads((folder / "manifest.json").read_text())["name"] in page
    assert "<svg" in page or "<img" in page
    for path in (folder / "summary").iterdir():
        old, new = pd.read_csv(path), pd.read_csv(again / "summary" / path.name)
        pd.testing.assert_frame_equal(new[list(old)], old, rtol=1e-6, atol=1e-6, obj=path.name)


@each_folder
def test_a_stored_scenario_gives_the_stored_numbers(folder):
    manifest = json.loads((folder / "manifest.json").read_text())
    options = {key: manifest[key] for key in ("mode", "replicates", "seed")}
    again = fleetwake.run(fleetwake.load(folder / "scenario"), **options, workers=1, histories=True)
    for name, rows in stored_tables(folder).items():
        found = getattr(again, name)[list(rows)]
        pd.testing.assert_frame_equal(found, rows, check_dtype=False, rtol=1e-6, atol=1e-6, obj=name)


@pytest.mark.parametrize(
    ("command", "file", "key", "current"),
    [
        ("report", "manifest.json", '"format_version": ', about.FORMAT),
        ("run", "scenario/scenario.toml", "format = ", document.FORMAT),
    ],
)
def test_a_newer_format_is_refused_before_its_new_keys(command, file, key, current, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    path = shutil.copytree(FOLDERS[-1], tmp_path / "newer") / file
    text = re.sub(rf"{key}\d+", f"{key}{current + 1}", path.read_text(encoding="utf-8"))
    path.write_text(text.replace("regimes", "futures"), encoding="utf-8")
    done = CliRunner().invoke(app, [command, str(path.parent)])
    assert done.exit_code == 2
    assert f"{current + 1} is newer than this Fleetwake reads ({current}); upgrade" in done.output
    assert path.name in done.output
