import gc
import io
import os
import zipfile

import numpy as np
import pyogrio
import pytest
import shapely

from fleetwake.views.app import uploads
from fleetwake.views.app.session import Session
from tests.fleetwake.views.app.visits import WEDGE, drop, geojson

KML = "<kml><Placemark><Polygon><outerBoundaryIs><coordinates>{}</coordinates></outerBoundaryIs></Polygon>"
KML = (KML + "</Placemark></kml>").format(" ".join(f"{x},{y}" for x, y in WEDGE)).encode()
TABLE = b"year,lon,lat,hours\n" + b"".join(b"2020,%d.5,50.5,%d\n" % (x, 90 + x) for x in range(-19, -12))


def zipped(named):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name, contents in named.items():
            archive.writestr(name, contents)
    return buffer.getvalue()


def gis_files(folder, name, **layers):
    """Each file that GDAL writes, by name."""
    (folder := folder / "gis").mkdir()
    for layer, corners in (layers or {"park": WEDGE}).items():
        shapes = np.array([shapely.Polygon(corners).wkb], dtype=object)
        pyogrio.raw.write(
            folder / name, shapes, [], [], layer=layer, geometry_type="Polygon", crs="EPSG:4326"
        )
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize("kind", ["geojson", "kml", "kmz", "shp", "zip", "gpkg", "fgb"])
def test_each_kind_of_file_closes_what_the_drawn_shape_closes(starter, kind, tmp_path, temporary):
    named = {"geojson": geojson(), "kml": KML, "kmz": zipped({"doc.kml": KML})}
    if kind == "zip":
        files = {"park.zip": zipped(gis_files(tmp_path, "park.shp"))}
    else:
        files = {f"Rügen #2.{kind}": named[kind]} if kind in named else gis_files(tmp_path, f"park.{kind}")
    drawn = Session(starter).act({"setting": {"shapes": [WEDGE]}, "tick": 1})
    (session := Session(starter)).act({"tick": 1})
    view = drop(session, files)
    assert (view["message"], view["inside"], view["charts"]) == ("", drawn["inside"], drawn["charts"])
    assert view["files"][0][1] in files
    assert list(temporary.iterdir()) == []
    assert session.act({"remove": [view["files"][0][0]]})["inside"] is None


def test_a_layer_is_named_and_is_never_a_path(starter, tmp_path, temporary):
    files, session = (
        gis_files(tmp_path, "all.gpkg", far=[[9, 9], [9, 8], [8, 8]], near=WEDGE),
        Session(starter),
    )
    (tmp_path / "own.geojson").write_bytes(geojson())
    assert drop(session, files)["message"].startswith("all.gpkg: has the layers far, near")
    assert drop(session, files, layer="far")["message"].startswith("all.gpkg: covers no water")
    assert "has no layer or sheet" in drop(session, files, layer="x/../../../own.geojson")["message"]
    assert drop(session, files, layer="near")["inside"]


@pytest.mark.parametrize(
    "name", ["../../out.json", "{}/out.json", r"..\..\out.json", "..", "a\0b", "x" * 900]
)
def test_a_file_s_name_is_never_a_path(starter, name, tmp_path, temporary):
    session = Session(starter)
    assert session.receive({"name": name.format(tmp_path), "size": 3, "data": "YWJj"}) == ""
    [file] = [path for path in tmp_path.rglob("*") if path.is_file()]
    assert (file.parent.parent, file.read_bytes()) == (temporary, b"abc")
    assert os.name == "nt" or file.parent.stat().st_mode & 0o077 == 0
    session.close()
    assert list(temporary.iterdir()) == []


@pytest.mark.parametrize(
    ("files", "options", "start"),
    [
        ({"my: park?.geojson": b"{"}, {}, "my: park?.geojson"),
        ({"park.dbf": b"\3"}, {}, "park.dbf: is one part of a shapefile"),
        ({"park.shp": b"<OGRVRTDataSource/>"}, {}, "park.shp: cannot be read"),
        ({"park.geojson": b""}, {}, "park.geojson: is empty"),
        ({"days.csv": b"year,lon,lat\n2020,1,2\n"}, {}, "days.csv: has no column"),
        ({"days.csv": TABLE}, {"vessels": "../vessels.csv"}, "unknown file '../vessels.csv'"),
        ({"days.csv": TABLE}, {"region": "sea.geojson"}, "Region: "),
        ({"list.csv": TABLE}, {"vessels": "list.csv"}, "list.csv: goes with a table"),
    ],
)
def test_a_bad_file_is_named_as_the_user_knows_it_and_is_removed(starter, files, options, start, temporary):
    before = (session := Session(starter)).act({"tick": 1})
    view = drop(session, files, **options)
    assert view["message"].startswith(start) and str(temporary) not in view["message"]
    assert view | {"message": ""} == before
    assert list(temporary.iterdir()) == []


def test_a_file_too_large_or_not_whole_is_refused(starter, temporary):
    session, part = Session(starter), {"name": "a.csv", "size": 6, "data": "YWJj", "first": True}
    assert session.receive(part | {"size": 3 * 10**9}) == "a.csv: is 3,000 MB, and the most is 2,000 MB"
    for wrong in ({"size": 2}, {"start": 3}, {"data": "é"}):
        assert "did not arrive whole" in session.receive(part | wrong)
    assert session.receive(part) == ""
    assert "did not arrive whole" in session.act({"read": "table"})["message"]
    assert list(temporary.iterdir()) == []


def test_a_table_s_folder_is_each_visitor_s_own_and_goes_with_them(starter, temporary, monkeypatch):
    timers = []
    monkeypatch.setattr(uploads.threading.Timer, "start", lambda timer: timers.append(timer))
    one, other = Session(starter), Session(starter)
    keys = [drop(each, {"days.csv": TABLE})["table"] for each in (one, other)]
    assert len(list(temporary.glob("*/days.csv"))) == 2
    gc.disable()
    try:
        assert one.act({"remove": keys[1:]})["table"] == keys[0]
        assert one.act({"remove": keys[:1]})["table"] is None
        other.close()
        assert len(list(temporary.iterdir())) == 1
        timers[0].function()
        assert list(temporary.iterdir()) == []
    finally:
        gc.enable()
