"""Fits that the R package mlogit publishes, beside ours."""

from pathlib import Path

import pandas as pd

import fleetwake
from validation import data_folder

PUBLISHED = {
    "conditional": {
        "log-likelihood": -1230.8,
        "price": -0.0247896,
        "catch": 0.3771689,
        "s.e. of price": 0.0017044,
        "s.e. of catch": 0.1099707,
    },
    "multinomial": {
        "log-likelihood": -1215.1376,
        "price": -0.025117,
        "catch": 0.35778,
        "income:pier": -1.2758e-04,
    },
    "nested": {
        "log-likelihood": -193.66,
        "ttme": -0.112618,
        "gc": -0.031588,
        "nest:air": 0.586009,
        "nest:ground": 0.388962,
    },
}


def compare(data: Path) -> pd.DataFrame:
    wide = (
        pd.read_csv(data / "public/choice/fishing_mode.csv").rename(columns={"mode": "taken"}).reset_index()
    )
    anglers = pd.wide_to_long(wide, ["price", "catch"], "index", "mode", sep=".", suffix=r"\w+").reset_index()
    fishing = (
        anglers.assign(chosen=anglers["mode"] == anglers.taken),
        "index",
        "mode",
        "chosen",
        ["price", "catch"],
    )
    travel = pd.read_csv(data / "public/choice/modechoice.csv", sep=";")
    travel["income_on_air"] = travel.hinc * (travel["mode"] == 1)
    journeys = travel, "individual", "mode", "choice", ["ttme", "gc", "income_on_air"]
    fits = {
        "conditional": fleetwake.fit_choices(*fishing, base="beach"),
        "multinomial": fleetwake.fit_choices(*fishing, base="beach", by_alternative=["income"]),
        "nested": fleetwake.fit_choices(*journeys, base=4, nests={"air": [1], "ground": [2, 3, 4]}),
    }
    rows = []
    for model, fit in fits.items():
        ours = {
            "log-likelihood": fit.log_likelihood,
            **fit.coefficients,
            **fit.standard_errors.add_prefix("s.e. of "),
        }
        rows += [(model, name, value, ours[name]) for name, value in PUBLISHED[model].items()]
    return pd.DataFrame(rows, columns=["model", "figure", "published", "ours"]).eval(
        "gap = abs(ours / published - 1)"
    )


if __name__ == "__main__":
    with data_folder() as folder:
        print(compare(folder).to_string(index=False, float_format="{:.7g}".format))
