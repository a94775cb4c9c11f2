"""The unit of a catch or a value is the one that its column names."""

import pandas as pd
import pytest

from fleetwake.files.effort.reading import read_effort
from fleetwake.files.effort.table import EffortOptions
from fleetwake.files.notes import Notes

ROW = {"year": 2019, "lon": 0.5, "lat": 50.5, "hours": 3}


@pytest.mark.parametrize(
    ("catch", "value", "units"),
    [
        ("catch_t", "value_eur", ["tonnes", "EUR"]),
        ("CatchKg", "Value (GBP)", ["kg", "GBP"]),
        ("Landings (1000 t)", "Revenue (million €)", ["thousand tonnes", "million EUR"]),
        ("catch", "revenue", ["", ""]),
    ],
)
def test_a_table_of_effort(catch, value, units):
    found = read_effort(pd.DataFrame([ROW | {catch: 1, value: 2}]), EffortOptions(), Notes())
    assert list(found.amount_units.values()) == units


def test_a_logbook():
    row = {"VE_REF": "A", "FT_DDAT": "25/03/2019", "LE_RECT": "37F1", "LE_KG_COD": 5, "LE_EURO_COD": 9}
    found = read_effort(pd.DataFrame([row]), EffortOptions(), Notes())
    assert found.amount_units == {"catch": "kg", "value": "EUR"}


def test_kg_are_not_added_to_tonnes(tmp_path):
    for year, column in ((2018, "catch_kg"), (2019, "catch_t")):
        pd.DataFrame([ROW | {"year": year, column: 1}]).to_csv(tmp_path / f"{year}.csv", index=False)
    assert "catch" not in read_effort(tmp_path, EffortOptions(), notes := Notes()).amounts
    assert "2019.csv: has its catch in tonnes, and the first file in kg" in notes[0]
