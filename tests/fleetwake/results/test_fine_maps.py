"""A fine map's tables leave out their empty rows. All that is made from them must stay the same."""

import re

import numpy as np
import pandas as pd
import pytest
import shapely
from matplotlib.figure import Figure
from pytest import approx

import fleetwake
from fleetwake.results import effects, robustness
from fleetwake.views.animation.effort import EffortFrames
from fleetwake.views.animation.encoding import unpacked_points
from fleetwake.views.animation.projection import WIDTH
from fleetwake.views.basemap import Basemap
from fleetwake.views.report.maps import EffortMaps
from fleetwake.views.report.page import render
from fleetwake.workflows.design.displaced_days import days_by_month
from tests.scenarios import COD, FLEET, OTTER, PLAIN_SEA, box, expected, scenario

WEST = {"polygon": box(0, -0.5, 0.75, 0.5)}
# Ten vessels on 32 cells. None sails in the last quarter, and no fish is caught in the east.
PATCHY = PLAIN_SEA | {
    "time": {"start": 2020, "years": 2, "periods": 4},
    "grid.cell": 0.25,
    "groups.east.polygon": box(1.5, -0.5, 2, 0.5),
    f"{COD}.numbers": 1e6,
    f"{OTTER}.catchability": {"default": 2e-3, "east": 0},
    f"{FLEET}.max_days": {"period": [30, 30, 30, 0]},
    f"{FLEET}.choice.area.terms.value_per_day": 1e-5,
    "regimes.west.closures": [WEST | {"first_year": 2021}],
    "regimes.all.closures": [{"areas": ["sea"]}],
}


class FirstQuarter(fleetwake.Rule):
    def forbids(self, fleet, moment):
        return moment < 0.25


def dense_and_sparse(*changes, **options):
    given = scenario(*changes, **options)
    dense = fleetwake.run(given, replicates=3, workers=1)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("abm.tables.blocks.MOST_DENSE_AREAS", 0)
        return dense, fleetwake.run(given, replicates=3, workers=1)


@pytest.fixture(scope="module")
def both():
    return dense_and_sparse(PATCHY, {"regimes.rule": {}}, rules={"rule": [FirstQuarter()]})


def test_the_tables_keep_just_the_rows_with_something_in_them(both):
    dense, sparse = both
    for table, column in (("effort", "days"), ("catches", "landings_t")):
        filled = getattr(dense, table).query(f"{column} > 0").reset_index(drop=True)
        pd.testing.assert_frame_equal(getattr(sparse, table), filled)
        assert 0 < len(filled) < len(getattr(dense, table)) / 2
    assert "all" not in set(sparse.effort.regime) and sparse.effort.period.max() == 3


def pieces(text):
    """Without the workbook, whose table of effort has fewer zeros on a fine map."""
    return re.split("[,\n]", re.sub('<a download="report.xlsx"[^>]*', "", text))


def test_the_summaries_and_the_report_are_the_same(both, tmp_path):
    folders = [results.save(tmp_path / str(place)) for place, results in enumerate(both)]
    summaries = [path.relative_to(folders[0]) for path in folders[0].glob("summary/*")]
    assert {"edges", "indicators", "effort"} <= {path.stem for path in summaries}
    for name in summaries:
        dense, sparse = (pd.read_csv(folder / name) for folder in folders)
        if name.stem == "effort":
            keys = list(dense.columns[:-1])
            dense, sparse = (each[each.days > 0].set_index(keys).sort_index() for each in (dense, sparse))
        pd.testing.assert_frame_equal(sparse, dense, rtol=1e-12)
    for name in ("report.html", "map.geojson"):
        dense, sparse = (pieces((folder / name).read_text("utf-8")) for folder in folders)
        assert [pair for pair in zip(dense, sparse, strict=True) if pair[0] != pair[1]] == []


def numbers(results):
    frames = EffortFrames(results)
    return [
        *(
            EffortMaps(results).days,
            frames.days,
            frames.dots(1, 5),
            days_by_month(results, range(2021, 2022)),
        ),
        *(robustness.crowded_shares(results), results.indicators().price_per_kg),
        [robustness.lost_in_season(results, name) for name in results._about.regimes],
    ]


def test_the_drawn_numbers_and_the_checks_are_the_same(both):
    for dense, sparse in zip(*map(numbers, both), strict=True):
        assert np.nansum(dense) > 0
        assert np.asarray(sparse) == approx(np.asarray(dense), nan_ok=True)


def test_a_cell_with_days_but_no_catch_counts_at_the_edge(both):
    edges = effects.edges(both[1]).query("regime == 'west'")
    assert [edges.days.sum(), edges.days_before.sum()] == approx([900, 900])


def test_a_run_in_which_nobody_sails_has_a_report():
    dense, sparse = dense_and_sparse(PATCHY, {f"{FLEET}.max_days": 0, "regimes": {"open": {}}})
    assert sparse.effort.empty and sparse.catches.empty
    assert pieces(render(sparse)) == pieces(render(dense))
    assert sparse.geojson() == dense.geojson()
    assert not days_by_month(sparse, range(2020, 2022)).any()


def test_a_fine_map_is_drawn_with_all_its_days(monkeypatch):
    """No cell has half a dot. The dots must still count the days, and keep off closed water."""
    monkeypatch.setattr("fleetwake.results.about.MOST_DENSE_AREAS", 100)
    monkeypatch.setattr("fleetwake.views.animation.effort._MOST_DOTS", 250)
    results = expected(PLAIN_SEA, {"grid.cell": 0.05, "regimes.west.closures": [WEST]})
    frames = EffortFrames(results)
    data = frames.for_player()
    assert frames.days[0].max() < frames.per_dot / 2
    assert data["geometry"]["names"] == ["Closed under: west", "Open water"]
    assert [frames.closed(0), frames.closed(1)] == [[], [0]] and data["closed"][0] is None
    assert data["days"] == [[[375, 625]], [[0, 1000]]]
    west, _, east, _ = Basemap(results._about).window
    for place, (regime, inside) in enumerate((("open", 375), ("west", 0))):
        longitudes = unpacked_points(data["dots"][place][0], data["geometry"]["extent"])[:, 0]
        x = (longitudes - west) / (east - west) * WIDTH
        axes = fleetwake.plot.vessels(results, regime, ax=Figure().subplots())
        assert np.asarray(axes.collections[-1].get_offsets())[:, 0] == approx(x, abs=0.06)
        closed = longitudes < 0.7498
        assert np.array([len(x), closed.sum()]) * frames.per_dot == approx([1000, inside], rel=0.2)
    assert len(EffortMaps(results).listed_days) == 100
    assert shapely.area(frames.projection.zones).sum() == approx(
        shapely.area(frames.projection.shapes).sum(), rel=1e-3
    )
