"""How vessels move on the app's maps."""

import numpy as np
import pandas as pd
import pytest
import shapely

import fleetwake
from fleetwake.files.shapes.coastline import land_within
from fleetwake.views.animation.encoding import unpacked, unpacked_points
from fleetwake.views.app.served import SharedState
from fleetwake.views.app.session import Session
from tests.fleetwake.views.animation.test_tracks import JUNE
from tests.fleetwake.views.app.visits import downloaded
from tests.scenarios import FLEET, PLAIN_SEA, box, scenario

BORNHOLM = PLAIN_SEA | {
    "coastline": True,
    "time": {"start": 2020, "years": 1, "periods": 2},
    "areas": {"sea": {"polygon": box(14.4, 54.8, 15.4, 55.3)}},
    "grid.cell": 0.25,
    "ports.Nexo": {"longitude": 15.14, "latitude": 55.06},
    f"{FLEET}.port": "Nexo",
    f"{FLEET}.vessels": 100,
}
ISLAND = land_within(14.4, 54.8, 15.4, 55.3).buffer(-0.002)


def points(session, text):
    return unpacked_points(text, session.layout["geometry"]["extent"])


def test_by_period_a_vessel_glides_from_its_last_ground_unless_land_lies_between():
    session = Session(SharedState(scenario(BORNHOLM)))
    first, second = (session.act({"tick": tick})["maps"][0] for tick in (1, 2))
    before, starts, ends = (
        points(session, each) for each in (first["dots"], second["origins"], second["dots"])
    )
    assert first["origins"] == first["dots"]
    straight = shapely.linestrings(np.stack([before, ends], axis=1))
    crosses, is_clear = shapely.intersects(straight, ISLAND), shapely.distance(straight, ISLAND) > 0.005
    assert crosses.sum() > 10 and is_clear.sum() > 10
    assert (starts[crosses] == ends[crosses]).all() and (starts[is_clear] == before[is_clear]).all()


def test_by_period_the_track_leads_round_the_land_from_the_port_to_the_dot():
    session, turns = Session(SharedState(scenario(BORNHOLM))), 0
    for dot in range(12):
        view = session.act({"tick": 1, "pick": [0, 1, dot]})
        [track] = (points(session, each) for each in view["maps"][0]["track"])
        assert track[0] == pytest.approx([15.14, 55.06], abs=0.03)
        assert (track[-1] == points(session, view["maps"][0]["dots"])[dot]).all()
        assert not shapely.LineString(track).intersects(ISLAND)
        turns += len(track) - 2
    assert turns and session.act({"deselect": True})["maps"][0]["track"] == []


def test_by_day_the_maps_show_the_trips_of_the_run(tmp_path):
    session = Session(SharedState(scenario(JUNE, {"time.periods": 12, f"{FLEET}.max_days": 300})))
    view = session.act({"tick": 2, "pick": [0, 2, 3]})
    own, end = view["maps"][0], pd.Timestamp("2020-03-01")
    results = fleetwake.run(downloaded(session, tmp_path), replicates=1, seed=1)
    trips, week = results.trips[results.trips.regime == "open_sea"], own["week"]
    assert week["dates"][::6] == ["23 February", "29 February"]
    assert ((trips.departure < end) & (trips.arrival > end)).any()
    lasts = np.cumsum(week["counts"]) - 1
    firsts, minutes = lasts - week["counts"] + 1, unpacked(week["minutes"], "i2")
    longitudes = points(session, week["places"])[:, 0]
    for minute in range(7, 7 * 1440, 335):
        now = end + pd.Timedelta(minutes=minute - 7 * 1440)
        at_sea = trips[(trips.departure <= now) & (now < trips.arrival)]
        shown = np.flatnonzero((minutes[firsts] <= minute) & (minute < minutes[lasts]))
        assert len(shown) == len(at_sea) == len({week["dots"][trip] for trip in shown})
        pings = [slice(firsts[trip], lasts[trip] + 1) for trip in shown]
        east = sum(np.interp(minute, minutes[each], longitudes[each]) > 1 for each in pings)
        grounds = at_sea[at_sea.area.str.contains(r" 1\.\d+E")]
        fishing = (grounds.start_fishing <= now) & (now <= grounds.end_fishing)
        assert fishing.sum() <= east <= len(grounds)

    followed = trips[trips.vessel == view["vessel"]["name"]]
    assert len(own["track"]) == ((followed.arrival > "2020-02-01") & (followed.departure < end)).sum() > 1
    chosen = [row["area"] for row in view["vessel"]["runs"][0]["rows"] if row["chosen"]]
    assert chosen == [followed.area[followed.departure < end].iloc[-1]]
