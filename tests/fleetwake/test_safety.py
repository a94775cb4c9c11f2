"""A scenario is data, and a name is text."""

import csv
import io
import json
import os
import re
import subprocess
import sys
import zipfile
from html.parser import HTMLParser
from pathlib import Path

import matplotlib.text
import pandas as pd
import pytest
import tomlkit
from matplotlib.figure import Figure
from typer.testing import CliRunner

import fleetwake
from fleetwake import InputError, plot
from fleetwake.cli import app
from fleetwake.files.folders import slug
from fleetwake.files.tables.writing import write_csv
from fleetwake.views.app.session import Session, SharedState
from tests.scenarios import COD, PLAIN_SEA, box, scenario

TAG, FORMULA, MATHS, UP, MARKUP = NAMES = "<b>Nexø</b>", "=1+1", "$x^$", "../up", "[/]</script>"
ALL = "=<b>ø</b>$x^$[/]/../up"
"""Short enough that no picture cuts it."""


def write_scenario(folder, name=ALL):
    """Everything that has a name has this one, and has it for a label too."""
    folder.mkdir(parents=True)
    rows = {"vessel": [name, UP], "size_class": [name, MATHS], "count": [1, 5], "length": 10, "crew": 2}
    pd.DataFrame(rows).to_csv(folder.parent / "vessels.csv", index=False)
    stock = PLAIN_SEA[COD] | {"label": name, "numbers": 1e6, "blim": 900, "ages": [1, 2, 3]}
    del stock["diffusion"]
    fleet = {"label": name, "vessels": "../vessels.csv", "port": name, "country": name, "max_days": 100}
    document = {
        **{"format": 1, "name": f"../../{name}", "description": name, "coastline": False},
        "time": {"start": 2020, "years": 5, "periods": 2},
        "economy": {"currency": name},
        "areas": {each: {"polygon": box(n, 0, n + 1, 1)} for n, each in enumerate([name, *NAMES])},
        "ports": {name: {"label": name, "longitude": 0, "latitude": 0}},
        "stocks": {name: stock | {"recruitment": {"model": "constant", "recruits": 1e6}}},
        "fleets": {name: fleet | {"cost_per_day": 5, "riggings": {name: {"catchability": 1e-3}}}},
        "regimes": {UP: {}, name: {"label": name, "closures": [{"areas": [name]}], "tac": {name: 150}}},
    }
    (folder / "scenario.toml").write_text(tomlkit.dumps(document), encoding="utf-8")
    return folder


@pytest.fixture
def drawn(monkeypatch):
    """The texts of all pictures. None may be taken for a formula."""
    texts, draw = set(), matplotlib.text.Text.draw

    def noting(text, renderer):
        texts.add(text.get_text())
        assert "$x^$" not in text.get_text() or not text.get_parse_math()
        return draw(text, renderer)

    monkeypatch.setattr(matplotlib.text.Text, "draw", noting)
    return texts


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.text = set(), ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)

    def handle_data(self, data):
        self.text += data


def is_plain_data(name, content):
    if name.endswith((".zip", ".xlsx")):
        archive = zipfile.ZipFile(io.BytesIO(content))
        return all(is_plain_data(each, archive.read(each)) for each in archive.namelist())
    starts = {".parquet": b"PAR1", ".arrow": b"ARROW1", ".gif": b"GIF8"}
    if (suffix := Path(name).suffix) in starts:
        return content.startswith(starts[suffix]) and not re.search(b"pickle|py_extension", content)
    if suffix == ".xml" or name.endswith(".rels"):  # a part of a workbook: no formula, and no link outwards
        return not re.search(rb"<f[ >]|TargetMode", content)
    return suffix in (".csv", ".toml", ".json", ".geojson", ".html") and bool(content.decode())


def check_folder(folder):
    files = [path for path in folder.rglob("*") if path.is_file()]
    assert files and [path for path in files if not is_plain_data(path.name, path.read_bytes())] == []
    for path in files:
        assert re.fullmatch(r"[\w./-]+", path.relative_to(folder).as_posix(), re.ASCII)
        if path.suffix == ".csv" and path.parent.name != "tables":  # those are the user's own
            cells = {cell for row in csv.reader(path.read_text("utf-8-sig").splitlines()) for cell in row}
            assert not [cell for cell in cells if cell.startswith("=")], path


COMMANDS = {
    "run": ["--replicates", "2"],
    "sweep": ["--mode", "expected", "--vary", f'stocks."{ALL}".price=1,2'],
    "design": ["--mode", "expected", "--budget", "4", "--picks", "2", "--months", "1-12"],
    "side-by-side": ["--mode", "expected"],
}


@pytest.mark.parametrize("command", COMMANDS)
def test_a_command_keeps_names_as_text_and_writes_only_its_folder(command, tmp_path, monkeypatch, drawn):
    monkeypatch.chdir(write_scenario(tmp_path / "a" / "b" / "here"))
    before = set(tmp_path.rglob("*"))
    done = CliRunner().invoke(
        app,
        [command, ".", "--workers", "1", *COMMANDS[command]],
        env={"COLUMNS": "250"},
        catch_exceptions=False,
    )
    assert done.exit_code == 0 and ALL in done.output, done.output
    [folder] = Path("results").absolute().iterdir()
    assert all(
        folder in (path, *path.parents) for path in set(tmp_path.rglob("*")) - before - {folder.parent}
    )
    check_folder(folder)
    page = Page(folder / "report.html")
    assert ALL in page.text and "b" not in page.tags
    assert any(ALL in text for text in drawn)


def test_names_in_tables_plots_and_the_animation(tmp_path, drawn):
    results = fleetwake.run(write_scenario(tmp_path / "here"), replicates=2, workers=1)
    assert set(results.effort.area) == {ALL, *NAMES} and ALL in set(results.vessels.vessel)
    for name in sorted(set(plot.__all__) - {"animation"}):
        drawn.clear()
        regime = [ALL] * (name in ("vessels", "effort_map"))
        getattr(plot, name)(results, *regime, ax=Figure().subplots()).figure.savefig(io.BytesIO(), dpi=20)
        assert any(ALL in text for text in drawn), name
    drawn.clear()
    plot.animation(results, tmp_path / "a.gif", years=[2021])
    assert any(ALL in text for text in drawn)
    assert "<b>ø" not in results._repr_html_()


def test_the_apps_download_unpacks_into_one_folder(tmp_path):
    session = Session(SharedState(fleetwake.load(write_scenario(tmp_path / "here"))))
    assert session.act({"setting": {"areas": [UP]}, "tick": 1})["message"] == ""
    name, content = session.download()
    archive, stem = zipfile.ZipFile(io.BytesIO(content)), "b-b-x-up-setting"
    assert name == f"{stem}.zip"
    assert archive.namelist() == [f"{stem}/scenario.toml", f"{stem}/tables/vessels-1.csv"]
    archive.extractall(tmp_path)
    assert fleetwake.load(tmp_path / stem).areas == (ALL, *NAMES)


def test_a_run_that_was_stopped_holds_only_data(tmp_path):
    def stop(done, total):
        if done:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        fleetwake.run("two-grounds", replicates=3, workers=1, out=tmp_path, progress=stop)
    assert list(tmp_path.glob("replicates/*.zip"))
    check_folder(tmp_path)


def test_no_cell_or_header_of_a_csv_file_is_a_formula(tmp_path):
    write_csv(pd.DataFrame({FORMULA: ["+A1", "@A1", None], "mixed": [-1, "-A1", "a=b"]}), tmp_path / "a.csv")
    assert (tmp_path / "a.csv").read_text("utf-8-sig").split() == [
        "'=1+1,mixed",
        "'+A1,-1",
        "'@A1,'-A1",
        ",a=b",
    ]


@pytest.mark.parametrize(
    ("name", "folder"), [(UP, "up"), ("..", "scenario"), ("C:\\x", "c-x"), ("Aux", "aux-1")]
)
def test_the_default_name_of_a_folder(name, folder):
    assert slug(name) == folder


def test_a_name_that_a_file_also_has_stays_a_name(tmp_path):
    (write_scenario(tmp_path / "here", name := "../vessels.csv") / "heir.toml").write_text(
        'format = 1\nextends = "scenario.toml"'
    )
    for file in ("scenario.toml", "heir.toml"):
        stored = fleetwake.load(tmp_path / "here" / file)._source.files()["scenario.toml"]
        fleet = tomlkit.parse(stored)["fleets"][name]
        assert (fleet["label"], fleet["port"], fleet["vessels"]) == (name, name, "tables/vessels-1.csv")


def test_a_manifest_cannot_name_a_file_outside_its_folder(tmp_path):
    manifest = json.loads((Path(__file__).parents[1] / "data/results-format-1/manifest.json").read_text())
    (tmp_path / "manifest.json").write_text(json.dumps(manifest | {"scenario_files": [UP]}))
    with pytest.raises(InputError, match="is outside the folder"):
        fleetwake.open_results(tmp_path)


@pytest.mark.parametrize("name", ["a.shp", "a.gpkg", "a.zip"])
def test_a_gis_file_cannot_stand_for_another_file(name, table):
    other = Path(__file__).parents[1] / "data" / "boxes.geojson"
    layer = f'<OGRVRTLayer name="boxes"><SrcDataSource>{other}</SrcDataSource></OGRVRTLayer>'
    path = table(text := f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>", name)
    if name == "a.zip":
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr("a.vrt", text)
    with pytest.raises(InputError, match="holds no sound shapefile or GeoPackage"):
        scenario(PLAIN_SEA, {"areas": {"sea": {"file": path}}})


WATCH = """
import sys, fleetwake
from tests.scenarios import COD, FLEET, scenario

def watch(event, arguments):
    started = event in ("os.system", "os.exec", "os.posix_spawn", "subprocess.Popen", "pickle.find_class")
    if started or (event in ("compile", "import") and "planted" in str(arguments[0])):
        print(event)

fleetwake.load("starter")
sys.addaudithook(watch)
for code in ("planted", "planted.py", "planted.pkl", "planted:a", "__import__('planted')", "{{planted}}"):
    changes = [{key: code} for key in ("name", "model", f"{COD}.price", f"{COD}.recruitment.model")]
    for change in (*changes, {f"{FLEET}.choice.area.terms": {code: 1}}):
        try:
            scenario({key: f"{sys.argv[1]}/{own}" if "price" in key else own for key, own in change.items()})
        except fleetwake.InputError:
            pass
print("control")
eval("'planted'")
"""


def test_loading_runs_no_code(tmp_path):
    """In a process of its own, for Python's audit hooks cannot be taken off again."""
    (tmp_path / "planted.py").write_text("print('ran')")
    (tmp_path / "planted.pkl").write_bytes(b"cplanted\nterm\n.")
    paths = os.pathsep.join(map(str, [tmp_path, Path(__file__).parents[2]]))
    done = subprocess.run(
        [sys.executable, "-c", WATCH, tmp_path], env=os.environ | {"PYTHONPATH": paths}, capture_output=True
    )
    assert done.stdout.split() == [b"control", b"compile"], done.stderr
