import tempfile

import pytest

import fleetwake
from fleetwake.views.app.served import SharedState


@pytest.fixture(scope="session")
def starter():
    return SharedState(fleetwake.load("starter", changes={"time.years": 4}))


@pytest.fixture
def temporary(tmp_path, monkeypatch):
    """The folder in which uploads are kept."""
    (folder := tmp_path / "temporary").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    return folder
