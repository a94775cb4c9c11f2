"""Takes the pictures of the README and the manual: all, or those named on the command line."""

import subprocess
import sys
import tempfile
from pathlib import Path
from urllib.request import urlopen

from tools import browser

DOCS = Path(__file__).parents[1] / "docs"


def impact() -> None:
    with tempfile.TemporaryDirectory() as folder, browser.chromium() as chromium:
        subprocess.run([sys.executable, "-m", "fleetwake", "impact", "--out", folder], check=True)
        page = chromium.new_page(viewport={"width": 1280, "height": 670})
        page.goto(Path(folder, "report.html").as_uri())
        browser.drawn(page)
        page.screenshot(path=DOCS / "impact.png")


def app() -> None:
    with browser.app() as address, browser.chromium() as chromium:
        page = chromium.new_page(viewport={"width": 1366, "height": 760})
        page.goto(address)
        browser.settle(page)
        page.screenshot(path=DOCS / "app.png")


def _from_report(example: str, replicates: int, alt_text: str, file: str) -> None:
    with tempfile.TemporaryDirectory() as folder, browser.chromium() as chromium:
        command = ["run", example, "--replicates", str(replicates), "--out", folder]
        subprocess.run([sys.executable, "-m", "fleetwake", *command], check=True)
        page = chromium.new_page()
        page.goto(Path(folder, "report.html").as_uri())
        data_url = page.get_by_alt_text(alt_text).get_attribute("src")
        (DOCS / file).write_bytes(urlopen(data_url).read())


def seabed() -> None:
    _from_report("north-sea-seabed", 4, "Maps of the swept-area ratio", "seabed.png")


def tracks() -> None:
    _from_report("north-sea-trips", 1, "Tracks of steaming and fishing", "tracks.png")


PICTURES = {"impact": impact, "app": app, "seabed": seabed, "tracks": tracks}

if __name__ == "__main__":
    if set(sys.argv[1:]) - set(PICTURES):
        sys.exit(f"Choose from {', '.join(PICTURES)}")
    for name in sys.argv[1:] or PICTURES:
        PICTURES[name]()
