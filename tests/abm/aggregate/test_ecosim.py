from math import exp

import numpy as np
import pytest
from pytest import approx

from tests.fleet_models import BEAM, ECOSIM, has_no_gaps, run, values
from tests.scenarios import COD, FLEET, SIMPLE, expected, scenario

# So many fish that fishing leaves no mark. A day earns 2,000, and 1,500 after its cost.
STILL = {
    "stocks.shrimp": {"biomass": 1e12, "production": {"polynomial": [0]}, "price": 2},
    BEAM: {"vessels": 10, "days": 60, "max_days": 240, "catchability": 1e-12, "cost_per_day": 500},
}


def test_two_years_worked_from_the_printed_equations():
    def income(biomass):
        return 9e-5 * (biomass / 8000) ** -0.3 * biomass * 1000 * 0.9 * 6 + 100

    def profit(biomass):
        return 0.7 * (income(biomass) - 1000) - 200

    biomass, capacity, effort, half = 8000, 8000, 6000, income(8000) / 3**0.5
    factor, days, landings, capacities = 8000 * (0.2 + 0.06) / profit(8000), [], [], []
    for _ in range(2):
        profits, caught = [], 0
        for month in range(12):
            days.append(effort / 12)
            profits.append(profit(biomass))
            if month == 11:
                capacity = capacity * 0.94 + factor * np.mean(profits)
            taken = biomass * (1 - exp(-9e-5 * (biomass / 8000) ** -0.3 * effort / 12))
            effort = capacity * income(biomass) ** 2 / (half**2 + income(biomass) ** 2)
            biomass, caught = biomass - taken + 0.8 * biomass * (1 - biomass / 1e4) / 12, caught + taken
        landings.append(0.9 * caught)
        capacities.append(capacity)
    results = run(ECOSIM)
    assert results.effort.days[:24].tolist() == approx(days)
    assert results.stocks.landings_t[:2].tolist() == approx(landings)
    assert results.stocks.biomass_t[2] == approx(biomass)
    assert values(results, "capacity_days", "beam")[1:] == approx(capacities)
    margin = 6000 * landings[0] + (100 - 1000) * sum(days[:12])
    assert results.accounts.net_profit[0] == approx(0.7 * margin - 200 * sum(days[:12]) - 40 * 50000)


@pytest.mark.parametrize(
    ("half", "power", "share"), [(2000, 0.5, 0.5), (2000, 900, 0.5), (1000, 2, 0.8), (2100, 900, 0)]
)
def test_effort_is_half_of_capacity_at_the_half_saturation_income(half, power, share):
    results = run(
        ECOSIM, STILL, {f"{BEAM}.effort_response": {"heterogeneity": power, "half_saturation": half}}
    )
    assert results.effort.days[:3].tolist() == approx([50, 200 * share, 200 * share], abs=1e-3)


def test_capacity_settles_where_profit_replaces_what_wears_out():
    """At twice the base profit, investment is 2 x 10 x (0.1 + 0.2) vessels a year, and a fifth are lost."""
    rule = {"time.years": 80, f"{BEAM}.capacity": {"depreciation": 0.2, "growth": 0.1, "base_profit": 750}}
    assert run(ECOSIM, STILL, rule).fleets.vessels.iloc[[1, -1]].tolist() == approx([14, 30])


def test_a_stock_with_ages_is_fished_as_in_the_agent_model():
    seasons = {"time.periods": 4, f"{COD}.recruitment.season": [0.5, 0, 0.5, 0]}
    document = scenario(SIMPLE, seasons)._source.document
    fleet = dict(document["fleets"]["trawlers"])
    fleet |= fleet.pop("riggings")["otter"] | {"days": 200}
    own = run(ECOSIM, {"time": document["time"], "stocks": document["stocks"], "fleets": {"trawlers": fleet}})
    theirs = expected(SIMPLE, seasons, {f"{FLEET}.label": "the same"})
    for table, columns in (("stocks", ["ssb_t", "f_mean", "landings_t"]), ("fleets", ["days", "profit"])):
        assert getattr(own, table)[columns].to_numpy() == approx(getattr(theirs, table)[columns].to_numpy())


@pytest.mark.filterwarnings("ignore:.*never invests")
@pytest.mark.parametrize(
    "changes",
    [
        {"fleets.idle": {"vessels": 0}, "stocks.none": {"biomass": 0}},
        {"stocks.shrimp.price": 0, f"{BEAM}.other_revenue": 0},
        {"stocks.shrimp.biomass": 0},
        {f"{BEAM}.catchability": 1, f"{BEAM}.density_exponent": -1},
        {f"{BEAM}.vessels": 0},
        {f"{BEAM}.days": 0, f"{BEAM}.effort_response.half_saturation": 900},
    ],
)
def test_what_is_unused_or_ruined_gives_no_gaps(changes):
    assert has_no_gaps(run(ECOSIM, changes))


def test_a_fleet_that_starts_at_a_loss_is_said_never_to_invest():
    with pytest.warns(UserWarning, match="fleets.beam makes no profit on its first day"):
        assert run(ECOSIM, {f"{BEAM}.cost_per_day": 1e4}).fleets.vessels.tolist() == approx(
            [40, 37.6, 35.344]
        )


def test_a_fleet_near_break_even_is_said_to_overreact():
    with pytest.warns(UserWarning, match="little profit on its first day"):
        run(ECOSIM, STILL, {f"{BEAM}.cost_per_day": 1990, f"{BEAM}.capacity.depreciation": 0.1})


def test_a_segment_that_a_regime_brings_in_starts_as_that_says():
    late = STILL[BEAM] | {"effort_response": {"heterogeneity": 2}}
    results = run(ECOSIM, STILL, {BEAM: {"vessels": 0}, "regimes.one.fleets.beam": late})
    assert results.fleets.days.tolist() == approx([600] * 3)


def test_density_is_measured_against_the_scenario_s_own_first_biomass():
    quarter = {f"{BEAM}.density_exponent": -0.5, "regimes.one.stocks.shrimp.biomass": 2.5e11}
    assert values(run(ECOSIM, STILL, quarter), "income_per_day", "beam")[0] == approx(1000)
