"""A forecast by day, on a strip of open sea where the steaming can be worked out by hand."""

import io

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from rich.console import Console

import fleetwake
from fleetwake.views.console import print_impact
from tests.effort import SOUTH, WEST, by_column, cells, impact, strip

NAMES = [f"v{each:03}" for each in range(100)]
PORTS = pd.DataFrame({"vessel": NAMES, "port": "Quay", "port_lon": WEST, "port_lat": SOUTH + 0.5})
KM = (np.arange(3) + 0.5) * 104.3
"""From the port to the middles of the cells. A degree of longitude has 104.3 km at 20.5°N."""
HOURS = np.array([1000.0, 400.0, 600.0])
TRIPS = {"step": "day", "speed": 10, "trip_days": 2, "replicates": 2}
FISHED = 1 - 2 * KM / (10 * 1.852 * 48)
"""The share of such a trip."""
GEAR = pd.DataFrame({"gear": ["otter"], "gear_width": 100, "towing_speed": 3, "depletion": 0.1})


def table(amounts=HOURS, unit="hours"):
    return strip(dict.fromkeys(NAMES, amounts)).rename(columns={"days": unit})


def by_day(effort=None, closure=None, **options):
    effort = table() if effort is None else effort
    return impact(effort, closure or cells(0), **{"vessels": PORTS, **TRIPS, "substitution": 0} | options)


@pytest.fixture(scope="module")
def study():
    return by_day(longevity=5, towed_gears=GEAR, replicates=4)


def test_without_the_closure_the_trips_give_back_the_hours(study):
    assert by_column(study, "open") == approx(100 * HOURS, rel=0.03)
    assert study.places.open.sum() == approx(100 * HOURS.sum(), rel=0.005)
    assert study.vessels.steaming_open.sum() == approx(100 * HOURS @ (1 / FISHED - 1), rel=0.02)
    assert not study.notes


def test_farther_grounds_leave_fewer_hours(study):
    at_sea = (HOURS / FISHED).sum()
    expected = HOURS[1:] * at_sea / (HOURS / FISHED)[1:].sum()
    assert by_column(study) == approx([0, *100 * expected], rel=0.03)
    assert study.places.closed.sum() < 0.8 * study.places.open.sum()
    assert "because the other grounds are farther from port" in repr(study)


def test_the_terminal_lists_the_settings_and_the_noise(study):
    console = Console(file=io.StringIO(), width=500)
    print_impact(study._forecast, study.notes, console)
    said = console.file.getvalue()
    assert "Speed: 10 knots, for 100 vessels. Given" in said and "Trip length: 2 days" in said
    assert "Home port: 1 port" in said and "means of 4 replicates" in said


def test_all_the_time_adds_up(study):
    own = study.vessels.set_index("vessel")
    for regime in ("open", "closed"):
        at_sea = own[f"fishing_{regime}"] + own[f"steaming_{regime}"]
        assert at_sea.to_numpy() == approx(own.available.to_numpy())
        assert study.forecast.groupby("vessel")[regime].sum().to_numpy() == approx(own[f"fishing_{regime}"])
        assert study.places[regime].sum() == approx(own[f"fishing_{regime}"].sum())


def test_only_the_hours_of_fishing_sweep_the_seabed(study):
    km2, per_hour = 104.3 * 111.0, 0.1 * 3 * 1.852
    for regime in ("open", "closed"):
        swept = study.places[f"swept_area_ratio_{regime}"].to_numpy()
        assert swept == approx(study.places[regime].to_numpy() * per_hour / km2, rel=0.005)


def test_the_saved_scenario_repeats_the_forecast_and_its_noise(study, tmp_path):
    folder = study.save(tmp_path / "out")
    trips = fleetwake.run(folder / "scenario", replicates=4, histories=True, workers=1).trips
    hours = 24 * trips.pivot_table("fishing_days", "replicate", ["regime", "area"], "sum", observed=True)
    before, after = hours["open"], hours["closed"].reindex(columns=hours["open"].columns, fill_value=0)
    places = study.places.sort_values("open")
    order = before.mean().sort_values().index
    assert places.open.to_numpy() == approx(before.mean()[order])
    assert places.closed.to_numpy() == approx(after.mean()[order])
    assert places.change_standard_error.to_numpy() == approx((after - before).sem()[order])
    text, page = ((folder / name).read_text() for name in ("scenario/scenario.toml", "report.html"))
    assert "speed = 10.0  # given" in text and "move_below = 0  # assumed" in text
    assert f"{study.vessels.available.sum():,.0f}" in page and "means of 4 replicates" in page
    assert len(pd.read_csv(folder / "vessels.csv")) == 100


def test_the_noise_of_the_map_is_that_of_a_multinomial_sample():
    """Each of 400 cells gets a count with the deviation √mean, and E|x| is √(2/π) of that."""
    east, north = np.divmod(np.arange(400), 20)
    rows = pd.DataFrame({"lon": WEST + east / 100 + 0.005, "lat": SOUTH + north / 100 + 0.005, "days": 0.5})
    rows = pd.concat([rows.assign(vessel=name, year=2019) for name in NAMES[:10]])
    study = by_day(rows, cells(5), trip_days=1, replicates=4)
    expected = np.sqrt(2 / np.pi) / np.sqrt(4 * 2000 / 400) / 2
    assert study._forecast.by_day.noise.map == approx(expected, rel=0.15)
    assert any("much sampling noise" in note for note in study.notes)


def test_by_default_a_sure_map_takes_ten_replicates():
    assert "means of 10 replicates" in repr(by_day(table([0, 48, 0]), replicates=None))


def test_effort_that_stops_stays_in_port():
    study = by_day(stop_share=0.5)
    inside = 100 * HOURS[0] / FISHED[0]
    assert study.vessels.unused_closed.sum() == approx(inside / 2, rel=0.05)
    none_stops = HOURS[1:].sum() * (HOURS / FISHED).sum() / (HOURS / FISHED)[1:].sum()
    assert study._forecast.none_stops.sum() == approx(100 * none_stops, rel=0.02)


def test_vessels_that_reach_no_open_ground_are_noted():
    study = by_day(table([1000, 0, 1]), trip_days=1)
    assert study.places.closed.sum() == 0 and "no open ground within a trip" in study.notes[-1]


def test_days_at_sea_include_their_steaming_and_days_of_fishing_do_not():
    days = HOURS / 20
    at_sea, fished = (by_day(table(days, unit)) for unit in ("days", "fishing_days"))
    for study in (at_sea, fished):
        assert by_column(study, "open") == approx(100 * days, rel=0.04)
    assert at_sea.places.closed.sum() == approx(100 * days.sum())
    assert at_sea.vessels.fishing_open.sum() == approx(100 * days @ FISHED, rel=0.02)
    assert fished.vessels.available.sum() == approx(100 * (days / FISHED).sum(), rel=0.02)


def test_a_closed_season_displaces_only_its_own_hours():
    rows = pd.concat([table(HOURS / 4).assign(quarter=each) for each in range(1, 5)])
    study = by_day(rows, months=[4, 5, 6])
    assert study._forecast.displaced == approx(100 * HOURS[0] / 4, rel=0.06)
    assert by_column(study)[0] == approx(100 * HOURS[0] * 3 / 4, rel=0.04)


def test_speeds_and_lengths_come_from_the_vessel_table_or_are_assumed():
    listed = PORTS[:3].assign(port=["A", "A", "B"], speed=[6, 12, None], trip_days=[6, None, None])
    effort = strip({"v000": [200, 0, 0], "v001": [100, 0, 0], "v002": [10, 0, 90]})
    study = by_day(effort, vessels=listed, speed=None, trip_days=None)
    own = study.vessels
    assert own.speed.tolist() == [8, 8, 9]
    assert own.trip_days.tolist() == [6, 1, 2]  # 522 km at 9 knots take 1.3 days, at most 2/3 of a trip
    assert own.speed_source.str[:7].tolist() == ["estimat", "estimat", "assumed"]
    assert own.trip_days_source.str[:7].tolist() == ["given", "assumed", "assumed"]
    trips = study.scenario._setup("open").fleets[0].trips
    assert trips.trip_days.tolist() == [6, 1, 2] and trips.km_a_day / 24 / 1.852 == approx([8, 8, 9])


def test_a_run_of_dates_is_a_trip():
    dates = [day for day in pd.date_range("2019-01-01", "2019-12-31") if day.day_of_year % 7 < 4]
    rows = pd.concat([table([22, 0, 1])[:2].assign(date=f"{day:%F}") for day in dates]).drop(columns="year")
    own = by_day(rows, trip_days=None).vessels.iloc[0]
    assert (own.trip_days, own.trip_days_source) == (4, "estimated: the mean trip, rounded")  # 92 + 7 h


def test_a_logbook_gives_its_own_trips():
    starts = pd.date_range("2019-01-01", periods=40, freq="9D")
    rows = pd.DataFrame({"vessel": "v000", "date": starts, "end_date": starts + pd.Timedelta(days=4)})
    rows = rows.assign(longitude=WEST + np.arange(40) % 2 + 0.5, latitude=SOUTH + 0.5)
    study = by_day(rows, trip_days=None)
    assert study.results.effort.query("regime == 'open'").days.sum() / 2 == approx(study.places.open.sum())
    assert study.vessels.trip_days.tolist() == [5] and study.places.open.sum() == approx(200, rel=0.03)


def test_missing_ports_are_assumed_and_change_no_record():
    """Off the coast of Portugal, which runs north at about 8.8°W."""
    at = {"known": 41.25, "near": 41.15, "far": 39.95, "named": 40.55}
    rows = pd.DataFrame({"vessel": list(at), "lat": at.values(), "lon": -9.25, "hours": 500, "year": 2019})
    listed = pd.DataFrame({"vessel": ["known", "named"], "port": ["Leixoes", "Aveiro"]})
    listed = listed.assign(port_lon=[-8.71, None], port_lat=[41.18, None])
    closure = [(-9.3, 41.2), (-9.2, 41.2), (-9.2, 41.3), (-9.3, 41.3)]
    study = by_day(rows, closure, vessels=listed, file_cell=0.1, position="middle")
    own = study.vessels.set_index("vessel").loc[list(at)]
    assert own.port.str[:12].tolist() == ["Leixoes", "Leixoes", "assumed port", "assumed port"]
    assert own.port_source.str.split().str[-1].tolist() == ["given", "port", "coast", "coast"]
    ports = {port.name: port.position for port in study.scenario._setup("open").sea.ports}
    assert "Aveiro" not in ports and ports[own.port["named"]] == approx((-8.78, 40.5), abs=0.12)
    assert ports[own.port["far"]] == approx((-8.97, 39.9), abs=0.12)
    assert study._forecast.dependence("port").set_index("port").effort["Leixoes"] == approx(500)


@pytest.mark.parametrize(
    ("effort", "options", "message"),
    [
        (table().drop(columns="vessel"), {}, "names no vessels, but the step 'day' needs them"),
        (table(unit="kw_hours"), {}, "has effort in kW-hours.*Divide each row by its vessel's power"),
        (table(unit="sets"), {}, "has effort in sets, but the step 'day' needs hours or days"),
        (table(HOURS * 1e4), {}, "far more effort than its vessels can have"),
        (table(), {"speed": 1}, "100% of the effort lies too far from its vessel's port"),
        (table(), {"speed": 0}, "speed should be from 1 to 40 knots"),
        (table(), {"trip_days": "2"}, "trip_days should be from 0.1 to 180 days"),
        (table(), {"replicates": 1}, "replicates should be a whole number, 2 or more"),
        (table(), {"step": "days"}, "step 'days'"),
        (table(), {"step": "period"}, "speed would have no effect by period"),
    ],
)
def test_what_cannot_be_trips_is_refused(effort, options, message):
    with pytest.raises(fleetwake.InputError, match=message):
        by_day(effort, **options)
