"""What pings tell about the way to the grounds: where vessels sail from, and how fast they steam."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from fleetwake.files.effort.vessel_list import TRIP_LIMITS, vessel_name
from spatial.arrays import Bools


class Steaming(NamedTuple):
    """The departures and the speeds in some pings. Each table has the `vessel` and the `year`."""

    departures: pd.DataFrame
    """The last ping in a harbour before each trip: its `longitude`, `latitude` and the trip's `port`."""
    speeds: pd.DataFrame
    """The median `speed` while it steamed, in knots, and the number of those `pings`."""


def find_steaming(
    rows: pd.DataFrame, is_fishing: Bools, is_new: Bools, names: Mapping[str, Mapping[str, int]]
) -> Steaming:
    """`rows` are all the pings of a file, by vessel and in time. Only the new ones count.

    A vessel steams if it is at sea, is not fishing, and is no slower than it usually is when it fishes.
    """
    vessels, ports = np.array(list(map(vessel_name, names["vessel"]))), np.array(list(names["port"]))
    year = rows.time.to_numpy().astype("datetime64[s]").astype("datetime64[Y]").astype(np.int16) + 1970
    in_harbour = rows.in_harbour.to_numpy()
    last = np.flatnonzero(in_harbour[:-1] & ~in_harbour[1:] & (np.diff(rows.vessel) == 0) & is_new[1:])
    quay, at_sea = rows.iloc[last], rows.iloc[last + 1]
    departures = quay[["longitude", "latitude"]].assign(
        vessel=vessels[quay.vessel], year=year[last + 1], port=ports[at_sea.port]
    )
    towing = rows.speed[is_fishing].groupby(rows.vessel).median().reindex(range(len(vessels))).to_numpy()
    steams = is_new & ~is_fishing & ~in_harbour & rows.speed.between(*TRIP_LIMITS["speed"]).to_numpy()
    steams &= ~(rows.speed.to_numpy() < towing[rows.vessel])
    speeds = rows.loc[steams, ["vessel", "speed"]].assign(year=year[steams]).groupby(["vessel", "year"]).speed
    found = speeds.agg(speed="median", pings="size").reset_index()
    return Steaming(departures, found.assign(vessel=vessels[found.vessel]))


def before(year: int, files: Sequence[Steaming]) -> Steaming | None:
    """What all these files tell about earlier years; None without any file."""
    tables = [pd.concat(each, ignore_index=True) for each in zip(*files, strict=True)]
    return Steaming(*(each[each.year < year] for each in tables)) if tables else None
