"""Trips by the day. In STILL a day of fishing lands 100 kg, worth 200. Each of ten vessels has 100 days."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import fleetwake
from fleetwake.views.report import displacement
from tests.scenarios import COD, FLEET, OPEN, OTTER, STILL, agents, box, column, days, model, scenario
from tests.trips import BY_DAY, KM_A_DAY, STEAMING, total

TRIPS = f"{FLEET}.trips"
DAY = pd.Timedelta(days=1)


def test_a_vessel_uses_its_days_in_whole_trips_spread_over_the_year():
    results = agents(BY_DAY, {f"{FLEET}.vessels": 200})
    assert results.vessels.days.tolist() == approx([100] * 200)
    assert results.trips.days.tolist() == approx([4] * 5000)
    assert days(results, "period").tolist() == approx([20_000 / 12] * 12, rel=0.16)
    assert total(results, "landings_t") == approx(2000)


def test_days_follow_the_seasons_that_the_scenario_gives():
    found = days(
        agents(BY_DAY, {"time.periods": 4, f"{FLEET}.max_days": [10, 60, 0, 30], f"{FLEET}.trip_days": 1}),
        "period",
    )
    assert found.tolist() == approx([100, 600, 0, 300], abs=10)


def test_steaming_takes_time_from_fishing_and_burns_fuel():
    costs = {
        f"{FLEET}.fuel_per_km": 2,
        f"{FLEET}.fuel_per_day": 10,
        "economy.fuel_price": 0.5,
        f"{FLEET}.other_revenue": 40,
    }
    results = agents(STEAMING, costs)
    trip = results.trips.iloc[0]
    assert [(trip[name] - trip.departure) / DAY for name in ("start_fishing", "end_fishing", "arrival")] == [
        0.5,
        3.5,
        4,
    ]
    assert (trip.km, trip.fishing_days, trip.landings_t, trip.revenue) == approx((KM_A_DAY, 3, 0.3, 720))
    litres = 250 * (2 * KM_A_DAY + 40)
    assert (total(results, "fuel_litres"), total(results, "profit")) == approx(
        (litres, 250 * 720 - litres / 2)
    )


def test_a_full_hold_ends_a_trip_and_its_days_are_used_later():
    results = agents(STEAMING, {f"{TRIPS}.hold": 0.15, f"{FLEET}.fuel_per_km": 1, "economy.fuel_price": 1})
    full = results.trips.query("landings_t > 0.149")
    assert results.trips.landings_t.max() <= 0.15 + 1e-9
    assert full.days.tolist() == approx([2.5] * len(full))
    assert len(full) == approx(400, abs=10)
    assert total(results, "fuel_litres") == approx(len(results.trips) * KM_A_DAY)


def test_days_lost_to_a_closed_season_are_made_up():
    closed = {
        f"{OPEN}.closures": [{"areas": ["inshore", "offshore"], "months": [1, 2, 3]}],
        f"{FLEET}.vessels": 100,
    }
    found = days(agents(BY_DAY, closed), "period")
    assert found.sum() == approx(10_000)
    assert found.tolist() == approx([0] * 3 + [10_000 / 9] * 9, rel=0.25)


def test_a_closure_that_begins_sends_vessels_home():
    closure = {
        f"{OPEN}.closures": [{"areas": ["inshore"], "dates": ["06-10", "07-20"]}],
        f"{FLEET}.max_days": 300,
    }
    trips = agents(STEAMING, closure, {f"{FLEET}.vessels": 200}).trips.query("fishing_days > 0")
    begins, ends = pd.Timestamp("2021-06-10"), pd.Timestamp("2021-07-21")
    assert not ((trips.end_fishing > begins) & (trips.start_fishing < ends)).any()
    assert (trips.end_fishing == begins).sum() == approx(
        200 * 75 * 3 / 365, rel=0.2
    )  # 75 trips fish through 3 midnights
    assert trips.departure[trips.departure > begins].min() < ends + 3 * DAY


def test_a_choice_to_stay_in_port_uses_the_days():
    assert total(
        agents(BY_DAY, {f"{FLEET}.vessels": 300, f"{FLEET}.choice.go.constant": 0}), "days"
    ) == approx(15_000, rel=0.03)


def test_vessels_rest_between_trips():
    with pytest.warns(UserWarning, match="is 300 a year, but trips of this length.*leave time for only 212"):
        trips = agents(BY_DAY, {f"{FLEET}.max_days": 300, f"{TRIPS}.rest_days": 3}).trips
    assert (trips.departure - trips.groupby("vessel").arrival.shift()).min() == 3 * DAY


def test_they_are_in_port_at_weekends():
    trips = agents(BY_DAY, {f"{TRIPS}.weekend": ["saturday", "sunday"]}).trips
    assert (trips.departure.dt.day_of_week + trips.days).max() <= 5 + 1e-9
    assert trips.days.sum() == approx(1000, rel=0.02)


def test_rough_days_keep_one_size_of_vessel_in_port(table):
    rough = table(
        "date;size_class\n" + "\n".join(f"{day}.03.2021;small" for day in range(1, 32)) + "\n2021-07-01;"
    )
    changes = {
        f"{FLEET}.vessels": {"size_class": {"small": 20, "large": 20}},
        f"{TRIPS}.rough_days": rough,
        f"{FLEET}.trip_days": 1,
    }
    results = agents(BY_DAY, changes)
    trips = results.trips.merge(results.vessels[["vessel", "size_class"]])
    assert set(trips.size_class[trips.departure.dt.month == 3]) == {"large"}
    assert "2021-07-01" not in set(trips.departure.astype(str))
    assert trips.days.sum() == approx(4000)


def test_a_vessel_at_sea_catches_nothing_on_a_rough_day(table):
    trips = agents(BY_DAY, {f"{TRIPS}.rough_days": table("date\n2021-07-01"), f"{FLEET}.max_days": 300}).trips
    caught_out = trips.query("departure < '2021-07-01' < arrival")
    assert caught_out.landings_t.tolist() == approx([0.3] * len(caught_out))
    assert len(caught_out) > 2


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("day\n2021-01-01", "the columns can be date, size_class"),
        ("date\nsoon", "line 2, column 'date'"),
        ("date\n04/01/2021", "could be several dates; write it as 2019-12-31$"),
        ("date,size_class\n2021-01-01,huge", "line 2, column 'size_class': unknown size class 'huge'"),
        ("date\n1999-01-01", "has no date from 2021 to 2021"),
    ],
)
def test_a_bad_table_of_rough_days_is_refused(text, message, table):
    with pytest.raises(fleetwake.InputError, match=message):
        scenario(BY_DAY, {f"{TRIPS}.rough_days": table(text)})


def test_a_day_counts_for_more_where_a_vessel_has_fewer():
    fewer = {
        f"{FLEET}.max_days": {"inshore": 100, "offshore": 40},
        f"{FLEET}.choice.area.constants.offshore": 99,
    }
    assert total(agents(BY_DAY, fewer, {f"{FLEET}.trip_days": 1}), "days") == approx(400, rel=0.02)


def test_each_change_of_rigging_is_paid_for():
    results = agents(
        BY_DAY,
        {f"{FLEET}.riggings.net": {"catchability": 1e-13, "change_cost": 7}, f"{OTTER}.change_cost": 1000},
    )
    before = results.trips.groupby("vessel").rigging.shift()
    changes = results.trips.rigging[before.notna() & (results.trips.rigging != before)].value_counts()
    assert total(results, "operating_cost") == approx(7 * changes.net + 1000 * changes.otter)
    assert changes.min() > 30


class TestLimits:
    @pytest.mark.parametrize("system", ["pool", "individual"])
    def test_fishing_stops_at_the_quota(self, system):
        results = agents(STEAMING, {f"{OPEN}.tac.cod": 30, f"{OPEN}.quotas.system": system})
        assert total(results, "landings_t") == approx(30)
        assert results.quotas.reported_t.tolist() == approx([30])
        assert days(results, "period").loc[7:].sum() == 0
        if system == "individual":
            assert results.vessels.landings_t.tolist() == approx([3] * 10)

    @pytest.mark.parametrize(("response", "landed", "discarded"), [("discard", 30, 70), ("conceal", 100, 0)])
    def test_or_what_has_no_quota_is_discarded_or_concealed(self, response, landed, discarded):
        results = agents(BY_DAY, {f"{OPEN}.tac.cod": 30, f"{OPEN}.over_quota": response})
        assert (total(results, "landings_t"), total(results, "discards_t")) == approx((landed, discarded))
        assert results.quotas.reported_t.tolist() == approx([30])
        assert results.logbooks.reported_t.sum() == approx(30 * (response == "conceal"))

    def test_a_limit_on_days_in_one_area_sends_vessels_to_the_other(self):
        keen = {
            f"{FLEET}.choice.area.constants.offshore": 99,
            f"{OPEN}.sea_days": [{"days": 30, "areas": ["offshore"]}],
        }
        assert days(agents(BY_DAY, keen)).tolist() == approx([700, 300])

    def test_steaming_counts_toward_a_limit_on_days(self):
        results = agents(STEAMING, {f"{OPEN}.sea_days": [{"days": 30}]})
        assert results.vessels.days.tolist() == approx([30] * 10)
        assert total(results, "landings_t") == approx(10 * 2.2)  # eight trips

    def test_a_closure_can_bind_one_size_of_vessel(self):
        sizes = {
            f"{FLEET}.vessels": {"size_class": {"small": 5, "large": 5}},
            f"{OPEN}.closures": [{"areas": ["inshore"], "size_classes": ["large"]}],
        }
        results = agents(BY_DAY, sizes)
        assert set(
            results.trips.merge(results.vessels[["vessel", "size_class"]])
            .query("area == 'inshore'")
            .size_class
        ) == {"small"}

    def test_trespassers_are_fined(self):
        """Half want the closed area, and half of those go. A tenth of their days is found out."""
        keys = {
            f"{FLEET}.vessels": 400,
            f"{FLEET}.choice.trespass.constant": 0,
            OPEN: {"closures": [{"areas": ["offshore"]}], "enforcement": {"detection": 0.1, "fine": 50}},
        }
        results = agents(BY_DAY, keys)
        assert results.books.trespass_days.sum() == approx(days(results).offshore) == approx(10_000, rel=0.06)
        assert results.books.fines.sum() == approx(50_000, rel=0.12)

    def test_a_user_s_rule_forbids_ground_but_cannot_cut_days(self):
        class NoOffshore(fleetwake.Rule):
            def forbids(self, fleet, moment):
                return [[[False], [True]]]

        class Half(fleetwake.Rule):
            def allows(self, fleet, plan):
                return 0.5

        assert days(agents(BY_DAY, rules={"open": [NoOffshore()]})).tolist() == approx([1000, 0])
        with pytest.raises(fleetwake.InputError, match=r"Half\.allows cuts .* one trip at a time"):
            scenario(BY_DAY, rules={"open": [Half()]})


class TestPairing:
    THREE = BY_DAY | {
        "areas": {"inshore": {}, "offshore": {}, "bank": {}},
        "regimes.box.closures": [{"areas": ["offshore"]}],
    }

    def test_a_closure_moves_only_the_trips_that_it_bars(self):
        results = agents(self.THREE)
        area = results.trips.pivot(index=["vessel", "departure"], columns="regime", values="area")
        assert ((area.open != area.box) == (area.open == "offshore")).all()
        assert results.displacement.groupby("fate").days.sum().to_dict() == approx(
            {"moved": days(results).offshore}
        )

    def test_a_share_of_the_displaced_trips_stays_in_port(self):
        results = agents(self.THREE, {f"{FLEET}.vessels": 300, f"{FLEET}.displacement.stop_share": 0.6})
        assert days(results, regime="box").sum() == approx(30_000 * (1 - 0.6 / 3), rel=0.02)

    def test_the_welfare_loss_is_that_of_the_log_sum(self):
        results = agents(self.THREE, {f"{FLEET}.choice.area.terms.profit_per_day": 0.01})
        assert results.losses().welfare_loss.sum() == approx(1000 * np.log(3 / 2) / 0.01)


def test_the_report_says_that_days_in_port_are_made_up():
    season = {"regimes.shut.closures": [{"areas": ["inshore", "offshore"], "months": [1, 2, 3]}]}
    text = displacement.sentences(agents(BY_DAY, season), "shut")
    assert "100% stay in port" in text and "are made up later" in text and "net change is 0 days" in text


def test_it_does_not_say_so_of_days_that_a_richer_sea_adds():
    price = {"period": [2] * 6 + [20] * 6}
    changes = {
        f"{FLEET}.vessels": 100,
        f"{FLEET}.choice.go": {"constant": -2, "terms": {"area_logsum": 1}},
        f"{FLEET}.choice.area.terms.value_per_day": 0.002,
        f"{FLEET}.expectations.source": "truth",
        "regimes.shut": {"closures": [{"areas": ["inshore"]}], "stocks": {"cod": {"price": price}}},
    }
    text = displacement.sentences(agents(BY_DAY, changes), "shut")
    assert " 0% stay" not in text and "more days at other times" in text and "made up" not in text


class TestHarbours:
    TWO = STEAMING | {
        "ports.Cove.distances": {"inshore": KM_A_DAY / 4, "offshore": KM_A_DAY},
        f"{FLEET}.vessels": 200,
        f"{FLEET}.crew": 2,
    }

    @pytest.mark.parametrize(
        ("terms", "utility"),
        [({}, 0), ({"price": 4}, 2), ({"distance": -0.01}, 0.01 * KM_A_DAY / 4), ({"home": 1}, -1)],
    )
    def test_the_choice_is_a_logit(self, terms, utility):
        trips = agents(self.TWO, {f"{TRIPS}.harbour": {"prices": {"Cove": 1.5}} | terms}).trips
        assert (trips.to_port == "Cove").mean() == approx(1 / (1 + np.exp(-utility)), abs=0.025)

    def test_a_harbour_s_price_leaves_price_support_as_it_is(self):
        """The market pays 2 a kg, or 3 in Cove. The treasury adds 3."""
        keys = {f"{TRIPS}.harbour.prices.Cove": 1.5, f"{COD}.intervention_price": 5, f"{FLEET}.vessels": 10}
        results = agents(self.TWO, keys)
        ports = results.ports.set_index("port")
        assert (ports.revenue / ports.landings_t).tolist() == approx([5000, 6000])
        assert results.books.price_support.sum() == approx(3000 * ports.landings_t.sum())

    def test_a_vessel_sails_from_where_it_landed_and_gets_that_port_s_price(self):
        results = agents(self.TWO, {f"{TRIPS}.harbour": {"prices": {"Cove": 1.5}, "habit": 2}})
        trips, ports = results.trips, results.ports.set_index("port")
        assert trips.from_port.equals(trips.groupby("vessel").to_port.shift().fillna("Bay"))
        assert (trips.from_port == trips.to_port).mean() == approx(1 / (1 + np.exp(-2)), abs=0.02)
        assert (ports.revenue / ports.landings_t).tolist() == approx([2000, 3000])
        assert ports.revenue.sum() == approx(results.catches.value.sum()) == approx(total(results, "revenue"))
        assert ports.jobs.tolist() == approx([400, 0])
        assert ports.trips.to_dict() == trips.to_port.value_counts().to_dict()


class TestMoves:
    """The fish are all in the east of two squares, which are 56 km apart.

    The vessels know nothing of that.
    """

    SQUARES = BY_DAY | {
        "coastline": False,
        "areas": {"west": {"polygon": box(0, 0, 0.5, 0.5)}, "east": {"polygon": box(0.5, 0, 1, 0.5)}},
        "ports": {"Bay": {"longitude": 0, "latitude": 0.25}},
        f"{COD}.distribution": {"east": 1},
        f"{FLEET}.port": "Bay",
        f"{FLEET}.speed": 10,
    }

    def test_a_disappointed_vessel_moves_to_a_neighbouring_area(self):
        trips = agents(self.SQUARES).trips
        before, after = trips.query("to_port == ''"), trips.query("from_port == ''")
        assert (set(before.area), set(after.area)) == ({"west"}, {"east"})
        assert len(after) == approx(120, abs=25)
        assert ((after.start_fishing - after.departure) / DAY * KM_A_DAY).tolist() == approx(
            [55.66] * len(after), rel=1e-3
        )
        assert trips.groupby(["vessel", "trip"]).days.sum().tolist() == approx([4] * 250)

    def test_it_does_not_move_into_a_closure_or_if_it_is_never_disappointed(self):
        for changes in (
            {f"{TRIPS}.move_below": 0},
            {f"{OPEN}.closures": [{"areas": ["east"], "months": [7, 8, 9, 10, 11, 12]}]},
        ):
            assert (
                agents(self.SQUARES, changes).trips.query("departure > '2021-07-01'").from_port == "Bay"
            ).all()


def test_fish_are_depleted_day_by_day():
    """Ten vessels fish on every day, each with a daily F of 1e-4."""
    small = {
        f"{COD}.numbers": 1e6,
        "areas": {"sea": {}},
        f"{OTTER}.catchability": 1e-4,
        f"{FLEET}.max_days": 365,
        f"{FLEET}.trip_days": 1,
    }
    results = agents(BY_DAY, small, {"time.periods": 1})
    by_day = results.trips.groupby("departure").landings_t.sum()
    assert by_day.iloc[200] / by_day.iloc[100] == approx(np.exp(-0.1), rel=0.002)
    assert total(results, "landings_t") == approx(1000 * -np.expm1(-1e-4 * total(results, "days")))
    assert results.stocks.f_mean.tolist() == approx([1e-4 * total(results, "days")])


def test_given_effort_is_fished_evenly_beside_the_trips():
    others = {
        "fleets.others": {"effort": {"inshore": 240, "offshore": 120}, "riggings": STILL[FLEET]["riggings"]}
    }
    results = agents(BY_DAY, others, {f"{OPEN}.closures": [{"areas": ["offshore"], "months": [1, 2, 3]}]})
    assert days(results, fleet="others").tolist() == approx([240, 90])
    assert column(results, "fleets", "landings_t") == approx([100, 33])


def test_a_model_steps_by_period_and_knows_its_vessels_days():
    fishery = model(BY_DAY, steps=12, mode="agents")
    assert fishery.agents.get("total_days") == approx([100] * 10)


def test_only_the_first_replicate_lists_its_trips_and_they_are_stored(tmp_path, undrawn):
    results = fleetwake.run(scenario(STEAMING), replicates=2, out=tmp_path / "out", workers=1)
    assert (set(results.trips.replicate), set(results.ports.replicate)) == ({0}, {0, 1})
    pd.testing.assert_frame_equal(
        fleetwake.open_results(tmp_path / "out").trips, fleetwake.run(scenario(STEAMING), replicates=1).trips
    )


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"time.step": "period", f"{TRIPS}.hold": 1},
            'trips: would have no effect without time.step = "day"',
        ),
        ({f"{TRIPS}.move_below": 0.2}, "no area has a neighbour on the map"),
        ({f"{TRIPS}.harbour.prices.Cove": 1}, "unknown port 'Cove'"),
        ({f"{TRIPS}.harbour.prices.Bay": 1}, "nothing to choose"),
    ],
)
def test_what_cannot_work_is_refused(changes, message):
    with pytest.raises(fleetwake.InputError, match=message):
        scenario(STEAMING, changes)


@pytest.mark.parametrize(
    "use",
    [
        lambda each: fleetwake.run(each, "expected"),
        lambda each: fleetwake.FisheryModel(each, mode="expected"),
        lambda each: fleetwake.sweep(each, {f"{COD}.price": [1, 2]}, mode="expected", workers=1),
        fleetwake.side_by_side,
        fleetwake.design,
        lambda each: fleetwake.calibrate(each, {}),
    ],
)
def test_what_needs_a_run_without_randomness_says_so(use):
    with pytest.raises(fleetwake.InputError, match="trips are always drawn at random"):
        use(scenario(BY_DAY, {"time.years": 3}))
