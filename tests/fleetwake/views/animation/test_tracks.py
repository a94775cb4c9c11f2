"""Two weeks of tracks, on a sea whose eastern half closes in June."""

import numpy as np
import pandas as pd
import pytest
from PIL import Image
from pytest import approx

import fleetwake
from fleetwake.views.animation import tracks
from fleetwake.views.animation.tracks import TrackFrames
from fleetwake.views.report.page import render
from spatial.geography.pings import FISHING
from tests.fleetwake.views.report.linked_files import figure_tables
from tests.scenarios import FLEET, PLAIN_SEA, agents, box

JUNE = PLAIN_SEA | {
    "time": {"start": 2020, "years": 1, "periods": 1, "step": "day"},
    "grid.cell": 0.5,
    "groups.east.polygon": box(1, -0.5, 2, 0.5),
    "ports.Bay": {"longitude": 0, "latitude": 0},
    f"{FLEET}.port": "Bay",
    f"{FLEET}.speed": 8,
    f"{FLEET}.trip_days": 3,
    f"{FLEET}.max_days": 250,
    "regimes": {"open": {}, "shut": {"closures": [{"areas": ["east"], "months": [6]}]}},
}


@pytest.fixture(scope="module")
def results():
    return agents(JUNE)


def test_the_weeks_are_those_of_the_closure(results):
    frames = TrackFrames.of(results)
    assert frames.follows_closure and frames.dates[0] in ("1 June 2020", "8 June 2020", "15 June 2020")
    furthest = {name: own.longitude[own.activity == FISHING].max() for name, own in frames.pings.items()}
    assert furthest["shut"] < 1 < furthest["open"]


def test_each_hour_shows_the_vessels_that_the_table_of_trips_has_at_sea(results):
    frames, trips = TrackFrames.of(results), results.trips.query("regime == 'shut'")
    for hour in range(5, 336, 17):
        now = frames.start + pd.Timedelta(hours=hour)
        shown = frames.at_hour("shut", hour)[0]
        assert len(shown) == ((trips.departure <= now) & (now < trips.arrival)).sum()
        assert sum(shown.activity == FISHING) == sum((trips.start_fishing <= now) & (now < trips.end_fishing))


@pytest.mark.usefixtures("undrawn")
def test_a_large_fleet_is_sampled_and_the_report_says_so(results, monkeypatch):
    monkeypatch.setattr(tracks, "_MOST_DAYS_AT_SEA", 80)
    frames = TrackFrames.of(results)
    assert frames.shown < frames.vessels and sum(map(len, frames.pings.values())) < 80 * 27
    page = render(results)
    assert f"{frames.shown} of the {frames.vessels} vessels" in page
    [shown] = [table for title, table in figure_tables(page).items() if title.startswith("Tracks")]
    assert shown["Latitude (degrees)"].tolist() == approx(pd.concat(frames.pings).latitude.tolist(), abs=1e-5)


def test_the_gif_has_a_frame_for_each_hour(results, tmp_path, monkeypatch):
    monkeypatch.setattr("fleetwake.views.plots.dot_maps._DAYS_OF_TRACKS", 1)
    with Image.open(fleetwake.plot.animation(results, tmp_path / "week.gif", tracks=True)) as gif:
        gif.seek(12)
        blue = np.abs(np.asarray(gif.convert("RGB")) - [0, 0x72, 0xB2]).sum(axis=2) < 30
        assert gif.n_frames == 24 and blue.any()
    with pytest.raises(fleetwake.InputError, match="years would have no effect"):
        fleetwake.plot.animation(results, tmp_path / "year.gif", years=[2020], tracks=True)
