import io
import zipfile

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import fleetwake
from fleetwake.views.app import impact
from fleetwake.views.app.session import Session
from fleetwake.views.report.impact.sentences import summary
from tests.fleetwake.views.app.visits import EXAMPLE, charted, downloaded, drop, effort_table, geojson

MAIN = "a-closure-forecast-from-effort-csv-setting/scenario.toml"
BOX = [[-19, 50], [-18, 50], [-18, 51], [-19, 51]]
"""The first of the table's cells."""


def first_sentence(session):
    return session.layout["forecast"]["sentences"][0]


def test_the_example_s_files_give_the_forecast_of_impact_and_a_download_that_reruns(starter, tmp_path):
    session, names = Session(starter), ("effort.csv", "closure.geojson", "vessels.csv")
    view = drop(session, {name: (EXAMPLE / name).read_bytes() for name in names}, vessels="vessels.csv")
    study = fleetwake.impact(*(EXAMPLE / name for name in names[:2]), 2027, vessels=EXAMPLE / names[2])
    panel = session.layout["forecast"]
    assert (panel["sentences"], panel["years"]) == (summary(study._forecast), study.backtest.year.tolist())
    assert panel["backtest"][0][1] == [f"{each:.1%}" for each in study.backtest.fleet_error]
    assert b"--mode expected" in zipfile.ZipFile(io.BytesIO(session.download()[1])).read(MAIN)[:200]
    effort = fleetwake.run(downloaded(session, tmp_path), "expected").effort
    days = effort.groupby(["regime", "period"]).days.sum().unstack().loc[["open_sea", "closed_sea"]]
    assert charted(view, "Effort by quarter") == approx(np.array(days), rel=1e-12)
    for run, regime in zip(session._runs, ("open", "closed"), strict=True):
        hours = 24 * np.sum([frame.days for frame in run.frames], axis=0)
        assert hours == approx(getattr(study._forecast, regime), rel=1e-6, abs=1e-6)


def test_a_large_table_is_shown_by_one_random_run(starter, monkeypatch, tmp_path):
    monkeypatch.setattr(impact, "_MOST_EXPECTED", 7)
    drop(session := Session(starter), {"days.csv": effort_table(), "box.json": geojson(BOX)})
    session.act({"setting": {"seed": 5}})
    assert "one random run" in session.layout["forecast"]["runs"]
    effort = fleetwake.run(downloaded(session, tmp_path), replicates=1, seed=5).effort
    days = effort.query("regime == 'open_sea'").groupby("area", observed=False).days.sum()
    assert session._runs[0].frames[1].days == approx(days[list(session._comparison.about.areas)].tolist())


def test_each_change_of_the_closure_is_forecast_anew(starter):
    view = drop(session := Session(starter), {"days.csv": effort_table()})
    assert session.layout["notes"][0].startswith("As an example") and view["inside"][1] == "0 days"
    view = session.act({"setting": {"shapes": [*view["setting"]["shapes"], [[x + 1, y] for x, y in BOX]]}})
    assert len(view["setting"]["shapes"]) == 1
    assert first_sentence(session).startswith("The closure displaces 720 hours")
    session.act({"setting": {"fleets": ["GNS"]}})
    assert first_sentence(session).startswith("The closure displaces 480 hours")
    session.act({"setting": {"months": [1, 2, 3], "first_year": 2022}})
    assert first_sentence(session).startswith("The closure displaces 120 hours")
    assert session.layout["forecast"]["title"] == "Forecast for 2022"
    assert "needs a scenario" in session.act({"setting": {"tradition": 2}})["message"]
    view = session.act({"setting": {"shapes": []}})
    assert (view["inside"], session.layout["forecast"]) == (None, None)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"keep_gear": "OTB"}, "displaces 240 hours"),
        ({"region": "-19,50,-17,51"}, "50% of all effort"),
        ({"position": "corner"}, "south-west corners of cells"),
        ({"file_cell": "0.5"}, "cells of 0.5 degrees"),
        ({"cell": "2"}, "cells of 2 degrees"),
        ({"stop_share": "0.4"}, "if 40% of it stops, total effort falls by 10%"),
        ({"column": "vessel=gear"}, """'Vessels', "2, from 'gear'"""),
        ({"substitution": "0"}, "where effort rises by 33%"),
    ],
)
def test_the_options_of_impact_hold(starter, options, words):
    session = Session(starter)
    assert drop(session, {"days.csv": effort_table(), "box.json": geojson(BOX)}, **options)["message"] == ""
    assert words in str(session.layout["forecast"])


def test_a_link_asks_for_its_table_and_goes_on_when_it_comes(starter):
    drop(one := Session(starter), {"days.csv": effort_table()}, stop_share="0.3")
    view = one.act({"setting": {"shapes": [BOX], "fleets": ["OTB"]}})
    assert Session(starter).act({"link": view["link"], "uploads": [view["table"]]}) == view
    waiting = (other := Session(starter)).act({"link": view["link"]})
    assert "uploaded table of effort" in waiting["awaited"] and other.layout["forecast"] is None
    assert waiting["options"] == {"stop_share": "0.3"}
    rows = pd.read_csv(io.BytesIO(effort_table()))
    rows.to_excel(workbook := io.BytesIO(), index=False)
    assert (
        drop(other, {"days.xlsx": workbook.getvalue()}, **waiting["options"]) | {"table": view["table"]}
        == view
    )


def test_the_report_is_that_of_the_forecast_and_names_no_path(starter, temporary):
    extra = effort_table().replace(b"hours\n", b"hours,colour\n")
    drop(session := Session(starter), {"days.csv": extra, "box.json": geojson(BOX)})
    report = session.download("report")[1].decode()
    assert "The closure displaces 720 hours" in report and "days.csv" in report
    assert str(temporary) not in report + str(session.layout) + str(session._comparison.draft._tables)
