import json

import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_rgb

from fleetwake.results.about import Area
from fleetwake.results.describing import describe
from fleetwake.views.animation.choropleth import choropleth
from fleetwake.views.animation.encoding import unpacked
from tests.scenarios import PLAIN_SEA, scenario


def grid(columns, rows):
    """A run's facts, with cells of 0.1 degrees."""
    given = scenario(PLAIN_SEA)
    about = describe(given, [given._setup(given.regimes[0])], "agents", 1, 1, None)
    corners = [(x / 10, y / 10, (x + 1) / 10, (y + 1) / 10) for x in range(columns) for y in range(rows)]
    outline = "POLYGON (({0} {1}, {2} {1}, {2} {3}, {0} {3}, {0} {1}))"
    areas = {str(each): Area(label=str(each), outline=outline.format(*each), size=100) for each in corners}
    return about.model_copy(update={"areas": areas})


def mapped(about, values):
    return choropleth(about, pd.DataFrame({about.reference: values}, list(about.areas)), "Change")


def test_a_sliver_does_not_set_the_scale_and_no_change_is_white():
    about = grid(5, 1)
    list(about.areas.values())[3].size = 1
    data = mapped(about, [-20, 0, 10, 5000, np.nan])
    assert data["scale"]["ticks"] == ["≤ −20", "−10", "0", "+10", "≥ +20"]
    colours, layer = data["scale"]["colours"], data["layers"][0]
    assert unpacked(layer["shades"], "u1").tolist() == [0, 20, 30, 40, len(colours)]
    assert min(to_rgb(colours[20])) > 0.95
    assert unpacked(layer["values"], "f4") == pytest.approx([-20, 0, 10, 5000, np.nan], nan_ok=True)


def test_a_cell_of_a_fine_grid_takes_a_few_bytes():
    about = grid(100, 60)
    assert len(json.dumps(mapped(about, np.arange(6000.0)))) < 15 * 6000
