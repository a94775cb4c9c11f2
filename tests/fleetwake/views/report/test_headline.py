"""What a report says first: why profit rises, and the years in which a regime is in force."""

import warnings

import numpy as np
import pytest
from pytest import approx
from typer.testing import CliRunner

import fleetwake
from fleetwake.cli import app
from fleetwake.results.comparison import years_in_force
from fleetwake.views.report import page
from fleetwake.views.report.headline import Headlines
from tests.fleetwake.views.report.three_grounds import (
    BY_LOGSUM,
    BY_MEAN,
    DECADE,
    GROUNDS,
    ODDS,
    POOR,
    PROFITS,
    SHUT,
    change,
    printed,
)
from tests.scenarios import FLEET, expected, scenario

pytestmark = pytest.mark.filterwarnings("ignore:.*(sees the mean|may depend on|never made up)")


class TestPoorGround:
    def test_check_warns_of_going_by_the_mean_and_names_the_cure(self, tmp_path):
        path = tmp_path / "mine.toml"
        path.write_text(f'format = 1\nextends = "two-grounds"\n[{FLEET}.choice.go]\nterms.risk = -0.1\n')
        with warnings.catch_warnings(action="always"):
            done = CliRunner().invoke(app, ["check", str(path)])
        assert done.exit_code == 0
        assert f"{FLEET}.choice.go: sees the mean risk" in done.output and "area_logsum" in done.output

    def test_by_the_logsum_days_fall_and_nothing_warns(self):
        with warnings.catch_warnings(action="error"):
            results = expected(GROUNDS, POOR, BY_LOGSUM)
        before, after = (1 / (1 + np.exp(2) / odds.sum()) for odds in (ODDS, ODDS[:2]))
        assert change(results, "days", "percent") == approx(100 * (after / before - 1))
        why = Headlines(results).profit_and_welfare("shut")
        assert "reasons other than profit" in why and "choice.go" not in why

    def test_with_one_ground_the_mean_is_harmless(self):
        with warnings.catch_warnings(action="error"):
            assert scenario(GROUNDS, BY_MEAN, {"fleets.boats.areas": ["a"]}).fleets == ("boats",)

    def test_the_report_says_why_profit_rises_beside_a_welfare_loss(self, undrawn):
        results = expected(GROUNDS, POOR, BY_MEAN)
        assert change(results, "profit") > 0 and results.losses().welfare_loss.sum() > 0
        for text in (page.render(results), printed(results)):
            assert "Profit rises, and yet" in text and "area_logsum" in text

    def test_a_fall_in_profit_needs_no_such_reason(self):
        results = expected(GROUNDS, {SHUT: {"closures": [{"areas": ["a"]}]}})
        assert Headlines(results).profit_and_welfare("shut") == ""


class TestYearsInForce:
    def test_the_cost_while_closed_comes_first(self, undrawn):
        results = expected(GROUNDS, DECADE, {SHUT: {"closures": [{"areas": ["a"], "first_year": 2038}]}})
        cost = 24000 * (np.average(PROFITS, weights=ODDS) - np.average(PROFITS[1:], weights=ODDS[1:]))
        assert (cost, change(results, "profit")) == approx((4.08e6, -cost / 5), rel=1e-3)
        first_screen, _, details = page.render(results).partition("<nav>")
        assert "4.08 million" in first_screen and "816,000" not in first_screen
        for text in (printed(results), details, results._repr_html_()):
            assert (
                text.index("In 2038-2039, while") < text.index("4.08 million a year") < text.index("816,000")
            )

    @pytest.mark.parametrize(
        ("regime", "years"),
        [
            ({"closures": [{"areas": ["a"], "last_year": 2031}]}, [2030, 2031]),
            (
                {"closures": [{"areas": ["a"], "first_year": y, "last_year": y} for y in (2031, 2035)]},
                [2031, 2035],
            ),
            ({"closures": [{"areas": ["c"]}, {"areas": ["a"], "first_year": 2039}]}, [2039]),
            ({"closures": [{"areas": ["a"]}]}, range(2030, 2040)),
            ({"sea_days": [{"days": 100, "first_year": 2033, "last_year": 2034}]}, [2033, 2034]),
            ({"tac": {"fish": {"2032": 100, "2033": 100}}}, [2032, 2033]),
            ({"fleets": {"boats": {"max_days": {"default": 240, "2036": 100}}}}, [2036]),
        ],
    )
    def test_they_are_those_of_any_regulation(self, regime, years):
        fishing = {"fleets.boats.riggings.net.catchability": 1e-5}
        shared = {"regulations.closures": [{"areas": ["b"], "first_year": 2037}]}
        results = expected(GROUNDS, DECADE, fishing, shared, {SHUT: regime})
        assert years_in_force(results, "shut") == list(years)
        assert bool(Headlines(results).lead("shut")) == (len(years) < 10)

    def test_a_users_rule_acts_while_it_displaces_days(self):
        class Brief(fleetwake.Rule):
            def forbids(self, fleet, moment):
                return np.array([fleet.clock.year in (2032, 2033), False, False])[None, :, None]

        results = expected(GROUNDS, DECADE, {SHUT: {}}, rules={"shut": [Brief()]})
        assert "In 2032-2033, while the closure" in printed(results) and "4.08 million" in printed(results)
