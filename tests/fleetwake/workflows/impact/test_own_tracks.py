"""A forecast from the tracks of a run finds that run's map, ports, speeds and units."""

import json

import pandas as pd
import pytest
import shapely
from pytest import approx

import fleetwake

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
PORTS = {"Whitby": (-0.61, 54.49), "Amble": (-1.58, 55.34)}
BOX = shapely.box(-0.5, 54.5, 0.5, 55)
CHANGES = {
    "time.step": "day",
    "time.years": 1,
    "regimes": {"open": {}},
    "economy.currency": "GBP",
    "fleets.trawlers.max_days": 24,
    "fleets.trawlers.trip_days": 4,
    "fleets.trawlers.speed": {"Whitby": 7, "Amble": 11},
}


def tracks(folder, changes):
    results = fleetwake.run(fleetwake.load("starter", changes=CHANGES | changes), replicates=1, workers=1)
    (folder / "map.geojson").write_text(json.dumps(results.geojson()))
    return results.save_tracks(folder / "tracks.parquet")


@pytest.fixture(scope="module")
def on_a_grid(tmp_path_factory):
    grid = {"cell": [0.5, 0.25], "origin": [0.1, 0.05]}
    return tracks(tmp_path_factory.mktemp("grid"), {"grid": grid, "stocks.cod.diffusion": 0})


def by_day(pings, **options):
    study = fleetwake.impact(pings, BOX, 2026, step="day", replicates=2, **options)
    return study.vessels, {port.name: port.position for port in study.scenario._setup("open").sea.ports}


def test_the_cells_and_the_units_are_the_scenario_s(on_a_grid):
    study = fleetwake.impact(on_a_grid, BOX, 2026)
    assert set((study.places.longitude % 0.5).round(6)) == {0.35}
    assert set((study.places.latitude % 0.25).round(6)) == {0.175}
    assert " kg a year)" in repr(study) and " GBP a year)" in repr(study)
    assert not any("false pattern" in each for each in study.notes)
    assert any("false pattern" in each for each in fleetwake.impact(on_a_grid, BOX, 2026, cell=0.5).notes)


def test_without_a_grid_the_places_are_the_scenario_s_areas(tmp_path):
    study = fleetwake.impact(path := tracks(tmp_path, {}), BOX, 2026)
    copy = fleetwake.impact(pd.read_parquet(path), BOX, 2026, areas=tmp_path / "map.geojson")
    assert copy.places.open.tolist() == approx(study.places.open.tolist(), rel=1e-3)
    assert set(study.places.area) == set(fleetwake.load("starter").areas)


def test_ports_and_speeds_are_estimated(on_a_grid):
    vessels, ports = by_day(on_a_grid)
    assert ports == {name: approx(position, abs=0.05) for name, position in PORTS.items()}
    assert vessels.groupby("port").speed.mean().to_dict() == {"Whitby": 7, "Amble": 11}
    assert {*vessels.port_source.str[:9], *vessels.speed_source.str[:9]} == {"estimated"}


def test_harbours_without_names_are_found_too(on_a_grid):
    vessels, ports = by_day(pd.read_parquet(on_a_grid).drop(columns="FT_DHAR"), cell=0.5)
    for vessel, port in zip(vessels.vessel, vessels.port, strict=True):
        assert ports[port] == approx(PORTS["Amble" if "Amble" in vessel else "Whitby"], abs=0.05)


def test_the_vessel_table_comes_before_the_pings(on_a_grid):
    name = pd.read_parquet(on_a_grid).query("FT_DHAR == 'Amble'").VE_REF.iloc[0]
    listed = pd.DataFrame([{"vessel": name, "port": "Amble", "lon": -1.5, "lat": 55.2, "speed": 12}])
    vessels, ports = by_day(on_a_grid, vessels=listed)
    assert ports == {"Amble": (-1.5, 55.2), "Whitby": approx(PORTS["Whitby"], abs=0.05)}
    assert vessels.groupby("port").speed.mean().to_dict() == {"Whitby": 7, "Amble": 12}
