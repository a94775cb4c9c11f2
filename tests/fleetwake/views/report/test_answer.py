"""The first screen of a report: its sentences, its table, and how it works in a browser."""

import os
import re

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from playwright.sync_api import expect
from pytest import approx

from fleetwake.results.bridge import Bridge
from fleetwake.results.payback import payback_of
from fleetwake.views.report import payback
from fleetwake.views.report.answer import Answer
from fleetwake.views.report.displacement import rounded
from fleetwake.views.report.page import render
from tests.fleetwake.results.known_profits import with_changes
from tests.scenarios import COD, FLEET, PLAIN_SEA, STILL, box, expected
from tools import browser


def said(results, regime="new"):
    return " ".join(Answer(results).sentences(regime)).replace("\N{MINUS SIGN}", "-")


@pytest.mark.parametrize(
    ("changes", "phrases"),
    [
        (
            [-10_000, 8800, 4840],
            [
                "In the first year, 2020, profit is 10,000 lower (-5%)",
                "In the long run, 2022, profit is 4,840 higher (+2.4%)",
                "for only 3 years",
                "It has paid for itself by 2022",
                "discounted at 10% a year",
            ],
        ),
        ([-10_000, 1100], ["It does not pay for itself within the run", "is a loss of 9,000 in 2021"]),
        ([1000, -3300], ["falls back in 2021", "is a loss of 2,000 in 2021"]),
        ([1000, -550], ["There is no loss to pay back"]),
    ],
)
def test_it_says_plainly_whether_a_regime_pays(changes, phrases):
    text = said(with_changes(changes, rate=0.1))
    assert [phrase for phrase in phrases if phrase not in text] == []


def test_it_names_the_worst_year_unless_that_is_the_first():
    assert "The worst year is 2021, with a loss of 3,000." in said(with_changes([1000, -3000, 9000]))
    assert "worst" not in said(with_changes([-3000, -3000, 9000]))


def test_it_counts_the_runs_that_agree():
    about = with_changes([0, 0])._about.model_copy(update={"replicates": 4})
    found = payback_of(pd.DataFrame([[-1, -1, -1, -1], [5, 5, 5, -1]], [2020, 2021]))
    assert payback.sentence(found, about).endswith(
        "not discounted, is no longer a loss. That holds in 3 of 4 runs."
    )


def test_it_says_when_the_long_run_comes_after_the_regime():
    assert "In the long run, 2022-2023, after it has ended, profit is unchanged" in said(
        with_changes([-1000, -1000, 0, 0])
    )


def test_it_names_the_ports_that_lose_most(table):
    """Each vessel earns 20,000 in 100 days, and a day comes to cost 50 more for the small ones."""
    vessels = table("vessel,port,size_class\na,Bay,small\nb,Bay,small\nc,Cove,small\nd,Quay,large\n")
    results = expected(
        STILL,
        {"ports": {"Bay": {}, "Cove": {}, "Quay": {}}, f"{FLEET}.vessels": vessels},
        {"regimes.new.fleets.trawlers.cost_per_day": {"small": 50, "large": 0}},
    )
    assert (
        "the ports that lose most are Bay (10,000, or 25% of its profit) and Cove. "
        "The only segment that loses is trawlers, small (15,000, or 25% of its profit)."
    ) in said(results)


@given(st.lists(st.floats(0.01, 3000), min_size=4, max_size=4), st.floats(-5000, 5000))
def test_the_bridge_still_adds_up_when_it_is_rounded(fates, other):
    exact = Bridge(2020, 2020, sum(fates), *fates, other, other - fates[2] - fates[3])
    shown = rounded(exact)
    assert shown == approx(exact, abs=2)
    assert sum(shown[3:7]) == approx(shown.displaced, abs=1e-9)
    assert shown.moved + shown.trespassed + shown.other - shown.displaced == approx(shown.net, abs=1e-9)


@pytest.fixture(scope="module")
def two_closures():
    """A day earns 200 in the west, 100 in the middle and 0 in the east, and each has a third of the days."""
    areas = {name: {"polygon": box(x, 0, x + 1, 1)} for x, name in enumerate(["west", "middle", "east"])}
    return expected(
        PLAIN_SEA,
        {"time.years": 2, "areas": areas, f"{FLEET}.cost_per_day": {"west": 0, "middle": 100, "east": 200}},
        {f"{COD}.numbers": 3e15},
        {f"regimes.no_{name}.closures": [{"areas": [name]}] for name in ("west", "east")},
    )


def test_several_regimes_each_have_a_row(two_closures):
    headings, *rows = Answer(two_closures).table()
    assert [cell.beneath for cell in headings[1:3]] == ["first year\n2020", "long run\n2021"]
    assert [[row[place].text.replace("\N{MINUS SIGN}", "-") for place in (0, 1, 3)] for row in rows] == [
        ["no_west", "-50,000 (-50%)", "Not in the run"],
        ["no_east", "+50,000 (+50%)", "No loss"],
    ]


@pytest.mark.usefixtures("undrawn")
def test_in_a_browser_it_fits_a_screen_opens_its_sections_and_prints(two_closures, tmp_path):
    if not browser.find_chromium():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("no Chromium or Chrome is on the PATH")
    (path := tmp_path / "report.html").write_text(render(two_closures), encoding="utf-8")
    with browser.chromium() as chromium:
        page = chromium.new_page(viewport={"width": 1366, "height": 768}, offline=True)
        page.goto(path.as_uri())
        expect(page.get_by_text("it does not forecast")).to_be_in_viewport(ratio=1)
        expect(page.locator(".first .sea-map")).to_contain_text("\N{MINUS SIGN}333 days")
        page.get_by_role("radio", name="no_east").check()
        expect(page.locator(".words:visible")).to_contain_text("There is no loss to pay back")
        expect(page.locator(".first .area-label", has_text="west")).to_contain_text("+167 days")
        assert page.locator("details.section[open]").count() == 0
        page.get_by_role("link", name="Year by year").click()
        expect(page.locator("details.section[open]")).to_have_id("years")
        page.evaluate("addEventListener('beforeprint', () => (printed = document.body.innerText))")
        assert len(re.findall(rb"/Type /Page\b", page.pdf())) <= 5
        assert "of which stayed in port" in page.evaluate("printed")
        expect(page.locator("details.section[open]")).to_have_id("years")
