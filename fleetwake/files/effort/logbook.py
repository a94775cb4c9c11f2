"""Reading a logbook as a table of effort."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from fleetwake.files.effort.layout import NAMES, plain
from fleetwake.files.effort.table import EffortOptions
from fleetwake.files.effort.vessel_list import vessel_name
from fleetwake.files.logbooks.fields import EFLALO, FIELDS
from fleetwake.files.logbooks.trips import read_trips
from fleetwake.files.notes import Notes
from fleetwake.files.tables.sources import TableSource, table_sources

_TRIP_COLUMNS = {"trip", "ftref", "enddate", "ftldat", "catchdate", "tripdays", "ftddat"}
LOGBOOK_NAMES = " ".join(map(plain, (*FIELDS, *EFLALO.values())))


def is_logbook(header: list[str], chosen: Mapping[str, str]) -> bool:
    """Whether the rows are trips or parts of trips, whose days at sea must be worked out."""
    names = {*map(plain, header), *(plain(each) for each, column in chosen.items() if column)}
    if "effort" in chosen or not (
        names & {"vessel", "veref"} and names & {"date", "ftddat", "catchdate", "lecdat"}
    ):
        return False
    measures = names & set(NAMES["effort"].split())
    return measures <= {"days"} and bool(
        names & {*_TRIP_COLUMNS, "species"} or names <= set(LOGBOOK_NAMES.split()) - measures
    )


def logbook_rows(
    source: TableSource, options: EffortOptions, notes: Notes
) -> tuple[TableSource, pd.DataFrame]:
    """The logbook as a table of effort, and the `vessel` and `effort` of each trip before the start."""
    mapping = {"country" if key == "flag" else key: name for key, name in options.columns.items()}
    rows = read_trips(source.name, source.whole, mapping, options.date_order, notes)
    before = rows[rows.date.dt.year < options.start].groupby("trip")
    trips = pd.DataFrame({"vessel": before.vessel.first().map(vessel_name), "effort": before.days.sum()})
    places = ["longitude", "latitude", "rectangle", "area"]
    rows = rows[["vessel", "country", "gear", "port", "date", *places, "days", "kg", "value"]]
    known = rows.assign(date=rows.date.dt.strftime("%Y-%m")).replace("", np.nan).dropna(axis=1, how="all")
    return next(table_sources(known, source.name)), trips
