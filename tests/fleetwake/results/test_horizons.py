"""The first year and the long run."""

import pytest
from pytest import approx

from fleetwake.results.horizons import horizon_years, horizons
from tests.fleetwake.results.known_profits import with_changes


def test_they_are_the_first_year_that_differs_and_the_later_half():
    results = with_changes([-8000, -4000, 1000, 2000, 6000], first=2022)
    profit = horizons(results).query("indicator == 'profit'")
    assert profit[["horizon", "first_year", "last_year"]].to_numpy().tolist() == [
        ["first_year", 2022, 2022],
        ["long_run", 2025, 2026],
    ]
    assert profit.change.tolist() == approx([-8000, 4000])
    assert profit.percent.tolist() == approx([-4, 2])


@pytest.mark.parametrize(("years", "long_run"), [(1, None), (14, range(2029, 2034))])
def test_the_long_run_has_at_most_five_years_and_never_the_first(years, long_run):
    assert horizon_years(with_changes([-1000] * years), "new").get("long_run") == long_run
