import html
import re

import pytest

from fleetwake.views.report.page import render
from tests.fleetwake.views.report.linked_files import figure_tables
from tests.fleetwake.views.report.three_grounds import printed
from tests.scenarios import FLEET, expected
from tests.seabed import CLOSED, SWEPT_PER_DAY, TRAWLED, equilibrium

pytestmark = pytest.mark.usefixtures("undrawn")


def test_the_report_sets_the_loss_outside_beside_the_gain_inside_in_the_closure_s_last_year():
    ending = {"regimes.box.closures": [{"areas": ["inshore"], "last_year": 2021}], f"{FLEET}.label": "<b>"}
    results = expected(TRAWLED, CLOSED, ending)
    state = results.seabed.query("year == 2021").set_index(["area", "regime"]).benthic_state
    gain, loss = (
        km2 * abs(state[area].diff().iloc[1]) for area, km2 in (("inshore", 1000), ("offshore", 4000))
    )
    page = render(results)
    assert "on the seabed: &lt;b&gt;." in page
    shown = figure_tables(page)["Seabed by year: box"].query("Year == 2021").iloc[:, -1]
    assert shown.tolist() == pytest.approx([gain, -loss, gain - loss], rel=1e-5)
    page = html.unescape(page)
    assert (
        f"In 2021 the seabed's relative benthic state inside the closure is {state['inshore', 'box']:.3f}"
        in page
    )
    assert f"the loss outside is {loss / gain:.0%} of the gain inside" in page
    assert "in equilibrium with the trawling of 2020" in page
    assert "within areas of about 3,400 km²" in page


def test_the_report_of_one_regime_has_its_map_and_says_what_is_not_known(table):
    square = {"polygon": [[0, 0], [1, 0], [1, 1], [0, 1]], "size": 1000}
    cells = table("lon,lat,median_longevity\n0.25,0.25,5\n0.25,0.75,5")
    page = render(
        expected(TRAWLED, {"coastline": False, "areas.inshore": square, "seabed": {"longevity": cells}})
    )
    assert "The longevity is known for 10% of the seabed" in page
    [state] = re.findall(r"The whole map.*<td>(.*)</td></tr>", page)
    assert float(state) == pytest.approx(equilibrium(0.06 * SWEPT_PER_DAY), abs=1e-3)
    assert "Maps of the swept-area ratio" in page


def test_the_summary_tells_of_trawling_that_moves_to_seabed_of_unknown_longevity(table):
    square = {"polygon": [[0, 0], [1, 0], [1, 1], [0, 1]]}
    cells = table("lon,lat,median_longevity\n0.5,0.5,5\n0.5,1.5,5")
    mapped = {"coastline": False, "areas.inshore": square, "seabed": {"longevity": cells}}
    page = render(expected(TRAWLED, CLOSED, mapped))
    assert "Outside, it is not known. This leaves out seabed of unknown longevity, with 50% of the" in page


def test_a_report_without_a_seabed_says_nothing_of_it():
    results = expected({"time.years": 3})
    assert "seabed" not in render(results) + printed(results)


def test_the_terminal_gives_the_state_inside_and_outside_or_of_the_only_regime():
    inside, outside = (equilibrium(each * SWEPT_PER_DAY) for each in (0.06, 0.0025))
    text = printed(expected(TRAWLED, CLOSED))
    [before] = re.findall(r"box. In 2022 the seabed's .* closure is \S+ in place of (\S+)\. Outside", text)
    assert float(before) == pytest.approx(inside, abs=2e-3)
    [state] = re.findall(r"relative benthic state is (\S+)\.", printed(expected(TRAWLED)))
    assert float(state) == pytest.approx(0.2 * inside + 0.8 * outside, abs=2e-3)
