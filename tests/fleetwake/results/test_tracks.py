"""The tracks of seeded fisheries among real islands, as they stand in the file. All values are assumed."""

import io
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import shapely
from pyproj import Geod
from pytest import approx
from typer.testing import CliRunner

import fleetwake
from fleetwake import InputError
from fleetwake.cli import app
from fleetwake.files.shapes.coastline import land_within
from tests.scenarios import COD, FLEET, PLAIN_SEA, STILL, agents, box

CLOSED, ROUGH = ("2024-02-10", "2024-08-20"), pd.date_range("2024-01-05", "2024-12-31", freq="6D")
SEAS = {
    "Isle of Man": ((-5.5, 53.5, -3.75, 54.5), (-5.25, 53.75, -4.5, 54.25), [(-5.6, 54.26), (-3.6, 54.55)]),
    "Danish belts": ((10, 54.5, 12.5, 56.25), (10.5, 55.5, 11.5, 56), [(10.2, 56.15), (12.1, 54.1)]),
    "Fiji": ((178, -18, 181, -16), (179.5, -18, 180.5, -17), [(178.4, -18.1), (179.4, -16.4)]),
}
"""The sea, the closed box and two ports. Fiji lies across the date line."""
SMALL = PLAIN_SEA | {
    "time.step": "day",
    "ports.Bay": {"longitude": 0, "latitude": 0},
    f"{FLEET}.port": "Bay",
    f"{FLEET}.speed": 8,
    f"{FLEET}.trip_days": 2,
    f"{FLEET}.max_days": 10,
}


def read(path):
    pings = pd.read_parquet(path) if path.suffix == ".parquet" else pd.read_csv(path)
    time = pd.to_datetime(pings.SI_DATE, format="%d/%m/%Y") + pd.to_timedelta(pings.SI_TIME)
    return pings.assign(time=time, hours=-time.groupby(pings.SI_FT).diff(-1).dt.total_seconds() / 3600)


@pytest.fixture(scope="module", params=SEAS)
def run(request, tmp_path_factory):
    folder, seed = tmp_path_factory.mktemp("tracks"), list(SEAS).index(request.param)
    (sea, closed, ports), rng = SEAS[request.param], np.random.default_rng(seed)
    (folder / "rough.csv").write_text("\n".join(["date", *ROUGH.strftime("%Y-%m-%d")]))
    knots = {"lawful": rng.uniform(7, 9), "poachers": rng.uniform(7, 12)}
    fleets = {
        name: {
            "vessels": 4,
            "port": port,
            "max_days": 60,
            "trip_days": rng.uniform(3, 5),
            "speed": knots[name],
            "riggings": {"otter": {"swept_area": 1}},
            "trips": {"rest_days": 0, "move_below": 0.9, "hold": rng.uniform(1, 3)},
        }
        for name, port in zip(knots, "AB", strict=True)
    }
    fleets["lawful"]["trips"] |= {"harbour": {"prices": {"A": 1, "B": 1}}, "rough_days": folder / "rough.csv"}
    fleets["poachers"]["choice"] = {"trespass": {"constant": 0}}
    changes = {
        "time": {"start": 2024, "years": 1, "periods": 4, "step": "day"},
        "areas": {"sea": {"polygon": box(*sea)}},
        "grid.cell": 0.25,
        "groups.box.polygon": box(*closed),
        "ports": {name: {"longitude": x, "latitude": y} for name, (x, y) in zip("AB", ports, strict=True)},
        COD: STILL[COD] | {"numbers": 5e6, "diffusion": 100, "habitat": {"default": 1, "box": 3}},
        "fleets": fleets,
        "regimes": {"open": {"closures": [{"areas": ["box"], "dates": ["02-10", "08-19"]}]}},
    }
    results = agents(changes, seed=seed)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("fleetwake.results.tracks._DAYS_AT_ONCE", 100)
        pings = read(path := results.save_tracks(folder / "tracks.parquet"))

    assert pings.SI_LONG.between(-180, 180).all()
    pings = pings.assign(east=(pings.SI_LONG + 90) % 360 - 90, fleet=pings.VE_REF.str.split("-").str[0])
    land = land_within(sea[0] - 2, sea[1] - 2, sea[2] + 2, sea[3] + 2)
    closed = shapely.box(*closed)
    return SimpleNamespace(results=results, path=path, pings=pings, knots=knots, land=land, closed=closed)


def steps(pings):
    """From each ping to its vessel's next, also from one trip to another."""
    after = pings.groupby("VE_REF")[["east", "SI_LATI", "time"]].shift(-1).add_prefix("next_")
    return pings.join(after).dropna(subset="next_time")


def test_no_line_between_two_pings_crosses_land(run):
    rows = steps(run.pings)
    lines = shapely.linestrings(
        rows[["east", "SI_LATI", "next_east", "next_SI_LATI"]].to_numpy().reshape(-1, 2, 2)
    )
    shapely.prepare(run.land)
    assert not shapely.intersects(run.land, lines).any()
    outward = run.pings[run.pings.SI_STATE.groupby(run.pings.SI_FT).cumsum() == 0].groupby("SI_FT")
    straight = np.stack([each[["east", "SI_LATI"]] for each in (outward.first(), outward.last())], axis=1)
    assert shapely.intersects(run.land, shapely.linestrings(straight)).mean() > 0.05  # land is in the way


def test_no_vessel_outruns_its_speed_and_steaming_keeps_it(run):
    rows = steps(run.pings)
    bearing, _, metres = Geod(ellps="WGS84").inv(rows.east, rows.SI_LATI, rows.next_east, rows.next_SI_LATI)
    seconds, knots = (rows.next_time - rows.time).dt.total_seconds(), rows.fleet.map(run.knots)
    assert seconds.min() >= 1 and rows.hours.max() == 1
    assert (metres <= 1.002 * knots * 1852 / 3600 * (seconds + 2)).all()
    assert (metres <= (rows.SI_SP + 0.1) * 1852 / 3600 * (seconds + 2)).all()
    steams = (rows.SI_SP > 3) & (seconds == 3600)
    assert metres[steams] / 1852 == approx(knots[steams].to_numpy(), rel=0.005)
    assert abs((bearing - rows.SI_HE + 180) % 360 - 180)[steams].max() < 1


def test_only_trespassers_fish_closed_water(run):
    pings = run.pings[shapely.contains_xy(run.closed, run.pings.east, run.pings.SI_LATI)]
    is_closed = pings.time.between(*CLOSED, inclusive="left")
    assert set(pings.fleet[is_closed & (pings.SI_STATE == 1)]) == {"poachers"}
    assert set(pings.fleet[~is_closed & (pings.SI_STATE == 1)]) == {"lawful", "poachers"}


def test_nobody_fishes_on_a_rough_day(run):
    pings = run.pings[run.pings.time.dt.normalize().isin(ROUGH)]
    assert pings.groupby("fleet").SI_STATE.max().to_dict() == {"lawful": 0, "poachers": 1}


def test_the_pings_of_each_trip_add_up_to_its_rows(run):
    stays = run.results.trips.astype({"vessel": str, "from_port": str})
    assert (stays.from_port == "").any()  # some vessels moved
    trips = stays.groupby(["vessel", "trip"])[["days", "fishing_days", "landings_t", "revenue"]].sum()
    pings = run.pings.assign(fished=run.pings.hours * run.pings.SI_STATE)
    sums = pings.groupby("SI_FT")[["hours", "fished", "LE_KG_TOT", "LE_EURO_TOT"]].sum()
    assert sums.to_numpy() == approx(trips.to_numpy() * [24, 24, 1000, 1], abs=0.01)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("run", ["Isle of Man"], indirect=True)
@pytest.mark.parametrize("speeds", [None, (2, 4)])
def test_impact_finds_the_run_s_fishing_in_each_area(run, speeds):
    waters = {
        each["properties"]["area"]: shapely.geometry.shape(each["geometry"])
        for each in run.results.geojson()["features"]
    }
    study = fleetwake.impact(run.path, run.closed, 2025, areas=waters, fishing_speeds=speeds)
    histories = [text for name, text in study.scenario._source.files().items() if "history" in name]
    found = pd.concat(pd.read_csv(io.StringIO(each)) for each in histories).groupby("area").days.sum()
    days = run.results.trips.astype({"area": str}).groupby("area").fishing_days.sum()
    assert study.unit == "hours" and len(days) > 20
    assert study.dependence.effort.sum() == approx(24 * days.sum(), rel=1e-5)
    assert (found / found.sum()).to_dict() == approx((days[days > 0] / days.sum()).to_dict(), abs=1e-5)


@pytest.mark.parametrize("name", ["tracks.csv", "tracks.csv.gz"])
def test_a_csv_file_has_the_same_pings_and_no_formula(name, table, tmp_path):
    results = agents(SMALL, {f"{FLEET}.vessels": table("vessel\n=Anna\n")})
    text, typed = (read(results.save_tracks(tmp_path / each)) for each in (name, "tracks.parquet"))
    assert set(text.pop("VE_REF")) == {" =Anna"} and set(typed.pop("VE_REF")) == {"=Anna"}
    pd.testing.assert_frame_equal(text, typed, check_dtype=False)
    with pytest.raises(InputError, match="already exists"):
        results.save_tracks(tmp_path / name)


def test_vessels_of_two_fleets_with_one_name_are_kept_apart(table, tmp_path):
    own = STILL[FLEET] | {"vessels": table("vessel\nAnna\n"), "port": "Bay", "speed": 12, "max_days": 5}
    results = agents(SMALL, {"fleets": {"a": own, "b": own}})
    assert set(read(results.save_tracks(tmp_path / "tracks.csv")).VE_REF) == {"a/Anna", "b/Anna"}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"time.step": "period"}, "it goes by period"),
        ({f"{FLEET}.speed": None}, "'trawlers' steam in no time"),
        ({f"{FLEET}.speed": None, f"{FLEET}.port": None, "ports": None}, "have no port"),
        ({"ports.Bay": {"distances": {"sea": 10}}}, "the port 'Bay' is not on the map"),
        ({"ports.Bay.distances.sea": 10}, "has its distances by hand"),
        ({"areas.far": {"neighbours": {"sea": 10}}}, "the area 'far' is not on the map"),
    ],
)
def test_tracks_that_the_map_cannot_give_are_refused(changes, message, tmp_path):
    with pytest.raises(InputError, match=f"has no tracks, because .*{message}"):
        agents({key: value for key, value in (SMALL | changes).items() if value is not None}).save_tracks(
            tmp_path / "tracks.csv"
        )
    assert not list(tmp_path.iterdir())


def test_the_command_writes_each_regime_s_tracks_or_refuses_before_it_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("fleetwake.views.report.page.render", lambda results: "")
    refused = CliRunner().invoke(app, ["run", "starter", "--tracks", "--out", "out"])
    assert refused.exit_code == 2 and "has no tracks" in refused.output and not list(tmp_path.iterdir())
    keys = 'time = { step = "day", years = 3 }\nfleets.trawlers = { speed = 9, trip_days = 3, max_days = 3 }'
    (tmp_path / "mine.toml").write_text(f'format = 1\nextends = "starter"\n{keys}')
    done = CliRunner().invoke(app, ["run", "mine.toml", "--tracks", "--out", "out", "--replicates", "1"])
    assert done.exit_code == 0, done.output
    days = fleetwake.open_results("out").trips.astype({"regime": str}).groupby("regime").fishing_days.sum()
    assert days.nunique() > 1
    for regime, own in days.items():
        pings = read(tmp_path / "out" / "tracks" / f"{regime.replace('_', '-')}.parquet")
        assert (pings.hours * pings.SI_STATE).sum() == approx(24 * own, abs=0.1)
