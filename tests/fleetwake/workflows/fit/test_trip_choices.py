"""Fitting by the day. With constants alone, the estimate is the log of the odds, which is counted by hand."""

from math import log

import pandas as pd
import pytest
from pytest import approx

import fleetwake
from tests.scenarios import FLEET, PLAIN_SEA, box, scenario
from validation import tracks

# The far ground lies 167 km out, so at 5 knots the way there and back takes a day and a half.
TWO_GROUNDS = PLAIN_SEA | {
    "time.step": "day",
    "areas": {"near": {"polygon": box(0, -0.5, 1, 0.5)}, "far": {"polygon": box(1, -0.5, 2, 0.5)}},
    "ports.Bay": {"longitude": 0, "latitude": 0},
    f"{FLEET}.vessels": 4,
    f"{FLEET}.port": "Bay",
    f"{FLEET}.speed": 5,
    f"{FLEET}.trip_days": 4,
}
MONDAY, SATURDAY = pd.Timestamp("2020-03-02"), pd.Timestamp("2020-03-07")


@pytest.fixture
def fitted(tmp_path):
    """Each trip is its first date, and its area on each day."""

    def fit(trips, changes=None, **keys):
        rows = [
            (f"trawlers-{trip % 4 + 1}", trip, start, start + pd.Timedelta(days=day), area, 1)
            for trip, (start, areas) in enumerate(trips)
            for day, area in enumerate(areas.split())
        ]
        columns = ["vessel", "trip", "date", "catch_date", "area", "days"]
        pd.DataFrame(rows, columns=columns).to_csv(file := tmp_path / "logbook.csv", index=False)
        study = {"logbook": {"file": file}, "fit": {"area": [], **keys}}
        return fleetwake.fit(scenario(TWO_GROUNDS, changes or {}), study)

    return fit


def odds_of_far(found):
    [(name, value)] = found.parameters[["coefficient", "estimate"]].to_numpy()
    return value if name.endswith("far") else -value


def test_a_move_is_no_choice_and_a_trip_is_one(fitted):
    trips = [(MONDAY, "near far far far")] * 3 + [(MONDAY, "far far")]
    assert odds_of_far(fitted(trips)) == approx(log(1 / 3), abs=1e-4)
    assert odds_of_far(fitted(trips, weight="days")) == approx(log(2 / 12), abs=1e-4)
    assert odds_of_far(fitted(trips, {f"{FLEET}.trips.move_below": 0})) == approx(log(13 / 3), abs=1e-4)


def test_a_ground_too_far_for_the_trip_is_no_alternative(fitted):
    trips = [(MONDAY, "near"), (MONDAY, "near"), *[(MONDAY, "far far")] * 2, *[(SATURDAY, "near")] * 4]
    assert odds_of_far(fitted(trips)) == approx(log(2 / 6), abs=1e-4)
    assert odds_of_far(fitted(trips, {f"{FLEET}.trips.weekend": ["sunday"]})) == approx(0, abs=1e-4)


def test_the_fitted_scenario_makes_trips_in_the_fitted_shares(fitted):
    found = fitted([(MONDAY, "near near")] * 3 + [(MONDAY, "far far")], {"time.years": 4}, covariance=False)
    trips = fleetwake.run(found.scenario, replicates=1, workers=1).trips
    assert len(trips) > 350 and (trips.area == "far").mean() == approx(0.25, abs=0.065)  # 3 standard errors


@pytest.mark.parametrize("source", ["own", "fleet"])
def test_a_catch_is_learned_from_the_next_day_on_at_the_pace_of_a_period(source, tmp_path):
    """Near is worth 100 a day until March, and then 200. March has 31 days."""
    believed = []

    def spy(choice):
        believed.append((choice.clock.period, choice.value_per_day[0, 0]))
        return choice.distance**2

    rows = [
        (f"trawlers-{vessel}", date, area, 1, 1, 200 if area == "near" and date.month == 3 else 100)
        for date in pd.date_range("2020-01-01", "2020-03-31")
        for vessel, area in ((1, "near" if date.day_of_year < 91 else "far"), (2, "far"))
    ]
    table = pd.DataFrame(rows, columns=["vessel", "date", "area", "days", "kg", "value"])
    table.to_csv(file := tmp_path / "logbook.csv", index=False)
    changes = {
        "time.periods": 12,
        f"{FLEET}.speed": 15,
        f"{FLEET}.trip_days": 1,
        f"{FLEET}.skill_spread": 0,
        f"{FLEET}.expectations": {"source": source, "learning": 0.6, "seasonal": False},
        f"{FLEET}.choice.area.terms": {"value_per_day": 0.01, "spy": 0},
    }
    study = {"logbook": {"file": file}, "fit": {"constants": "none"}}
    fleetwake.fit(scenario(TWO_GROUNDS, changes, terms={"spy": spy}), study)
    march = [value for period, value in believed if period == 3][:31]
    assert march == approx([200 - 100 * 0.4 ** (day / 31) for day in range(31)], abs=1.5)


def test_a_study_sets_the_speeds_of_fishing(tmp_path):
    pings = [
        (f"trawlers-{trip + 1}", MONDAY + pd.Timedelta(hours=hour), east, 0.1, knots)
        for trip in range(4)
        for hour, (east, knots) in enumerate([(0.5, 5), (1.5, 3)] if trip else [(0.5, 3), (0.5, 3)])
    ]
    file = tmp_path / "pings.csv"
    pd.DataFrame(pings, columns=["vessel", "timestamp", "lon", "lat", "speed"]).to_csv(file, index=False)
    for speeds, odds in (({}, 1.5 / 2.5), ({"fishing_speeds": [2, 4]}, 3)):
        found = fleetwake.fit(
            scenario(TWO_GROUNDS), {"logbook": {"file": file, **speeds}, "fit": {"area": []}}
        )
        assert odds_of_far(found) == approx(log(odds), abs=1e-4)


def test_a_table_of_effort_is_refused(table):
    with pytest.raises(fleetwake.InputError, match="a table of effort, which tells no trips"):
        fleetwake.fit(scenario(TWO_GROUNDS), table("year,area,days\n2020,near,3\n2020,far,1\n"))


@pytest.mark.parametrize(("case", "has_sample"), [("small map", False), ("large map", True)])
def test_the_coefficients_behind_simulated_tracks_are_recovered(case, has_sample):
    known = fleetwake.load(tracks.SCENARIO, changes=tracks.CASES[case] | {"time.years": 2})
    found = tracks.errors(known, seed=1)
    assert (len(known.areas) > 16) == has_sample and len(found) == 3
    assert (abs(found.estimate - found.truth) < 3 * found.clustered).all()
    assert (found.clustered < 0.1 * abs(found.truth)).all()
