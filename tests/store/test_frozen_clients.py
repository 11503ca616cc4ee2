"""A PostgreSQL client that stops in the middle of a transaction."""

import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager

import psutil
import psycopg
import pytest

import msadb
from msadb.core.errors import StoreError
from msadb.store import jobs, lock_watch, pairs, projects
from msadb.store.database import Store
from tests.families import related_sequences
from tests.processes import PATIENCE, enqueue, eventually, running, working, write_fasta
from tests.scripted_method import HOLDING

FAMILY, OTHERS = related_sequences(1, 5, 30), related_sequences(2, 5, 30)
# The real command, stopped as by Ctrl-Z when it has sent all but the last of its members.
STOPS_IN_AN_INSERT = """
import signal, psycopg, msadb.cli, msadb.store.lock_watch
msadb.store.lock_watch.FROZEN_AFTER_SECONDS = 0.2
send = psycopg.Cursor.executemany
def stopping(rows):
    yield from rows[:-1]
    signal.raise_signal(signal.SIGSTOP)
    yield rows[-1]
psycopg.Cursor.executemany = lambda cursor, query, rows: send(
    cursor, query, stopping(rows) if "INTO members" in query else rows
)
msadb.cli.main()
"""


def sessions(database, condition):
    with psycopg.connect(database) as connection:
        query = (
            f"SELECT pid FROM pg_stat_activity WHERE datname = current_database() AND {condition}"
        )
        return [pid for (pid,) in connection.execute(query)]


@pytest.fixture
def workspace(postgresql_url, monkeypatch):
    """It has the project `p`, and soon gives up waiting."""
    with monkeypatch.context() as patch:
        patch.setenv("MSADB_LOCK_WAIT", "1.5")
        opened = msadb.connect(postgresql_url, threads=1)
    with opened:
        opened.align(FAMILY[:2], "center-star", project="p")
        yield opened


@pytest.fixture
def frozen(workspace, postgresql_url, tmp_path):
    command = ["add", "p", write_fasta(tmp_path / "in.fa", FAMILY), "--db", postgresql_url]
    line = [sys.executable, "-c", STOPS_IN_AN_INSERT, *command]
    with running(line, stderr=subprocess.PIPE) as process:
        eventually(lambda: psutil.Process(process.pid).status() == psutil.STATUS_STOPPED)
        eventually(
            lambda: sessions(postgresql_url, "state = 'active' AND wait_event = 'ClientRead'")
        )
        yield process


@contextmanager
def waiting(database, action):
    """Somebody who stands in line for a lock during the block."""
    pool = ThreadPoolExecutor(1)
    with msadb.connect(database) as patient:
        outcome = pool.submit(action, patient)
        eventually(lambda: sessions(database, "wait_event_type = 'Lock'"))
        yield outcome
    pool.shutdown(wait=False)


def assert_other_projects_work(workspace):
    workspace.align(OTHERS[:4], "center-star", project="other")
    workspace.add("other", OTHERS)
    assert workspace.wait(workspace.submit("other", "center-star")).sequences == 5
    workspace.prune_cache(0)
    workspace.delete_project("other")


def test_the_wait_ends_and_names_the_holder(workspace, frozen, caplog):
    holder = rf"msadb process {frozen.pid} on .* \(user postgres, PostgreSQL session \d+\)"
    with caplog.at_level("INFO", "msadb"), pytest.raises(StoreError, match=f"locked by {holder}"):
        workspace.add("p", OTHERS)
    assert f"Waiting for a lock that is held by msadb process {frozen.pid}" in caplog.text
    frozen.send_signal(signal.SIGCONT)
    assert frozen.wait(PATIENCE) == 0 and workspace.sequences("p") == FAMILY


def test_neither_it_nor_those_behind_it_stop_other_projects(workspace, frozen, postgresql_url):
    with (
        working(postgresql_url),
        waiting(postgresql_url, lambda patient: patient.delete_project("p")) as deletion,
    ):
        assert_other_projects_work(workspace)
        assert not deletion.done()
        frozen.kill()
        deletion.result(PATIENCE)
    assert workspace.projects() == [] and workspace.check().sequences == 0


def test_a_silent_msadb_is_disconnected(workspace, frozen, postgresql_url, monkeypatch):
    monkeypatch.setattr(lock_watch, "FROZEN_AFTER_SECONDS", 0.2)
    with msadb.connect(postgresql_url) as patient:
        # Another project, which needs the very sequences that are being inserted.
        assert patient.add("same sequences", FAMILY).added == 5
    frozen.send_signal(signal.SIGCONT)
    (message,) = frozen.communicate(timeout=PATIENCE)[1].splitlines()
    assert frozen.returncode == 1 and "paused" in message
    assert workspace.sequences("p") == FAMILY[:2] and workspace.check().ok


def test_another_users_msadb_is_named(frozen, postgresql_server, postgresql_url, monkeypatch):
    postgresql_server.administer("CREATE ROLE colleague LOGIN")
    with psycopg.connect(postgresql_url) as connection:
        connection.execute("GRANT ALL ON ALL TABLES IN SCHEMA public TO colleague")
    monkeypatch.setattr(lock_watch, "FROZEN_AFTER_SECONDS", 0)
    monkeypatch.setenv("MSADB_LOCK_WAIT", "1.5")
    with (
        msadb.connect(f"{postgresql_url}&user=colleague") as workspace,
        pytest.raises(StoreError, match=rf"process {frozen.pid} .*postgres.*pg_terminate_backend"),
    ):
        workspace.add("p", OTHERS)


def test_another_program_is_named_and_left_alone(workspace, postgresql_url, monkeypatch):
    monkeypatch.setattr(lock_watch, "FROZEN_AFTER_SECONDS", 0)
    with psycopg.connect(postgresql_url, application_name="psql") as other:
        other.execute("LOCK TABLE projects")
        with pytest.raises(StoreError, match=rf"locked by psql .* {other.info.backend_pid}\)"):
            workspace.projects()
        other.execute("SELECT 1")


@pytest.mark.parametrize(
    "change",
    [
        lambda connection, job: projects.delete_project(connection, "p"),
        lambda connection, job: projects.rename_project(connection, "p", "q"),
        lambda connection, job: pairs.evict(connection, 0),
        jobs.cancel_job,
    ],
    ids=["delete", "rename", "evict", "cancel"],
)
def test_an_unfinished_change_stops_no_other_project(
    change, workspace, postgresql_url, scripted, tmp_path
):
    with closing(Store(postgresql_url)) as store, working(postgresql_url):
        held = enqueue(store, "p", gate=str(tmp_path / "gate"))
        eventually(lambda: workspace.job(held).stage == HOLDING)
        with store.writing() as connection:
            change(connection, held.job)
            workspace.limit_cache(0)
            with working(postgresql_url):
                assert_other_projects_work(workspace)
    assert workspace.check().ok


def test_a_worker_passes_over_a_job_that_is_being_deleted(workspace, postgresql_url):
    with closing(Store(postgresql_url)) as store, store.writing() as connection:
        enqueue(store, "p", "center-star", gap_open=3)
        projects.delete_project(connection, "p")
        with working(postgresql_url):
            assert_other_projects_work(workspace)


def test_a_sweep_and_a_writer_of_the_same_sequences(workspace, postgresql_url):
    with closing(Store(postgresql_url)) as store, store.engine.connect() as connection:
        projects.delete_project(connection, "p")
        with waiting(postgresql_url, lambda patient: patient.add("q", FAMILY)) as addition:
            connection.commit()
            assert addition.result(PATIENCE).added == 5
    assert workspace.sequences("q") == FAMILY and workspace.check().ok
