"""Takes the README's picture of the app."""

from pathlib import Path

from tools import browser

with browser.app() as address, browser.chromium() as chromium:
    page = chromium.new_page(viewport={"width": 1366, "height": 760})
    page.goto(address)
    for area in ("Bornholm", "Gdansk", "Gotland"):
        page.get_by_label("Close an area").select_option(label=area)
    for month in ("January", "February", "March", "October", "November", "December"):
        page.get_by_role("button", name=month).click()
    page.get_by_label("Time").fill("64")
    browser.settle(page)
    page.screenshot(path=Path(__file__).parents[1] / "docs" / "app.png")
