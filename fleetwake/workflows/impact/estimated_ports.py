"""The home ports that pings show, for the vessels whose port has no given position."""

import pandas as pd

from fleetwake.workflows.impact.sea_map import NO_PORT

FROM_PINGS = "estimated: from the pings in harbour"
_HARBOUR = 0.1
"""Degrees. Departures within a cell of this size are taken to be from one harbour."""
_POSITION = ["longitude", "latitude"]


def estimate_ports(
    vessels: pd.DataFrame, ports: pd.DataFrame, departures: pd.DataFrame
) -> tuple[pd.Series, pd.DataFrame]:
    """Each vessel's port, and the positions of those ports that the `departures` show and `ports` lacks.

    A port lies where most trips of its name began, or else most of its vessels' trips that name no port.
    A vessel without a port gets the harbour that it left most often.
    """
    rows = departures.assign(longitude=(departures.longitude + 180) % 360 - 180)
    rows["harbour"] = rows.groupby([rows[each] // _HARBOUR for each in _POSITION]).ngroup()
    own_port = vessels.drop_duplicates("vessel").set_index("vessel").port
    unnamed = rows[rows.port == ""].assign(port=lambda own: own.vessel.map(own_port))
    named = pd.concat([rows[rows.port != ""], unnamed[~unnamed.port.isin([*set(rows.port), NO_PORT])]])
    found = _most_used(named, "port").groupby("port")[_POSITION].median().round(4)
    found = found[found.index.isin(ports.index[ports.longitude.isna()])]

    without = _most_used(rows[rows.vessel.map(own_port) == NO_PORT], "vessel")
    harbours = without.groupby("harbour")[_POSITION].median().round(4)
    names = pd.Series([f"port at {x:.2f}, {y:.2f}" for x, y in harbours.to_numpy()], harbours.index, object)
    homes = vessels.vessel.map(without.groupby("vessel").harbour.first().map(names))
    found = pd.concat([found, harbours.set_axis(names.to_list())])
    return vessels.port.mask((vessels.port == NO_PORT) & homes.notna(), homes), found[
        ~found.index.duplicated()
    ]


def _most_used(departures: pd.DataFrame, by: str) -> pd.DataFrame:
    """For each port or vessel, the departures from the harbour that has most of them."""
    counts = departures.groupby([by, "harbour"]).size().sort_values(kind="stable")
    return departures.merge(counts.index.to_frame(index=False).drop_duplicates(by, keep="last"))
