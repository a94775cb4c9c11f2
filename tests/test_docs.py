import re
import tomllib
from pathlib import Path

import pytest

import fleetwake
from abm.tables import COLUMNS
from fleetwake.scenario.assembly.choices import BUILT_IN_TERMS
from tools import scenario_keys

ROOT = Path(__file__).parents[1]
PAGES = {path.name: path for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]}


def text(page):
    return PAGES[page].read_text(encoding="utf-8")


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", text(page), re.S)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "python")])
def test_the_python_on_a_page_runs(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    exec("\n".join(blocks(page, "python")), {"__name__": "manual"})
    printed = capsys.readouterr().out
    assert printed
    assert "Empty DataFrame" not in printed


def test_the_regimes_shown_are_valid():
    [block] = blocks("scenario.md", "toml")
    assert fleetwake.load("starter", changes=tomllib.loads(block)).regimes == ("open", "plan")


def test_the_management_shown_runs(tmp_path):
    [block] = blocks("management.md", "toml")
    (tmp_path / "mine.toml").write_text(f'format = 1\nextends = "starter"\n{block}')
    results = fleetwake.run(tmp_path / "mine.toml", replicates=1)
    assert results.books.fines.sum() > 0
    assert results.quotas.lease_price.max() > 0


def test_the_key_reference_is_current():
    assert text("scenario-keys.md") == scenario_keys.page(), "run: python -m tools.scenario_keys"


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("scenario.md", BUILT_IN_TERMS),
        ("results.md", set().union(*COLUMNS.values())),
        ("python.md", fleetwake.__all__),
    ],
)
def test_every_name_is_documented(page, names):
    assert [name for name in names if f"`{name}`" not in text(page)] == []


def test_links_lead_somewhere():
    links = [
        path.parent / link for page, path in PAGES.items() for link in re.findall(r"\]\(([^)#]+)", text(page))
    ]
    assert len(links) > 10
    assert [link for link in links if not link.exists()] == []
