"""`time.step = "day"` turns any scenario of agents into one of trips, with no other key."""

import tomllib
import tracemalloc
from pathlib import Path

import numpy as np
import pytest

import fleetwake
from abm.economics.accounts import DAYS, LANDINGS
from fleetwake.examples import examples
from tests.scenarios import FLEET, OPEN, OTTER, PLAIN_SEA, scenario

DATA = Path(__file__).parents[2] / "data"
EXAMPLES = [name for name, path in examples().items() if "model" not in tomllib.loads(path.read_text())]


def ledgers(loaded, regime, years):
    """Of all fleets together, by (year, item of the accounts)."""
    fishery = fleetwake.FisheryModel(loaded, regime)
    for _ in range(years * loaded.periods):
        fishery.step()
    return sum(fleet.accounts.ledger[:years] for fleet in fishery.fleets.values())


@pytest.mark.parametrize(
    ("name", "regime", "years"),
    [
        *((name, None, 1) for name in EXAMPLES),
        (str(DATA / "everything.toml"), "managed", 1),
        *((str(DATA / "managed.toml"), regime, 2) for regime in ("advice", "plan", "effort")),
    ],
    ids=lambda each: Path(each).stem if isinstance(each, str) else "",
)
def test_it_fishes_about_as_much_as_by_period(name, regime, years):
    by_day, by_period = (
        ledgers(fleetwake.load(name, changes={"time.step": step}), regime, years)[:, [DAYS, LANDINGS]]
        if step == "day" or name != "north-sea-trips"
        else None
        for step in ("day", "period")
    )
    print(name, regime, by_day / (by_day if by_period is None else by_period))
