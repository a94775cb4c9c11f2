"""How far displaced days move."""

import pytest
from pytest import approx

from fleetwake.results.distances import distances
from fleetwake.views.report import displacement
from tests.fleetwake.views.report.three_grounds import printed
from tests.scenarios import PLAIN_SEA, box, expected


def row_of_cells(west, south):
    """Five cells of half a degree, or 55.6 km, near the equator. The western one closes, with 200 days."""
    return expected(
        PLAIN_SEA,
        {"areas.sea.polygon": box(west, south, west + 2.5, south + 0.5), "grid.cell": 0.5},
        {"regimes.shut.closures": [{"polygon": box(west, south, west + 0.5, south + 0.5)}]},
    )


def test_they_move_56_111_167_and_223_km():
    results = row_of_cells(0, 0)
    found = distances(results)
    assert found[["from_km", "to_km"]].to_numpy().tolist() == [[0, 100], [100, 200], [200, 400]]
    assert found.days.tolist() == approx([50, 100, 50]) and found.percent.tolist() == approx([25, 50, 25])
    text = printed(results)
    assert "25% move less than 100 km, 50% move 100-200 km, 25% move farther" in text
    assert not any(area.label in text for area in results._about.areas.values())


@pytest.mark.parametrize(("west", "south"), [(0, 0), (-3, -0.5)])
def test_on_a_fine_map_they_move_to_the_middles_of_squares(monkeypatch, west, south):
    """Squares of 1° have their middles 39, 142 and 252 km away, and take in one, two and one open cells."""
    monkeypatch.setattr("spatial.geography.squares.MOST_DENSE_AREAS", 0)
    monkeypatch.setattr("spatial.geography.squares._MOST_SQUARES", 3)
    monkeypatch.setattr("fleetwake.results.about.MOST_DENSE_AREAS", 0)
    results = row_of_cells(west, south)
    found = distances(results)
    assert found[["from_km", "to_km"]].to_numpy().tolist() == [[0, 200], [200, 400]]
    assert found.days.tolist() == approx([150, 50])
    assert "the 1° square in which" in displacement.how_distance_is_measured(results)
