"""Writing and reading a results folder."""

import json
import shutil

import pandas as pd
import pytest
from pytest import approx

import fleetwake
from fleetwake import InputError
from tests.scenarios import COD, everything, expected

TABLES = ("stocks", "effort", "fleets", "catches", "vessels", "displacement", "histories")


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    results = fleetwake.run(everything(), replicates=3, seed=4, histories=True)
    return results, results.save(tmp_path_factory.mktemp("saved") / "a" / "b")


def test_saved_results_open_whole(saved, tmp_path):
    results, folder = saved
    opened = fleetwake.open_results(folder)
    for name in TABLES:
        pd.testing.assert_frame_equal(getattr(opened, name), getattr(results, name), check_exact=True)
    manifest = json.loads((folder / "manifest.json").read_text())
    assert (manifest["format_version"], manifest["seed"], manifest["package_version"]) == (
        1,
        4,
        fleetwake.__version__,
    )
    again = opened.save(tmp_path)
    for name in ("report.html", "report.xlsx", "scenario/scenario.toml", "summary/comparison.csv"):
        assert (again / name).read_bytes() == (folder / name).read_bytes()


def test_the_summaries_are_means_over_replicates(saved):
    results, folder = saved
    summary = pd.read_csv(folder / "summary" / "effort.csv").query("regime == 'open' and year == 2021")
    assert summary.days.sum() == approx(
        results.fleets.query("regime == 'open' and year == 2021").days.sum() / 3
    )


def test_the_stored_scenario_reruns_with_its_changes_and_its_tables(table, tmp_path):
    prices = table("age,value\n1,1\n2,2\n3,3\n4,4")
    results = expected({f"{COD}.price": prices, "time.years": 3})
    folder = results.save(tmp_path / "out")
    prices.unlink()
    pd.testing.assert_frame_equal(fleetwake.run(folder / "scenario", "expected").fleets, results.fleets)
    assert str(tmp_path) not in (folder / "scenario" / "scenario.toml").read_text()


def test_saving_never_overwrites(saved, tmp_path):
    results, folder = saved
    (tmp_path / "thesis.txt").write_text("mine")
    for target in (folder, tmp_path, tmp_path / "thesis.txt"):
        with pytest.raises(InputError, match="nothing is overwritten"):
            results.save(target)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("thesis.txt", "mine")]


def test_a_failed_save_leaves_no_half_folder(saved, tmp_path, monkeypatch):
    def full(*_, **__):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(pd.DataFrame, "to_csv", full)
    with pytest.raises(InputError, match="No space left"):
        saved[0].save(tmp_path / "out")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("file", "damage", "message"),
    [
        (
            "manifest.json",
            lambda data: data.replace(b'"format_version": 1', b'"format_version": 2'),
            "format 2 is newer",
        ),
        ("manifest.json", lambda data: data[:50], "is not valid JSON"),
        (
            "manifest.json",
            lambda data: data.replace(b'"scenario.toml"', b'"../manifest.json"'),
            "outside the folder",
        ),
        (
            "manifest.json",
            lambda data: data.replace(b'"replicates": 3', b'"replicates": 0'),
            "damaged: replicates",
        ),
        (
            "manifest.json",
            lambda data: data.replace(b'"outline": null', b'"outline": "x"'),
            "should be a shape",
        ),
        ("effort.parquet", lambda data: data[:50], "missing or damaged"),
    ],
)
def test_damaged_results_are_refused(saved, tmp_path, file, damage, message):
    folder = shutil.copytree(saved[1], tmp_path / "copy")
    (folder / file).write_bytes(damage((folder / file).read_bytes()))
    with pytest.raises(InputError, match=f"{file}.*{message}"):
        fleetwake.open_results(folder)
