"""The folder that `impact` writes, and its scenario in the other commands."""

import base64
import html
import io
import json
import re
import zipfile

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from typer.testing import CliRunner

import fleetwake
from fleetwake.cli import app
from fleetwake.views.app.session import Session, SharedState
from tests.effort import SOUTH, WEST, cells, drawn, impact, own_grounds, strip
from tests.fleetwake.results.gdal import km2, read_layer
from tests.fleetwake.views.report.linked_files import figure_tables, linked_files, without_units

pytestmark = pytest.mark.usefixtures("undrawn")


def command(*words, code=0):
    result = CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)
    assert result.exit_code == code, result.output
    return " ".join(result.output.split())


@pytest.fixture(scope="module")
def study():
    return impact(drawn(lambda *_: own_grounds(6), range(2016, 2021)), cells(2, 3.5, rows=2), stop_share=0.25)


@pytest.fixture(scope="module")
def folder(study, tmp_path_factory):
    return study.save(tmp_path_factory.mktemp("impact") / "out")


def test_the_tables_and_the_map_say_the_same(study, folder):
    forecast, places = (pd.read_csv(folder / f"{name}.csv") for name in ("forecast", "places"))
    features = json.loads((folder / "map.geojson").read_text())["features"]
    assert forecast.closed.sum() == approx(study.forecast.closed.sum())
    assert [each["properties"]["closed"] for each in features] == approx(places.closed.tolist())
    assert {each["geometry"]["type"] for each in features} == {"Polygon"}
    assert places.closed.sum() == approx(forecast.closed.sum())
    bands = pd.read_csv(folder / "distances.csv").sum()
    assert bands.none_stops == approx(6 * 240)
    assert bands.open - bands.closed == approx(0.25 * (bands.open - bands.all_stops))


def test_gdal_reads_the_places_and_the_closure(study, folder):
    places, closure = read_layer(folder / "map.geojson"), read_layer(folder / "closures.geojson")
    assert places.size_km2.tolist() == approx(list(map(km2, places.geometry)), rel=0.01)
    assert (places.change_per_km2 * places.size_km2).tolist() == approx(study.places.change.tolist())
    [outline] = closure.geometry
    assert places.closed_km2.tolist() == approx([km2(each & outline) for each in places.geometry], rel=0.01)
    assert sorted(set((places.closed_km2 / places.size_km2).round(2))) == [0, 0.5, 1]
    offered = zipfile.ZipFile(
        io.BytesIO(linked_files((folder / "report.html").read_text())["map-layers.zip"])
    )
    assert offered.read("map.geojson") == (folder / "map.geojson").read_bytes()


def test_the_workbook_has_the_tables_with_their_units(study, folder):
    sheets = pd.read_excel(folder / "report.xlsx", sheet_name=None)
    assert sheets["places"][f"closed ({study.unit} a year)"].tolist() == approx(study.places.closed.tolist())
    assert sum(name.startswith("Fig.") for name in sheets) == (folder / "report.html").read_text().count(
        "<img"
    )
    assert without_units(sheets) == set()


def test_the_figures_tables_have_the_effort_of_each_place(study, folder):
    tables = figure_tables((folder / "report.html").read_text(encoding="utf-8"))
    levels = tables["Effort without and with the closure"]
    by_place = levels.groupby(["Longitude (degrees)", "Latitude (degrees)"]).sum()
    places = study.places.sort_values(["longitude", "latitude"])
    assert by_place[f"With the closure ({study.unit} a year)"].tolist() == approx(
        places.closed.tolist(), rel=1e-5
    )
    displaced = levels[levels["In the closure"]][f"Without the closure ({study.unit} a year)"].sum()
    change = tables["Where the displaced effort goes"].groupby("In the closure").sum().iloc[:, -1]
    assert change.to_dict() == approx({False: 0.75 * displaced, True: -displaced}, rel=1e-5)
    assert tables["Backtest by year"].iloc[:, 1].tolist() == approx(
        100 * study.backtest.fleet_error, rel=1e-5
    )


def test_the_live_map_has_each_places_change_on_the_scale_of_the_gains(study, folder):
    page = (folder / "report.html").read_text(encoding="utf-8")
    data = json.loads(re.search(r"showChoropleth\(root, (\{.*\})\)\);", page)[1])
    values = np.frombuffer(base64.b64decode(data["layers"][0]["values"]), "<f4")
    assert values.sum() == approx(study.places.change.sum(), rel=1e-4)
    assert 0 < float(data["scale"]["ticks"][-1].split("+")[1]) <= 1.05 * values.max() < -values.min()


def test_the_report_opens_with_a_map_and_five_sentences(folder):
    page = (folder / "report.html").read_text(encoding="utf-8")
    opening = re.search(r'<section class="first">(.*?)</section>', page, re.S)[1]
    assert opening.count("<img") == 1 and opening.count("<li>") == 5
    assert 'class="sea-map"' in opening and "The closed water" in opening
    folded = re.findall(r'<details class="section[^"]*" id="(\w+)">', page)
    assert "trust" in folded and folded == re.findall(r'<li><a href="#(\w+)">', page)
    for words in (
        "If none stops",
        "If 25% stops",
        "If all stops",
        "What happened",
        "leave out the error in the displacement",
    ):
        assert words in page
    markup = re.sub(r"<(script|style)>.*?</\1>", "", page, flags=re.S)  # the map's library names addresses
    assert "http://" not in markup and "https://" not in markup


def test_the_saved_scenario_gives_the_forecast_again(study, folder):
    found = fleetwake.run(folder / "scenario", "expected").effort.groupby("regime").days.sum()
    assert found.to_dict() == approx(study.forecast[["open", "closed"]].sum().to_dict())


def test_drawn_vessels_do_the_same_on_average(study, folder):
    found = (
        fleetwake.run(folder / "scenario", replicates=60, workers=1).effort.groupby("regime").days.sum() / 60
    )
    assert found.to_dict() == approx(study.forecast[["open", "closed"]].sum().to_dict(), rel=0.02)


def test_run_sweep_and_design_take_it_without_a_stock(folder, tmp_path):
    scenario = folder / "scenario"
    command("run", scenario, "--mode", "expected", "--out", tmp_path / "run")
    swept = fleetwake.sweep(
        scenario, {"fleets.fleet.displacement.stop_share": [0, 1]}, mode="expected", workers=1
    )
    designed = fleetwake.design(scenario, 0.1, budget=12, picks=2, mode="expected", workers=1)
    for name, each in (("sweep", swept), ("design", designed)):
        each.save(tmp_path / name)
    for page in tmp_path.glob("*/*.html"):
        assert not re.search(
            r"\bnan\b", re.sub(r"<script.*?</script>", "", page.read_text(encoding="utf-8"), flags=re.S)
        )
    assert len(list(tmp_path.glob("*/*.html"))) == 3


def test_the_app_takes_it(folder):
    session = Session(SharedState(fleetwake.load(folder / "scenario")))
    session.act({"tick": 2})
    assert session.act({"pick": [0, 2, 0]})["vessel"]["runs"][0]["rows"]


def test_a_user_can_add_a_stock_and_its_price(folder):
    stock = {"biomass": 1e6, "production": {"growth_rate": 0.5, "capacity": 2e6}, "price": 2, "diffusion": 0}
    changes = {"stocks.hake": stock, "fleets.fleet.riggings.gear.catchability": 1e-6}
    results = fleetwake.run(fleetwake.load(folder / "scenario", changes=changes), "expected")
    assert results.stocks.landings_t.min() > 0
    assert results.fleets.revenue.sum() == approx(2000 * results.stocks.landings_t.sum())


def test_names_stay_text(tmp_path):
    names = ["=1+1", "<script>$x^$", "007"]
    vessels = pd.DataFrame({"vessel": names, "port": names, "port_lon": WEST, "port_lat": SOUTH + 0.5})
    rows = pd.concat(strip({name: [60, 40]}, gear=name, flag=name) for name in names)
    folder = impact(rows, cells(0), vessels=vessels, name=names[1]).save(tmp_path / "out")
    page = (folder / "report.html").read_text(encoding="utf-8")
    assert "<script>$" not in page and html.escape(names[1]) in page
    for file in folder.rglob("*.csv"):
        assert not re.search(r'(^|,)"?=', file.read_text(encoding="utf-8"), re.M), file
    assert sorted(fleetwake.run(folder / "scenario", "expected").vessels.vessel.unique()) == sorted(names)


def test_the_command_alone_runs_the_simulated_example(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert "The example's vessels and effort are simulated" in command("impact")
    [report] = tmp_path.glob("results/*/report.html")
    assert "<h1>A simulated example" in report.read_text(encoding="utf-8")


def test_the_command_says_how_it_read_the_file_and_takes_corrections(tmp_path):
    effort, closure = tmp_path / "effort.csv", tmp_path / "park.geojson"
    effort.write_text("season,x,y,soak,gear\n2019,-40,20,60,pot\n2019,-39,20,40,pot\n2019,-39,20,9,net")
    closure.write_text(
        json.dumps(cells(-0.5, 0.5).buffer(1e-9).union(cells(-0.5, 0.5, rows=-1)).__geo_interface__)
    )
    assert "effort.csv: has no" in command("impact", effort, closure, "--start", 2020, code=2)
    assert "--start 2027" in command("impact", effort, closure, code=2)
    columns = [word for each in ("year=season", "longitude=x", "latitude=y") for word in ("--column", each)]
    options = "--position middle --keep-gear pot --unit hours --months 1-6 --stop-share 0.5"
    printed = command(
        "impact", effort, closure, "--start", 2020, *columns, *options.split(), "--out", tmp_path / "out"
    )
    assert "The closure of park" in printed and "middles of cells of 1 degree, from 'x', 'y'" in printed
    assert pd.read_csv(tmp_path / "out" / "places.csv").closed.tolist() == approx([30, 55])
