"""A table of properties by place, such as depth. Its places are given as in a table of effort."""

import numpy as np
import pandas as pd

from fleetwake.errors import InputError
from fleetwake.files import columns
from fleetwake.files.effort.layout import NAMES, PLACE_FIELDS, KnownNames, Layout, find_columns, settle_place
from fleetwake.files.effort.places import NO_PLACE, Places
from fleetwake.files.notes import Notes
from fleetwake.files.sources import TableInput, one_table
from fleetwake.files.tables import REMARKS


def read_covariates(given: TableInput, has_zones: bool, notes: Notes) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Each row's place, as `Places.unpacked` gives it, and its value in each column of numbers."""
    names = {field: NAMES[field] for field in PLACE_FIELDS if field != "grid_code"}
    table = one_table(
        given, "the covariate table", KnownNames(names, {}), lambda name: name not in REMARKS, 1
    )
    found = find_columns(table.columns, names)
    others = [column for column in table.columns if column not in KnownNames(names, {})]
    settle_place(table.file, found, (), has_zones)
    places, values, faults = Places(None), {}, []
    codes = places.read(table, Layout(found, ()))
    for column in others:
        try:
            values[column] = columns.numbers(table, column, -1e15, 1e15)
        except InputError as error:
            faults.append(f"{error}.")
    values = {name: own for name, own in values.items() if not np.isnan(own).all()}
    if not values:
        raise InputError(" ".join([f"{table.file}: has no column of numbers beside its places.", *faults]))
    for fault in faults:
        notes.add(f"A column is not used as a covariate: {fault}")
    known = codes != NO_PLACE
    return places.unpacked(codes[known]), pd.DataFrame(values)[known].reset_index(drop=True)
