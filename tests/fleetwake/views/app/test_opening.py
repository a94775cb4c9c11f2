import pytest

from fleetwake.views.app.session import Session, SharedState
from tests.scenarios import FLEET, scenario

SUMMER = {"areas": ["offshore"], "dates": ["07-01", "09-30"], "first_year": 2021}


def opened(changes, regime=None):
    given = scenario({"time.periods": 4, "regimes": {"open": {}} | changes.pop("regimes", {})}, changes)
    return Session(SharedState(given, regime)).act({"link": ""})


def test_it_opens_some_years_into_the_scenario_s_own_closure_which_can_be_edited():
    view = opened({"regimes": {"box": {"closures": [SUMMER]}}})
    assert view["setting"].items() >= {"areas": ["offshore"], "months": [7, 8, 9], "first_year": 2021}.items()
    assert (view["date"], view["inside"][1]) == ("July to September 2025", "0 days")


@pytest.mark.parametrize(
    "regime",
    [
        {"closures": [SUMMER | {"dates": ["06-15", "09-30"]}]},
        {"closures": [SUMMER | {"last_year": 2023}]},
        {"closures": [SUMMER], "sea_days": [{"days": 50}]},
    ],
)
def test_a_regime_that_the_controls_cannot_hold_is_shown_whole(regime):
    view = opened({"regimes": {"box": regime}})
    assert (view["setting"]["regimes"], view["setting"]["areas"]) == (["open", "box"], [])
    assert view["inside"][0] != view["inside"][1] == "0 days"


def test_without_a_closure_the_busiest_area_is_closed():
    view = opened({f"{FLEET}.choice.area.constants": {"inshore": 3}})
    assert (view["setting"]["areas"], view["inside"][1]) == (["inshore"], "0 days")


def test_the_regime_that_is_asked_for_is_that_of_both_runs():
    regimes = {"box": {"closures": [SUMMER]}, "few": {"sea_days": [{"days": 50}]}}
    setting = opened({"regimes": regimes}, "few")["setting"]
    assert (setting["regimes"], setting["areas"]) == (["few", "few"], ["offshore"])


def test_a_scenario_without_regimes_opens_too():
    view = Session(SharedState(scenario({"regimes": None}))).act({"link": ""})
    assert view["inside"][0] != view["inside"][1] == "0 days"
