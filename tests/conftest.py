import gc
import os
from pathlib import Path

import pytest
from hypothesis import settings

if "PYTEST_XDIST_WORKER" in os.environ:  # the workers already fill the cores
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", LOKY_MAX_CPU_COUNT="1")

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=25)
settings.load_profile("seeded")


def pytest_collection_finish():
    gc.freeze()  # or each full collection walks all that was imported
    gc.set_threshold(20_000)


@pytest.fixture
def table(tmp_path):
    """Writes a CSV file and returns its path, to use as a parameter."""

    def write(text, name="table.csv"):
        path = tmp_path / name
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return path

    return write


@pytest.fixture
def undrawn(monkeypatch):
    """For tests of other things: a report builds its figures, but paints none, and fills no sheet."""
    monkeypatch.setattr("fleetwake.views.style.embedded", lambda figure: "data:,")
    monkeypatch.setattr("fleetwake.files.tables.workbook_writing.MOST_CELLS", 0)


@pytest.fixture
def public():
    """The folder of data that the project may not carry."""
    data = Path(__file__).parents[2] / "shared" / "data"
    if not (data / "public").is_dir():
        pytest.skip("the public data are not in ../shared/data/public")
    return data / "public"
