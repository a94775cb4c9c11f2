"""The layers for a GIS."""

import pytest
from pytest import approx

from fleetwake.results.storage import write_summaries
from tests.fleetwake.results.gdal import km2, read_layer
from tests.scenarios import COD, FLEET, OTTER, PLAIN_SEA, box, expected

pytestmark = pytest.mark.filterwarnings("ignore:.*(sees the mean|may depend on|never made up|date line)")
NAME = '=Nexø "<b>"'


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    """Three squares, of which the middle one lies across the date line and runs clockwise."""
    folder = tmp_path_factory.mktemp("layers")
    (longevity := folder / "longevity.csv").write_text("lon,lat,median_longevity\n178.5,0.5,5\n178.5,1.5,5")
    rings = {NAME: box(178, 0, 179, 1), "middle": box(179, 0, -179, 1)[::-1], "east": box(-179, 0, -178, 1)}
    results = expected(
        PLAIN_SEA,
        {
            "areas": {name: {"polygon": ring} for name, ring in rings.items()},
            f"{COD}.diffusion": None,
            "time.years": 2,
            "ports": {"home": {"longitude": -178.5, "latitude": 1}},
            f"{FLEET}.port": "home",
            "seabed": {"longevity": longevity},
            f"{OTTER}.seabed": {"gear_width": 80, "towing_speed": 3, "towing_hours": 12, "depletion": 0.06},
            "regimes.shut.closures": [{"areas": ["middle", "east"]}],
        },
    )
    write_summaries(results, folder)
    return results, folder


def test_the_areas_have_each_regimes_days(saved):
    areas = read_layer(saved[1] / "map.geojson").set_index("area")
    days = saved[0].effort.groupby(["area", "regime"]).days.sum().unstack().loc[areas.index] / 2
    assert areas["shut closes it"].to_dict() == {NAME: False, "middle": True, "east": True}
    assert areas["shut change in days"].tolist() == approx((days.shut - days.open).tolist())
    assert areas["open days_per_km2"].tolist() == approx(
        (days.open / areas.geometry.map(km2)).tolist(), rel=0.01
    )
    assert sorted(part.bounds for part in areas.geometry["middle"].geoms) == [
        (-180, 0, -179, 1),
        (179, 0, 180, 1),
    ]


def test_the_seabed_is_null_where_it_is_not_known(saved):
    areas = read_layer(saved[1] / "map.geojson").set_index("area")
    rows = saved[0].seabed.query("regime == 'shut' and area == @NAME")
    assert areas["shut final_benthic_state"][NAME] == approx(rows.benthic_state.iloc[-1], abs=1e-12)
    assert areas["shut swept_area_ratio"][NAME] == approx(rows.swept_area_ratio.mean())
    assert areas["shut final_benthic_state"].isna().tolist() == [False, True, True]


def test_a_closure_is_one_outline_and_a_port_is_a_point(saved):
    [closure] = read_layer(saved[1] / "closures.geojson").itertuples()
    assert (closure.regime, closure.size_km2) == ("shut", approx(km2(closure.geometry), rel=0.01))
    bounds = sorted(part.bounds for part in closure.geometry.geoms)
    assert bounds == [approx((-180, 0, -178, 1)), approx((179, 0, 180, 1))]
    [port] = read_layer(saved[1] / "ports.geojson").itertuples()
    assert (port.port, port.geometry.x, port.geometry.y) == ("home", -178.5, 1)
