import pytest

import msadb
from tests.processes import working


@pytest.fixture
def local(sqlite_path):
    """A workspace on SQLite alone; the journeys cover the other back ends."""
    with msadb.connect(sqlite_path, threads=1) as opened:
        yield opened


@pytest.fixture
def _worker(local, sqlite_path):
    with working(sqlite_path):
        yield
