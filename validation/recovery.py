"""Simulate logbooks from known coefficients, and fit them: python -m validation.recovery LOGBOOKS YEARS"""

import sys
import tempfile
from pathlib import Path

import joblib
import pandas as pd

import fleetwake
from tools.simulated_logbook import logbook

SCENARIO = Path(__file__).with_suffix(".toml")


def errors(scenario: fleetwake.Scenario, seed: int, **keys: object) -> pd.DataFrame:
    """The fit of one logbook, with the `truth` of each coefficient."""
    with tempfile.TemporaryDirectory() as folder:
        logbook(fleetwake.FisheryModel(scenario, seed=seed)).to_csv(
            file := Path(folder, "logbook.csv"), index=False
        )
        found = fleetwake.fit(scenario, {"logbook": {"file": file}, "fit": keys}).parameters.set_index(
            "coefficient"
        )
    truth = {}
    for decision, names in (("area", scenario.areas), ("rigging", ("trawl", "net"))):
        if not (given := scenario._source.document["fleets"]["boats"]["choice"].get(decision)):
            continue
        constants = {f"{decision}.constants.{name}": given["constants"].get(name, 0) for name in names}
        [base] = constants.keys() - set(found.index)
        truth |= {name: value - constants[base] for name, value in constants.items()}
        truth |= {
            f"{decision}.{part}.{name}": value
            for part in ("terms", "spread")
            for name, value in given.get(part, {}).items()
        }
    return found.assign(truth=pd.Series(truth)).reset_index()


def coverage(logbooks: int, years: int, workers: int = 1) -> pd.DataFrame:
    scenario = fleetwake.load(SCENARIO, changes={"time.years": years})
    fits = pd.concat(
        joblib.Parallel(workers)(joblib.delayed(errors)(scenario, seed) for seed in range(logbooks))
    )
    constant = fits.coefficient.str.contains(".constants.", regex=False)
    fits = fits.assign(
        coefficient=fits.coefficient.mask(constant, fits.coefficient.str.rpartition(".")[0]),
        bias_in_errors=(fits.estimate - fits.truth) / fits.clustered,
        truth=fits.truth.mask(constant),
        estimate=fits.estimate.mask(constant),
        **{
            f"{kind}_covers": abs(fits.estimate - fits.truth) < 1.96 * fits[kind]
            for kind in ("robust", "clustered")
        },
    )
    summary = fits.groupby("coefficient")[
        ["truth", "estimate", "bias_in_errors", "robust_covers", "clustered_covers"]
    ].mean()
    summary.loc["all"] = fits[["robust_covers", "clustered_covers"]].mean()
    return summary


if __name__ == "__main__":
    print(coverage(*map(int, sys.argv[1:3]), workers=-1).to_string(float_format="{:.4g}".format))
