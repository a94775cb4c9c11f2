"""The year in which a regime has paid for itself."""

import pandas as pd
import pytest
from pytest import approx

from fleetwake.results.payback import cumulative_profit, payback_of, payback_table
from tests.fleetwake.results.known_profits import with_changes


@pytest.mark.parametrize(
    ("rate", "sums", "year"),
    [(0, [-10_000, -4500, 1550, 8205], 2022), (0.1, [-10_000, -5000, 0, 5000], 2022), (0.2, None, 2023)],
)
def test_discounting_delays_it(rate, sums, year):
    """At 10%, each gain is worth 5,000 in the first year. At 20% the first two are worth 8,785."""
    results = with_changes([-10_000, 5500, 6050, 6655], rate)
    assert payback_table(results)[["outcome", "year"]].to_numpy().tolist() == [["pays_back", year]]
    if sums:
        assert cumulative_profit(results).cumulative.tolist() == approx(sums, abs=1e-3)


@pytest.mark.parametrize(
    ("runs", "found"),
    [
        ([[0, 0, 0]], ("unchanged", None, 1)),
        ([[0, 5, 9], [0, -1, 3]], ("never_loses", None, 0.5)),
        ([[0, -5, -1], [0, -5, -9], [0, -5, 2], [0, -5, -1]], ("never_pays_back", None, 0.75)),
        ([[-5, 9, 9], [-5, -1, 2], [-5, 1, -1], [-5, -1, -1]], ("pays_back", 2021, 0.25)),
        ([[-5, 1, -1, 2]], ("pays_back", 2023, 1)),
        ([[-5, 1, -1, -2]], ("falls_back", 2022, 1)),
        ([[5, -9, -9], [5, 1, 1]], ("falls_back", 2021, 0.5)),
    ],
)
def test_each_outcome_with_its_share_of_the_runs(runs, found):
    assert payback_of(pd.DataFrame(runs).T.rename(index=lambda year: 2020 + year))[:3] == found
