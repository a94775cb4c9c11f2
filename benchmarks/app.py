"""The app in a browser: a step against one of Mesa's SolaraViz, and the panning of a large map."""

import json
import statistics
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import product
from pathlib import Path

import numpy as np
from playwright.sync_api import Browser, Page
from shapely import box

import fleetwake
from benchmarks.scaling import on_a_grid
from benchmarks.speed import CORE, report
from fleetwake.results.about import Area
from fleetwake.results.describing import describe
from fleetwake.scenario.source import write_files
from fleetwake.views.animation.encoding import SHADES
from fleetwake.views.animation.library import map_script, map_style
from fleetwake.views.animation.projection import MapProjection
from tools import browser

STEPS, TARGET = 30, 3
PANS, MOST_SLOWER = 4, 2
_MESA = """
from fleetwake.views.app import server
server.run("benchmarks.mesa_page:page", server.listen("127.0.0.1", 0), lambda at: print(at, flush=True))
"""
_TIME_A_STEP = """async (picture) => {
  const now = (shown = document.querySelector(picture)) => shown?.src ?? shown?.textContent;
  const frame = () => new Promise(requestAnimationFrame);
  const maps = [...document.querySelectorAll(".sea-map")].map((each) => each.seaMap.map);
  const [before, start] = [now(), performance.now()];
  [...document.querySelectorAll("button")].find((each) => each.textContent.trim() === "Step").click();
  while (now() === before || !maps.every((map) => map.loaded())) await frame();
  await frame();
  return performance.now() - start;
}"""
_SKIP_WEBGL = """() => {
  for (const call of ["clear", "drawArrays", "drawElements"])
    WebGL2RenderingContext.prototype[call] = () => {};
}"""
_TWO_MAPS = """([geometry, shades]) => {
  const maps = [...document.querySelectorAll("div")].map((each) => new SeaMap(each, JSON.parse(geometry)));
  const dots = Array.from({ length: 2000 }, () => [10 * Math.random(), 7.5 * Math.random()]);
  SeaMap.link(maps);
  for (const map of maps) map.draw({ fill: (area) => shades[area % 31], dots, palette: ["#000"] });
}"""
_TIME_A_PAN = """async () => {
  const [{ map }, frames, start] = [document.querySelector(".sea-map").seaMap, 10, performance.now()];
  for (let frame = 0; frame < frames; frame++) {
    map.panBy([frame < frames / 2 ? 6 : -6, 0], { animate: false });
    await new Promise(requestAnimationFrame);
  }
  return (performance.now() - start) / frames;
}"""


def scenario_changes() -> dict:
    square = [[0, 0], [1, 0], [1, 0.5], [0, 0.5]]
    return on_a_grid(2000, 8) | {"areas": {"sea": {"polygon": square}}}


def _open(chromium: Browser, address: str, picture: str) -> Page:
    """Vessels do not glide, so that a step ends with its last picture."""
    page = chromium.new_page(viewport={"width": 1366, "height": 768}, reduced_motion="reduce")
    page.set_default_timeout(90_000)
    page.goto(address)
    page.wait_for_selector(picture)
    return page


@contextmanager
def _app(chromium: Browser, changes: dict) -> Iterator[Page]:
    """The app at its start."""
    with tempfile.TemporaryDirectory() as folder:
        write_files(fleetwake.load(CORE, changes=changes)._source.files(), Path(folder))
        with browser.app(folder) as address, _open(chromium, address, ".date") as page:
            browser.settle(page)
            page.get_by_role("button", name="Reset").click()
            browser.settle(page)
            yield page


def step(chromium: Browser) -> tuple[str, str, bool]:
    """From the click to the painted picture, and again without the work that a graphics card would do."""
    with _app(chromium, scenario_changes()) as ours, browser.served("-c", _MESA) as address:
        pages = {".date": ours, "img.widget-image": _open(chromium, address, "img.widget-image")}

        def medians(steps: int) -> list[float]:
            times = [
                [page.evaluate(_TIME_A_STEP, each) for each, page in pages.items()] for _ in range(steps)
            ]
            return [statistics.median(each[1:]) for each in zip(*times, strict=True)]

        own, mesas = medians(STEPS // 2)
        ours.evaluate(_SKIP_WEBGL)
        unpainted, mesas_again = medians(STEPS // 2)
    finding = (
        f"an app step is {mesas / own:.1f} times as fast as SolaraViz: {own:.0f} ms against {mesas:.0f} "
        f"({mesas_again / unpainted:.1f} times without WebGL's drawing)"
    )
    return finding, f"{TARGET} or more", mesas / own >= TARGET


def _grid(chromium: Browser, cell: float) -> Page:
    """Two linked maps of one sea in cells of that many degrees, with the app's shades and 2,000 dots."""
    scenario = fleetwake.load(CORE, changes=scenario_changes())
    corners = product(np.arange(0, 10, cell), np.arange(0, 7.5, cell))
    areas = {
        f"{x} {y}": Area(label="", outline=box(x, y, x + cell, y + cell).wkt, size=1) for x, y in corners
    }
    about = describe(scenario, [scenario._setup(scenario.regimes[0])], "agents", 1, 1, None)
    page = chromium.new_page(viewport={"width": 1070, "height": 400})
    page.set_content(f"<style>{map_style()}</style><body style='display: flex'><div></div><div></div>")
    page.add_script_tag(content=map_script())
    geometry = MapProjection(about.model_copy(update={"areas": areas})).geometry
    page.evaluate(_TWO_MAPS, [json.dumps(geometry), SHADES])
    browser.drawn(page)
    return page


def pan(chromium: Browser) -> tuple[str, str, bool]:
    pages = [_grid(chromium, cell) for cell in (0.05, 0.5)]

    def medians() -> list[float]:
        times = [[page.evaluate(_TIME_A_PAN) for page in pages] for _ in range(PANS)]
        return [statistics.median(each[1:]) for each in zip(*times, strict=True)]

    many, few = medians()
    for page in pages:
        page.evaluate(_SKIP_WEBGL)
    unpainted, few_unpainted = medians()
    finding = (
        f"panning 30,000 cells takes {many / few:.1f} times as long as 300: {many:.0f} ms a frame against "
        f"{few:.0f} ({unpainted / few_unpainted:.1f} times without WebGL's drawing)"
    )
    return finding, f"{MOST_SLOWER} or less", many / few <= MOST_SLOWER


def main() -> int:
    with browser.chromium() as chromium:
        return report([step(chromium), pan(chromium)])


if __name__ == "__main__":
    sys.exit(main())
