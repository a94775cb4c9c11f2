"""Small tables of effort on the open Atlantic, in cells of one degree from 40°W, 20°N."""

import warnings

import numpy as np
import pandas as pd
import shapely

import fleetwake

WEST, SOUTH = -40, 20


def cells(first, last=None, rows=1):
    """The shape of some columns of cells."""
    return shapely.box(WEST + first, SOUTH, WEST + (first + 1 if last is None else last), SOUTH + rows)


def strip(days, years=(2019,), **columns):
    """`days` has each vessel's in a row of cells, the same in each of the years."""
    rows = [
        {"year": year, "lon": WEST + x + 0.5, "lat": SOUTH + 0.5, "vessel": vessel, "days": amount}
        for year in years
        for vessel, own in days.items()
        for x, amount in enumerate(own)
        if amount
    ]
    return pd.DataFrame(rows).assign(**columns)


def drawn(chances, years, trips=60, seed=1, width=6):
    """Each vessel's trips of a day, drawn in each year and quarter from `chances(year, quarter)`."""
    random, parts = np.random.default_rng(seed), []
    for year in years:
        for quarter in range(1, 5):
            own = chances(year, quarter)
            days = random.multinomial(trips, own / own.sum(axis=1, keepdims=True))
            vessel, cell = np.nonzero(days)
            place = {"lon": WEST + cell % width + 0.5, "lat": SOUTH + cell // width + 0.5}
            who = {"vessel": [f"v{each:02}" for each in vessel], "flag": np.where(vessel % 2, "ESP", "PRT")}
            parts.append(
                pd.DataFrame({"year": year, "quarter": quarter, **place, **who, "days": days[vessel, cell]})
            )
    return pd.concat(parts, ignore_index=True)


def own_grounds(vessels=20, seed=0, count=24):
    """Each vessel's liking for each cell."""
    return np.random.default_rng(seed).gamma(0.3, size=(vessels, count)) + 1e-3


def impact(effort, closure, start=2020, **options):
    """Its notes stay in `notes`."""
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        return fleetwake.impact(effort, closure, start, **options)


def by_column(study, column="closed", vessel=None):
    """The forecast along the strip."""
    rows = study.forecast if vessel is None else study.forecast[study.forecast.vessel == vessel]
    sums = rows.groupby((rows.longitude - WEST) // 1)[column].sum()
    return sums.reindex(range(int(study.forecast.longitude.max() - WEST) + 1), fill_value=0).tolist()
