"""NOAA's scallop trips: fitted to 2007-16, and scored on 2017-19.

The areas are the one-degree squares with at least 30 trips in 2007-16. What the vessels remember is chosen
by fitting 2007-13 and scoring 2014-16. Every month is predicted from what was known when it began.
"""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import fleetwake
from calibration.choices.scores import share_error
from validation import data_folder

TERMS = ["value_per_day", "distance", "tradition", "habit"]
MEMORIES = [{"seasonal": seasonal, "learning": rate} for seasonal in (True, False) for rate in (1.0, 0.3)]
COLUMNS = {
    "vessel": "PERMIT.y",
    "trip": "TRIPID",
    "date": "DATE_TRIP",
    "trip_days": "TRIP_LENGTH",
    "kg": "LANDED_OBSCURED",
    "value": "DOLLAR_2020_OBSCURED",
}


def read(data: Path) -> pd.DataFrame:
    """The trips, with their square and the port that they left from."""
    trips = pd.read_csv(data / "public/choice/fishset_scallop.csv").sort_values("DATE_TRIP", kind="stable")
    trips["year"], trips["month"] = (trips.DATE_TRIP.str[at].astype(int) for at in (slice(4), slice(5, 7)))
    trips["area"] = [
        f"{int(west // 1)} {int(south // 1)}" for west, south in zip(trips.DDLON, trips.DDLAT, strict=True)
    ]
    east, north = (
        trips[f"previous_port_{axis}"].fillna(trips[f"port_{axis}"]).round(2) for axis in ("lon", "lat")
    )
    return trips.assign(port=east.astype(str) + " " + north.astype(str))


def fitted(trips: pd.DataFrame, last_year: int, memory: dict) -> fleetwake.Estimates:
    """A vessel's home is the port that it left from most often in the fitted years, or else its first."""
    early = trips[trips.year <= last_year]
    home = trips.groupby("PERMIT.y").port.first()
    home.update(early.groupby("PERMIT.y").port.agg(lambda ports: ports.mode()[0]))
    corners = {name: np.array(name.split(), dtype=float) for name in squares(early)}
    with tempfile.TemporaryDirectory() as folder:
        vessels, logbook = Path(folder, "vessels.csv"), Path(folder, "logbook.csv")
        home.rename_axis("vessel").to_csv(vessels)
        trips[[*COLUMNS.values(), "area"]].to_csv(logbook, index=False)
        changes = {
            "time": {"start": 2007, "years": 13, "periods": 12},
            "areas": {
                name: {"polygon": at + np.array([[0, 0], [1, 0], [1, 1], [0, 1]])}
                for name, at in corners.items()
            },
            "ports": {
                name: dict(zip(("longitude", "latitude"), map(float, name.split()), strict=True))
                for name in home
            },
            "stocks.cod.distribution": None,
            "stocks.cod.migration": None,
            "fleets": {"dredgers": {"vessels": vessels, "max_days": 100, "riggings": {"dredge": {}}}},
            "regimes": {"open": {}},
        }
        keys = {
            "area": TERMS,
            "expectations": memory,
            "weight": "trips",
            "first_year": 2008,
            "last_year": last_year,
        }
        study = {"logbook": {"file": logbook, "columns": COLUMNS}, "fit": keys}
        return fleetwake.fit(fleetwake.load("two-grounds", changes=changes), study)


def squares(trips: pd.DataFrame) -> list[str]:
    return sorted(trips.area.value_counts().loc[lambda counts: counts >= 30].index)


def held_out(fit: fleetwake.Estimates) -> pd.Series:
    return fit.scores.set_index("years").loc["held out"]


def baselines(trips: pd.DataFrame) -> pd.DataFrame:
    """Where a vessel has no record, or a month none, the fleet's shares of the year before stand in."""
    trips = trips[trips.area.isin(squares(trips[trips.year <= 2016]))]
    chosen, tick, vessel = (
        pd.get_dummies(trips.area, dtype=float),
        trips.year * 12 + trips.month,
        trips["PERMIT.y"],
    )

    def before(keys: list[pd.Series], earlier: list[pd.Series]) -> pd.DataFrame:
        wanted = pd.MultiIndex.from_arrays(earlier) if len(keys) > 1 else earlier[0]
        return chosen.groupby(keys).mean().reindex(wanted).set_axis(chosen.index)

    last_trip = chosen.groupby(vessel).shift()
    guesses = {
        "the same month of last year": before([tick], [tick - 12]),
        "all of last year": before([trips.year], [trips.year - 1]),
        "last month": before([tick], [tick - 1]),
        "own habit: its shares of last year": before([vessel, trips.year], [vessel, trips.year - 1]),
        "own habit: its last trip before the month": last_trip.fillna(-1)
        .groupby([vessel, tick])
        .transform("first")
        .replace(-1, np.nan),
        "own habit: its last trip": last_trip,
    }
    test, rows = trips.year > 2016, {}
    for name, guess in guesses.items():
        chances = guess.fillna(guesses["all of last year"])[test]
        best = chances.eq(chances.max(axis=1), axis=0)
        rows[name] = {
            "choices": test.sum(),
            "hit_rate": ((chosen[test] * best).sum(axis=1) / best.sum(axis=1)).mean(),
            "share_error": share_error(
                *(each.groupby(tick[test]).sum().to_numpy() for each in (chosen[test], chances))
            ),
        }
    return pd.DataFrame(rows).T


def chosen_memory(trips: pd.DataFrame) -> dict:
    early = trips[trips.year <= 2016]
    return max(MEMORIES, key=lambda memory: held_out(fitted(early, 2013, memory)).log_likelihood_per_choice)


def compare(data: Path) -> tuple[dict, fleetwake.Estimates, pd.DataFrame]:
    trips = read(data)
    memory = chosen_memory(trips)
    fit, table = fitted(trips, 2016, memory), baselines(trips)
    table.loc["the fitted logit"] = held_out(fit)[table.columns].astype(float)
    return memory, fit, table


if __name__ == "__main__":
    with data_folder() as folder:
        memory, fit, table = compare(folder)
        print(memory, fit, table.round(3), sep="\n\n")
