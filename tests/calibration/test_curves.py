from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from calibration.curves import fit_ogive, fit_recruitment
from fleetwake import InputError, fit_curve

TABLE_A_11_01 = pd.read_csv(Path(__file__).parents[1] / "data" / "cod-ssb-recruits-1966-2005.csv")


def pairs(stock):
    rows = TABLE_A_11_01[TABLE_A_11_01.stock == stock]
    lag = rows.recruit_age.iloc[0]
    return rows.ssb_t.to_numpy(float)[:-lag], rows.recruits_thousands.to_numpy(float)[lag:]


@pytest.mark.parametrize(
    ("stock", "a", "b", "sd"), [("cod_east", 1.674, 1.371e-6, 156_353), ("cod_west", 3.143, 2.663e-6, 56_382)]
)
def test_ricker_on_baltic_cod(stock, a, b, sd):
    fit = fit_recruitment("ricker", *pairs(stock))
    assert fit.coefficients == approx({"a": a, "b": b}, rel=1e-3)
    assert fit.residual_sd == approx(sd, abs=1)


@pytest.mark.parametrize(
    ("curve", "west", "east"),
    [
        ("beverton_holt", 64217, 166519),
        ("hockey_stick", 56466, 169256),
        ("ricker", 56413, 157606),
        ("deriso_schnute", 56409, 169236),
    ],
)
def test_no_fit_is_worse_than_the_one_printed_in_a_11_9(curve, west, east):
    assert fit_recruitment(curve, *pairs("cod_west")).residual_sd < west + 0.5
    assert fit_recruitment(curve, *pairs("cod_east")).residual_sd < east + 0.5


def test_maturity_as_in_table_a_2_4():
    length = 131 * (1 - np.exp(-0.11 * np.arange(1, 12)))
    mature = np.array([0, 0.123, 0.459, 0.803, 0.932, 0.96, 0.978, 0.99, 1, 1, 1])
    assert fit_ogive(length, mature).coefficients == approx({"l50": 38.0, "l75": 44.9}, abs=0.06)


def test_growth_as_in_table_a_2_2():
    age = np.arange(1.0, 12)
    fit = fit_curve("growth", age, 148 * (1 - np.exp(-0.103 * (age + 0.384))))
    assert fit.coefficients == approx({"l_inf": 148, "k": 0.103, "t0": -0.384}, rel=1e-5)
    assert fit.predict([3]).tolist() == approx([43.555], abs=1e-3)


def test_weight_at_length():
    length = np.arange(10.0, 100, 10)
    assert fit_curve("weight", length, 8e-6 * length**3.1).coefficients == approx(
        {"condition": 8e-6, "exponent": 3.1}, rel=1e-5
    )


def test_counts_weigh_as_repeated_fish():
    age, length, counts = (
        np.arange(1.0, 7),
        np.array([15.0, 29, 36, 49, 52, 63]),
        np.array([1, 9, 2, 7, 1, 3]),
    )
    repeated = fit_curve("growth", np.repeat(age, counts), np.repeat(length, counts))
    assert fit_curve("growth", age, length, counts).coefficients == approx(repeated.coefficients, rel=1e-4)


@pytest.mark.parametrize("kind", ["maturity", "selection", "discards"])
def test_an_ogive_with_counts_is_a_logistic_regression(kind):
    length, counts = np.arange(20.0, 60, 4), np.array([5, 40, 90, 200, 150, 60, 30, 9, 4, 2])
    rising = np.random.default_rng(1).binomial(counts, 1 / (1 + 3 ** ((36 - length) / 4))) / counts
    design, line = np.c_[np.ones(10), length], np.zeros(2)
    for _ in range(30):
        chance = 1 / (1 + np.exp(-design @ line))
        covariance = np.linalg.inv(design.T * (counts * chance * (1 - chance)) @ design)
        line += covariance @ design.T @ (counts * (rising - chance))
    l50, width = -line[0] / line[1], 2 * np.log(3) / line[1]
    fit = fit_curve(kind, length, 1 - rising if kind == "discards" else rising, counts)
    assert list(fit.coefficients.values()) == approx(
        [l50, l50 + width / 2 if kind == "maturity" else width], rel=1e-5
    )
    slope = np.array([1, l50]) / line[1]
    assert next(iter(fit.standard_errors.values())) == approx(np.sqrt(slope @ covariance @ slope), rel=1e-3)


@pytest.mark.parametrize(
    ("kind", "truth", "formula"),
    [
        ("beverton_holt", {"a": 3000, "b": 1e-4}, lambda s: 3000 * s / (1 + 1e-4 * s)),
        ("ricker", {"a": 3000, "b": 4e-5}, lambda s: 3000 * s * np.exp(-4e-5 * s)),
        ("hockey_stick", {"recruits": 2e7, "breakpoint": 22_000}, lambda s: 2e7 * np.minimum(s / 22_000, 1)),
        ("deriso_schnute", {"a": 3000, "b": 1e-5, "c": 2}, lambda s: 3000 * s * (1 - 1e-5 * s) ** 2),
        ("deriso_schnute", {"a": 3000, "b": -4e-5, "c": -2}, lambda s: 3000 * s / (1 + 4e-5 * s) ** 2),
    ],
)
def test_each_recruitment_curve_comes_back(kind, truth, formula):
    ssb = np.arange(5e3, 65e3, 5e3)
    assert fit_curve(kind, ssb, formula(ssb)).coefficients == approx(truth, rel=1e-4)


def test_recruits_without_a_trend_are_not_given_a_bend_below_the_data():
    with pytest.warns(UserWarning, match="hardly tell"):
        fit = fit_curve("hockey_stick", [10, 20, 30, 40], [9, 7, 8, 6])
    assert fit.coefficients == approx({"recruits": 7.5, "breakpoint": 10}, rel=1e-4)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("riker", [1, 2, 3], [1, 2, 3]), "did you mean 'ricker'"),
        (("maturity", [10, 20, 30], [0, 50, 100]), "from 0 to 1"),
        (("maturity", [10, 20, 30, 40], [0, 0, 1, 1]), "separation"),
        (("discards", [10, 20, 30], [0.1, 0.5, 0.9]), "should fall"),
        (("growth", [1, 2, 3], [10, 20, 25]), "3 coefficients need more"),
        (("growth", [1, 2, 3, 4], [10, 20, np.nan, 30]), "value 3 of y"),
        (("ricker", [1, 2, 3], [1, 2]), "equally long"),
    ],
)
def test_a_curve_that_cannot_be_fitted(arguments, message):
    with pytest.raises(InputError, match=message):
        fit_curve(*arguments)
