from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from calibration.curves import fit_ogive, fit_recruitment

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
