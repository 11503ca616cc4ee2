"""Stores and workspaces on SQLite, on PostgreSQL and over HTTP, and the command line.

`workspace` runs a test on all three, and `database` on the first two. Each is empty at the start,
though the server's numbers for runs, jobs and members go on from earlier tests.
"""

import itertools
import json
import os
import sys
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import msadb
from msadb.cli import main

_databases = itertools.count()

# No deadlines: a first call may compile a kernel. `--hypothesis-profile long` draws new examples.
_untimed = {"deadline": None, "suppress_health_check": [HealthCheck.too_slow], "print_blob": True}
settings.register_profile(
    "long", derandomize=False, max_examples=2000, stateful_step_count=60, **_untimed
)
settings.register_profile(
    "quick", derandomize=True, database=None, max_examples=40, stateful_step_count=25, **_untimed
)
settings.load_profile("quick")


def pytest_addoption(parser):
    parser.addoption(
        "--kill-rounds", type=int, default=3, help="How often to kill -9 a job at a random moment."
    )
    parser.addoption(
        "--schema-examples", type=int, default=3, help="Valid and invalid requests per route."
    )
    parser.addoption(
        "--installed", default="build/environment", help="The environment for check_wheel.py."
    )


@pytest.fixture(autouse=True)
def _keep_off_the_users_store(monkeypatch, tmp_path):
    monkeypatch.setenv("MSADB_DB", str(tmp_path / "default.sqlite"))
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))
    monkeypatch.setattr("platformdirs.user_state_path", lambda *_, **__: tmp_path / "state")
    monkeypatch.delenv("MSADB_TOKEN", raising=False)


@pytest.fixture
def cli(monkeypatch, capfd, tmp_path):
    """Runs a line through the real entry point in the test's folder, and gives what it printed."""
    monkeypatch.chdir(tmp_path)

    def run(line, code=0):
        words = line.split() if isinstance(line, str) else line
        monkeypatch.setattr(sys, "argv", ["msadb", *words])
        with pytest.raises(SystemExit) as stop:
            main()
        out, err = capfd.readouterr()
        assert stop.value.code == code, err
        return json.loads(out) if "--json" in line else out + err

    return run


@pytest.fixture(scope="session")
def postgresql_server():
    from tests.postgresql import postgresql

    with postgresql() as server:
        yield server


@pytest.fixture
def postgresql_url(postgresql_server):
    """The address of a new, empty database."""
    name = f"test_{next(_databases)}"
    postgresql_server.administer(f"CREATE DATABASE {name}")
    yield postgresql_server.url(name)
    postgresql_server.administer(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture
def sqlite_path(tmp_path):
    return str(tmp_path / "store.sqlite")


@pytest.fixture(params=["sqlite", "postgresql"])
def database(request):
    """The address of a store that does not exist yet."""
    return request.getfixturevalue("sqlite_path" if request.param == "sqlite" else "postgresql_url")


@pytest.fixture(scope="session")
def plugin_environment(tmp_path_factory):
    """Variables under which a process finds the method `scripted`."""
    folder = tmp_path_factory.mktemp("plugin")
    (metadata := folder / "scripted-1.dist-info").mkdir()
    (metadata / "METADATA").write_text("Metadata-Version: 2.1\nName: scripted\nVersion: 1\n")
    entry = "[msadb.methods]\nscripted = tests.scripted_method:METHOD\n"
    (metadata / "entry_points.txt").write_text(entry)
    return {"PYTHONPATH": os.pathsep.join([str(folder), str(Path(__file__).parent.parent)])}


@pytest.fixture
def scripted(plugin_environment, monkeypatch):
    """Installs the method of tests/scripted_method.py, here and in child processes."""
    from msadb.methods import registry

    monkeypatch.setenv("PYTHONPATH", plugin_environment["PYTHONPATH"])
    monkeypatch.syspath_prepend(plugin_environment["PYTHONPATH"].split(os.pathsep)[0])
    registry._plugins.cache_clear()
    yield
    registry._plugins.cache_clear()


@pytest.fixture(scope="session")
def _shared_server(tmp_path_factory, plugin_environment):
    from msadb.store.database import Store
    from msadb.store.workers import live_workers
    from tests.processes import eventually, serving

    def has_worker():
        with closing(Store(store)) as opened, opened.reading() as connection:
            return live_workers(connection)

    folder = tmp_path_factory.mktemp("server")
    store = str(folder / "store.sqlite")
    with serving(store, folder, "--workers", "1", env=plugin_environment) as server:
        eventually(has_worker)  # Or the first test's job would be stalled.
        yield server


@pytest.fixture
def server(_shared_server):
    """A real `msadb serve` with one worker, emptied after the test."""
    from msadb.store.pairs import DEFAULT_LIMIT

    yield _shared_server
    with msadb.connect(_shared_server.database) as workspace:
        for project in workspace.projects():
            workspace.delete_project(project.name)
        workspace.limit_cache(DEFAULT_LIMIT)
        workspace.prune_cache(0)


@dataclass(frozen=True)
class Place:
    """What `connect` or `--db` is given, and the database behind that."""

    target: str
    database: str
    token: str | None = None


@pytest.fixture(params=["sqlite", "postgresql", "http"])
def place(request):
    if request.param == "http":
        server = request.getfixturevalue("server")
        return Place(server.url, server.database, server.token)
    url = request.getfixturevalue("sqlite_path" if request.param == "sqlite" else "postgresql_url")
    return Place(url, url)


@pytest.fixture
def workspace(place):
    with msadb.connect(place.target, threads=1, token=place.token) as opened:
        yield opened


@pytest.fixture
def staffed_workspace(place, workspace, scripted):
    """A workspace with exactly one worker, which knows the method `scripted`."""
    from tests.processes import working

    if place.token:
        yield workspace
    else:
        with working(place.database):
            yield workspace


@pytest.fixture
def store(database):
    from msadb.store.database import Store

    with closing(Store(database)) as opened:
        yield opened


@pytest.fixture
def small_parts(monkeypatch):
    """Families of over 100 sequences are aligned in parts of up to 40."""
    from msadb.methods.consistency import choices, part_choice

    monkeypatch.setattr(part_choice, "LARGEST_TABLE", 100)
    monkeypatch.setattr(part_choice, "_LARGEST_PART", 40)
    monkeypatch.setitem(choices._DRAFTED, "default", 30)
