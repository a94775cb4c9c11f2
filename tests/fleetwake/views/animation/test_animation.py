import numpy as np
import pytest
import shapely
from matplotlib.figure import Figure
from PIL import Image
from typer.testing import CliRunner

import fleetwake
from fleetwake.cli import app
from fleetwake.files.shapes.coastline import land_within
from fleetwake.results.describing import describe
from fleetwake.views.animation import effort
from fleetwake.views.animation.projection import WIDTH, MapProjection
from fleetwake.views.basemap import Basemap
from tests.scenarios import FLEET, STILL, box, expected

SHUT = {
    "time.years": 2,
    "time.periods": 2,
    "regimes.shut.closures": [{"areas": ["offshore"], "months": [1, 2, 3, 4, 5, 6]}],
}


@pytest.mark.parametrize("example", ["baltic-cod", "north-sea"])
def test_no_vessel_is_drawn_on_land_or_outside_its_area(example):
    given = fleetwake.load(example)
    about = describe(given, [given._setup(given.regimes[0])], "agents", 1, 1, None)
    projection, basemap = MapProjection(about), Basemap(about)
    west, south, east, north = basemap.window
    land, numbers = land_within(*basemap.window), np.arange(projection.positions_per_area)
    for name, water in basemap.waters.items():
        x, y = projection.positions(np.full(len(numbers), list(about.areas).index(name)), numbers).T
        degrees = west + x / WIDTH * (east - west), north - y / projection.map_height * (north - south)
        assert shapely.contains_xy(water, *degrees).all()
        assert not shapely.contains_xy(land, *degrees).any()


def test_the_dots_count_the_days():
    """Ten vessels have 500 days in each half year, and the sea's right half is offshore."""
    results = expected(STILL, SHUT)
    for regime, period, offshore in (("open", 1, 250), ("shut", 1, 0), ("shut", 2, 250)):
        axes = fleetwake.plot.vessels(results, regime, 2021, period, ax=Figure().subplots())
        assert "A dot is 0.5 sea days" in axes.get_xlabel()
        assert "for display only" in axes.get_xlabel()
        x = axes.collections[-1].get_offsets()[:, 0]
        assert [len(x) / 2, (x > WIDTH / 2).sum() / 2] == [500, offshore]


def test_an_animation_has_a_frame_for_each_period(tmp_path):
    folder = expected(STILL, SHUT).save(tmp_path / "out")
    for words, name, frames in (([], "effort.gif", 4), (["--year", "2021"], "effort-2.gif", 2)):
        assert CliRunner().invoke(app, ["animate", str(folder), *words]).exit_code == 0
        with Image.open(folder / name) as film:
            assert film.n_frames == frames
            dark = []
            for frame in (0, 1):
                film.seek(frame)
                corner = np.array(film.convert("L"))[60:150, -200:-30]
                dark.append((corner < 100).sum())
        assert dark[0] == 0 < dark[1]


@pytest.mark.parametrize(
    ("name", "options", "words"),
    [("a.png", {}, "end in .gif"), ("a.gif", {"years": [1999]}, "2020 to 2021"), ("no/a.gif", {}, "a.gif")],
)
def test_an_animation_that_cannot_be_made_says_why(name, options, words, tmp_path):
    with pytest.raises(fleetwake.InputError, match=words):
        fleetwake.plot.animation(expected(STILL, SHUT), tmp_path / name, **options)


def test_the_player_of_a_large_job_skips_years(monkeypatch):
    monkeypatch.setattr(effort, "_MOST_VALUES", 10)
    data = effort.EffortFrames(expected(STILL, SHUT)).for_player()
    assert data["dates"] == ["January to June 2020", "July to December 2020"]
    assert data["days"][1] == [[500, 0], [250, 250]]


def test_the_player_opens_when_the_closure_begins():
    late = {"time.years": 3, "regimes.late.closures": [{"areas": ["inshore"], "first_year": 2022}]}
    data = effort.EffortFrames(expected(STILL, late)).for_player()
    assert data["dates"][data["start"]] == "2022"


def test_the_dots_add_up_to_the_days_where_most_of_many_cells_have_under_half_a_dot():
    areas = {"sea": {"polygon": box(0, 0, 6, 6)}, "bank": {"polygon": box(6, 0, 6.25, 0.25)}}
    grid = {"coastline": False, "areas": areas, "grid.cell": 0.25, "stocks.cod.diffusion": 100}
    frames = effort.EffortFrames(expected(STILL, grid, {f"{FLEET}.choice.area.constants": {"bank": 8.3}}))
    days = frames.days[0, 0]
    assert np.median(days) < frames.per_dot / 2 < days.sum() / 1000
    assert frames.dots(0, 0).size / 2 * frames.per_dot == pytest.approx(days.sum(), rel=0.03)
