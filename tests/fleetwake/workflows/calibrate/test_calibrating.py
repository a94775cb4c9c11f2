import numpy as np
import pandas as pd
import pytest
from pytest import approx

import fleetwake
from calibration.observation import Measure, observe
from fleetwake import InputError
from fleetwake.examples import copy_example
from tests.fleetwake.views.report.linked_files import figure_tables
from tests.scenarios import COD, FLEET, OTTER, STILL, column, scenario, shares

# One area and a fish that weighs 1 kg at every age. 1,000 days give F = 0.5, beside M = 0.2.
PLAIN = {
    **STILL,
    "time": {"start": 2020, "years": 6, "periods": 1},
    "areas": {"sea": {}},
    COD: STILL[COD]
    | {
        "ages": [1, 2, 3],
        "numbers": 1e6,
        "natural_mortality": 0.2,
        "recruitment": {"model": "constant", "recruits": 1e6},
    },
    f"{OTTER}.catchability": 5e-4,
}


@pytest.fixture
def calibrated(table):
    def calibrate(given, observed, **keys):
        """Each observation is a table's text, or its keys with the text as `file`."""
        observed = {name: own if isinstance(own, dict) else {"file": own} for name, own in observed.items()}
        observed = {name: own | {"file": table(own["file"], f"{name}.csv")} for name, own in observed.items()}
        return fleetwake.calibrate(given, {"observed": observed, "calibrate": keys})

    return calibrate


def run(estimates):
    return fleetwake.run(estimates.scenario, "expected")


def baranov(fishing, fish):
    return fish * fishing / (fishing + 0.2) * -np.expm1(-fishing - 0.2)


def test_catch_at_age_and_a_count_within_the_year_follow_baranov():
    axes = "year", "age"
    measures = [Measure("catch_numbers", axes), Measure("landings", axes), Measure("numbers", axes, 0.3)]
    given = scenario(PLAIN, {"time.periods": 2, f"{OTTER}.selectivity": [0.2, 1, 1]})
    caught, landed, counted = (each.to_numpy() for each in observe(given._setup("open"), measures, 2020))
    fishing = np.array([0.1, 0.5, 0.5])
    assert (caught, landed * 1000) == (approx(baranov(fishing, 1e6)), approx(baranov(fishing, 1e6)))
    assert counted == approx(1e6 * np.exp(-0.3 * (fishing + 0.2)))


def test_tuning_1_equilibrium(calibrated):
    found = calibrated(scenario(PLAIN), {}, equilibrium=["cod"], tolerance=1e-5)
    alive = np.exp(-0.7)
    assert found.parameters.after.tolist()[-2:] == approx(
        [1e6 * alive, 1e6 * alive**2 / (1 - alive)], rel=1e-4
    )


def test_equilibrium_with_areas_migration_and_a_curve(calibrated):
    found = calibrated(scenario(), {"ssb": "year,value\n2020,1"}, equilibrium=["cod"])
    ssb = column(run(found), "stocks", "ssb_t")
    assert ssb == approx([ssb[0]] * len(ssb), rel=0.005)


def test_tuning_2_recruitment_to_landings_in_equilibrium(calibrated):
    curve = {f"{COD}.recruitment": {"model": "beverton_holt", "a": 2000, "b": 1e-3}}
    found = calibrated(
        scenario(PLAIN, curve),
        {"landings": "year,value\n2020,2000"},
        equilibrium=["cod"],
        recruitment=[{"to": "landings"}],
        tolerance=1e-5,
    )
    ssb = 2000 / baranov(0.5, 1)
    recruits = ssb * 1000 * -np.expm1(-0.7)
    assert found.parameters.after.iloc[-1] == approx(recruits * (1 + 1e-3 * ssb) / ssb, rel=1e-3)


def test_tuning_3_catchability_to_landings_by_year(calibrated, tmp_path):
    first = baranov(0.8, 3000)
    second = baranov(0.3, 1000 + 3000 * np.exp(-1))
    found = calibrated(
        scenario(PLAIN),
        {"landings": f"year,t\n2020,{first}\n2021,{second}"},
        catchability=[{"to": "landings", "by": ["year"]}],
        tolerance=1e-5,
    )
    assert column(run(found), "stocks", "f_mean")[:3] == approx([0.8, 0.3, 0.3], rel=1e-4)
    longer = fleetwake.load(found.save(tmp_path / "new"), changes={"time.years": 9})
    assert column(fleetwake.run(longer, "expected"), "stocks", "f_mean")[-1] == approx(0.3, rel=1e-4)


def test_tuning_3_by_area_for_vessels_that_follow_the_fish(calibrated):
    found = calibrated(
        scenario(), {"landings": "area,value\ninshore,900\noffshore,300"}, catchability=[{"to": "landings"}]
    )
    assert column(run(found), "catches", "landings_t", year=2020) == approx([900, 300], rel=1e-3)


def test_tuning_4_catchability_to_f(calibrated):
    found = calibrated(scenario(PLAIN), {"f": "year,value\n2020,0.9"}, catchability=[{"to": "f"}])
    assert found.parameters[["before", "after"]].to_numpy().tolist() == [approx([5e-4, 9e-4], rel=1e-3)]


def test_tuning_5_catchability_is_f_over_effort(calibrated):
    fleets = {
        name: {"effort": {"inshore": days, "offshore": 100}, "riggings": {"net": {"catchability": 1e-3}}}
        for name, days in (("one", 200), ("two", 400))
    }
    rows = "fleet,area,value\none,inshore,0.1\none,offshore,0.3\ntwo,inshore,0.8"
    found = calibrated(
        scenario(STILL, {"fleets": fleets}), {"area_f": rows}, catchability=[{"to": "area_f"}], tolerance=1e-5
    )
    assert found.parameters.after.tolist() == approx([0.1 / 200, 0.3 / 100, 0.8 / 400], rel=1e-4)


def test_area_constants_are_log_odds_for_plain_vessels(calibrated):
    rows = "period,area,days\n1,inshore,1\n1,offshore,3\n2,inshore,5\n2,offshore,0"
    found = calibrated(
        scenario(STILL, {"time.periods": 2}), {"effort": rows}, area_constants=[{"to": "effort"}]
    )
    assert [shares(run(found), period=each)[1] for each in (1, 2)] == approx([0.75, 0], abs=1e-3)


def test_area_constants_hold_under_strong_tradition(calibrated):
    given = scenario({f"{FLEET}.choice.area.terms.tradition": 1.8, f"{FLEET}.expectations.seasonal": False})
    found = calibrated(
        given,
        {"effort": "year,area,days\n2021,inshore,35\n2021,offshore,65"},
        area_constants=[{"to": "effort"}],
    )
    assert shares(run(found), year=2021) == approx([0.35, 0.65], rel=2e-3)


def test_the_chi_square_is_that_of_e_1_2_1_and_is_least_where_theory_says(calibrated):
    """Sum (o - c)^2 / c over a constant c is least at the root mean square of o."""
    found = calibrated(
        scenario(PLAIN),
        {"f": "year,value\n2020,0.2\n2021,0.8"},
        parameters=[{"key": f"{OTTER}.catchability"}],
    )
    best = np.sqrt((0.2**2 + 0.8**2) / 2)
    assert found.parameters.after.tolist() == approx([best / 1000], rel=1e-3)
    assert found.scores.loc[0, ["chi_square_before", "chi_square"]].tolist() == approx(
        [0.18 / 0.5, 4 * best - 2], rel=1e-4
    )
    assert found.comparison.difference.tolist() == approx(
        [100 * (0.2 / best - 1), 100 * (0.8 / best - 1)], rel=1e-2
    )


def test_weights_and_units(calibrated):
    observed = {
        "f": "year,value\n2020,0.2",
        "other": {"quantity": "f", "file": "year,value\n2020,80", "unit": 0.01, "weight": 3},
    }
    found = calibrated(scenario(PLAIN), observed, parameters=[{"key": f"{OTTER}.catchability"}])
    assert found.parameters.after[0] * 1000 == approx(
        np.sqrt((0.2 + 3 * 0.8) / (1 / 0.2 + 3 / 0.8)), rel=1e-3
    )


def test_a_survey_and_landings_give_back_mortality_and_catchability(calibrated):
    fish, total, survey, landings = np.full(3, 1e6), np.array([0.6, 0.35, 0.35]) + 0.7, [], []
    for year in range(2020, 2026):
        survey.append("2 " + " ".join(map(str, fish * np.exp(-0.25 * total) * [1e-3, 4e-3, 2e-3])))
        landings.append(
            f"{year},{(fish * 0.7 / total * -np.expm1(-total)).sum() / 1000 * (3 if year == 2025 else 1)}"
        )
        left = fish * np.exp(-total)
        fish = np.array([1e6, left[0], left[1] + left[2]])
    observed = {
        "numbers": "\n".join(["S\n101\nspring\n2020 2025\n1 1 0 0.5\n1 3", *survey]),
        "landings": "\n".join(["year,t", *landings]),
    }
    mortality = {"key": f"{COD}.natural_mortality"}
    parameters = [
        mortality | {"where": {"age": 1}},
        mortality | {"where": {"age": [2, 3]}},
        {"key": f"{OTTER}.catchability"},
    ]
    found = calibrated(scenario(PLAIN), observed, parameters=parameters, last_year=2024)
    assert found.parameters.after.tolist() == approx([0.6, 0.35, 0.35, 7e-4], rel=1e-3)
    assert found.scores.set_index(["observations", "years"]).mean_gap["landings"].to_dict() == approx(
        {"fitted": 0, "held out": 2 / 3}, abs=1e-3
    )


@pytest.mark.parametrize(
    ("changes", "key", "observed", "value"),
    [
        (
            {f"{FLEET}.max_days": 100, "time.periods": 4},
            f"{FLEET}.max_days",
            {"effort": "year,days\n2020,1500"},
            150,
        ),
        (
            {f"{FLEET}.choice.go.constant": 0},
            f"{FLEET}.choice.go.constant",
            {"effort": "year,days\n2020,200"},
            np.log(0.25),
        ),
        (
            {"time.periods": 2, f"{COD}.migration": [{"from": "inshore", "to": "offshore", "share": 0.1}]},
            f"{COD}.migration[1].share",
            {"numbers": {"file": "area,n\ninshore,6e14", "moment": 0.5}},
            0.4,
        ),
    ],
)
def test_amounts_signed_values_and_list_items(changes, key, observed, value, calibrated):
    given = scenario(STILL, changes)
    assert calibrated(given, observed, parameters=[{"key": key}]).parameters.after.tolist() == approx(
        [value], rel=1e-3
    )


def test_a_limit_holds_and_is_noted(calibrated):
    found = calibrated(
        scenario(PLAIN),
        {"f": "year,value\n2020,2"},
        parameters=[{"key": f"{OTTER}.catchability", "limits": [0.5, 2]}],
    )
    assert found.parameters.after.tolist() == approx([1e-3], rel=1e-3)
    assert "ended at its limit" in found.notes[0]


def test_the_regime_that_held_and_ground_that_it_closes(calibrated):
    given = scenario(STILL, {"regimes.shut.closures": [{"areas": ["offshore"]}]})
    found = calibrated(
        given,
        {"landings": "area,t\ninshore,300\noffshore,100"},
        catchability=[{"to": "landings", "by": []}],
        regime="shut",
    )
    assert found.parameters.after.tolist() == approx([3e-13], rel=2e-3)
    assert "left out 1 of 2 values, 25.0% of their sum" in found.notes[0]


def test_curves_become_the_scenario_s_keys(table):
    age, length = np.arange(1.0, 9), np.arange(10.0, 70, 5)
    ssb = np.arange(1, 9) * 1e3

    def file(name, **columns):
        return {
            "kind": name,
            "stock": "cod",
            "file": table(pd.DataFrame(columns).to_csv(index=False), f"{name}.csv"),
        }

    curves = [
        file("growth", age=age, length=100 * -np.expm1(-0.2 * (age + 0.75))) | {"moment": 0.25},
        file("weight", length=length, weight=1e-5 * length**3),
        file("maturity", length=length, share=1 / (1 + 3 ** ((40 - length) / 5))),
        file("selection", length=length, share=1 / (1 + 3 ** ((30 - length) / 4))) | {"mesh": 120},
        file("discards", length=length, share=1 / (1 + 3 ** ((length - 25) / 3))),
        file(
            "ricker", year=2000 + age, ssb=ssb, recruits=np.append(np.nan, 2 * ssb * np.exp(-2e-4 * ssb))[:-1]
        )
        | {"unit": 1000},
    ]
    found = fleetwake.calibrate(
        scenario(PLAIN, {f"{OTTER}.selectivity": [0.1, 1, 1]}), {"calibrate": {"curves": curves}}
    )
    keys = found.scenario._source.document
    assert keys["stocks"]["cod"]["recruitment"] == {"model": "ricker", "a": approx(2000), "b": approx(2e-4)}
    cm, fish = 100 * -np.expm1(-0.2 * np.array([[1.5, 2.5, 3.5], [2, 3, 4]])), 1e6
    stocks = run(found).stocks.iloc[0]
    assert stocks.ssb_t == approx((fish * 1e-8 * cm[0] ** 3 / (1 + 3 ** ((40 - cm[0]) / 5))).sum(), rel=1e-4)
    caught = baranov(0.5 / (1 + 3 ** ((30 - cm[1]) / 4)), fish) * 1e-8 * cm[1] ** 3
    assert stocks.discards_t == approx((caught / (1 + 3 ** ((cm[1] - 25) / 3))).sum(), rel=1e-4)
    tables = figure_tables(found.save(table("").parent / "out").joinpath("diagnostics.html").read_text())
    [mature] = [each for each in tables.values() if "Fitted share mature" in each]
    assert len(tables) == 6
    assert mature["Fitted share mature"].tolist() == approx(1 / (1 + 3 ** ((40 - length) / 5)), rel=1e-3)


@pytest.mark.parametrize("oldest", ["2+,{two}", "2,{one}\n3,{half}\n4,{half}"])
def test_plus_groups_are_compared_as_sums(oldest, calibrated):
    one = baranov(0.8, 1e6)
    rows = f"age,fish\n1,{one}\n" + oldest.format(one=one, two=2 * one, half=one / 2)
    found = calibrated(
        scenario(PLAIN), {"catch_numbers": rows}, parameters=[{"key": f"{OTTER}.catchability"}]
    )
    assert found.parameters.after.tolist() == approx([8e-4], rel=1e-3)


def test_official_landings_lack_the_black_ones(calibrated):
    given, rows = (
        scenario(PLAIN, {f"{FLEET}.reporting.black": 0.25}),
        f"year,t\n2020,{0.75 * baranov(0.8, 3000)}",
    )
    tuning = {"catchability": [{"to": "landings"}], "tolerance": 1e-5}
    with pytest.raises(InputError, match="quantity: is missing; fleets misreport"):
        calibrated(given, {"landings": rows}, **tuning)
    found = calibrated(given, {"landings": {"file": rows, "quantity": "reported_landings"}}, **tuning)
    assert found.parameters.after.tolist() == approx([8e-4], rel=1e-3)


def test_the_search_steps_back_from_what_is_no_scenario(calibrated):
    given = scenario(PLAIN, {f"{COD}.maturity": 0.5})
    found = calibrated(given, {"ssb": "year,t\n2020,2970"}, parameters=[{"key": f"{COD}.maturity"}])
    assert found.parameters.after.tolist() == approx([0.99], rel=1e-3)


@pytest.mark.filterwarnings("ignore:.*have no catchability")
def test_a_regime_s_new_kind_of_vessel_is_not_left_without_a_value(calibrated):
    kinds = {f"{FLEET}.vessels": {"small": 10}, f"regimes.more.{FLEET}.vessels": {"small": 10, "large": 5}}
    with pytest.raises(InputError, match="no value for the size_class 'large' of the regime more"):
        calibrated(
            scenario(PLAIN, kinds), {"landings": "size_class,t\nsmall,900"}, catchability=[{"to": "landings"}]
        )


def test_the_input_stays_and_the_new_scenario_keeps_its_comments(tmp_path, calibrated):
    path = copy_example("starter", tmp_path / "mine")
    before = {each: each.read_bytes() for each in path.parent.iterdir()}
    found = calibrated(
        path, {"landings": "size_class,t\nsmall,1000\nlarge,2000"}, catchability=[{"to": "landings"}]
    )
    with pytest.raises(InputError, match="already exists"):
        found.save(path.parent)
    text = (found.save(tmp_path / "new") / "scenario.toml").read_text()
    assert {each: each.read_bytes() for each in path.parent.iterdir()} == before
    changed = set(text.splitlines()) ^ set(path.read_text().splitlines())
    assert sorted(line[:12] for line in changed) == ["catchability"] * 2
    assert "# estimated: tuned to landings in landings.csv" in text
    assert column(fleetwake.run(tmp_path / "new", "expected"), "stocks", "landings_t")[0] == approx(
        3000, rel=1e-3
    )


def test_names_stay_text(calibrated, tmp_path):
    names = ["=1+1", "<b>$x^$"]
    given = scenario(STILL, {"areas": {name: {} for name in names}, "time.periods": 2})
    rows = "period,area,t\n" + "".join(f"{period},{name},50\n" for period in (1, 2) for name in names)
    folder = calibrated(given, {"landings": rows}, catchability=[{"to": "landings"}]).save(tmp_path / "new")
    assert "<b>" not in (folder / "diagnostics.html").read_text()
    assert not any(
        cell.startswith("=")
        for file in folder.rglob("*.csv")
        for cell in file.read_text().replace("\n", ",").split(",")
    )
    assert column(fleetwake.run(folder, "expected"), "catches", "landings_t") == approx([100, 100], rel=1e-3)


@pytest.mark.parametrize(
    ("observed", "keys", "message"),
    [
        (
            {"landings": "year,t\n2020,9000"},
            {"catchability": [{"to": "landings"}]},
            r"converge: landings \(stock cod\) stays 66.7% too low",
        ),
        ({"landings": "year,t\n2020,900"}, {"recruitment": [{"to": "landings"}]}, "failure to converge"),
        (
            {"landings": "year,t\n2020,900"},
            {"parameters": [{"key": f"{COD}.price"}]},
            "'stocks.cod.price' has no effect",
        ),
        (
            {"landings": "year,t\n2020,900\n2021,700"},
            {"parameters": [{"key": f"{OTTER}.catchability"}, {"key": f"{FLEET}.max_days"}]},
            "collinearity: .*catchability.*max_days",
        ),
        (
            {"f": "year,f\n2020,1"},
            {"parameters": [{"key": f"{COD}.natural_mortalty"}]},
            "did you mean 'stocks.cod.natural_mortality'",
        ),
        (
            {"f": "year,f\n2020,1"},
            {"parameters": [{"key": f"{COD}.numbers", "by": ["year"]}]},
            "by: unknown axis 'year'",
        ),
        ({"f": "year,f\n2020,1"}, {"area_constants": [{"to": "f"}]}, "should be effort"),
        ({"landings": "year,kg\n2020,900"}, {}, "has the column 'kg', .* set `unit`"),
        (
            {"landings": "year,t\n2020,900"},
            {"recruitment": [{"to": "landings"}], "catchability": [{"to": "landings"}]},
            "cannot tell catchability from recruitment",
        ),
        ({"f": "year,f\n1990,1"}, {}, "nothing above 0 in the years of the run"),
        ({"f": "year,area,f\n2020,sea,1"}, {}, r"f\.csv: unknown column 'area'"),
        ({"effort": "area,days\nsee,1"}, {}, r"effort\.csv, line 2, column 'area': .* did you mean 'sea'"),
        ({"effort": "area,days\nsea,1\nsea,2"}, {}, "line 3: gives a second value"),
        ({"catch": "year,t\n2020,1"}, {}, "observed.catch.quantity: unknown quantity"),
    ],
)
def test_what_cannot_be_calibrated_is_named(observed, keys, message, calibrated):
    with pytest.raises(InputError, match=message):
        calibrated(scenario(PLAIN), observed, **keys)
