"""What must add up in any run by the day, on seeded fisheries round the Isle of Man. All values are assumed.

In most cases the fish neither grow, breed nor die of natural causes, so all that a stock loses is caught.
In the `FULL` ones they do, and migrate; vessels enter, leave and trespass; and some days are rough.
"""

from functools import cache
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import shapely
from pyproj import Geod
from pytest import approx

import fleetwake
from tests.scenarios import FLEET, STILL, agents, box, scenario, under

DAY = pd.Timedelta(days=1)
PORTS = {"Ardglass": (-5.6, 54.26), "Whitehaven": (-3.6, 54.55)}
HOMES = {"trawlers": "Ardglass", "netters": "Whitehaven"}
PRICES, PRICE_FACTORS, FUEL_PRICE = {"cod": 2.0, "sole": 9.0}, {"Ardglass": 1.0, "Whitehaven": 1.2}, 0.7
BOX, CLOSED_DATES, COD_TAC = box(-5.25, 53.75, -4.5, 54.25), ("04-11", "08-19"), 260
CASES = {
    "pooled quota": (1, 12, 0.25, "pool", "stop"),
    "individual quotas": (2, 4, 0.25, "individual", "stop"),
    "discards over quota": (3, 1, 0.25, "pool", "discard"),
    "few areas": (4, 6, 1.0, "individual", "discard"),
    "everything": (5, 12, 0.25, "pool", "stop"),
    "everything, by quarter": (6, 4, 0.25, "individual", "discard"),
}
FULL = [name for name in CASES if "everything" in name]
PLAIN = [name for name in CASES if name not in FULL]
ROUGH = pd.Timestamp("2023-01-01") + DAY * np.random.default_rng(0).choice(731, 70, replace=False)
MORTALITY, FINE = {"cod": 0.3, "sole": 0.0}, 40


def stock(name, numbers, rng):
    return STILL["stocks.cod"] | {
        "numbers": numbers,
        "price": PRICES[name],
        "diffusion": rng.uniform(50, 500),
    }


def fleet(name, rng):
    def rigging():
        return {
            "swept_area": {"cod": rng.uniform(0.5, 1), "sole": rng.uniform(0.5, 1)},
            "discards": {"sole": rng.uniform(0.1, 0.3)},
        }

    return {
        "vessels": 8,
        "port": HOMES[name],
        "skill_spread": 0.3,
        "max_days": rng.uniform(80, 130),
        "trip_days": rng.uniform(2.5, 5),
        "speed": rng.uniform(5, 9),
        "cost_per_day": rng.uniform(50, 100),
        "cost_per_kg": rng.uniform(0.1, 0.3),
        "fuel_per_day": rng.uniform(50, 200),
        "fuel_per_km": rng.uniform(0.5, 2),
        "other_revenue": rng.uniform(50, 200),
        "fixed_cost": rng.uniform(1000, 5000),
        "crew_share": 0.3,
        "riggings": {"light": rigging(), "heavy": rigging()},
        "choice": {"area": {"terms": {"profit_per_day": 0.002, "habit": 1}}},
        "trips": {"hold": rng.uniform(0.8, 1.1), "rest_days": rng.uniform(0, 2), "move_below": 0.9},
    }


def everything(rng, periods, folder):
    """What the `FULL` cases add."""
    pd.DataFrame({"date": ROUGH}).to_csv(folder / "rough.csv", index=False)
    changes = {
        "areas": {
            "west": {"polygon": box(-5.5, 53.5, -4.5, 54.5)},
            "east": {"polygon": box(-4.5, 53.5, -3.75, 54.5)},
        },
        "regimes.open.enforcement": {"detection": 0.2, "fine": FINE},
    }
    for name, numbers in {"cod": 2e6, "sole": 4e5}.items():
        changes |= under(
            f"stocks.{name}",
            ages=[1, 2, 3],
            numbers=numbers,
            weight=None,
            growth={"l_inf": 70, "k": 0.4, "t0": -0.3, "condition": 1e-5, "exponent": 3.0},
            natural_mortality=MORTALITY[name],
            recruitment={"model": "constant", "recruits": numbers},
            migration=[
                {"from": "west", "to": "east", "share": rng.uniform(0.1, 0.4)},
                {"from": "east", "to": "west", "share": {"period": [1, *rng.uniform(0.1, 0.4, periods - 1)]}},
            ],
        )
    for name in HOMES:
        changes |= under(
            f"fleets.{name}",
            riggings__heavy__selectivity=[0.2, 0.7, 1],
            trips__rough_days=str(folder / "rough.csv"),
            turnover={"every": "period"},
            choice__withdrawal={"constant": np.log(0.8 / periods)},
            choice__investment={"constant": np.log(0.8 / periods)},
            choice__trespass={"constant": 1},
        )
    return changes


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    return cache(lambda case: run_case(case, tmp_path_factory.mktemp("case")))


@pytest.fixture(params=CASES)
def run(request, runs):
    return runs(request.param)


def steps(fishery):
    """For each period: its vessels, and by age the fish before it, their kg, the catch and the fish after."""
    clock, stocks = fishery.clock, fishery.stocks
    while fishery.running:
        step = SimpleNamespace(year=clock.year, period=clock.period, stocks={}, vessels=[])
        before = [(own.numbers.sum(axis=0), own.sizes.weight[clock.season]) for own in stocks.values()]
        fishery.step()
        for name, first, deaths in zip(stocks, before, fishery.catch.deaths, strict=True):
            step.stocks[name] = *first, deaths.caught.sum(axis=0), stocks[name].numbers.sum(axis=0)
        for name, own in fishery.fleets.items():
            step.vessels += [(name, vessel) for vessel in own.vessels.name[own.vessels.weight > 0]]
        yield step


def run_case(case, folder):
    seed, periods, cell, system, over_quota = CASES[case]
    rng = np.random.default_rng(seed)
    fleets = {name: fleet(name, rng) for name in HOMES}
    fleets["trawlers"]["trips"]["harbour"] = {"prices": PRICE_FACTORS, "distance": -0.02}
    fleets["netters"]["trips"]["weekend"] = ["sunday"]
    rules = {
        "closures": [{"areas": ["box"], "dates": list(CLOSED_DATES)}],
        "tac": {"cod": {2023: COD_TAC, 2024: 10 * COD_TAC}},
        "quotas": {"system": system},
        "over_quota": over_quota,
    }
    changes = {
        "time": {"start": 2023, "years": 2, "periods": periods, "step": "day"},
        "economy.fuel_price": FUEL_PRICE,
        "areas": {"sea": {"polygon": box(-5.5, 53.5, -3.75, 54.5)}},
        "grid.cell": cell,
        "groups.box.polygon": BOX,
        "ports": {name: {"longitude": x, "latitude": y} for name, (x, y) in PORTS.items()},
        "stocks": {"cod": stock("cod", 5e6, rng), "sole": stock("sole", 1e6, rng)},
        "fleets": fleets,
        "regimes": {"open": rules},
    }
    loaded = scenario(changes, everything(rng, periods, folder) if case in FULL else {})
    results = fleetwake.run(loaded, replicates=1, seed=seed, workers=1, histories=True)
    waters = {
        each["properties"]["area"]: shapely.geometry.shape(each["geometry"])
        for each in results.geojson()["features"]
    }
    closed = shapely.Polygon(BOX)
    return SimpleNamespace(
        periods=periods,
        steps=list(steps(fleetwake.FisheryModel(loaded, seed=seed))) if case in FULL else None,
        is_full=case in FULL,
        results=results,
        stays=results.trips,
        fleets=fleets,
        waters=waters,
        inside=[name for name, water in waters.items() if (water & closed).area > 0.5 * water.area],
    )


def setting(run, rows, key):
    """A key of each row's fleet."""
    return rows.fleet.map({name: (own | own["trips"])[key] for name, own in run.fleets.items()})


def whole_trips(run):
    """A row for each trip, however many grounds it fished."""
    stays = run.stays.assign(rough=rough_days(run, run.stays))
    stays = stays.sort_values("departure").groupby(["fleet", "vessel", "trip"])
    sums = dict.fromkeys(["days", "fishing_days", "rough", "km", "landings_t"], "sum")
    ends = {"year": "first", "departure": "first", "from_port": "first", "arrival": "last", "to_port": "last"}
    return stays.agg(sums | ends).reset_index()


def sums(table, by, name):
    return table.groupby(by)[name].sum().to_dict()


def days_within(stays, first, last):
    """Each stay's days on its ground from the start of one date to the end of another."""
    overlap = stays.end_fishing.clip(upper=last + DAY) - stays.start_fishing.clip(lower=first)
    return (overlap / DAY).clip(lower=0)


def rough_days(run, stays):
    return sum(days_within(stays, date, date) for date in ROUGH) if run.is_full else 0.0


def closed_days(run):
    """By stay, its days in closed water."""
    seasons = ([pd.Timestamp(f"{year}-{date}") for date in CLOSED_DATES] for year in (2023, 2024))
    return sum(days_within(run.stays, *season) for season in seasons) * run.stays.area.isin(run.inside)


@pytest.mark.parametrize("run", FULL, indirect=True)
def test_each_age_loses_its_catch_and_its_natural_deaths(run):
    """Had the caught fish lived, they would have met from none to all of the period's natural mortality."""
    tonnes = dict.fromkeys(PRICES, 0.0)
    for step in run.steps[: run.periods]:
        for name, (fish, kg, caught, left) in step.stocks.items():
            survival = np.exp(-MORTALITY[name] / run.periods)
            least, most = fish * survival - caught, (fish - caught) * survival
            if step.period == run.periods:
                least, most = (np.array([0, each[0], each[1:].sum()]) for each in (least, most))
            assert (least - 1e-6 <= left).all() and (left <= most + 1e-6).all()
            tonnes[name] += caught @ kg / 1000
    assert min(tonnes.values()) > 10
    for table in (run.results.catches, run.results.stocks):
        table = table.query("year == 2023").eval("caught = landings_t + discards_t")
        assert sums(table, "stock", "caught") == approx(tonnes)


@pytest.mark.parametrize("run", PLAIN, indirect=True)
def test_the_fish_that_a_stock_loses_are_those_that_were_caught(run):
    biomass = run.results.stocks.pivot(index="year", columns="stock", values="biomass_t")
    lost = (biomass - biomass.shift(-1)).iloc[:-1].stack().to_dict()
    assert biomass.iloc[0].tolist() == approx([5000, 1000])
    assert min(lost.values()) > 10
    for table in (run.results.catches, run.results.stocks):
        table = table.query("year == 2023").eval("caught = landings_t + discards_t")
        assert sums(table, ["year", "stock"], "caught") == approx(lost)


@pytest.mark.parametrize(
    ("name", "tables"),
    [
        ("landings_t", ["fleets", "catches", "ports"]),
        ("discards_t", ["fleets", "catches"]),
        ("revenue", ["fleets", "ports"]),
        ("fuel_litres", ["fleets"]),
        ("days", ["fleets", "effort"]),
    ],
)
def test_the_tables_are_sums_of_the_trips(run, name, tables):
    for table in tables:
        found = sums(getattr(run.results, table), ["year", "fleet"], name)
        assert found == approx(sums(run.stays, ["year", "fleet"], name)), table
    by = ["fleet", "vessel"]
    by_vessel = sums(run.results.vessels, by, name)
    assert by_vessel == approx(dict.fromkeys(by_vessel, 0) | sums(run.stays, by, name))


def test_a_trip_across_two_periods_has_the_fuel_and_the_other_revenue_of_each():
    by_month = {"period": [100, 300] * 6}
    changes = {"time": {"start": 2021, "years": 1, "periods": 12, "step": "day"}, "economy.fuel_price": 1}
    own = under(FLEET, trip_days=6, max_days=250, fuel_per_day=by_month, other_revenue=by_month)
    trips = agents(STILL, changes, own).trips
    months = pd.period_range("2021-02", "2021-12", freq="M")[::2]
    dear_days = sum(days_within(trips, each.start_time, each.end_time.normalize()) for each in months)
    assert trips.fuel_litres.tolist() == approx((100 * trips.days + 200 * dear_days).tolist())
    assert trips.revenue.tolist() == approx((trips.fuel_litres + 2000 * trips.landings_t).tolist())


def test_each_port_gets_what_is_landed_there(run):
    trips, ports, by = whole_trips(run), run.results.ports, ["year", "fleet"]
    assert sums(ports, [*by, "port"], "landings_t") == approx(sums(trips, [*by, "to_port"], "landings_t"))
    assert sums(ports, [*by, "port"], "trips") == trips.groupby([*by, "to_port"]).size().to_dict()


def test_revenue_is_the_catch_at_its_price_and_the_other_revenue(run):
    stays, catches, by = run.stays, run.results.catches, ["year", "fleet", "area"]
    value = stays.revenue - stays.fishing_days * setting(run, stays, "other_revenue")
    port = stays.sort_values("departure").groupby(["fleet", "vessel", "trip"]).to_port.transform("last")
    factor = port.map(PRICE_FACTORS).where(stays.fleet == "trawlers", 1.0)
    stays = stays.assign(value=value, at_list_price=value / factor)
    catches = catches.assign(at_list_price=1000 * catches.landings_t * catches.stock.map(PRICES))
    for name in ("value", "at_list_price"):
        difference = catches.groupby(by)[name].sum().sub(stays.groupby(by)[name].sum(), fill_value=0)
        assert difference.abs().max() < 1e-4, name


def test_costs_follow_from_the_days_the_km_and_the_landings(run):
    stays, fleets, by = run.stays, run.results.fleets, ["year", "fleet"]
    litres = stays.days * setting(run, stays, "fuel_per_day") + stays.km * setting(run, stays, "fuel_per_km")
    cost = (
        litres * FUEL_PRICE
        + stays.days * setting(run, stays, "cost_per_day")
        + 1000 * stays.landings_t * setting(run, stays, "cost_per_kg")
    )
    assert stays.fuel_litres.tolist() == approx(litres.tolist())
    assert sums(fleets, by, "operating_cost") == approx(sums(stays.assign(cost=cost), by, "cost"))
    fixed = (fleets.vessels if run.is_full else 8) * setting(run, fleets, "fixed_cost")
    left = fleets.revenue - fleets.operating_cost - fleets.crew_pay - fixed - run.results.books.fines
    assert fleets.profit.tolist() == approx(left.tolist())
    assert sums(run.results.vessels, "fleet", "profit") == approx(sums(fleets, "fleet", "profit"))


@pytest.mark.parametrize("run", FULL, indirect=True)
def test_vessels_fish_only_while_they_are_in_the_fleet(run):
    members = {(*vessel, step.year, step.period) for step in run.steps for vessel in step.vessels}
    fished = run.stays[run.stays.fishing_days > 0]
    for time in (fished.departure, fished.end_fishing - pd.Timedelta(seconds=1)):
        period = (time.dt.month - 1) * run.periods // 12 + 1
        assert set(zip(fished.fleet, fished.vessel, fished.year, period, strict=True)) <= members
    assert min(run.results.fleets[["entered", "withdrawn"]].sum()) > 3


def test_the_quota_and_the_holds_are_filled_and_never_exceeded(run):
    trips = whole_trips(run)
    filled = trips.landings_t / setting(run, trips, "hold")
    assert 0.98 < filled.max() <= 1 + 1e-9
    cod = run.results.catches.query("year == 2023 and stock == 'cod'").landings_t.sum()
    assert 0.8 * COD_TAC < cod <= COD_TAC + 1e-6


def test_a_vessel_s_days_add_up(run):
    trips = whole_trips(run)
    steaming = trips.km / (setting(run, trips, "speed") * 1.852 * 24)
    assert trips.days.tolist() == approx(((trips.arrival - trips.departure) / DAY).tolist(), abs=1e-6)
    assert trips.days.tolist() == approx((trips.fishing_days + trips.rough + steaming).tolist(), abs=1e-6)
    assert (trips.days <= setting(run, trips, "trip_days") + 1e-6).all()
    years = trips.groupby(["year", "fleet", "vessel"]).days.sum().reset_index()
    used = years.days / setting(run, years, "max_days")
    assert used.max() <= 1 + 1e-9
    stayed = run.results.vessels.query("in_fleet == 1 and entered != 2024")[["fleet", "vessel"]]
    ample_quota = years.assign(used=used).query("year == 2024").merge(stayed)
    assert ample_quota.used.min() > 0.95


def test_a_vessel_is_in_one_place_at_a_time(run):
    stays = run.stays.sort_values("departure")
    times = stays[["departure", "start_fishing", "end_fishing", "arrival"]].to_numpy()
    assert (times[:, :-1] <= times[:, 1:]).all()
    on_ground = (stays.end_fishing - stays.start_fishing) / DAY - rough_days(run, stays)
    assert stays.fishing_days.tolist() == approx(on_ground.tolist(), abs=1e-6)
    before = stays.groupby(["fleet", "vessel"])[["arrival", "to_port"]].shift()
    in_port, moved = (stays.departure - before.arrival) / DAY, stays.from_port == ""
    assert moved.any()
    assert (in_port[moved] == 0).all()
    assert not (in_port < setting(run, stays, "rest_days") - 1e-6)[~moved].any()
    assert stays.from_port.tolist() == before.to_port.fillna(stays.fleet.map(HOMES)).tolist()


@pytest.mark.parametrize("run", PLAIN, indirect=True)
def test_no_vessel_fishes_closed_water(run):
    assert not closed_days(run).any()
    assert run.stays.year[run.stays.area.isin(run.inside)].nunique() == 2


@pytest.mark.parametrize("run", FULL, indirect=True)
def test_the_days_in_closed_water_are_booked_as_trespass(run):
    """With the steaming of the trips that sailed for it in the closed season."""
    stays, closed, books = run.stays, closed_days(run), run.results.books
    date = stays.departure.dt.strftime("%m-%d")
    sent = stays.area.isin(run.inside) & date.between(*CLOSED_DATES) & (stays.from_port != "")
    steaming = (stays.days - (stays.end_fishing - stays.start_fishing) / DAY) * sent
    assert not closed[~sent].any()
    by = ["year", "fleet"]
    assert sums(books, by, "trespass_days") == approx(sums(stays.assign(days=closed + steaming), by, "days"))
    assert books.fines.sum() == approx(0.2 * FINE * books.trespass_days.sum(), rel=0.3)
    assert books.trespass_days.sum() > 30


@pytest.mark.parametrize("run", FULL, indirect=True)
def test_no_vessel_sails_on_a_rough_day(run):
    trips = whole_trips(run)
    assert not trips.departure.isin(ROUGH).any()
    assert trips.rough.sum() > 30


def test_no_vessel_outruns_its_speed(run):
    """No way is shorter than the geodesic. A vessel fishes at an area's middle, if that is in the water."""
    middles = {
        name: each.centroid.coords[0] for name, each in run.waters.items() if each.contains(each.centroid)
    }
    stays = run.stays.sort_values("departure")
    origin = stays.from_port.where(stays.from_port != "", stays.groupby(["fleet", "vessel"]).area.shift())
    places = pd.DataFrame(middles | PORTS).T
    for place, time in (
        (origin, stays.start_fishing - stays.departure),
        (stays.to_port, stays.arrival - stays.end_fishing),
    ):
        ends = [*places.reindex(place).to_numpy().T, *places.reindex(stays.area).to_numpy().T]
        straight = pd.Series(Geod(ellps="WGS84").inv(*ends)[2] / 1000, stays.index)
        detour = (time / DAY * setting(run, stays, "speed") * 1.852 * 24 / straight).dropna()
        assert len(detour) > 330
        assert detour.min() == approx(1, abs=0.002)
        assert detour.max() > 1.02  # round the island
