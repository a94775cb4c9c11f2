"""The report of a run."""

import re

import pandas as pd
import pytest

import fleetwake
from fleetwake.views.report.page import render
from tests.scenarios import BOX, COD, FLEET, OTTER, STILL, agents, everything, expected, scenario


def text_of(results):
    page = re.sub(r"<style>.*?</style>|<[^>]+>", " ", render(results), flags=re.S)
    return " ".join(page.replace("\N{MINUS SIGN}", "-").split())


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    results = fleetwake.run(everything(), replicates=3, seed=4, histories=True)
    return results, results.save(tmp_path_factory.mktemp("saved") / "a" / "b")


def test_the_report_opens_with_the_answer():
    """The figures are worked by hand from the expected tables of two-grounds."""
    text = text_of(expected({f"{FLEET}.crew": 2}))
    opening = text[: text.rindex("Where the effort goes")]
    for phrase in (
        "In 2022-2025 it displaces 2,590 sea days a year, or 26% of all days",
        "100% move to inshore",
        "0% stay in port",
        "spawning biomass is 8.6% higher, and landings are 9.6% lower",
        "profit is 662,000 a year lower",
        "jobs are unchanged",
        "In 2022, the first year that differs, profit is 1.21 million lower",
        "In the first year, 2022, profit is 1.21 million lower",
        "It does not pay for itself within the run",
        "The model compares regimes; it does not forecast",
    ):
        assert phrase in opening


def test_the_report_has_ranges_and_pictures_and_needs_no_network(saved):
    page = (saved[1] / "report.html").read_text()
    assert re.search(r"\(\d[\d.]*% to \d[\d.]*%\) stay in port", page)
    assert page.count("<img") == 9
    markup = re.sub("<script>.*?</script>", "", page, flags=re.S)
    assert all(
        address.startswith(("data:", "#")) for address in re.findall(r'(?:src|href)="([^"]*)"', markup)
    )
    assert set(re.findall("<script[^>]*>", page)) == {"<script>"}
    assert page.count("@license 3-Clause BSD") == 1  # the map's library


@pytest.mark.parametrize(
    "changes",
    [
        {"regimes": {}, "time.years": 3},
        {"regimes": {}, "areas.inshore.rectangles": ["39G5"], "time.years": 1},
        {f"{FLEET}.vessels": 0, f"{COD}.numbers": 0, f"{COD}.recruitment.recruits": 0},
        {"fleets": {}},
        {FLEET: {"effort": {"offshore": 100}, "riggings": {"net": {"catchability": 1e-3}}}},
        {f"{BOX}.closures": [{"areas": ["inshore", "offshore"]}]},
        {f"{OTTER}.catchability": 0, "regulations.closures": [{"areas": ["inshore", "offshore"]}]},
    ],
)
def test_odd_cases_get_a_report_without_missing_numbers(changes):
    text = text_of(agents(changes, replicates=2))
    assert "does not forecast" in text
    assert not re.search(r"\b(nan|inf|None)\b", text)


def test_names_stay_text(tmp_path):
    tag, formula, maths = "<b>Nexø</b>", "=1+1", "$x^$"
    changes = {
        "name": tag,
        "areas": {tag: {"rectangles": ["39G5"]}, maths: {}},
        "ports": {maths: {}},
        "stocks": {maths: STILL[COD]},
        "fleets": {formula: STILL[FLEET] | {"port": maths}},
        "regimes": {"_open": {}, "../up": {"closures": [{"areas": [tag]}]}},
    }
    folder = fleetwake.run(scenario(changes), replicates=2).save(tmp_path / "out")
    page = (folder / "report.html").read_text()
    assert tag not in page
    assert "&lt;b&gt;Nexø&lt;/b&gt;" in page
    assert set(pd.read_csv(folder / "summary" / "fleets.csv").fleet) == {"'=1+1"}
    assert set(fleetwake.open_results(folder).fleets.fleet) == {formula}
    assert [path.name for path in tmp_path.iterdir()] == ["out"]
