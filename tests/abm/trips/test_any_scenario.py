"""`time.step = "day"` turns any scenario of agents into one of trips, with no other key."""

import tomllib
import tracemalloc
from pathlib import Path

import pytest
from pytest import approx

import fleetwake
from abm.economics.accounts import DAYS, LANDINGS
from fleetwake.examples import examples
from tests.scenarios import FLEET, OPEN, OTTER, PLAIN_SEA, box, scenario

DATA = Path(__file__).parents[2] / "data"
DOCUMENTS = {name: tomllib.loads(path.read_text()) for name, path in examples().items()}
EXAMPLES = [
    name for name, own in DOCUMENTS.items() if "model" not in own and "step" not in own.get("time", ())
]
# Their areas are too large for the trips of small vessels.
COARSE = ["baltic-cod", "baltic-cod-closures", "baltic-cod-management"]


def fished(loaded, regime, periods):
    """The days and the landings of all fleets."""
    fishery = fleetwake.FisheryModel(loaded, regime)
    for _ in range(periods):
        fishery.step()
    return sum(fleet.accounts.ledger.sum(axis=0) for fleet in fishery.fleets.values())[[DAYS, LANDINGS]]


def by_day(name):
    return fleetwake.load(name, changes={"time.step": "day"})


@pytest.mark.parametrize("name", [name for name in EXAMPLES if name not in COARSE])
@pytest.mark.filterwarnings("error::UserWarning")
def test_an_example_fishes_about_as_much_as_by_period(name):
    loaded = by_day(name)
    periods = 1 if "baltic" in name else loaded.periods
    expected = fished(fleetwake.load(name), loaded.regimes[-1], periods)
    assert fished(loaded, loaded.regimes[-1], periods) == approx(expected, rel=0.15)


@pytest.mark.parametrize("name", COARSE)
@pytest.mark.filterwarnings("ignore:.*middle of an area")
def test_an_example_whose_small_vessels_cannot_reach_the_middle_of_an_area_says_so(name):
    with pytest.warns(UserWarning, match=r"gillnetters: by day.* of the 1478 vessels"):
        loaded = by_day(name)
    assert fished(loaded, loaded.regimes[-1], 1).all()


@pytest.mark.parametrize(
    ("name", "regime"),
    [("everything", "managed"), ("managed", "advice"), ("managed", "plan"), ("managed", "effort")],
)
def test_every_mechanism_together_fishes_about_as_much_as_by_period(name, regime):
    path = DATA / f"{name}.toml"
    periods = (loaded := by_day(path)).periods * (2 if regime == "effort" else 1)  # its advice needs a year
    assert fished(loaded, regime, periods) == approx(fished(fleetwake.load(path), regime, periods), rel=0.12)


@pytest.mark.filterwarnings("ignore:.*max_days")
def test_no_rule_needs_an_array_by_vessel_and_area():
    """One of 20,000 vessels and 5,000 areas would take 100 MB, even for true or false."""
    fine = PLAIN_SEA | {
        "time": {"start": 2021, "years": 1, "periods": 12, "step": "day"},
        "grid.cell": 0.02,
        "groups.west.polygon": box(0, -0.5, 1, 0.5),
        f"{FLEET}.vessels": 20_000,
        f"{FLEET}.trip_days": 10,
        f"{FLEET}.length": 20,
        f"{FLEET}.max_days": {"west": 50, "default": 100},
        f"{OTTER}.effort_exponent": 0.9,
        f"{OTTER}.reference_days": 100,
        OPEN: {
            "closures": [{"areas": ["west"], "months": [2], "min_length": 10}],
            "effort_limit": 1e5,
            "tac": 1,
            "quotas": {"system": "transferable"},
        },
    }
    fishery = fleetwake.FisheryModel(scenario(fine))
    tracemalloc.start()
    try:
        fishery.step()
        fishery.fleets["trawlers"].view.availability.even_year()
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert fishery.quotas.market.price.all()
    assert peak < 100e6
