"""The ports and segments that lose most."""

from collections import Counter
from pathlib import Path

import pytest
from pytest import approx

import fleetwake
from fleetwake.results.losers import losers

DATA = Path(__file__).parents[2] / "data"


@pytest.mark.parametrize("folder", ["results-format-1", "results-format-1-managed"])
def test_they_are_the_sums_of_their_vessels(folder):
    results = fleetwake.open_results(DATA / folder)
    reference, regime, *_ = results._about.regimes
    runs, sums = results._about.replicates, Counter()
    for row in results.vessels.itertuples():
        sign = {regime: 1, reference: -1}.get(row.regime, 0)
        for group in (row.port, row.fleet + row.size_class):
            sums[group, row.replicate] += sign * row.profit
    found = losers(results).query("regime == @regime")
    names = found.port + found.fleet + found.size_class
    assert set(names) == {name for name, _ in sums}
    for name, row in zip(names, found.itertuples(), strict=True):
        assert row.change == approx(sum(sums[name, run] for run in range(runs)) / runs)
        assert row.lower == sum(sums[name, run] < -1e-3 for run in range(runs)) / runs
    assert all(own.change.is_monotonic_increasing for _, own in found.groupby("by"))


def test_a_fleet_level_model_has_segments_and_no_ports():
    results = fleetwake.run("fishrent-flatfish")
    reference, regime, *_ = results._about.regimes
    profit = results.accounts.groupby(["regime", "fleet"]).net_profit.sum()
    found = losers(results).query("regime == @regime")
    assert set(found.by) == {"segment"}
    assert found.set_index("fleet").change.to_dict() == approx((profit[regime] - profit[reference]).to_dict())
