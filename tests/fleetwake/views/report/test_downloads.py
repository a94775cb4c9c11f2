"""The tables of the figures, and the workbook of a run."""

import base64
import io
from importlib.resources import files

import numpy as np
import pandas as pd
import pytest
from PIL import Image
from pytest import approx

import fleetwake
from fleetwake.views.report.downloads import Downloads
from fleetwake.views.report.page import render, template
from tests.fleetwake.views.report.linked_files import figure_tables, linked_files, without_units
from tests.scenarios import everything

pytestmark = [
    pytest.mark.usefixtures("undrawn"),
    pytest.mark.filterwarnings("ignore:.*(sees the mean|may depend on|never made up)"),
]
DIGITS = {"rel": 1e-5, "abs": 1e-9}


@pytest.fixture(scope="module")
def run():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("fleetwake.views.style.embedded", lambda figure: "data:,")
        results = fleetwake.run(everything(), replicates=3, seed=4, workers=1)
        page = render(results)
    return results, figure_tables(page), page


def test_no_template_shows_a_picture_without_its_table():
    templates = files("fleetwake.views.report").rglob("*.jinja")
    assert [path.name for path in templates if "<img" in path.read_text()] == ["downloads.html.jinja"]


def test_a_series_has_the_mean_and_the_band_of_the_runs(run):
    results, tables, _ = run
    by_run = results.stocks.query("regime == 'managed' and stock == 'dab'").groupby("year").ssb_t
    shown = tables["Stocks by year"].query("Regime == 'managed'")
    assert shown.Year.tolist() == list(by_run.groups)
    assert shown["dab SSB (tonnes)"].tolist() == approx(by_run.mean().tolist(), **DIGITS)
    high = [np.percentile(runs, 95) for _, runs in by_run]
    assert shown["dab SSB, 95th percentile (tonnes)"].tolist() == approx(high, **DIGITS)
    profit = results.fleets.query("regime == 'open' and fleet == 'boats'").groupby("year").profit.mean()
    shown = tables["Fleets by year"].query("Regime == 'open'")
    assert shown["Profit (EUR a year)"].tolist() == approx(profit.tolist(), **DIGITS)


def test_a_map_has_the_days_of_each_area(run):
    results, tables, _ = run
    rows = results.effort.query("fleet == 'boats'")
    days = rows.groupby(["area", "regime"]).days.sum().unstack() / (3 * rows.year.nunique())
    shown = tables["Sea days by area: managed"].set_index("Area")
    assert shown["open (sea days a year)"].to_dict() == approx(days.open.to_dict(), **DIGITS)
    assert shown["Change (sea days a year)"].to_dict() == approx(
        (days.managed - days.open).to_dict(), **DIGITS
    )


def test_the_player_has_the_days_of_each_period(run):
    results, tables, _ = run
    rows = results.effort.query(
        "fleet == 'boats' and regime == 'managed' and area == @results.effort.area[0]"
    )
    shown = tables["Sea days through time"].query("Regime == 'managed'").set_index(["Year", "Period"])
    days = rows.groupby(["year", "period"]).days.sum() / 3
    assert shown[f"{rows.area.iloc[0]} (sea days)"].to_dict() == approx(days.to_dict(), rel=1e-3)


def test_the_winners_add_up_to_the_change_in_profit(run):
    results, tables, _ = run
    profit = results.fleets.query("fleet == 'boats'").groupby("regime").profit.mean()
    for _, rows in tables["Winners and losers: managed"].groupby("Grouped by"):
        total = rows["Vessels at the start"] @ rows["Change in profit per vessel (EUR a year)"]
        assert total == approx(profit["managed"] - profit["open"], rel=1e-4)


def test_the_chances_count_the_runs(run):
    results, tables, _ = run
    ssb = results.stocks.query("stock == 'cod'").groupby(["replicate", "regime"]).ssb_t.mean().unstack()
    shown = tables["Which regime beats which"].query("Indicator == 'cod SSB' and Regime == 'managed'")
    assert shown.iloc[0, -1] == approx(100 * (ssb.managed > ssb.open).mean(), **DIGITS)


def test_the_workbook_has_the_summaries_and_then_every_figures_table(run):
    results, tables, page = run
    assert linked_files(page)["report.xlsx"] == page.workbook
    sheets = pd.read_excel(io.BytesIO(page.workbook), sheet_name=None)
    assert sheets["About"].columns[1] == "Everything"
    assert sheets["About"].Scenario.tolist()[1 - len(sheets) :] == list(sheets)[1:]
    for sheet, table in zip(list(sheets.values())[-len(tables) :], tables.values(), strict=True):
        pd.testing.assert_frame_equal(sheet, table, check_dtype=False, rtol=1e-5)
    profit = results.fleets.groupby(["regime", "fleet", "year"], sort=False).profit.mean()
    assert sheets["fleets"]["profit (EUR a year)"].tolist() == approx(profit.tolist(), rel=1e-12)
    assert set(sheets["comparison"].query("indicator == 'ssb_t'").unit) == {"tonnes"}
    assert without_units(sheets) == set()


def test_files_that_are_too_large_for_the_page_are_named():
    noise = np.random.default_rng(1).bytes(1_600_000)
    macros = template("downloads.html.jinja")
    small, large = (
        macros.make_module({"downloads": Downloads(layers={"map.geojson": own})}) for own in (b"{}", noise)
    )
    assert list(linked_files(small.all_files(True))) == ["report.xlsx", "map-layers.zip"]
    assert list(linked_files(large.all_files(True))) == ["report.xlsx"]
    assert "writes it as map.geojson" in large.all_files(True)


@pytest.mark.parametrize(("size", "linked"), [(9_800_000, ["report.xlsx"]), (9_899_000, [])])
def test_a_page_near_ten_megabytes_keeps_only_its_figures_tables(size, linked):
    page = template("base.html.jinja").environment.from_string(
        '{% import "downloads.html.jinja" as links with context %}'
        '{{ text }}{{ links.table_link("Days", table) }}{{ links.all_files(false) }}'
    )
    text = Downloads().render(page, text=" " * size, table=pd.DataFrame({"days": [1]}))
    assert list(linked_files(text)) == ["figure-1-days.csv", *linked]
    assert text.workbook.startswith(b"PK")


def test_a_page_that_is_too_large_gets_smaller_pictures_with_the_same_pixels(monkeypatch):
    monkeypatch.setattr("fleetwake.views.report.downloads._MOST_PAGE_BYTES", 20_000)
    (image := Image.radial_gradient("L").convert("RGB")).save(png := io.BytesIO(), "png", compress_level=0)
    page = template("base.html.jinja").environment.from_string('<img src="data:image/png;base64,{{ png }}">')
    text = Downloads().render(page, png=base64.b64encode(png.getvalue()).decode())
    shown = Image.open(io.BytesIO(base64.b64decode(text.partition("image/webp;base64,")[2][:-2])))
    assert len(text) < 20_000 and shown.convert("RGB").tobytes() == image.tobytes()


@pytest.mark.parametrize("rows", [1, 9000])
def test_a_large_table_is_zipped_and_names_stay_text(rows):
    table = pd.DataFrame([["=1+1", -1234567.891, 123.456789, "Nexø"]] * rows)
    table.columns = ["@name", "days", "Longitude (degrees)", "@name"]
    page = template("downloads.html.jinja").module.table_link('"><b>', table)
    assert (".csv.zip" in page) == (rows > 1) and len(page) < 3000 and "<b>" not in page
    [content] = linked_files(page).values()
    assert content.decode("utf-8-sig").splitlines() == [
        "'@name,days,Longitude (degrees),'@name",
        *["'=1+1,-1234570,123.45679,Nexø"] * rows,
    ]
