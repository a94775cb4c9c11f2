"""A headless Chromium that can reach nothing but this machine, and the app for it to open."""

import re
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager

from playwright.sync_api import Browser, Page, sync_playwright

_NAMES = ("chromium", "chromium-browser", "google-chrome", "chrome")
_SOFTWARE_WEBGL = ("--use-gl=angle", "--use-angle=swiftshader-webgl", "--enable-unsafe-swiftshader")


def find_chromium() -> str | None:
    return next(filter(None, map(shutil.which, _NAMES)), None)


@contextmanager
def chromium() -> Iterator[Browser]:
    with sync_playwright() as driver:
        only_loopback = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
        yield driver.chromium.launch(executable_path=find_chromium(), args=[only_loopback, *_SOFTWARE_WEBGL])


@contextmanager
def served(*words: str) -> Iterator[str]:
    """The address that a Python command prints, while it runs."""
    with subprocess.Popen([sys.executable, *words], stdout=subprocess.PIPE, text=True) as server:
        try:
            assert server.stdout
            if not (address := re.search(r"http://\S+", server.stdout.readline())):
                raise RuntimeError(f"{' '.join(words)} did not start")
            yield address[0]
        finally:
            server.terminate()


def app(*options: str) -> AbstractContextManager[str]:
    return served("-m", "fleetwake", "app", *options, "--port", "0", "--no-browser")


def settle(page: Page) -> None:
    """Wait until the app has answered all that it was asked."""
    page.wait_for_selector(".date:not(.busy)")
    drawn(page)


def drawn(page: Page) -> None:
    """Wait until the page has a map, and each map that has been made shows all that it was given."""
    page.wait_for_function(
        """() => {
          const maps = [...document.querySelectorAll(".sea-map")].flatMap((each) => each.seaMap ?? []);
          return maps.length && maps.every((each) => !each.map || (each.isReady && each.map.loaded()));
        }"""
    )
