"""The app and the report in a real browser."""

import os
import re
import subprocess
import sys

import pandas as pd
import pytest
from playwright.sync_api import expect

import fleetwake
from tests.fleetwake.views.animation.test_tracks import JUNE
from tests.scenarios import agents
from tools import browser

NAME = "<b>Nexø</b> {{ 1 + 1 }} </script>"


@pytest.fixture(scope="module")
def chromium():
    if not browser.find_chromium():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("no Chromium or Chrome is on the PATH")
    with browser.chromium() as started:
        yield started


@pytest.fixture(scope="module")
def address(chromium, tmp_path_factory):
    path = tmp_path_factory.mktemp("app") / "mine.toml"
    path.write_text(f'format = 1\nextends = "two-grounds"\nname = "Mine"\nareas.inshore.label = "{NAME}"')
    with browser.app(str(path)) as served:
        yield served


@pytest.fixture
def open_page(chromium):
    """Opens an address. No page may log an error, or ask for anything from elsewhere."""
    faults, contexts = [], []

    def open_page(address):
        contexts.append(chromium.new_context(offline=address.startswith("file:")))
        page = contexts[-1].new_page()
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        own = (address, "data:", "blob:")
        page.on("request", lambda request: request.url.startswith(own) or faults.append(request.url))
        page.goto(address)
        page.wait_for_selector(".sea-map")
        page.locator(".sea-map").first.scroll_into_view_if_needed()
        browser.drawn(page)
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
        page.get_by_role("button", name="Download").click()
    download.value.save_as(tmp_path / download.value.suggested_filename)
    command = (tmp_path / "mine-setting.toml").read_text().splitlines()[1].split()[1:]
    subprocess.run([sys.executable, "-m", *command, "--out", "out"], cwd=tmp_path, check=True)
    effort = fleetwake.open_results(tmp_path / "out").effort
    assert effort.query("year == 2020 and period == 1 and area == 'offshore'").days.tolist() == [before, 0]


def test_sessions_share_nothing_and_a_bad_value_is_a_message(open_page, address):
    one, other = open_page(address), open_page(address)
    click_offshore(one)
    one.get_by_role("button", name="Play").click()
    expect(one.locator(".date")).to_contain_text("2021")
    one.get_by_role("button", name="Pause").click()
    other.get_by_label("Seed").fill("many")
    other.get_by_label("Seed").press("Enter")
    expect(other.get_by_role("alert")).to_contain_text("Seed: ")
    expect(other.locator(".date")).to_have_text("The start")
    assert [page.locator(".chips button").count() for page in (one, other)] == [1, 0]
    one.get_by_role("button", name="Reset").click()
    expect(one.locator(".date")).to_have_text("The start")


def test_the_report_plays_with_no_network(open_page, tmp_path):
    changes = {"areas.inshore.label": NAME, "regimes.summer_box.label": NAME, "time.periods": 12}
    results = fleetwake.run(fleetwake.load("two-grounds", changes=changes), mode="expected")
    page = open_page((results.save(tmp_path / "out") / "report.html").as_uri())
    page.get_by_label("Time").fill("29")
    expect(page.locator("output")).to_have_text("June 2022")
    assert page.locator(".total").all_inner_texts() == ["833 days"] * 2  # 50 vessels, 200 days a year
    page.locator("#player").scroll_into_view_if_needed()
    page.wait_for_selector("#player canvas")
    browser.drawn(page)
    on_the_right = """maps => maps.map(({ seaMap, clientWidth, clientHeight }) => seaMap.map
        .queryRenderedFeatures([[clientWidth * 0.52, 0], [clientWidth, clientHeight]], { layers: ["dots"] })
        .length)"""
    open_sea, closed_sea = page.locator("#player .sea-map").evaluate_all(on_the_right)
    assert open_sea > 0
    assert closed_sea == 0
    assert page.get_by_role("combobox").inner_text() == NAME
    page.get_by_role("button", name="Play").click()
    expect(page.locator("output")).not_to_have_text("June 2022")


@pytest.mark.usefixtures("undrawn")
def test_the_report_of_trips_plays_the_vessels_at_sea(open_page, tmp_path):
    results = agents(JUNE)
    page = open_page((results.save(tmp_path / "out") / "report.html").as_uri()).locator("#tracks")
    page.get_by_label("Time").fill(str(3 * 1440 + 135))
    now = pd.Timestamp(page.locator("output").inner_text())
    trips = results.trips.query("departure <= @now < arrival")
    fishing = trips.query("start_fishing <= @now < end_fishing")
    assert (now.month, now.day_name(), now.hour, now.minute) == (6, "Thursday", 2, 15) and len(fishing)
    assert page.locator(".total").all_inner_texts() == [
        f"{sum(trips.regime == name)} at sea, of which {sum(fishing.regime == name)} fishing"
        for name in ("open", "shut")
    ]
