"""Slips in the keys of trips get a warning or a message that says what to write."""

import warnings

import pytest

import fleetwake
from tests.scenarios import FLEET

TRIPS = f"{FLEET}.trips"
BY_DAY = {"time.step": "day", f"{FLEET}.speed": 9, f"{FLEET}.trip_days": 4, f"{FLEET}.max_days": 50}


def load(changes):
    keys = {key: value for key, value in (BY_DAY | changes).items() if value is not None}
    with warnings.catch_warnings(record=True, action="always") as caught:
        fleet = fleetwake.load("starter", changes=keys)._setup("open").fleets[0]
    return fleet, " ".join(str(each.message) for each in caught)


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({f"{FLEET}.speed": 2.5}, "speed: is 2.5 knots"),
        ({f"{FLEET}.speed": {"small": 9, "large": 400}, "time.step": "period"}, "speed: is 400 knots"),
        ({f"{TRIPS}.hold": {"small": 2000}}, "hold: is 2,000 tonnes"),
        ({f"{TRIPS}.harbour.prices": {"Whitby": 1, "Amble": 2.3}}, "has 2.3 for Amble. These are factors"),
        ({f"{TRIPS}.weekend": ["wednesday", "sunday"]}, "no trip lasts more than 3 days"),
        ({f"{TRIPS}.harbour.prices": {"Amble": 1}, f"{FLEET}.speed": None}, "speed: is not given"),
    ],
)
def test_a_likely_slip_gets_a_warning(changes, warning):
    assert warning in load(changes)[1]


def test_usual_values_get_none_and_weekdays_may_have_capitals():
    trips = {"hold": {"small": 2}, "weekend": ["Saturday", "SUNDAY"], "harbour": {"prices": {"Amble": 1.1}}}
    fleet, said = load({TRIPS: trips, f"{FLEET}.trip_days": 5})
    assert not said and fleet.trips.weekend == {5, 6}
    assert dict(zip(fleet.groups.size_class, fleet.trips.hold, strict=True)) == {
        "small": 2000,
        "large": float("inf"),
    }


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({f"{TRIPS}.rough_days": ["2025-01-14"]}, "rough_days: should be the name of a CSV file"),
        ({f"{TRIPS}.speed": 9}, r"trips.speed: belongs one level up, under \[fleets.trawlers\]"),
        ({f"{TRIPS}.trip_days": 9}, "trips.trip_days: belongs one level up"),
    ],
)
def test_the_message_says_what_to_write(changes, message):
    with pytest.raises(fleetwake.InputError, match=message):
        load(changes)


def test_a_further_column_of_rough_days_is_left_out(table):
    fleet, said = load({f"{TRIPS}.rough_days": table("date,wave_height\n2025-01-14,4.5")})
    assert len(fleet.trips.rough_days) == 1 and "not used: wave_height" in said


@pytest.mark.parametrize(
    ("header", "message"),
    [
        ("date,end_date", "'end_date' suggests a range of dates"),
        ("date,to", "'to' suggests a range of dates"),
        ("date,days", "'days' suggests a range of dates"),
        ("date,size", "can differ only by 'size_class'"),
        ("date,size_clas", "did you mean 'size_class'"),
    ],
)
def test_a_column_that_changes_what_a_row_means_is_refused(header, message, table):
    with pytest.raises(fleetwake.InputError, match=message):
        load({f"{TRIPS}.rough_days": table(f"{header}\n2025-01-14,2025-01-16")})
