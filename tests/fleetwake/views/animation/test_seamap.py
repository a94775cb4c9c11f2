"""The map in a real browser, on a sea across the date line."""

import os

import numpy as np
import pytest
from playwright.sync_api import expect

from fleetwake.results.describing import describe
from fleetwake.views.animation.library import map_script, map_style
from fleetwake.views.animation.projection import MapProjection
from tests.scenarios import box, scenario
from tools import browser

NAME = "<b>Suva</b>"
FIJI = {
    "coastline": True,
    "areas.inshore": {"polygon": box(177, -19, 180, -16), "label": NAME},
    "areas.offshore.polygon": box(-180, -19, -177, -16),
}
_START = """geometry => {
  const onClick = (hit) => (window.hit = hit);
  window.maps = [...document.querySelectorAll("div")].map((each) => new SeaMap(each, geometry, { onClick }));
  SeaMap.link(maps);
  for (const map of maps) map.draw({ note: (area) => `${area} days`, dots: [[182, -18]], palette: ["#00f"] });
}"""


@pytest.fixture(scope="module")
def open_maps():
    if not browser.find_chromium():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("no Chromium or Chrome is on the PATH")
    given, faults = scenario(FIJI), []
    projection = MapProjection(describe(given, [given._setup(given.regimes[0])], "agents", 1, 1, None))

    def open_maps(before=""):
        page = chromium.new_page(offline=True, has_touch=True, viewport={"width": 800, "height": 400})
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.set_content(f"<style>{map_style()}</style><body style='display: flex'><div></div><div></div>")
        page.add_script_tag(content=before + map_script())
        page.evaluate(_START, projection.geometry)
        browser.drawn(page)
        return page

    with browser.chromium() as chromium:
        yield open_maps
    assert faults == []


def at(page, place):
    """Where a place is on the page, in the first map."""
    corner = page.locator(".maplibregl-canvas").first.bounding_box()
    x, y = page.evaluate("place => Object.values(maps[0].pixel(place))", place)
    return corner["x"] + x, corner["y"] + y


def test_the_maps_name_what_is_under_the_pointer_and_zoom_together(open_maps):
    page = open_maps()
    assert 400 > at(page, [183, -17])[0] > 370 and 40 > at(page, [177, -17])[0] > 8
    page.mouse.move(*at(page, [179.5, -18.7]))
    expect(page.locator(".maplibregl-popup")).to_have_text(f"{NAME}: 0 days")
    assert not page.locator("b").count()
    page.mouse.click(*at(page, [182, -18]))
    assert page.evaluate("hit") == {"area": 1, "dot": 0}

    scales = page.locator(".maplibregl-ctrl-scale")
    expect(scales).to_have_text(["100 km"] * 2)  # 100 pixels are a quarter of 690 km, rounded down
    page.get_by_role("button", name="Zoom in").last.click()
    expect(scales).to_have_text(["50 km"] * 2)
    page.wait_for_function("!maps[1].map.isMoving()")
    browser.drawn(page)
    blue = """() => {
      const { x, y } = maps[0].pixel([181, -18]);
      maps[0].drawDots({ dots: [[181, -18]], palette: ["#00f"] });
      return [...maps[0].dotLayer.canvas.getContext("2d").getImageData(x, y, 1, 1).data];
    }"""
    assert page.evaluate(blue) == [0, 0, 255, 255]


def test_a_polygon_is_drawn_across_the_date_line_with_the_mouse_or_a_finger(open_maps):
    page, corners = open_maps(), [[179, -18.5], [181.5, -18.5], [181, -16.5]]
    start = "() => { window.drawn = null; maps[0].drawPolygon((polygon) => (window.drawn = polygon)); }"
    for way in ("double click", "taps", "escape"):
        page.evaluate(start)
        for corner in corners[:2] if way == "double click" else corners:
            (page.touchscreen.tap if way == "taps" else page.mouse.click)(*at(page, corner))
        if way == "double click":
            page.mouse.dblclick(*at(page, corners[2]))
            assert page.evaluate("window.hit") is None
        elif way == "taps":
            page.touchscreen.tap(*at(page, corners[0]))
        else:
            page.keyboard.press("Escape")
            page.mouse.click(*at(page, corners[0]))
            assert page.evaluate("[drawn, hit.area]") == [None, 0]
            break
        ring = page.wait_for_function("drawn").json_value()["coordinates"]
        assert np.array(ring) == pytest.approx(np.array([[*corners, corners[0]]]), abs=0.04)


def test_without_webgl_the_map_says_so(open_maps):
    page = open_maps("HTMLCanvasElement.prototype.getContext = () => null;")
    expect(page.locator(".sea-map").first).to_contain_text("This map needs WebGL")
