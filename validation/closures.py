"""Five real closures: the forecast of `impact` beside the shortcut, each scored on what happened.

The shortcut and the errors are worked out here from the files, and share no code with `impact`.
"""

import json
import warnings
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely
from shapely.affinity import translate

import fleetwake
from validation import data_folder


class Case(NamedTuple):
    """A real closure: its first year, the year that is scored, the cell size and any closed month."""

    start: int
    scored: int
    cell: float
    month: int | None = None


CASES = {
    "jabuka": Case(2015, 2015, 0.1),
    "pockets": Case(2010, 2010, 1),
    "corralito": Case(2009, 2009, 1, 10),
    "picolo": Case(2005, 2005, 1, 11),
    "chagos": Case(2010, 2011, 1),
}


def read(folder: Path) -> tuple[pd.DataFrame, shapely.Geometry]:
    """The effort, as `amount`, and the closure on both sides of the date line."""
    rows = pd.read_csv(folder / "effort.csv")
    features = json.loads((folder / "closure.geojson").read_text())["features"]
    shape = shapely.union_all(
        [shapely.make_valid(shapely.geometry.shape(each["geometry"])) for each in features]
    )
    amount = rows.filter(["hours", "days", "sets"]).iloc[:, 0]
    return rows.assign(amount=amount), shapely.union_all([translate(shape, turn) for turn in (-360, 0, 360)])


def by_cell(east: pd.Series, north: pd.Series, amount: pd.Series, cell: float) -> pd.Series:
    return (
        amount.groupby([np.floor(east % 360 / cell + 1e-6), np.floor(north / cell + 1e-6)])
        .sum()
        .rename_axis(["x", "y"])
    )


def closed_share(cells: pd.MultiIndex, cell: float, closure: shapely.Geometry) -> np.ndarray:
    x, y = (cells.get_level_values(axis).to_numpy() for axis in (0, 1))
    boxes = shapely.box(x * cell, y * cell, (x + 1) * cell, (y + 1) * cell)
    return shapely.area(shapely.intersection(boxes, closure)) / cell**2


def error(forecast: pd.Series, observed: pd.Series) -> float:
    return float((forecast / forecast.sum()).sub(observed / observed.sum(), fill_value=0).abs().sum() / 2)


def shortcut(rows: pd.DataFrame, cell: float, closure: shapely.Geometry) -> pd.Series:
    sums = by_cell(rows.lon, rows.lat, rows.amount, cell)
    return sums * (1 - closed_share(sums.index, cell, closure))


def study_of(folder: Path, case: Case, **options: object) -> fleetwake.Impact:
    vessels = folder / "vessels.csv"
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        return fleetwake.impact(
            folder / "effort.csv",
            folder / "closure.geojson",
            case.start,
            months=case.month and [case.month],
            cell=case.cell,
            vessels=vessels if vessels.exists() else None,
            **options,
        )


def forecast_map(study: fleetwake.Impact, case: Case) -> pd.Series:
    """A month's map comes from the scenario's results, whose areas are named as in `2.5S 19.5W`."""
    if case.month is None:
        rows = study.places
        return by_cell(rows.longitude, rows.latitude, rows.closed, case.cell)
    rows = study.results.effort.query(f"regime == 'closed' and period == {case.month}")
    names = rows.area.str.extract(r"([\d.]+)([NS]) ([\d.]+)([EW])")
    east = names[2].astype(float) * names[3].map({"E": 1, "W": -1})
    return by_cell(east, names[0].astype(float) * names[1].map({"N": 1, "S": -1}), rows.days, case.cell)


def score(folder: Path, case: Case, **options: object) -> dict[str, float]:
    rows, closure = read(folder)
    rows = rows if case.month is None else rows[rows.month == case.month]
    before, after = rows[rows.year < case.start], rows[rows.year == case.scored]
    observed = by_cell(after.lon, after.lat, after.amount, case.cell)
    study = study_of(folder, case, **options)
    found = {
        "impact": error(forecast_map(study, case), observed),
        "shortcut": error(shortcut(before[before.year >= case.start - 3], case.cell, closure), observed),
        "all years": error(shortcut(before, case.cell, closure), observed),
    }
    return found | (most_affected(study, before, after, closure, case.cell) if "vessel" in rows else {})


def most_affected(
    study: fleetwake.Impact, before: pd.DataFrame, after: pd.DataFrame, closure: shapely.Geometry, cell: float
) -> dict[str, float]:
    """The vessels with over a tenth of their hours in the closed water, by cells of 0.05 degrees."""
    own_cells = pd.MultiIndex.from_arrays([np.floor(before.lon / 0.05), np.floor(before.lat / 0.05)])
    shares = pd.Series(closed_share(own_cells.unique(), 0.05, closure), own_cells.unique())[
        own_cells
    ].to_numpy()
    dependence = (before.amount * shares).groupby(before.vessel).sum() / before.groupby("vessel").amount.sum()
    names = dependence.index[dependence > 0.1]
    after = after[after.vessel.isin(names)]
    rows = study.forecast[study.forecast.vessel.isin(names.astype(str))]
    observed = by_cell(after.lon, after.lat, after.amount, cell)
    return {
        "affected vessels": len(names),
        "their error": error(by_cell(rows.longitude, rows.latitude, rows.closed, cell), observed),
        "by the fleet's map": error(shortcut(before, cell, closure), observed),
    }


def by_cell_size(folder: Path, case: Case, sizes: tuple[float, ...]) -> pd.DataFrame:
    """The errors of forecasts on grids of these sizes, scored on their own cells and on the case's."""
    rows = read(folder)[0].query(f"year == {case.scored}")
    observed, found = by_cell(rows.lon, rows.lat, rows.amount, case.cell), {}
    for size in sizes:
        places = study_of(folder, case._replace(cell=size)).places
        summed = by_cell(places.longitude, places.latitude, places.closed, case.cell)
        found[size] = score(folder, case._replace(cell=size)) | {f"at {case.cell}": error(summed, observed)}
    return pd.DataFrame(found).T


def by_day(folder: Path, case: Case, **options: object) -> pd.DataFrame:
    """The errors of the forecasts by period and by day."""
    found = {"by period": score(folder, case), "by day": score(folder, case, step="day", **options)}
    return pd.DataFrame(found).T


def compare(data: Path, **options: object) -> pd.DataFrame:
    scores = {name: score(data / "public/closures" / name, case, **options) for name, case in CASES.items()}
    table = pd.DataFrame(scores).T
    return table.assign(
        ratio=table.impact / table.shortcut, all_years_ratio=table["all years"] / table.shortcut
    )


if __name__ == "__main__":
    with data_folder() as folder:
        sizes = by_cell_size(folder / "public/closures/jabuka", CASES["jabuka"], (0.1, 0.05))
        print("Jabuka by cell size", sizes.round(3).to_string(), sep="\n\n", end="\n\n")
        steps = by_day(folder / "public/closures/jabuka", CASES["jabuka"]._replace(cell=0.05))
        print("Jabuka at 0.05 degrees", steps.round(4).to_string(), sep="\n\n", end="\n\n")
        for title, options in (("The defaults", {}), ("Without local substitution", {"substitution": 0})):
            table = compare(folder, **options)
            ratios = table[["ratio", "all_years_ratio"]]
            means = pd.DataFrame({"mean": ratios.mean(), "without picolo": ratios.drop("picolo").mean()}).T
            print(title, table.round(3).to_string(na_rep=""), means.round(3), sep="\n\n", end="\n\n")
