"""Takes the README's pictures of the report and the app."""

import subprocess
import sys
import tempfile
from pathlib import Path

from tools import browser

DOCS = Path(__file__).parents[1] / "docs"

with tempfile.TemporaryDirectory() as folder, browser.chromium() as chromium:
    subprocess.run([sys.executable, "-m", "fleetwake", "impact", "--out", folder], check=True)
    page = chromium.new_page(viewport={"width": 1100, "height": 780})
    page.goto(Path(folder, "report.html").as_uri())
    page.screenshot(path=DOCS / "impact.png")

with browser.app() as address, browser.chromium() as chromium:
    page = chromium.new_page(viewport={"width": 1366, "height": 760})
    page.goto(address)
    for area in ("Bornholm", "Gdansk", "Gotland"):
        page.get_by_label("Close an area").select_option(label=area)
    for month in ("January", "February", "March", "October", "November", "December"):
        page.get_by_role("button", name=month).click()
    page.get_by_label("Time").fill("64")
    browser.settle(page)
    page.screenshot(path=DOCS / "app.png")
