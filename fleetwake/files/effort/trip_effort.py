"""What a table of effort tells about trips: whether its time includes steaming, and how much a trip has."""

import re

import numpy as np
import pandas as pd

from spatial.arrays import Floats, Ints

NO_DAY = 0


def includes_steaming(unit: str, *names: str) -> bool:
    """By the first of these names that tells. Plain hours are taken as fished, and plain days as at sea."""
    for name in map(str.casefold, names):
        if re.search(r"sea(?!rch)", name):
            return True
        if re.search(r"fish|tow|^f_?(day|h)", name):
            return False
    return unit == "days"


def from_dates(vessel: Ints, names: pd.Index, day: Ints, effort: Floats) -> pd.Series:
    """Each vessel's mean effort in a run of dates without a gap. The arrays are by row.

    It is empty unless the table is daily, which shows in two dates that follow each other.
    """
    dated = day != NO_DAY
    if not (np.diff(np.unique(day[dated])) == 1).any():
        return pd.Series(dtype=float)
    stride = int(day.max()) + 2
    days = np.unique(vessel[dated].astype(np.int64) * stride + day[dated])
    starts = days[np.diff(days, prepend=-2) > 1]
    trips = np.bincount(starts // stride, minlength=len(names))
    total = np.bincount(vessel[dated], effort[dated], len(names))
    return pd.Series(total[trips > 0] / trips[trips > 0], names[trips > 0])
