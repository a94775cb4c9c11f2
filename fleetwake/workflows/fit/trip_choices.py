"""What a logbook says about the choices of vessels that make trips by the day."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from abm.fleets.setup import FleetSetup
from spatial.arrays import Floats, ratio

_LEAST_ON_GROUND = 0.1
"""The share of a trip that it is taken to have spent fishing, however slow the scenario's vessels are."""


def chosen_parts(rows: pd.DataFrame, fleets: Sequence[FleetSetup]) -> pd.Series:
    """Each row's share in the choice of its trip.

    A vessel that may move chose the places of its first day of fishing. Those of later days have no share.
    """
    moves = rows.fleet.isin([fleet.name for fleet in fleets if fleet.trips and fleet.trips.move_below])
    later = moves & (rows.catch_date > rows.first_catch_date)
    days = rows.days.mask(later, 0.0)
    return (days / days.groupby(rows.trip).transform("sum")).fillna(0.0)


def reach(rows: pd.DataFrame, fleet: FleetSetup) -> Floats:
    """The km that each row's vessel had time to steam, out and back. It is inf by period.

    That is for the longest trip that the scenario allows on the day, or for the real one if it was longer.
    The real length alone would not do, because a trip to a near or a rich ground ends sooner.
    """
    if not (trips := fleet.trips):
        return np.full(len(rows), np.inf)
    group, day = fleet.vessels.group[rows.row.to_numpy()], rows.date.dt
    limits = [trips.trip_days[group], 366 + day.is_leap_year - day.day_of_year]
    limits += [(weekday - day.day_of_week) % 7 for weekday in trips.weekend]
    allowed = np.min(limits, axis=0)
    longest = np.where(rows.trip_days > allowed + 0.01, np.ceil(rows.trip_days), allowed)
    km: Floats = longest * trips.km_a_day[group]
    return km


def catching_days(rows: pd.DataFrame, fleet: FleetSetup) -> Floats:
    """Each row's days, as those of a trip of the usual length. A shorter one loses more to steaming.

    Pings tell the time fished. It is scaled to the time on the ground, which includes hauling and searching.
    """
    days: Floats = rows.days.to_numpy(float)
    if not (trips := fleet.trips):
        return days
    group, area = fleet.vessels.group[rows.row.to_numpy()], pd.Index(fleet.areas).get_indexer(rows.area)
    steaming = 2 * trips.km[fleet.groups.port_index[group], area] / trips.km_a_day[group]
    on_ground = np.maximum(1 - steaming / rows.trip_days.to_numpy(), _LEAST_ON_GROUND)
    if "days_fished" in rows:
        fished = rows.days_fished.to_numpy() / days
        on_ground = fished * np.median(on_ground / fished)
    usual = fleet.fishing_share[group, area]
    return np.where(usual > 0, days * ratio(on_ground, usual), days)
