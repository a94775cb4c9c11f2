"""The app and the report in a real browser."""

import os
import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import fleetwake
from fleetwake.scenario.source import write_files
from fleetwake.views.app.links import Link
from tests.fleetwake.views.animation.test_tracks import JUNE
from tests.fleetwake.views.app.visits import effort_table, geojson
from tests.scenarios import FLEET, agents, scenario
from tools import browser

NAME = "<b>Nexø</b> {{ 1 + 1 }} </script>"
INSHORE, OFFSHORE = ([[x, 50], [x + 2, 50], [x + 2, 52], [x, 52]] for x in (-19, -17))
PARK = [[-18.5, 50.5], [-17.5, 50.5], [-17.5, 51.5]]


@pytest.fixture(scope="module")
def chromium():
    if not browser.find_chromium():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("no Chromium or Chrome is on the PATH")
    with browser.chromium() as started:
        yield started


@pytest.fixture(scope="module")
def uploads(tmp_path_factory):
    """The server's temporary folder."""
    return tmp_path_factory.mktemp("uploads")


@pytest.fixture(scope="module")
def address(chromium, uploads, tmp_path_factory):
    path = tmp_path_factory.mktemp("app") / "mine.toml"
    path.write_text(
        f"""format = 1
        extends = "two-grounds"
        name = "Mine"
        areas.inshore = {{ label = "{NAME}", polygon = {INSHORE} }}
        areas.offshore.polygon = {OFFSHORE}
        groups.all.areas = ["inshore", "offshore"]"""
    )
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TMPDIR", str(uploads))
        with browser.app(str(path)) as served:
            patch.undo()
            yield served
    assert os.name == "nt" or not list(uploads.glob("fleetwake-upload-*"))


@pytest.fixture
def open_page(chromium):
    """Opens an address. No page may log an error, or ask for anything from elsewhere."""
    faults, contexts = [], []

    def open_page(address):
        contexts.append(chromium.new_context(offline=address.startswith("file:")))
        page = contexts[-1].new_page()
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        own = (address.partition("#")[0], "data:", "blob:")
        page.on("request", lambda request: request.url.startswith(own) or faults.append(request.url))
        page.goto(address)
        page.wait_for_selector(".sea-map:visible")
        page.locator(".sea-map:visible").first.scroll_into_view_if_needed()
        (browser.drawn if address.startswith("file:") else browser.settle)(page)
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert faults == []


def click_offshore(page):
    """Its box is the map's right half."""
    size = (canvas := page.locator("canvas").first).bounding_box()
    canvas.click(position={"x": 0.75 * size["width"], "y": 0.3 * size["height"]})
    browser.settle(page)


def test_closing_an_area_opening_a_vessel_and_downloading(open_page, address, tmp_path):
    assert address.startswith("http://127.0.0.1:")
    page = open_page(address)
    expect(page.locator(".inside b").last).to_have_text("0 days")  # the scenario's own closure is running
    page.get_by_label("Second map").select_option("summer_box")
    expect(page.locator(".runs h2")).to_have_text(["open", "summer_box"])
    page.get_by_label("Second map").select_option("open")
    page.get_by_role("button", name="Reset").click()
    browser.settle(page)
    click_offshore(page)
    page.get_by_role("button", name="Step").click()
    expect(page.locator(".date")).to_have_text("January to March 2020")
    before, after = (int(re.sub(r"\D", "", each)) for each in page.locator(".inside b").all_inner_texts())
    assert before > 1000
    assert after == 0

    page.get_by_label("opens a vessel").check()
    size = (canvas := page.locator("canvas").first).bounding_box()
    for step in range(12):
        canvas.click(
            position={"x": (0.55 + step / 30) * size["width"], "y": (0.1 + step / 15) * size["height"]}
        )
        browser.settle(page)
        if page.locator(".vessel").count():
            break
    # The constant of 0.5 gives odds of 1.65 to 1.
    assert page.locator(".vessel .chance").all_inner_texts() == ["37.8%", "62.2%", "100.0%", "0.0%"]
    assert page.locator(".vessel .chosen th").all_inner_texts() == ["offshore", NAME]

    with page.expect_download() as download:
        page.get_by_role("button", name="Download the scenario").click()
    download.value.save_as(tmp_path / download.value.suggested_filename)
    command = (tmp_path / "mine-setting.toml").read_text().splitlines()[1].split()[1:]
    subprocess.run([sys.executable, "-m", *command, "--out", "out"], cwd=tmp_path, check=True)
    effort = fleetwake.open_results(tmp_path / "out").effort
    assert effort.query("year == 2020 and period == 1 and area == 'offshore'").days.tolist() == [before, 0]


def draw(page, corners):
    page.get_by_role("button", name="Draw a closure").click()
    for corner in [*corners, corners[0]]:
        place = page.locator(".sea-map").last.evaluate("(own, at) => ({ ...own.seaMap.pixel(at) })", corner)
        page.locator(".maplibregl-canvas").last.click(position=place)
    browser.settle(page)


def shown(page):
    """The words on the page, and the values of its controls."""
    values = "all => all.map((each) => each.value)"
    return page.locator(".fleetwake").inner_text(), page.locator("select, [type=range]").evaluate_all(values)


def test_a_drawn_closure_survives_a_reload_and_a_link_restores_it_for_another_visitor(open_page, address):
    one, other = open_page(address), open_page(address)
    opening = shown(other)
    one.get_by_role("button", name="Clear").click()
    draw(one, PARK)
    corners = Link.read(one.url.partition("#")[2]).setting.shapes[0]
    assert np.array(corners) == pytest.approx(np.array(PARK), abs=0.03)
    expect(one.locator(".notes")).to_contain_text("strays 100 km a year")
    one.get_by_label("From the year").select_option("2021")
    one.get_by_role("button", name="Step").click()
    browser.settle(one)
    drawn = shown(one)
    assert "Shape 1" in drawn[0] and "October to December 2025" in drawn[0]
    assert one.locator(".sea-map").last.evaluate("own => own.seaMap.areaCount") == 3
    one.reload()
    browser.settle(one)
    assert shown(one) == drawn

    other.get_by_label("Seed").fill("many")
    other.get_by_label("Seed").press("Enter")
    expect(other.get_by_role("alert")).to_contain_text("Seed: ")
    other.get_by_label("Time").fill("23")
    browser.settle(other)
    assert shown(other) == opening
    one.get_by_role("button", name="Link").click()
    other.goto(one.get_by_role("textbox", name="Link").input_value())
    expect(other.locator(".chips")).to_contain_text("Shape 1")
    browser.settle(other)
    assert shown(other) == drawn

    hide = "async own => { await own.click(); return document.querySelector('.charts').innerText; }"
    assert "so far" in drawn[0]
    assert "so far" not in one.get_by_role("button", name="Close all").evaluate(hide)


def test_uploads_are_one_visitor_s_own(open_page, address, uploads):
    page = open_page(address)
    file = {"name": "<i>park.geojson", "mimeType": "text/plain", "buffer": b"{"}
    page.get_by_label("Add a file of shapes").set_input_files(file)
    expect(page.get_by_role("alert")).to_contain_text(re.compile("^<i>park.geojson"))
    page.get_by_label("Add a file of shapes").set_input_files(file | {"buffer": geojson(PARK)})
    expect(page.locator(".chips")).to_contain_text("<i>park.geojson")

    dropped = (
        "text => { const own = new DataTransfer(); own.items.add(new File([text], 'days.csv')); return own; }"
    )
    transfer = page.evaluate_handle(dropped, effort_table().decode())
    page.locator(".runs").dispatch_event("drop", {"dataTransfer": transfer})
    expect(page.locator(".forecast")).to_contain_text("Forecast for 2023", timeout=60_000)
    draw(page, [[-18.95, 50.05], [-17, 50.05], [-17, 50.95], [-18.95, 50.95]])
    page.get_by_label("GNS").uncheck()
    browser.settle(page)
    # The shape has 0.9 of the height of 1.95 cells, in each of which the trawler has 240 hours.
    hours = re.search(r"displaces (\d+) hours", page.locator(".forecast").inner_text())[1]
    assert int(hours) == pytest.approx(0.9 * 1.95 * 240, rel=0.05)
    assert page.locator(".forecast thead").inner_text().split() == ["2021", "2022"]
    assert page.get_by_label("From the year").input_value() == "2023"
    before = shown(page)
    page.reload()
    browser.settle(page)
    assert shown(page) == before
    assert len(list(uploads.glob("fleetwake-upload-*/*"))) == 1
    with page.expect_download() as download:
        page.get_by_role("button", name="Download the report").click()
    assert f"displaces {hours} hours" in download.value.path().read_text(encoding="utf-8")

    other = open_page(page.url)
    expect(other.locator(".awaited")).to_contain_text("which a link does not hold")
    assert "days.csv" not in shown(other)[0] and not other.locator(".forecast").count()


def test_the_report_plays_with_no_network(open_page, tmp_path):
    changes = {"areas.inshore.label": NAME, "regimes.summer_box.label": NAME, "time.periods": 12}
    results = fleetwake.run(fleetwake.load("two-grounds", changes=changes), mode="expected")
    page = open_page((results.save(tmp_path / "out") / "report.html").as_uri() + "#through-time")
    page.get_by_role("slider", name="Time").fill("29")
    expect(page.locator("output")).to_have_text("June 2022")
    assert page.locator(".total").all_inner_texts() == ["833 days"] * 2  # 50 vessels, 200 days a year
    page.locator("#player").scroll_into_view_if_needed()
    page.wait_for_selector("#player .dots")
    browser.drawn(page)
    dark_on_the_right = """canvases => canvases.map((each) => each.getContext("2d")
        .getImageData(each.width * 0.52, 0, each.width * 0.46, each.height).data
        .filter((value, at, all) => at % 4 === 0 && value === 0x1d && all[at + 2] === 0x66).length)"""
    open_sea, closed_sea = page.locator("#player .dots").evaluate_all(dark_on_the_right)
    assert open_sea > 100
    assert closed_sea == 0
    assert page.get_by_role("combobox").inner_text() == NAME
    page.get_by_role("button", name="Play").click()
    expect(page.locator("output")).not_to_have_text("June 2022")


@pytest.mark.usefixtures("undrawn")
def test_the_report_of_trips_plays_the_vessels_at_sea(open_page, tmp_path):
    results = agents(JUNE)
    page = open_page((results.save(tmp_path / "out") / "report.html").as_uri() + "#vessel-tracks")
    page = page.locator("#tracks")
    page.get_by_role("slider", name="Time").fill(str(3 * 1440 + 135))
    now = pd.Timestamp(page.locator("output").inner_text())
    trips = results.trips.query("departure <= @now < arrival")
    fishing = trips.query("start_fishing <= @now < end_fishing")
    assert (now.month, now.day_name(), now.hour, now.minute) == (6, "Thursday", 2, 15) and len(fishing)
    assert page.locator(".total").all_inner_texts() == [
        f"{sum(trips.regime == name)} at sea, of which {sum(fishing.regime == name)} fishing"
        for name in ("open", "shut")
    ]


def test_a_vessel_is_followed_along_its_track(open_page, tmp_path):
    changes = {"time.periods": 12, f"{FLEET}.max_days": 300}
    changes["regimes.shut.closures"] = [{"areas": ["east"], "months": [1]}]
    write_files(scenario(JUNE, changes)._source.files(), tmp_path)
    with browser.app(str(tmp_path)) as address:
        page = open_page(address)
        first = page.locator(".sea-map").first
        if (tool := page.get_by_label("opens a vessel")).count():
            tool.check()
        place = first.evaluate("own => ({ ...own.seaMap.pixel(own.seaMap.dots[0]) })")
        page.locator(".maplibregl-canvas").first.click(position=place)
        expect(page.locator(".vessel .chosen")).to_have_count(2)
        expect(page.locator(".map-legend")).to_contain_text("Its trips in this period")

        first.evaluate("own => void own.seaMap.map.jumpTo({ zoom: own.seaMap.map.getZoom() + 3 })")
        followed = """own => {
          const { dots, marked } = own.seaMap.dotLayer.frame;
          const { x, y } = dots[marked] ? own.seaMap.pixel(dots[marked]) : {};
          return dots[marked] && [dots[marked][0], x / own.clientWidth, y / own.clientHeight];
        }"""
        seen = []
        for minute in range(0, 7 * 1440, 720):
            page.get_by_label("Hour of the last week").fill(str(minute))
            seen += filter(None, [first.evaluate(followed)])
        expect(page.locator(".map-week")).to_contain_text("31 January, 12:00")
        longitudes, *shares = np.transpose(seen)
        assert np.ptp(longitudes) > 0.2 and 0 < np.min(shares) < np.max(shares) < 1

        page.get_by_role("button", name="Step").click()
        expect(page.locator(".map-week")).to_contain_text(re.compile(r"at sea on \d+ February"))
        page.close()
