import errno
import os
import shutil
import signal
import subprocess
import sys
import time

import pandas as pd
import pytest

import fleetwake
from abm.tables import COLUMNS
from fleetwake import InputError
from fleetwake.results import table_files
from fleetwake.results.comparison import winners
from fleetwake.views.report import page
from fleetwake.workflows.ensembles import folder as run_folder
from fleetwake.workflows.ensembles import workers
from tests.scenarios import FLEET, PLAIN_SEA, everything, scenario

pytestmark = pytest.mark.usefixtures("undrawn")
COUNT = 8


@pytest.fixture(scope="module")
def unbroken():
    return fleetwake.run(everything(), replicates=COUNT, workers=1)


@pytest.fixture
def no_pictures(monkeypatch):
    monkeypatch.setattr(page, "render", lambda results: "A report")


def assert_same(found, wanted):
    for name in COLUMNS:
        pd.testing.assert_frame_equal(getattr(found, name), getattr(wanted, name), check_exact=True)


def run(out, **options):
    return fleetwake.run(
        options.pop("given", None) or everything(), out=out, **{"replicates": COUNT, "workers": 1} | options
    )


def stop_at(count, error=KeyboardInterrupt):
    def progress(done, total):
        if done == count:
            raise error

    return progress


@pytest.mark.parametrize(("worth_sharing", "done_here"), [(1e9, 6), (0, 2)])
def test_by_default_only_a_long_job_goes_to_other_cores(worth_sharing, done_here, monkeypatch):
    monkeypatch.setattr(workers, "_LEAST_PARALLEL_SECONDS", worth_sharing)
    monkeypatch.setattr("joblib.cpu_count", lambda: 2)
    done_by = dict(workers.Workers(None).map(lambda *_: os.getpid(), None, range(6)))
    assert sorted(done_by) == [0, 1, 2, 3, 4, 5]
    assert list(done_by.values()).count(os.getpid()) == done_here


def test_two_workers_into_a_folder_give_the_same_digits_and_the_same_folder(unbroken, tmp_path, monkeypatch):
    monkeypatch.setattr(table_files, "_CHUNK", 100)
    monkeypatch.setattr(run_folder, "_ROWS_IN_A_GROUP", 300)
    assert_same(run(tmp_path / "a", workers=2), unbroken)
    saved = unbroken.save(tmp_path / "b")
    files = sorted(path.relative_to(saved) for path in saved.rglob("*"))
    assert sorted(path.relative_to(tmp_path / "a") for path in (tmp_path / "a").rglob("*")) == files
    assert (tmp_path / "a" / "manifest.json").read_text() == (saved / "manifest.json").read_text()
    for name in (each for each in files if each.suffix == ".csv" and each.parts[0] == "summary"):
        pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "a" / name), pd.read_csv(saved / name))
    lazy = fleetwake.open_results(tmp_path / "a", lazy=True)
    pd.testing.assert_frame_equal(winners(lazy, "managed", ["port"]), winners(unbroken, "managed", ["port"]))
    page.render(lazy)
    assert not {"effort", "catches", "vessels", "displacement", "moves", "segments"} & set(vars(lazy))


@pytest.mark.filterwarnings("ignore")
def test_a_dask_cluster_that_loses_a_worker_gives_the_same_digits(unbroken):
    from distributed import LocalCluster

    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
    }
    with LocalCluster(**options, worker_dashboard_address="127.0.0.1:0", silence_logs=50) as cluster:
        killed = []

        def kill_one(done, total):
            if done == 2:
                killed.append(next(iter(cluster.workers.values())).pid)
                os.kill(killed[0], signal.SIGKILL)

        found = fleetwake.run(
            everything(), replicates=COUNT, cluster=cluster.scheduler_address, progress=kill_one
        )
        assert killed and killed[0] not in [each.pid for each in cluster.workers.values()]
    assert_same(found, unbroken)


@pytest.mark.usefixtures("no_pictures")
def test_what_was_finished_is_whole_and_resume_runs_only_the_rest(unbroken, tmp_path):
    with pytest.raises(KeyboardInterrupt):
        run(tmp_path, progress=stop_at(3))
    with pytest.warns(UserWarning, match="3 of 8 replicates"):
        assert_same(fleetwake.open_results(tmp_path), run(None, replicates=3))
    with pytest.raises(InputError, match="add --resume"):
        run(tmp_path)
    damaged = tmp_path / "replicates" / "0000001.zip"
    content = bytearray(damaged.read_bytes())
    content[len(content) // 3] ^= 1
    damaged.write_bytes(content)
    seen = []
    (tmp_path / "report.html").write_text("Of three replicates")
    (tmp_path / "report.xlsx").write_text("Its workbook")
    assert_same(run(tmp_path, resume=True, progress=lambda done, total: seen.append(done)), unbroken)
    assert (tmp_path / "report.html").read_text() == "A report"
    assert (tmp_path / "report-unfinished.html").read_text() == "Of three replicates"
    assert (tmp_path / "report-unfinished.xlsx").read_text() == "Its workbook"
    assert seen == [2, 3, 4, 5, 6, 7, 8]
    (tmp_path / "report.html").unlink()
    assert_same(run(tmp_path, resume=True), unbroken)
    assert {"report.html", "replicates", "unfinished.json"} & {path.name for path in tmp_path.iterdir()} == {
        "report.html"
    }


@pytest.mark.usefixtures("no_pictures")
@pytest.mark.parametrize("writes", [4, COUNT + 5, COUNT + len(COLUMNS) + 1])
def test_a_full_disk_at_any_stage(writes, unbroken, tmp_path, monkeypatch):
    calls = []

    def fsync(descriptor):
        calls.append(descriptor)
        if len(calls) >= writes:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with (
        monkeypatch.context() as patch,
        pytest.raises(InputError, match=r"No space left.* finished replicates; add --resume"),
    ):
        patch.setattr(os, "fsync", fsync)
        run(tmp_path)
    assert_same(run(tmp_path, resume=True), unbroken)


@pytest.mark.usefixtures("no_pictures")
def test_a_killed_command_is_resumed(tmp_path):
    words = ["run", "two-grounds", "--replicates", "60", "--workers", "1", "--out", str(tmp_path / "out")]
    with subprocess.Popen([sys.executable, "-m", "fleetwake", *words], stderr=subprocess.DEVNULL) as process:
        while process.poll() is None and len(list(tmp_path.glob("out/replicates/*.zip"))) < 5:
            time.sleep(0.002)
        process.kill()
    assert not (tmp_path / "out" / "manifest.json").exists()
    options = {"given": "two-grounds", "replicates": 60}
    assert_same(run(tmp_path / "out", resume=True, **options), run(None, **options))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"given": {"stocks.cod.price": 9}}, "another scenario.toml"),
        ({"seed": 2}, "seed 1, not 2"),
        ({"replicates": 3}, "replicates 8, not 3"),
        ({"regimes": ["managed"]}, "the regimes"),
        ({"histories": True}, "histories False"),
    ],
)
def test_a_changed_run_is_not_resumed(options, message, tmp_path):
    with pytest.raises(KeyboardInterrupt):
        run(tmp_path, progress=stop_at(1))
    before = {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*")}
    with pytest.raises(InputError, match=f"cannot be resumed, because it was begun with {message}"):
        run(tmp_path, resume=True, **options | {"given": everything(options.get("given"))})
    assert {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*")} == before


def test_an_error_before_any_replicate_leaves_no_folder(tmp_path):
    with pytest.raises(InputError, match="no good"):
        run(tmp_path / "out", progress=stop_at(0, InputError("no good")))
    assert not any(tmp_path.iterdir())


def test_a_job_past_the_limits_is_refused_at_once_with_its_size(tmp_path, monkeypatch):
    large = scenario({f"{FLEET}.vessels": 5000})
    monkeypatch.setattr("fleetwake.workflows.ensembles.sizing.machine_memory", lambda: 8e9)
    with pytest.raises(
        InputError, match=r"about 0\.4 GB of memory, .* holding them takes [\d,.]+ GB.*give a folder"
    ):
        fleetwake.run(large, replicates=100_000)
    with pytest.raises(InputError, match="the most replicates are 1,000,000"):
        fleetwake.run(large, replicates=10**7, out=tmp_path)
    monkeypatch.setattr(shutil, "disk_usage", lambda _, real=shutil.disk_usage: real(".")._replace(free=1e9))
    with pytest.raises(InputError, match=r"the disk has 1\.0 GB free"):
        fleetwake.run(large, replicates=100_000, out=tmp_path)
    monkeypatch.setattr("fleetwake.workflows.ensembles.sizing.machine_memory", lambda: 0.3e9)
    with pytest.raises(InputError, match="use fewer vessels"):
        fleetwake.run(large, replicates=1)


def test_too_many_vessels_times_cells_are_sent_to_the_day(monkeypatch):
    monkeypatch.setattr("fleetwake.workflows.ensembles.sizing.machine_memory", lambda: 2e9)
    large = scenario(PLAIN_SEA, {"grid.cell": 0.05, f"{FLEET}.vessels": 100_000})
    with pytest.raises(InputError, match=r'has 2\.0 GB; .* or set time\.step = "day"'):
        fleetwake.run(large, replicates=1)
