import numpy as np
import pytest
from pytest import approx

from tests.fleet_models import BEAM, NETS, NIMED, has_no_gaps, run, values


def baranov(fishing, natural, numbers):
    return fishing / (fishing + natural) * numbers * (1 - np.exp(-fishing - natural))


def survivors(fishing, natural, numbers):
    left = numbers * np.exp(-fishing - natural)
    return [*left[:-2], left[-2:].sum()]


def test_two_years_worked_from_the_printed_equations():
    hake, mullet, natural = np.array([9e6, 3e6, 1e6]), np.array([2e7, 8e6]), np.array([0.8, 0.4, 0.2])
    results, price, last = run(NIMED), 8 * 0.9, None
    for year, (vessels, each, selectivity) in enumerate([(10, 150, [0.5, 1, 1]), (8, 120, [0.2, 0.9, 1])]):
        days = vessels * each
        own = 4e-4 * np.array(selectivity) * days
        total = own + np.array([0, 0.1, 0.3])
        kg = baranov(total, natural, hake) * own / total * [0.02, 0.15, 0.6]
        landed = kg @ [0.2, 0.9, 1]
        price, last = price * (landed / (last or landed)) ** -0.3, landed
        equivalent = days, 4000 * (100 / 4000) / (300 / 1500)
        mullet_f = np.array([0.5, 1.0]) * sum(equivalent) / 2000
        mullet_kg = baranov(mullet_f, 0.6, mullet) @ [0.03, 0.07] * equivalent[0] / sum(equivalent)
        revenue, tonnage = 1.5 * (price * landed + 4.5 * mullet_kg), 60 * vessels
        variable = 700 * days * 0.7 + 150 * days
        labour = 0.3 * (revenue - variable) + 5000 * 4 * vessels
        added = 1.04 * revenue - variable - 450 * tonnage
        wanted = {
            "revenue": revenue,
            "income": 1.04 * revenue,
            "power": 300 * vessels,
            "crew_pay": labour,
            "value_added": added,
            "gross_profit": added - labour,
            "net_profit": added - labour - 500 * tonnage - (1.05 / 1.02 - 1) * 3000 * tonnage,
            "jobs": 4 * days / 200,
        }
        assert {name: values(results, name, "beam")[year] for name in wanted} == approx(wanted)
        assert values(results, "discards_t", "beam", "hake")[year] == approx((kg.sum() - landed) / 1000)
        assert values(results, "equivalent_days", "nets", "mullet")[year] == approx(equivalent[1])
        assert values(results, "numbers", stock="hake")[3 * year : 3 * year + 3] == approx(hake)
        hake = np.array([(4e6 * 6e6 * 9e6) ** (1 / 3), *survivors(total, natural, hake)])
        mullet = np.array([2e7, *survivors(mullet_f, 0.6, mullet)])
    assert values(results, "recruits", stock="hake")[2] == approx((6e6 * 9e6 * 6e6) ** (1 / 3))


@pytest.mark.parametrize(
    ("stock", "natural", "weight"),
    [("hake", [0.8, 0.4, 0.2], [0.02, 0.15, 0.6]), ("mullet", 0.6, [0.03, 0.07])],
)
def test_the_segments_sum_to_the_total_catch(stock, natural, weight):
    results = run(NIMED)
    fishing, numbers = (values(results, name, stock=stock).reshape(4, -1) for name in ("f", "numbers"))
    by_year = (
        results.catches[results.catches.stock == stock].groupby("year")[["landings_t", "discards_t"]].sum()
    )
    assert by_year.sum(axis=1).to_numpy() == approx(
        baranov(fishing, np.array(natural), numbers) @ weight / 1000
    )


def test_a_regime_s_first_year_is_measured_against_the_scenario_s():
    """Half the days halve a partial F, and the price answers to the smaller landings."""
    results = run(NIMED, {"regimes.half.fleets.nets": {"days": 50, "selectivity": {"hake": [1, 1, 0.5]}}})
    (f, landed, price), (half_f, less, dearer) = (
        [values(results, name, "nets", "hake", regime)[0] for name in ("partial_f", "landings_t", "price")]
        for regime in ("one", "half")
    )
    assert (f, half_f) == approx((0.4 / 3, 0.125 / 3))
    assert (price, dearer) == approx((8, 8 * (less / landed) ** -0.3))


@pytest.mark.parametrize(
    "changes",
    [
        {"fleets.idle": {"vessels": 0}},
        {"stocks.none": {"ages": [1], "numbers": 0, "natural_mortality": 0, "weight": 1, "maturity": 1}},
        {"stocks.hake.price": 0, "stocks.mullet.price": 0},
        {"stocks.hake.numbers": [0, 1, 0], f"{BEAM}.catchability": {"hake": 1}},
        {f"{NETS}.vessels": 0},
        {f"{BEAM}.vessels": {"default": 0, "2020": 10}},
    ],
)
def test_what_is_unused_or_ruined_gives_no_gaps(changes):
    assert has_no_gaps(run(NIMED, changes))
