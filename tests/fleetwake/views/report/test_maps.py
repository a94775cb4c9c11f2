"""The colour scales of the maps."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from pytest import approx

from fleetwake.views.report import closures
from fleetwake.views.report.maps import EffortMaps
from fleetwake.views.scales import top_of_scale
from tests.fleetwake.views.report.three_grounds import DECADE, GROUNDS, ODDS, POOR, SHUT
from tests.scenarios import COD, FLEET, PLAIN_SEA, box, expected

pytestmark = pytest.mark.filterwarnings("ignore:.*(sees the mean|may depend on|never made up)")


class TestMaps:
    def test_a_tiny_area_does_not_set_the_scale(self):
        assert top_of_scale([150, 2, 3, np.nan], [1.9, 500, 560, np.nan]) == 3
        assert top_of_scale([150, 0, 0], [1.9, 500, 560]) == 150

    def test_nor_that_of_the_reports_maps(self):
        """The speck draws as many days as each of the two square degrees."""
        areas = {"west": box(0, 0, 1, 1), "east": box(1, 0, 2, 1), "speck": box(2, 0, 2.01, 0.01)}
        results = expected(
            PLAIN_SEA,
            {"areas": {name: {"polygon": ring} for name, ring in areas.items()}, f"{COD}.diffusion": None},
            {SHUT: {"closures": [{"areas": ["speck"]}]}},
        )
        *_, level, difference = EffortMaps(results).figure("shut").axes
        assert level.get_xlim() == approx((0, 500 / 12.364), rel=1e-3)
        assert difference.get_xlim()[1] == approx((500 - 1000 / 3) / 12.364, rel=1e-3)

    def test_nor_does_a_cut_cell_on_a_grid(self):
        assert top_of_scale([110, *[46] * 20], [0.35, *[1] * 20]) == 46

    def test_nor_a_few_busy_cells_among_many(self):
        """The 1,000 days of one cell spread over 799 others, of 30.9 km² each."""
        hot = {"polygon": box(0, -0.5, 0.05, -0.45)}
        results = expected(
            PLAIN_SEA,
            {"grid.cell": 0.05, "groups.hot": hot, f"{FLEET}.choice.area.constants.hot": 30},
            {SHUT: {"closures": [hot]}},
        )
        _, scale = EffortMaps(results).change_figure("shut").axes
        assert scale.get_xlim()[1] == approx(1000 / 799 / 0.0309, rel=0.01)

    def test_the_first_map_is_over_the_years_of_the_closure(self):
        results = expected(GROUNDS, DECADE, {SHUT: {"closures": [{"areas": ["a"], "first_year": 2038}]}})
        table = EffortMaps(results).change_figure("shut").table.set_index("Area")
        assert table.loc["a"].item() == approx(-24000 * ODDS[0] / ODDS.sum())

    def test_bands_meet_at_the_same_number(self):
        edges = pd.DataFrame({"from_km": [0, 0, 12.5], "to_km": [0, 12.5, 25], "size_km2": 1, "days": 1})
        results, axes = expected(GROUNDS, POOR), Figure().subplots()
        closures.edge_bars(axes, edges.assign(days_before=1), "crowding", "shut", results._about)
        assert [each.get_text() for each in axes.get_xticklabels()] == ["Inside", "0-12.5", "12.5-25"]
