"""From displaced days to the net change."""

from pathlib import Path

import pytest
from pytest import approx

import fleetwake
from fleetwake.results.bridge import bridges
from tests.scenarios import FLEET, STILL, expected


@pytest.mark.filterwarnings("ignore:.*never made up")
def test_days_in_port_and_days_added_in_other_periods():
    """Ten vessels have 25 days in each quarter, half of them inshore.

    From the second year, all is closed in the first quarter and inshore in the second. The last has 35 days.
    """
    closures = [
        {"areas": ["inshore", "offshore"], "months": [1, 2, 3], "first_year": 2021},
        {"areas": ["inshore"], "months": [4, 5, 6], "first_year": 2021},
    ]
    results = expected(
        STILL,
        {"time.years": 3, "time.periods": 4, "regimes.shut.closures": closures},
        {"regimes.shut.fleets.trawlers.max_days": {"period": [25, 25, 25, 35]}, f"{FLEET}.max_days": 100},
    )
    assert bridges(results)["shut"] == approx((2021, 2022, 375, 125, 0, 250, 0, 100, -150))


def test_it_adds_up_to_the_change_in_the_table_of_effort():
    results = fleetwake.open_results(Path(__file__).parents[2] / "data" / "results-format-1")
    own, runs = bridges(results)["managed"], results._about.replicates
    days = results.effort.query("fleet == 'boats' and year >= 2022").groupby("regime").days.sum() / 3 / runs
    gone = results.displacement.query("fleet == 'boats' and fate == 'not_in_fleet'").days.sum() / 3 / runs
    assert own.not_in_fleet == approx(gone) and gone > 0
    assert own.moved + own.trespassed + own.other - own.displaced == approx(days["managed"] - days["open"])
