import re
from pathlib import Path

import pandas as pd
import pytest
from pytest import approx

import fleetwake
from fleetwake.examples import examples

PUBLIC = Path(__file__).parents[3] / "shared" / "data" / "public"


@pytest.fixture(scope="module")
def first_year():
    return fleetwake.load("baltic-cod", changes={"time.years": 1})


@pytest.mark.parametrize(("mode", "replicates"), [("expected", 1), ("agents", 10)])
def test_the_first_year_is_within_20_percent_of_ices(first_year, mode, replicates):
    cod = fleetwake.run(first_year, mode, replicates).stocks.query(
        "regime == 'no_closure' and stock == 'cod_east'"
    )
    assert cod[["ssb_t", "f_mean", "landings_t"]].mean().tolist() == approx([72_773, 0.87, 65_532], rel=0.2)


def test_the_vessels_are_the_permit_holders_and_their_year_is_believable(first_year):
    vessels = fleetwake.run(first_year, replicates=1, regimes=["no_closure"]).vessels
    permits = {"DNK": 479, "EST": 5, "FIN": 13, "DEU": 365, "LVA": 120, "POL": 629, "SWE": 344}
    assert vessels.country.value_counts().to_dict() == permits
    assert vessels.days.between(40, 280).all()
    classes = vessels.groupby(["fleet", "size_class"])[["revenue", "profit", "crew_pay", "crew"]].mean()
    assert classes.revenue.between(15e3, 600e3).all()
    assert (classes.profit / classes.revenue).between(-0.1, 0.3).all()
    assert (classes.crew_pay / classes.crew).between(4e3, 50e3).all()


def test_the_boxes_are_shut_in_their_months_over_the_whole_run():
    results = fleetwake.run("baltic-cod", replicates=1)
    in_boxes = (
        results.effort.query("area in ['bornholm', 'gdansk', 'gotland']")
        .groupby(["regime", "period"])
        .days.sum()
    )
    shut = {
        regime: [period for period, days in found[regime].items() if days == 0]
        for regime, found in in_boxes.groupby("regime")
    }
    assert shut == {
        "no_closure": [],
        "boxes_6_months": list(range(5, 11)),
        "boxes_9_months": list(range(4, 13)),
        "boxes_12_months": list(range(1, 13)),
    }
    assert results.stocks.year.max() == 2025
    assert results.stocks.f_mean.between(0.05, 2).all()


def test_every_parameter_is_marked():
    text = examples()["baltic-cod"].read_text(encoding="utf-8")
    settings = re.findall(r"(?m)^(\S[^#=\n]*) = (.*)$", text)
    unmarked = {
        key for key, rest in settings if not re.search(r"# (assumed|(published|estimated): \S)", rest)
    }
    assert len(settings) > 150
    assert unmarked == {"format", "name", "description", "label", "start", "years", "periods", "currency"}


@pytest.mark.skipif(not PUBLIC.is_dir(), reason="the public data are not in ../shared/data/public")
@pytest.mark.parametrize(
    ("stock", "folder"), [("cod_east", "cod_east_1966_2011"), ("cod_west", "cod_west_1994_2013")]
)
def test_the_starting_numbers_are_those_of_ices(first_year, stock, folder):
    thousands = pd.read_csv(PUBLIC / "stocks" / folder / "stock_n.csv", index_col="year").loc[2006]
    numbers = fleetwake.FisheryModel(first_year).stocks[stock].numbers_at_age.sum(axis=0)
    assert numbers == approx(thousands.to_numpy() * 1000, rel=0.005)
