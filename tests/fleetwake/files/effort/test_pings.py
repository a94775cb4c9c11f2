"""Pings as effort. The hours are worked out by hand from the rows."""

import pandas as pd
import pytest

from fleetwake import InputError
from fleetwake.files.effort.pings import checked_speeds, ping_columns, read_pings
from fleetwake.files.effort.reading import read_effort
from fleetwake.files.effort.table import EffortOptions
from fleetwake.files.notes import Notes
from fleetwake.files.tables.sources import table_sources
from fleetwake.workflows.study.inputs import Study

# A lies in harbour, steams, tows for 2 + 1.5 hours and steams home. B tows for an hour in between.
TACSAT = """VE_REF,SI_LATI,SI_LONG,SI_DATE,SI_TIME,SI_SP,SI_HE,SI_HARB
A,55.0,10.0,01/02/2019,04:00,2.0,0,1
A,55.0,10.0,01/02/2019,06:00,9.1,90,0
B,56.0,11.0,01/02/2019,07:00,5.5,90,0
A,55.0,10.5,01/02/2019,08:00,3.0,90,0
B,56.0,11.1,01/02/2019,08:00,10,90,0
A,55.0,10.7,01/02/2019,11:30,9.0,270,0
A,55.0,10.6,01/02/2019,10:00,3.2,90,0
A,55.0,10.0,01/02/2019,13:30,0,0,1
"""
HOURS = {("A", 10.5): 2.0, ("A", 10.6): 1.5, ("B", 11.0): 1.0}


def hours(given, notes=None, **options):
    found = read_effort(given, EffortOptions(**options), Notes() if notes is None else notes)
    assert found.unit == "hours" and not found.places.width.any()
    where = zip(found.vessels.vessel[found.who], found.places.longitude[found.place].round(4), strict=True)
    return dict(zip(where, found.amounts["effort"].tolist(), strict=True))


def plain(table):
    rows = pd.read_csv(table(TACSAT)).query("SI_HARB == 0")
    time = "2019-02-01T" + rows.SI_TIME + ":00Z"
    return pd.DataFrame(
        {"mmsi": rows.VE_REF, "timestamp": time, "lon": rows.SI_LONG, "lat": rows.SI_LATI, "sog": rows.SI_SP}
    )


def test_only_slow_pings_at_sea_count_and_that_is_noted(table):
    assert hours(table(TACSAT), notes := Notes()) == HOURS
    assert "at 1 to 6 knots outside harbours are ASSUMED" in notes[0]
    assert read_effort(table(TACSAT), EffortOptions(), Notes()).time.tolist() == [2019 * 256 + 2 * 16 + 1] * 3


def test_plain_names_and_timestamps(table):
    rows = plain(table)
    assert hours(rows) == hours(rows.assign(timestamp=pd.to_datetime(rows.timestamp))) == HOURS
    assert hours(rows.rename(columns={"sog": "fart"}), columns={"speed": "fart"}) == HOURS


def test_a_column_of_states_comes_first_unless_speeds_are_given(table):
    rows = plain(table).assign(fishing=lambda rows: (rows.sog == 9.1) * 1)
    assert hours(rows, notes := Notes()) == {("A", 10.0): 2.0} and not notes
    assert hours(rows, fishing_speeds=(3.2, 5)) == {("A", 10.6): 1.5}
    assert hours(rows.assign(fishing=0)) == HOURS


def test_a_gap_counts_as_one_interval_and_a_repeated_ping_not_at_all():
    time = pd.Timestamp("2019-03-01") + pd.to_timedelta([0, 1, 2, 2, 30, 31, 32], "h")
    rows = pd.DataFrame({"vessel": "A", "time": time, "lon": [0, 1, 2, 2, 3, 4, 5], "lat": 50, "speed": 3})
    assert hours(rows, notes := Notes()) == {("A", float(east)): 1.0 for east in range(6)}
    assert "1 of 7 rows that repeat" in notes[0] and "1 of 6 pings at sea are followed by a gap" in notes[1]


def test_trips_end_in_a_harbour_or_in_a_long_rest():
    speed = [0, 9, 3, 9, *[0] * 13, 9, 3, 0, 3, 9]
    time = pd.Timestamp("2019-03-01") + pd.to_timedelta(range(len(speed)), "h")
    rows = pd.DataFrame({"vessel": "A", "time": time, "lon": 1, "lat": 50, "speed": speed})

    def trips(rows):
        source = next(table_sources(rows, "pings"))
        found = read_pings(source, ping_columns(source, {}), None, None, Notes())
        return [(start.hour, end.hour) for start, end in found.trips.itertuples(index=False)]

    assert trips(rows) == [(1, 3), (17, 21)]
    assert trips(rows.assign(in_port=rows.speed == 0)) == [(1, 3), (17, 18), (20, 21)]


def test_the_hours_of_a_trip_are_known_for_a_forecast_by_the_day(table):
    found = read_effort(table(TACSAT), EffortOptions(by_day=True), Notes())
    assert found.effort_per_trip.to_dict() == {"A": 3.5, "B": 1.0} and not found.includes_steaming


def test_a_table_with_an_amount_is_no_table_of_pings(table):
    rows = plain(table).assign(hours=7.0)
    assert read_effort(rows, EffortOptions(), Notes()).amounts["effort"].sum() == 7 * 6
    with pytest.raises(InputError, match="holds no pings, so fishing_speeds would have no effect"):
        hours(rows, fishing_speeds=(2, 4))


def test_a_logbook_with_towing_speeds_is_no_table_of_pings():
    haul = pd.DataFrame(
        [{"vessel": "A", "date": "2019-03-01", "time": "06:00", "lon": 1, "lat": 50, "speed": 3}]
    )

    def has_pings(rows, **chosen):
        return bool(ping_columns(next(table_sources(rows, "hauls")), chosen))

    assert has_pings(haul)
    assert not has_pings(haul.assign(kg_cod=5)) and not has_pings(haul.assign(end_date="2019-03-02"))
    assert not has_pings(haul.assign(cod=5), kg="cod")


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda rows: rows.drop(columns="mmsi"), {}, "has no column for the vessel"),
        (lambda rows: rows.assign(timestamp="2019-02-01"), {}, "gives no time of day"),
        (lambda rows: rows.assign(sog=30), {}, "has no ping of fishing"),
        (lambda rows: rows, {"position": "corner"}, "holds pings, so --position"),
    ],
)
def test_what_cannot_give_hours_is_refused(change, options, message, table):
    with pytest.raises(InputError, match=message):
        hours(change(plain(table)), **options)


@pytest.mark.parametrize("speeds", [(4, 2), (3,), 3, "24", (-1, 2)])
def test_wrong_speeds_are_refused(speeds):
    with pytest.raises(InputError, match="the least and the most knots"):
        checked_speeds(speeds)


def towing(first, stop, north=50.0, minutes=0, vessel="A"):
    """A ping in each of these hours. The vessel goes east by 0.05 degrees an hour, and catches 10 kg."""
    hour = pd.Series(range(first, stop)) + minutes / 60
    time = pd.Timestamp("2019-03-01") + pd.to_timedelta(hour, "h")
    return pd.DataFrame({"vessel": vessel, "time": time, "lon": hour / 20, "lat": north}).assign(
        fishing=1, kg=10
    )


def totals(folder, *files):
    for name, rows in zip("abc", files, strict=False):
        rows.to_csv(folder / f"{name}.csv", index=False)
    found = read_effort(folder, EffortOptions(), notes := Notes())
    return found.amounts["effort"].sum(), found.amounts["catch"].sum(), " ".join(notes)


@pytest.mark.parametrize(
    ("files", "hours", "kg", "note"),
    [
        ([towing(0, 10), towing(6, 15)], 15, 150, "b.csv: left out 4 of 9 rows that repeat"),
        ([towing(6, 15), towing(0, 10)], 15, 150, "b.csv: left out 4 of 10 rows that repeat"),
        ([towing(0, 10)] * 3, 10, 100, "c.csv: left out 10 of 10 rows that repeat"),
        ([towing(0, 10, vessel=7), towing(0, 10, vessel=7.0)], 10, 100, "left out 10 of 10"),
        ([towing(0, 10), towing(0, 10, minutes=30)], 10.5, 110, "left out 9 of 10"),
        ([towing(0, 10), pd.concat([towing(0, 9), towing(9, 10, 51)])], 10, 100, "in a second place"),
        ([pd.concat([towing(0, 10), towing(4, 5, 51)])], 10, 100, "in a second place"),
    ],
)
def test_pings_that_overlap_count_once(files, hours, kg, note, tmp_path):
    found = totals(tmp_path, *files)
    assert found[:2] == (hours, kg) and note in found[2]


@pytest.mark.parametrize("second", [towing(10, 20), towing(0, 10, 51, vessel="B"), towing(40, 50, 51)])
def test_files_of_other_times_or_vessels_are_added(second, tmp_path):
    assert totals(tmp_path, towing(0, 10), second) == (20, 200, "")


@pytest.mark.parametrize("minutes", [0, 20])
def test_a_vessel_in_two_places_is_refused_with_both_files(minutes, tmp_path):
    with pytest.raises(InputError, match=r"a\.csv and .*b\.csv: the vessel 'A' is in two places.*03-01 05:"):
        totals(tmp_path, towing(0, 10), towing(5, 15, 51, minutes))


def test_two_tracks_in_one_file_are_refused_by_impact_and_by_fit(tmp_path):
    message = r"a\.csv: the vessel 'A' is in two places.*on lines 7 and 12"
    with pytest.raises(InputError, match=message):
        totals(tmp_path, pd.concat([towing(0, 10), towing(5, 15, 51)]))
    with pytest.raises(InputError, match=message):
        _ = Study(tmp_path / "a.csv").logbook
