import pyproj
import pytest

from fleetwake.errors import InputError
from fleetwake.workflows.impact.closure import read_features

SHIFTED = "+proj=longlat +ellps=bessel +nadgrids={}"


def read(crs):
    polygon = {"type": "Polygon", "coordinates": [[[1, 50], [2, 50], [2, 51], [1, 50]]], "crs": crs}
    return read_features(polygon, "park")[0].shape


def test_a_projection_cannot_name_a_file(tmp_path):
    (own := tmp_path / "own").write_text("<1> +proj=longlat +ellps=WGS84 <>")
    shifted = pyproj.CRS(SHIFTED.format(own))
    spellings = shifted.srs, shifted.to_wkt(), shifted.to_wkt("WKT1_GDAL"), shifted.to_json()
    for crs in (f"+init={own}:1", SHIFTED.format(f'"a b{own}"'), *spellings):
        with pytest.raises(InputError, match="names another file"):
            read(crs)


@pytest.mark.parametrize(
    "crs", ["http://www.opengis.net/def/crs/OGC/1.3/CRS84", "+proj=longlat +ellps=WGS84 +nadgrids=@null"]
)
def test_a_slash_or_a_grid_that_is_no_path_is_read(crs):
    assert read(crs).bounds == pytest.approx((1, 50, 2, 51))
