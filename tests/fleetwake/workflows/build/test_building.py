import re
import shlex
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from typer.testing import CliRunner

import fleetwake
from fleetwake import InputError
from fleetwake.cli import app
from fleetwake.examples import copy_example
from tests.fleetwake.views.report.linked_files import figure_tables
from tools.own_data import TRUTH

pytestmark = pytest.mark.usefixtures("undrawn")
HOW_TO = Path(__file__).parents[4] / "docs" / "own-data.md"


@pytest.fixture
def study(tmp_path, monkeypatch):
    monkeypatch.chdir(copy_example("own-data", tmp_path / "data").parent)
    return tomllib.loads(Path("study.toml").read_text())


def edit(file, old, new):
    text = Path(file).read_text()
    assert old in text
    Path(file).write_text(text.replace(old, new))


def keys(estimates, *path):
    found = estimates.scenario._source.document
    for part in path:
        found = found[part]
    return found


def table_at(estimates, *path):
    return pd.read_csv(estimates.save(Path(*path)) / keys(estimates, *path))


def test_the_how_to_ends_in_a_report_that_tells_what_the_true_fishery_would_do(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    [commands] = re.findall(r"```sh\n(.*?)```", HOW_TO.read_text(), re.S)
    for program, *words in (shlex.split(line, comments=True) for line in commands.splitlines()):
        if program == "cd":
            monkeypatch.chdir(*words)
        else:
            result = CliRunner().invoke(app, words, catch_exceptions=False)
            assert result.exit_code == 0, result.output
    assert "standard errors of the fitted choices" in Path("results/report.html").read_text()
    assert [
        len(figure_tables(Path(each, "diagnostics.html").read_text()))
        for each in ("built", "fitted", "calibrated")
    ] == [0, 1, 2]

    fitted = pd.read_csv("fitted/diagnostics/parameters.csv").head(3)
    assert (abs(fitted.estimate - [0.002, -0.01, 1]) < 2 * fitted.clustered).all()
    regimes = {"open": {}, "reserve": {"closures": [{"areas": ["bank"], "first_year": 2026}]}}
    truth = fleetwake.run(fleetwake.load(TRUTH, changes={"time.years": 39, "regimes": regimes}), "expected")
    gains = []
    for results in (truth, fleetwake.open_results("results")):
        late = results.stocks.query("year > 2030").groupby("regime").ssb_t.mean()
        moved = (
            results.effort.query("year > 2030 and fleet == 'trawlers' and regime == 'reserve'")
            .groupby("area")
            .days.sum()
        )
        gains.append((late.reserve / late.open, (moved / moved.sum()).to_dict()))
    assert gains[1][0] == approx(gains[0][0], rel=0.1)
    assert gains[1][1] == approx(gains[0][1], abs=0.05)


def test_what_is_built_is_what_made_the_files(study):
    built = fleetwake.build("outline.toml", study)
    cod = keys(built, "stocks", "cod")
    assert cod["numbers"] == approx(fleetwake.read_lowestoft("n.txt").loc[2024].to_numpy() * 1000, rel=1e-3)
    assert (cod["price"], cod["noise"]["recruitment"], cod["recruitment"]["recruits"]) == approx(
        (2.2, 0.3, 10e6), rel=0.1
    )
    assert cod["distribution"] == approx(
        {"north": 0.2, "south": 0.1, "offshore": 0.25, "bank": 0.45}, abs=0.04
    )
    trawlers = "fleets", "trawlers"
    assert table_at(built, *trawlers, "max_days").value.tolist() == approx([12] * 24)
    assert table_at(built, *trawlers, "other_revenue").value.tolist() == approx([150] * 8, rel=0.01)
    catchability = (
        table_at(built, *trawlers, "riggings", "otter", "catchability")
        .set_index(["size_class", "area"])
        .value
    )
    assert catchability["large"]["bank"] == approx(2.1e-4, rel=0.05)
    assert (catchability["large"] / catchability["small"]).tolist() == approx([2] * 4, rel=0.01)
    vessels = table_at(built, *trawlers, "vessels")
    assert vessels.groupby(["port", "size_class"]).size().tolist() == [8, 20, 12, 20]
    assert vessels.power.to_numpy() == approx(16 * vessels.length, rel=1e-3)


def test_the_fleets_and_the_rest_together_take_the_stock_s_catch(study):
    study["fit"] = {}
    tuned = fleetwake.calibrate(fleetwake.build("outline.toml", study).scenario, study)
    first = fleetwake.run(tuned.scenario, "expected").stocks.iloc[0]
    assert first.landings_t == approx(fleetwake.read_lowestoft("caton.txt")["all"][2024], rel=0.02)


def test_a_vpa_in_place_of_an_assessment_and_a_start_after_the_files(study):
    fishing, numbers = (
        fleetwake.read_lowestoft("f.txt").loc[2024],
        fleetwake.read_lowestoft("n.txt").loc[2024],
    )
    study["stocks"]["cod"] = {
        "index": "index.txt",
        "terminal_f": fishing.max(),
        "mixing": 0,
        "recruitment": "constant",
    }
    edit("outline.toml", "start = 2024", "start = 2025")
    cod = keys(fleetwake.build("outline.toml", study), "stocks", "cod")
    left = (1000 * numbers * np.exp(-fishing - 0.25)).to_numpy()
    assert cod["numbers"][1:] == approx([*left[:4], left[4:].sum()], rel=0.05)
    assert (cod["recruitment"]["model"], "migration" in cod) == ("constant", False)


def test_the_outline_has_the_last_word(study):
    Path("outline.toml").write_text(
        Path("outline.toml").read_text()
        + "[stocks.cod]\nprice = 9\ndistribution = { north = 0.1, south = 0.1, offshore = 0.1, bank = 0.7 }"
    )
    built = fleetwake.build("outline.toml", study)
    assert (keys(built, "stocks", "cod", "price"), keys(built, "stocks", "cod", "distribution", "bank")) == (
        9,
        0.7,
    )
    assert built.comparison.calculated[2] == approx(built.comparison.observed[2], rel=0.2)


def test_both_landings_and_ssb_are_the_assessment_s_when_caught_fish_are_heavier(study):
    def first_year():
        return fleetwake.run(fleetwake.build("outline.toml", study).scenario, "expected").stocks.iloc[0]

    before = first_year()
    (0.8 * fleetwake.read_lowestoft("west.txt")).rename_axis("year").to_csv("thin.csv")
    study["stocks"]["cod"]["stock_weight"] = "thin.csv"
    after = first_year()
    assert (after.ssb_t, after.landings_t) == approx((0.8 * before.ssb_t, before.landings_t), rel=0.002)


@pytest.mark.parametrize("why", ["held out", "in part"])
def test_a_year_that_is_held_out_or_cut_short_is_not_built_on(why, study):
    if why == "in part":
        study["fit"], trips = {}, pd.read_csv("logbook.csv", dtype=str)
        trips[~trips.FT_DDAT.str.contains(r"(?:0[7-9]|1\d)/2024")].to_csv("logbook.csv", index=False)
    built = fleetwake.build("outline.toml", study)
    assert any("of years other than 2023" in note for note in built.notes)
    assert table_at(built, "fleets", "trawlers", "max_days").value.tolist() == approx([12] * 24)


def test_a_fleet_made_by_hand_is_not_counted_twice(study):
    def landings():
        run = fleetwake.run(fleetwake.build("outline.toml", study).scenario, "expected")
        return run.catches.query("year == 2024 and regime == 'open'").groupby("fleet").landings_t.sum()

    before = landings()
    netters = "[fleets.netters]\neffort.bank = 300\nriggings.net.catchability = 2e-4\n[regimes.open]"
    edit("outline.toml", "[regimes.open]", netters)
    after = landings()
    assert after.netters > 0.04 * before.sum()
    assert after.sum() == approx(before.sum(), rel=0.01)


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("outline.toml", "crew_share", "choice.go.constant = 1\ncrew_share", "give the outline's max_days"),
        (
            "logbook.csv",
            "LE_EURO_COD,LE_KG_HAD,LE_EURO_HAD",
            "value,LE_KG_HAD,x",
            "give the outline its price",
        ),
    ],
)
def test_what_a_logbook_cannot_tell_is_asked_for(file, old, new, message, study):
    edit(file, old, new)
    with pytest.raises(InputError, match=message):
        fleetwake.build("outline.toml", study)


def test_a_register_alone_and_ports_by_their_codes(study):
    del study["logbook"]
    edit("outline.toml", "crew_share", "max_days = 100\ncrew_share")
    study["register"]["date"] = "2010-06-01"
    vessels = table_at(fleetwake.build("outline.toml", study), "fleets", "trawlers", "vessels")
    assert vessels.power.to_numpy() == approx(14 * vessels.length, rel=1e-3)


def test_a_logbook_alone_with_ports_by_another_name(study):
    del study["register"], study["fleets"]["trawlers"]["size_classes"]
    edit("outline.toml", "GBAMB =", "Amble =")
    edit("outline.toml", "{ small = 450, large = 950 }", "450")
    edit("outline.toml", "{ small = 35000, large = 90000 }", "35000")
    with pytest.raises(InputError, match=r"ports that the outline lacks: 'GBAMB' \(28\)"):
        fleetwake.build("outline.toml", study)
    study["logbook"]["ports"] = {"GBAMB": "Amble"}
    assert table_at(
        fleetwake.build("outline.toml", study), "fleets", "trawlers", "vessels"
    ).port.value_counts().to_dict() == {"GBWTB": 32, "Amble": 28}


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        ("stocks.cod.mixing", None, "stocks.cod.mixing: is missing; what a closure does depends on it"),
        ("stocks.cod.unit", 1, "is `unit` right"),
        ("stocks.cod.species", "cdo", "unknown species 'cdo'; did you mean 'cod'"),
        ("stocks.cod.numbers", None, "stocks.cod.numbers: is missing"),
        ("stocks.cod.maturity", "west.txt", "has no sound value for 2022 at age 3"),
        ("stocks.cod.index", "n.txt", "is not a Lowestoft index"),
        (
            "fleets.trawlers.riggings",
            {"net": ["GNS"]},
            "no vessel mainly uses these gears; the data have 'OTB'",
        ),
        ("fleets.trawlers.size_classes", {"large": 15}, "at 15 m or more"),
        ("register.date", None, "is a history of events"),
        ("logbook.file", "trips.csv", r"trips\.csv: cannot be read"),
    ],
)
def test_a_study_that_cannot_be_built(path, value, message, study):
    *outer, last = path.split(".")
    table = study
    for part in outer:
        table = table[part]
    table[last] = value
    if value is None:
        del table[last]
    with pytest.raises(InputError, match=message):
        fleetwake.build("outline.toml", study)


@pytest.mark.parametrize(
    ("folder", "index"),
    [("herring_irlw_with_results", "index.txt"), ("north_sea_haddock_with_results", "hadividx.dat")],
)
def test_real_stocks(folder, index, public, table):
    files = {"index": index, "numbers": "n.txt", "fishing_mortality": "f.txt"}
    files = {key: public / "lowestoft" / folder / name for key, name in files.items()}
    built = fleetwake.build(
        table("format = 1\ntime = { start = 2010, years = 3 }\nareas.sea = {}", "outline.toml"),
        {"stocks": {"fish": files}},
    )
    assert built.comparison.calculated[0] == approx(built.comparison.observed[0], rel=0.2)


def test_an_outline_by_the_day_gets_the_same_keys_and_its_first_year_is_near(study):
    by_period = fleetwake.build("outline.toml", study)
    edit("outline.toml", "periods = 12", 'periods = 12\nstep = "day"')
    by_day = fleetwake.build("outline.toml", study)
    assert keys(by_day, "time", "step") == "day" and keys(by_day, "fleets") == keys(by_period, "fleets")
    edit("outline.toml", "crew_share = 0.35", "crew_share = 0.35\nspeed = 6\ntrip_days = 4")
    steaming = fleetwake.build("outline.toml", study)
    edit("outline.toml", '\nstep = "day"', "")
    for each in (
        by_day,
        steaming,
        fleetwake.build("outline.toml", study),
    ):  # steaming must not cost catch twice
        assert each.comparison.calculated.tolist() == approx(
            by_period.comparison.calculated.tolist(), rel=0.05
        )
