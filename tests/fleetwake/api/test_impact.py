"""Each option of `impact` has its effect, and the command passes each on."""

import inspect
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from typer.testing import CliRunner

import fleetwake
from fleetwake import InputError
from fleetwake.cli import app
from tests.effort import SOUTH, WEST, by_column, cells, drawn, impact, own_grounds, strip

TWO_KINDS = pd.concat(
    [strip({"A": [60, 20, 20]}, flag="ESP", gear="pot"), strip({"B": [10, 0, 50]}, flag="PRT", gear="net")]
)


@pytest.mark.parametrize(
    ("option", "kept"),
    [
        ({}, [70, 20, 70]),
        ({"keep_flags": ["PRT"]}, [10, 0, 50]),
        ({"keep_gears": ["pot"]}, [60, 20, 20]),
        ({"region": (WEST, SOUTH, WEST + 2, SOUTH + 1)}, [70, 20]),
    ],
)
def test_only_the_chosen_rows_are_read(option, kept):
    assert by_column(impact(TWO_KINDS, cells(0), **option), "open") == approx(kept, abs=0.1)


@pytest.mark.parametrize(("option", "left"), [({"flags": ["PRT"]}, 60), ({"gears": ["pot"]}, 10)])
def test_the_closure_binds_only_the_chosen_vessels(option, left):
    assert by_column(impact(TWO_KINDS, cells(0), **option))[0] == approx(left, abs=0.5)


@pytest.mark.parametrize(
    ("option", "middles"),
    [
        ({"position": "middle", "file_cell": 1}, [0.5, 1.5, 2.5]),
        ({"position": "corner", "file_cell": 1}, [1, 2, 3]),
        ({"position": "corner", "file_cell": 0.5}, [0.75, 1.75, 2.75]),
        ({"position": "corner", "file_cell": 0.25}, [0.625, 1.625, 2.625]),
    ],
)
def test_what_a_position_marks(option, middles):
    places = impact(TWO_KINDS, cells(0), **option).places
    assert sorted(places.longitude[places.open > 1] - WEST) == approx(middles)


def test_one_unit_of_several_is_kept():
    rows = TWO_KINDS.rename(columns={"days": "effort"}).assign(unit=["hours"] * 3 + ["sets"] * 2)
    study = impact(rows, cells(0), unit="sets")
    assert (study.unit, study.forecast.open.sum()) == ("sets", approx(60))


@pytest.mark.parametrize(("order", "left"), [("day_first", 0), ("month_first", 60)])
def test_the_order_of_a_date_decides_its_month(order, left):
    """The closed cell is fished on 1 June, or else on 6 January."""
    rows = pd.concat(
        [strip({"A": [60]}, date="01/06/2019")]
        + [strip({"A": [0, 20]}, date=f"{month:02}/{month:02}/2019") for month in range(1, 13)]
    )
    study = impact(rows.drop(columns="year"), cells(0), months=[6], date_order=order)
    assert by_column(study)[0] == approx(left, abs=0.5)


@pytest.mark.parametrize(("encoding", "name"), [("cp1250", "Łeba"), ("cp1252", "£eba")])
def test_a_code_page_decides_the_names(encoding, name, tmp_path):
    strip({"Łeba": [60, 20]}).to_csv(tmp_path / "effort.csv", index=False, encoding="cp1250")
    assert set(impact(tmp_path / "effort.csv", cells(0), encoding=encoding).forecast.vessel) == {name}


class TestEarlierClosure:
    WHERE = {"earlier_closure": cells(0, 2), "earlier_start": 2018}

    @staticmethod
    def effort(is_closed):
        usual = own_grounds(10) + 0.1
        closed = usual * (np.arange(24) >= 2)
        return drawn(lambda *when: closed if is_closed(*when) else usual, range(2015, 2020))

    def test_after_its_last_year_its_water_is_fished_again(self):
        study = impact(
            self.effort(lambda year, _: year == 2018), cells(4), **self.WHERE, earlier_last_year=2018
        )
        assert any("will not hold in 2020" in note and "leave out 2018." in note for note in study.notes)

    def test_only_its_months_have_to_be_empty(self):
        effort = self.effort(lambda year, quarter: year >= 2018 and quarter == 1)
        with pytest.raises(InputError, match="in 2018 its water still had"):
            impact(effort, cells(4), **self.WHERE)
        study = impact(effort, cells(4), **self.WHERE, earlier_months=[1, 2, 3])
        assert "estimated: from the earlier closure" in study.scenario._source.text


def test_the_command_passes_on_every_argument(tmp_path, monkeypatch):
    signature, passed = inspect.signature(fleetwake.impact), {}

    def record(*arguments, **options):
        passed.update(signature.bind(*arguments, **options).arguments)
        raise InputError("recorded")

    expected = {
        "longevity": ("--longevity benthos.csv", Path("benthos.csv")),
        "towed_gears": ("--towed-gears gears.csv", [Path("gears.csv")]),
        "step": ("--step day", "day"),
        "speed": ("--speed 8.5", 8.5),
        "trip_days": ("--trip-days 2", 2.0),
        "replicates": ("--replicates 7", 7),
        "fishing_speeds": ("--fishing-speeds 2,4", (2, 4)),
        "start": ("--start 2027", 2027),
        "months": ("--months 11-1", [11, 12, 1]),
        "cell": ("--cell 0.25", 0.25),
        "areas": ("--areas zones.kml", Path("zones.kml")),
        "vessels": ("--vessels boats.csv", Path("boats.csv")),
        "dates": ("--dates 03-15,05-14", ["03-15", "05-14"]),
        "last_year": ("--last-year 2030", 2030),
        "gears": ("--gear pot --gear net", ["pot", "net"]),
        "flags": ("--flag ESP", ["ESP"]),
        "stop_share": ("--stop-share 0.3", 0.3),
        "substitution": ("--substitution 0.9", 0.9),
        "covariates": ("--covariates depth.csv", Path("depth.csv")),
        "earlier_closure": ("--earlier-closure old.kml", Path("old.kml")),
        "earlier_start": ("--earlier-start 2018", 2018),
        "earlier_last_year": ("--earlier-last-year 2019", 2019),
        "earlier_months": ("--earlier-months 6,7", [6, 7]),
        "keep_gears": ("--keep-gear trawl", ["trawl"]),
        "keep_flags": ("--keep-flag PRT", ["PRT"]),
        "region": ("--region 1,2,3,4", (1, 2, 3, 4)),
        "columns": ("--column effort=soak", {"effort": "soak"}),
        "position": ("--position corner", "corner"),
        "file_cell": ("--file-cell 1,0.5", (1, 0.5)),
        "unit": ("--unit sets", "sets"),
        "date_order": ("--date-order day_first", "day_first"),
        "encoding": ("--encoding cp1250", "cp1250"),
        "name": ("--name Bank", "Bank"),
    }
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(fleetwake, "impact", record)
    CliRunner().invoke(app, f"impact a.csv b.kml {' '.join(typed for typed, _ in expected.values())}")
    files = {"effort": Path("a.csv"), "closure": Path("b.kml")}
    assert passed == files | {name: value for name, (_, value) in expected.items()}
    assert passed.keys() == signature.parameters.keys()
