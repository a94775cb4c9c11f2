"""VMS or AIS pings in place of a logbook."""

import numpy as np
import pandas as pd

from fleetwake.files.effort.pings import FishingPings

_SAME = ["trip", "catch_date", "area", "gear"]
_SUMMED = ["days", "days_fished", "kg", "value"]


def as_logbook(pings: FishingPings) -> pd.DataFrame:
    """A row for each ping of fishing. A trip's days at sea are shared out by the hours of its pings."""
    rows, trips = pings.rows, pings.trips.loc[pings.rows.trip].reset_index(drop=True)
    hours = rows.hours.groupby(rows.trip).transform("sum")
    at_sea = np.maximum((trips.end - trips.start) / pd.Timedelta(hours=1), hours)
    return rows[["line", "vessel", "port", "gear", "trip", "latitude"]].assign(
        longitude=(rows.longitude + 180) % 360 - 180,
        country=rows.flag,
        date=trips.start,
        end_date=trips.end,
        catch_date=rows.time.dt.normalize(),
        days=at_sea / 24 * rows.hours / hours,
        days_fished=rows.hours / 24,
        kg=rows.catch.astype(float),
        value=rows.value.astype(float),
    )


def by_day_and_area(rows: pd.DataFrame, area: pd.Series) -> pd.DataFrame:
    """Those rows, joined as a logbook would have them. Each keeps the position of its first ping."""
    groups = rows.assign(area=area).groupby(_SAME, sort=False, observed=True, dropna=False)
    joined = groups.first().assign(**groups[_SUMMED].sum(min_count=1)).reset_index()
    texts = dict.fromkeys(("vessel", "port", "gear", "country"), str)
    joined = joined.astype(texts).assign(area=joined.area.fillna("").astype(str), rectangle="")
    return joined.assign(length=np.nan, power=np.nan, tonnage=np.nan)
