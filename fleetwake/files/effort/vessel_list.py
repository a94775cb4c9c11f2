"""Reads a list of vessels with their home ports and other traits, such as Global Fishing Watch's."""

import re

import numpy as np
import pandas as pd

from fleetwake.errors import InputError
from fleetwake.files.effort.layout import NAMES, KnownNames, find_columns
from fleetwake.files.notes import Notes
from fleetwake.files.tables import columns
from fleetwake.files.tables.bad_rows import BadRows
from fleetwake.files.tables.sources import TableInput, one_table

_NAMES = {
    "vessel": NAMES["vessel"],
    "flag": f"flaggfw {NAMES['flag']}",
    "gear": f"vesselclassgfw {NAMES['gear']}",
    "port": f"{NAMES['port']} portname harbour",
    "port_longitude": "portlon portlong portlongitude homeportlon longitude lon",
    "port_latitude": "portlat portlatitude homeportlat latitude lat",
    "length": "length lengthm lengthmgfw loa velen",
    "tonnage": "tonnage tonnagegt tonnagegtgfw gt veton",
    "power": "power powerkw enginepower enginepowerkwgfw kw vekw",
    "crew": "crew",
    "year": "year",
}
_TEXTS = ("vessel", "flag", "gear", "port")
_LIMITS = {"port_longitude": (-180.0, 360.0), "port_latitude": (-90.0, 90.0)}
_TRIP_NAMES = {"speed": "speed speedknots steamingspeed knots", "trip_days": "tripdays"}
TRIP_LIMITS = {"speed": (1.0, 40.0), "trip_days": (0.1, 180.0)}
"""In knots and in days."""
SIZES = ("length", "tonnage", "power", "crew")


def vessel_name(text: str) -> str:
    """A vessel's name or number, without the `.0` or thousands separators that a spreadsheet may add."""
    if re.fullmatch(r"\d{3}([,. ])\d{3}\1\d{3}", text):
        return re.sub(r"\D", "", text)
    return text[:-2] if text.endswith(".0") and text[:-2].isdigit() else text


def read_vessel_list(
    given: TableInput | None, start: int, notes: Notes, by_day: bool = False
) -> pd.DataFrame:
    """The traits of each vessel, indexed by its name. What is not known is empty.

    Of a vessel's several rows, that of the last year before `start` counts, or without years the last row.
    `speed` and `trip_days` are read only `by_day`.
    """
    names, limits = _NAMES | (_TRIP_NAMES if by_day else {}), _LIMITS | TRIP_LIMITS
    found: dict[str, str] = {}
    rows = pd.DataFrame({"vessel": []}, dtype=object)
    if given is not None:
        known = KnownNames(names, {})
        table = one_table(given, "the vessel table", known, known.__contains__)
        found = find_columns(table.columns, names)
        if "vessel" not in found or found.keys() <= {"vessel", "year"}:
            raise InputError(
                f"{table.file}: needs a column 'vessel' or 'mmsi', and traits such as port or flag"
            )
        if ("port_longitude" in found) != ("port_latitude" in found):
            raise InputError(f"{table.file}: a port's position needs both port_lon and port_lat")
        rows = pd.DataFrame({"vessel": columns.parsed(table, found["vessel"], vessel_name, "")}, dtype=object)
    for field in list(names)[1:]:
        if field not in found:
            rows[field] = "" if field in _TEXTS else np.nan
        elif field in _TEXTS:
            rows[field] = columns.texts(table, found[field])
        else:
            rows[field] = columns.numbers(table, found[field], *limits.get(field, (0.0, 1e8)))
    if given is not None:
        bad = BadRows(table.file)
        rows = rows[bad.usable_rows(table, optional=dict.fromkeys(found.values(), True))].copy()
        bad.report(notes)
    position = ["port_longitude", "port_latitude"]
    rows.loc[rows[position].isna().any(axis=1), position] = np.nan
    if (unnamed := (rows.port == "") & rows.port_longitude.notna()).any():
        at = rows[unnamed]
        rows.loc[unnamed, "port"] = [
            f"port at {x:g}, {y:g}" for x, y in zip(at.port_longitude, at.port_latitude, strict=True)
        ]
    rows = rows[rows.vessel != ""].sort_values(
        "year", kind="stable", key=lambda year: year.mask(year >= start, -year)
    )
    rows = rows[~((rows.year >= start) & rows.vessel.duplicated(keep="last"))]
    for column in _TEXTS[1:]:
        if changing := int((rows.groupby("vessel")[column].nunique() > 1).sum()):
            which = f"last before {start}" if "year" in found else "last"
            notes.add(
                f"Vessels with more than one {column} in {table.file}: {changing:,}. The {which} is used."
            )
    return rows.drop_duplicates("vessel", keep="last").set_index("vessel")
