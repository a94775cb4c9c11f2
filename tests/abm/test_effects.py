"""Displacement, measured. On STILL a day lands 100 kg, worth 200, and each of ten vessels has 100."""

from math import exp, log

import numpy as np
import pytest
from pytest import approx

import fleetwake
from fleetwake.results import effects
from tests.scenarios import COD, FLEET, OTTER, PLAIN_SEA, STILL, agents, box, everything, expected

SHUT = {"regimes.shut.closures": [{"areas": ["offshore"]}]}
# Offshore pays 100 more a day, and so has odds of e to 1.
RICHER = {f"{FLEET}.other_revenue": {"offshore": 100}, f"{FLEET}.choice.area.terms.profit_per_day": 0.01}
OFFSHORE = exp(1) / (1 + exp(1))


def test_days_move_between_riggings_and_areas():
    changes = {
        f"{FLEET}.riggings.net": {},
        "regimes.shut.closures": [{"areas": ["offshore"], "riggings": ["otter"]}],
    }
    moves = expected(STILL, changes).moves
    assert moves.drop(columns=["regime", "replicate", "fleet"]).to_numpy().tolist() == [
        ["offshore", "otter", "moved", "offshore", "net", approx(250)]
    ]


def test_the_moves_are_the_displacement_by_rigging():
    results = fleetwake.run(everything(), replicates=2)
    keys = ["regime", "replicate", "fleet", "from_area", "fate", "to_area"]
    assert results.moves.groupby(keys).days.sum().to_dict() == approx(
        results.displacement.groupby(keys).days.sum().to_dict()
    )
    assert results.segments.groupby(keys[:3]).profit.sum().to_dict() == approx(
        results.vessels.groupby(keys[:3]).profit.sum().to_dict()
    )


def test_steaming_fuel_and_co2():
    """500 days in trips of two go 80 km less far, out and home, at 3 litres a km."""
    keys = {"port": "home", "trip_days": 2, "fuel_per_km": 3}
    changes = {f"{FLEET}.{key}": each for key, each in keys.items()}
    changes |= {"ports.home.distances": {"inshore": 20, "offshore": 100}, "economy.fuel_price": 0.5}
    row = expected(STILL, SHUT, changes).losses().iloc[0]
    assert row[["vessels", "steaming_km", "fuel_litres", "co2_t", "profit"]].tolist() == approx(
        [10, -40000, -120000, -321.6, 60000]
    )
    assert np.isnan(row.welfare_loss)


@pytest.mark.parametrize("run", [expected, agents])
def test_the_welfare_loss_is_the_fall_in_the_log_sum(run):
    loss = (log(exp(2) + exp(3)) - 2) / 0.01
    assert run(STILL, SHUT, RICHER).losses().welfare_loss.tolist() == approx([1000 * loss])
    half = {"regimes.shut.closures": [{"areas": ["offshore"], "months": [1, 2, 3]}]}
    assert run(STILL, RICHER, half).losses().welfare_loss.tolist() == approx([250 * loss])


def test_staying_in_port_caps_the_loss():
    """The nested logit's own surplus, per day that a vessel could go."""
    go = {f"{FLEET}.choice.go": {"constant": -1, "terms": {"area_logsum": 0.5}}}
    before, after = (log(1 + exp(-1 + 0.5 * logsum)) / 0.005 for logsum in (log(exp(2) + exp(3)), 2))
    assert expected(STILL, SHUT, RICHER, go).losses().welfare_loss.tolist() == approx(
        [1000 * (before - after)]
    )
    everywhere = {"regimes.shut.closures": [{"areas": ["inshore", "offshore"]}]}
    assert expected(STILL, RICHER, go, everywhere).losses().welfare_loss.tolist() == approx([1000 * before])
    assert expected(STILL, RICHER, everywhere).losses().welfare_loss.tolist() == approx(
        [1000 * (200 + 100 * OFFSHORE)]
    )


def test_drawn_vessels_value_a_closed_rigging_as_expected_ones_do():
    changes = {
        f"{FLEET}.riggings.net": {},
        "regimes.shut.closures": [{"areas": ["offshore"], "riggings": ["otter"]}],
    }
    drawn, mean = (run(STILL, RICHER, changes).losses().welfare_loss[0] for run in (agents, expected))
    assert drawn == approx(mean) == approx(-1e5 * log(1 - OFFSHORE / 2))


def test_the_shortcuts_by_baranov():
    """Each ground has 1,000 t and 500 days, which give F = 0.5. Vessels that are barred mostly stay home."""
    changes = {
        "time.years": 2,
        f"{COD}.numbers": 2e6,
        f"{OTTER}.catchability": 1e-3,
        f"{FLEET}.cost_per_day": 100,
    }
    rows = expected(STILL, SHUT, changes).shortcuts.set_index(["method", "indicator", "year"]).change
    before = 2000 * (1 - exp(-0.5))
    for method, fishing, lost in (("vanish", 0.5, 500), ("spread", 1.0, 0), ("model", 1.0, 0)):
        change = 1000 * (1 - exp(-fishing)) - before
        found = [rows[method, name, 2020] for name in ("landings_t", "days", "profit")]
        assert [*found, rows[method, "ssb_t", 2021]] == approx(
            [change, -lost, 2000 * change + 100 * lost, -change], abs=1e-6
        )


def test_only_the_first_replicates_have_shortcuts_and_they_share_its_luck():
    noise = {
        "time.years": 3,
        f"{COD}.recruitment.recruits": 1e15,
        f"{COD}.noise.recruitment": 0.5,
        f"{OTTER}.catchability": 1e-3,
    }
    results = agents(
        STILL, SHUT, noise, {f"{FLEET}.vessels": 4, "areas": {"inshore": {}, "offshore": {}}}, replicates=7
    )
    assert results.shortcuts.replicate.unique().tolist() == [0, 1, 2, 3, 4]
    table = effects.shortcuts(results).set_index(["indicator", "method"]).change
    rows = results.shortcuts.query("indicator == 'landings_t'").pivot(
        index=["replicate", "year"], columns="method", values="change"
    )
    anyone_inshore = (
        results.effort.query("regime == 'open' and area == 'inshore' and replicate < 5")
        .groupby("replicate")
        .days.min()
        > 0
    )
    same = rows.loc[anyone_inshore.index[anyone_inshore]]
    assert len(same) and same.spread.to_numpy() == approx(same.model.to_numpy())
    assert table["days", "vanish"] < table["days", "model"] == 0


def test_crowding_and_catch_rate_by_distance():
    """Eight cells of a quarter degree, of which the first two close. The middles lie 14, 42, 69... km off."""
    strip = {
        "areas.sea.polygon": box(0, 0, 2, 0.25),
        "grid.cell": 0.25,
        "regimes.shut.closures": [{"polygon": box(0, 0, 0.5, 1)}],
    }
    edges = expected(PLAIN_SEA, strip).edges()
    assert edges[["from_km", "to_km"]].to_numpy().tolist() == [[0, 0], [0, 50], [50, 100], [100, 200]]
    assert (edges.days_before.tolist(), edges.days.tolist()) == (
        approx([250] * 4),
        approx([0, *[1000 / 3] * 3]),
    )
    assert edges.kg_per_day[1:].tolist() == approx([200] * 3)


@pytest.mark.parametrize("mode", [expected, agents])
def test_ground_that_a_regime_opens_counts_as_a_gain(mode):
    """The log-sum of one open area is its utility, and offshore's is 100 a day more."""
    moved = {
        f"regimes.{name}.closures": [{"areas": [area]}]
        for name, area in (("open", "offshore"), ("moved", "inshore"))
    }
    three = {"areas.far": {}, f"{FLEET}.choice.area.constants": {"far": 0.5}}
    results = mode(STILL, RICHER, three, moved, {"regimes.lifted": {}})
    before, after, lifted = log(1 + exp(0.5)), log(exp(1) + exp(0.5)), log(1 + exp(1) + exp(0.5))
    losses = results.losses().set_index("regime").welfare_loss
    assert losses.lifted == approx(1000 * (before - lifted) / 0.01, rel=1e-4)
    assert losses.moved == approx(1000 * (before - after) / 0.01, rel=1e-4)
    assert results.shortcuts.empty
