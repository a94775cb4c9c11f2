"""Trips that weigh a sample of the grounds, against the same trips when they weigh all. It needs no data."""

from unittest.mock import patch

import pandas as pd

import fleetwake
from abm.trips import known_grounds

REPLICATES = 20


def figures(scenario: fleetwake.Scenario) -> pd.DataFrame:
    """By replicate."""
    results = fleetwake.run(scenario, replicates=REPLICATES, workers=1)
    totals = results.fleets.groupby(["regime", "replicate"])[["days", "profit"]].sum()
    closure = results.segments.query("regime == 'nursery'").groupby("replicate").welfare_loss.sum()
    displaced = results.displacement.groupby("replicate").days.sum()
    effect = totals.profit["nursery"] - totals.profit["open"]
    return totals.loc["open"].assign(displaced_days=displaced, change_in_profit=effect, welfare_loss=closure)


def main() -> None:
    scenario = fleetwake.load("north-sea-trips", changes={"time.years": 3, "grid.cell": 0.25})
    sampled = figures(scenario)
    with patch.object(known_grounds, "SMALL_MAP", len(scenario.areas)):
        whole = figures(scenario)
    percent = 100 * (sampled - whole) / whole.mean()
    print(f"{len(scenario.areas)} areas. The sample's error, in percent of the full logit's figure:")
    print(pd.DataFrame({"error": percent.mean(), "standard error": percent.sem()}).round(1))


if __name__ == "__main__":
    main()
