"""Downloads that have a year in common. Each year has 1 + 2 + ... + 12 = 78 hours."""

import pandas as pd

from fleetwake.files.effort.reading import read_effort
from fleetwake.files.effort.table import EffortOptions
from fleetwake.files.notes import Notes


def years(*years):
    rows = [(year, "A", 0.5 + cell, 50.5, cell + 1.0) for year in years for cell in range(12)]
    return pd.DataFrame(rows, columns=["year", "vessel", "lon", "lat", "hours"])


def read(folder, *files):
    for name, rows in zip("abc", files, strict=False):
        rows.to_csv(folder / f"{name}.csv", index=False)
    return read_effort(folder, EffortOptions(), notes := Notes()).amounts["effort"].sum(), notes


def test_rows_that_copy_an_earlier_file_count_once(tmp_path):
    hours, notes = read(tmp_path, years(2018, 2019), years(2019, 2020), years(2019))
    assert hours == 3 * 78 and len(notes) == 2
    assert notes[0].endswith(f"b.csv: left out 12 rows that repeat those of {tmp_path / 'a.csv'}, in 2019")


def test_other_amounts_in_the_same_places_are_added_with_a_note(tmp_path):
    hours, notes = read(tmp_path, years(2019), years(2019).assign(hours=1.0))
    assert hours == 78 + 12 and "12 rows have the time, the place" in notes[0] and "a.csv" in notes[0]


def test_other_days_and_other_vessels_are_no_repeats(tmp_path):
    first, second = (years(2019).drop(columns="year").assign(date=f"2019-03-0{day}") for day in (2, 3))
    assert read(tmp_path, first, second, first.assign(vessel="B")) == (3 * 78, [])


def test_a_file_that_has_a_year_twice_gets_a_note(tmp_path):
    hours, notes = read(tmp_path, years(2018, 2019, 2019, 2020))
    assert hours == 4 * 78 and "has the same rows more than once, in 2019." in notes[0]


def test_logbooks_that_overlap_count_once(tmp_path):
    trips = pd.DataFrame({"vessel": "A", "trip": range(6), "rectangle": "37F1", "days": range(1, 7)})
    trips["date"] = pd.date_range("2019-01-05", periods=6, freq="31D")
    assert read(tmp_path, trips[:4], trips[2:])[0] == 21
