"""Displacement, measured. On STILL a day lands 100 kg, worth 200, and each of ten vessels has 100."""

from math import exp, log

import numpy as np
import pandas as pd
import pytest
import shapely
from pytest import approx

import fleetwake
from fleetwake.results import effects
from fleetwake.views.report import closures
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


@pytest.mark.parametrize("run", [expected, agents])
@pytest.mark.parametrize("nest", [0, 0.25, 1])
def test_a_closed_rigging_is_worth_what_the_nest_makes_of_it(run, nest):
    """Each area has two like riggings, and so ln 2 times the nest's coefficient."""
    changes = {
        f"{FLEET}.riggings.net": {},
        f"{FLEET}.choice.area.terms.rigging_logsum": nest,
        "regimes.shut.closures": [{"areas": ["offshore"], "riggings": ["otter"]}],
    }
    before, after = log(2**nest * (1 + exp(1))), log(2**nest + exp(1))
    assert run(STILL, RICHER, changes).losses().welfare_loss[0] == approx(1e5 * (before - after), abs=1e-6)


def test_a_rigging_closed_everywhere_is_valued_by_the_rigging_s_own_term_in_money():
    changes = {
        f"{FLEET}.riggings.net": {},
        f"{FLEET}.choice.rigging.terms.profit_per_day": 0.05,
        "regimes.shut.closures": [{"areas": ["inshore", "offshore"], "riggings": ["net"]}],
    }
    share = (
        expected(STILL, RICHER, changes).effort.query("regime == 'open' and rigging == 'otter'").days.sum()
        / 1000
    )
    assert expected(STILL, RICHER, changes).losses().welfare_loss[0] == approx(-1000 * log(share) / 0.05)


@pytest.mark.parametrize("nest", [{}, {f"{FLEET}.choice.area.terms.rigging_logsum": 0.5}])
def test_a_rigging_s_term_in_money_that_is_next_to_nothing_changes_no_loss(nest):
    changes = {
        f"{FLEET}.riggings.net": {},
        "regimes.shut.closures": [{"areas": ["offshore"], "riggings": ["net"]}],
    }
    slight = {f"{FLEET}.choice.rigging.terms.profit_per_day": 1e-9}
    without, found = (
        expected(STILL, RICHER, changes, nest, each).losses().welfare_loss[0] for each in ({}, slight)
    )
    assert found == approx(without, rel=1e-5)


def test_expected_mode_warns_of_its_welfare_loss_where_an_area_s_days_are_limited():
    with pytest.warns(UserWarning, match="can overstate the welfare loss"):
        expected(STILL, SHUT, RICHER, {"regulations.sea_days": [{"days": 10, "areas": ["offshore"]}]})


@pytest.mark.parametrize("cut", [False, True])
def test_habit_is_valued_for_each_last_choice_and_then_averaged(cut):
    """By July, half the vessels last fished each of two like areas. Then one closes, or half of it."""
    changes = {
        "time.periods": 2,
        f"{FLEET}.expectations.seasonal": False,
        "areas": {"inshore": {"polygon": box(0, 0, 1, 1)}, "offshore": {"polygon": box(1, 0, 2, 1)}},
        "coastline": False,
        f"{FLEET}.choice.area.terms": {"profit_per_day": 0.01, "habit": 3},
        "regimes.shut.closures": [{"polygon": box(1 + cut / 2, -1, 3, 2), "months": range(7, 13)}],
    }
    changes |= {f"{COD}.diffusion": 0} if cut else {}
    left, before = cut / 2, log(1 + exp(3))
    falls = before - log(exp(3) + left), before - log(1 + left * exp(3))
    assert expected(STILL, changes).losses().welfare_loss[0] == approx(5e4 * np.mean(falls), rel=1e-3)


@pytest.mark.parametrize("run", [expected, agents])
@pytest.mark.parametrize("steepness", [0.5, 50])
def test_one_that_surely_takes_the_better_ground_loses_the_difference(run, steepness):
    steep = {f"{FLEET}.choice.area.terms.profit_per_day": steepness}
    assert run(STILL, SHUT, RICHER, steep).losses().welfare_loss[0] == approx(1000 * 100)


def test_the_shortcuts_compare_profit_before_its_tax():
    """Without a choice, the model spreads days in proportion."""
    changes = {f"{FLEET}.other_revenue": {"offshore": 100}, f"{FLEET}.taxes.profit": 0.3}
    rows = expected(STILL, SHUT, changes).shortcuts.query("indicator == 'profit'").set_index("method")
    assert rows.change[["model", "spread"]].tolist() == approx([-50_000] * 2)
    assert rows.reference.tolist() == approx([250_000] * 3)


def test_the_shortcuts_give_no_landings_or_money_where_quotas_turn_catch_into_discards():
    changes = {"regulations.tac": {"cod": 40}, "regulations.over_quota": "discard"}
    assert set(expected(STILL, SHUT, changes).shortcuts.indicator) == {"ssb_t", "days"}
    assert expected(STILL, SHUT, {"regulations.tac": {"cod": 40}}).shortcuts.indicator.nunique() == 5


def test_a_shortcut_that_some_replicates_lack_is_not_averaged_over_the_rest():
    results = agents(STILL, SHUT, replicates=2)
    results.shortcuts = results.shortcuts.query("replicate == 0 or indicator != 'profit'")
    assert set(effects.shortcuts(results).indicator) == {"ssb_t", "landings_t", "days", "revenue"}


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


def test_the_bands_start_at_what_is_newly_closed():
    old, new = ({"polygon": box(west, 0, west + 0.25, 1)} for west in (1.75, 0))
    strip = {"areas.sea.polygon": box(0, 0, 2, 0.25), "grid.cell": 0.25}
    regimes = {"regimes": {"now": {"closures": [old]}, "more": {"closures": [old, new]}}}
    edges = expected(PLAIN_SEA, strip, regimes).edges()
    assert edges.size_km2[0] == approx(edges.size_km2.sum() / 7)  # the old closure is in no band
    assert edges.to_km.max() == 200


def test_distances_hold_for_sites_far_apart_in_latitude():
    """Each open middle is 1.5 degrees east of a site, and a degree is 111.4 km times the cosine."""
    waters = np.array(
        [shapely.box(west, south, west + 1, south + 1) for south in (10, 70) for west in (0, 2)]
    )
    km = effects._distances(waters, np.array([True, False] * 2))
    assert km[1::2] == approx(1.5 * 111.4 * np.cos(np.radians([10.5, 70.5])), rel=5e-3)


@pytest.mark.usefixtures("undrawn")
def test_the_report_values_a_lifted_closure():
    regimes = {"regimes": {"shut": {"closures": [{"areas": ["offshore"]}]}, "lifted": {}}}
    [section] = closures.sections(expected(STILL, RICHER, regimes))
    assert "the vessels gain are worth 131,000" in section["costs"][-1]


def test_a_port_s_welfare_loss_is_left_empty_where_a_part_is_not_known():
    results = expected(STILL, SHUT, RICHER)
    known = results.losses()
    rows = pd.concat([known, known.assign(fleet="other", welfare_loss=np.nan), known.assign(port="far")])
    table = closures._losses(rows, "port", results._about)
    assert {line[1]: line[-1] for line in table.rows} == {"20": "", "10": "131,000"}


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
