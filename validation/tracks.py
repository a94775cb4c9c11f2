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


def errors(scenario: fleetwake.Scenario, seed: int) -> pd.DataFrame:
    """The fit of one run's tracks, with the `truth` of each coefficient."""
    with tempfile.TemporaryDirectory() as folder:
        results = fleetwake.run(scenario, replicates=1, seed=seed, workers=1)
        file = results.save_tracks(Path(folder, "tracks.parquet"))
        found = fleetwake.fit(scenario, {"logbook": {"file": file}, "fit": {"constants": "none"}}).parameters
    truth = scenario._source.document["fleets"]["boats"]["choice"]["area"]["terms"]
    return found.assign(truth=found.coefficient.str.removeprefix("area.terms.").map(truth))


def coverage(runs: int, changes: dict[str, object]) -> pd.DataFrame:
    scenario = fleetwake.load(SCENARIO, changes=changes)
    fits = pd.concat(errors(scenario, seed) for seed in range(runs))
    bias = (fits.estimate - fits.truth) / fits.clustered
    fits = fits.assign(areas=len(scenario.areas), bias_in_errors=bias, covers=abs(bias) < 1.96)
    columns = ["truth", "estimate", "clustered", "bias_in_errors", "covers"]
    return fits.groupby(["areas", "coefficient"])[columns].mean()


if __name__ == "__main__":
    table = pd.concat({name: coverage(int(sys.argv[1]), changes) for name, changes in CASES.items()})
    print(table.to_string(float_format="{:.4g}".format))
