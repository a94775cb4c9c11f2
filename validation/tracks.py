"""Simulate tracks from known coefficients, and fit them: python -m validation.tracks RUNS"""

import sys
import tempfile
from pathlib import Path

import pandas as pd

import fleetwake

SCENARIO = Path(__file__).with_suffix(".toml")
CASES = {
    "small map": {},
    "large map": {"grid.cell": 0.25},
    "seasonal": {"fleets.boats.expectations": {}, "stocks.cod.noise.recruitment": 0.5},
}
NORTH_SEA = {
    "time.years": 3,
    "grid.cell": 0.5,
    "uncertainty": None,
    "fleets.beamers.choice.area.terms.profit_per_day": 0.003,
}


def errors(scenario: fleetwake.Scenario, seed: int) -> pd.DataFrame:
    """The fit of one run's tracks, with the `truth` of each coefficient."""
    with tempfile.TemporaryDirectory() as folder:
        results = fleetwake.run(scenario, replicates=1, seed=seed, regimes=scenario.regimes[:1], workers=1)
        file = results.save_tracks(Path(folder, "tracks.parquet"))
        found = fleetwake.fit(scenario, {"logbook": {"file": file}, "fit": {"constants": "none"}}).parameters
    truth = scenario._source.document["fleets"][scenario.fleets[0]]["choice"]["area"]["terms"]
    return found.assign(truth=found.coefficient.str.removeprefix("area.terms.").map(truth))


def coverage(scenario: fleetwake.Scenario, runs: int) -> pd.DataFrame:
    fits = pd.concat(errors(scenario, seed) for seed in range(runs))
    bias = (fits.estimate - fits.truth) / fits.clustered
    fits = fits.assign(areas=len(scenario.areas), bias_in_errors=bias, covers=abs(bias) < 1.96)
    columns = ["truth", "estimate", "clustered", "bias_in_errors", "covers"]
    return fits.groupby(["areas", "coefficient"])[columns].mean()


if __name__ == "__main__":
    runs = int(sys.argv[1])
    tables = {name: coverage(fleetwake.load(SCENARIO, changes=own), runs) for name, own in CASES.items()}
    tables["north-sea-trips"] = coverage(fleetwake.load("north-sea-trips", changes=NORTH_SEA), 1)
    print(pd.concat(tables).to_string(float_format="{:.4g}".format))
