"""Workers as real processes."""

import json
import signal
from collections import Counter
from contextlib import ExitStack, closing

import psutil
import pytest

import msadb
from msadb.core.errors import JobError, UnreachableError
from msadb.store.database import Store
from msadb.store.workers import live_workers
from tests import processes
from tests.families import related_sequences
from tests.processes import MSADB, enqueue, eventually, running, working
from tests.scripted_method import HOLDING

FAMILY = related_sequences(1, 5, 30)
pytestmark = pytest.mark.usefixtures("scripted")


def staff(store):
    with store.reading() as connection:
        return live_workers(connection)


@pytest.fixture
def laptop(sqlite_path):
    """A workspace and its store. Detached workers that a failing test leaves are ended."""
    with msadb.connect(sqlite_path) as workspace, closing(Store(sqlite_path)) as store:
        workspace.add("p", FAMILY)
        yield workspace, store
        for worker in staff(store):
            psutil.Process(worker.pid).kill()


def test_detach_needs_nothing_started_by_hand(laptop, sqlite_path, tmp_path):
    (workspace, store), gate = laptop, tmp_path / "gate"
    command = ("run", "p", "-m", "scripted", "-m", "center-star", "--set", f"gate={gate}")
    detached = processes.run_msadb(*command, "--detach", "--db", sqlite_path)
    assert detached.stdout.split() == ["1", "2"]
    eventually(lambda: workspace.job(1).stage == HOLDING)
    (worker,) = [psutil.Process(entry.pid) for entry in staff(store)]
    assert "Holding: 25%" in processes.run_msadb("jobs", "--db", sqlite_path).stdout

    worker.kill()
    eventually(lambda: workspace.job(1).stalled)
    gate.touch()
    waited = processes.run_msadb("jobs", "--wait", "--json", "--db", sqlite_path)
    found = [
        (job["state"], job["attempts"], job["pairs_reused"]) for job in json.loads(waited.stdout)
    ]
    assert waited.returncode == 0 and found == [("done", 1, 10), ("done", 2, 10)]
    eventually(lambda: not staff(store))


def test_starting_a_worker_can_be_forbidden(laptop, monkeypatch):
    monkeypatch.setenv("MSADB_START_WORKER", "0")
    workspace, store = laptop
    assert workspace.submit("p", "center-star").stalled and not staff(store)


def test_a_job_that_kills_its_workers_is_given_up(laptop):
    workspace, _ = laptop
    job = workspace.submit("p", "scripted", ending="death")
    with pytest.raises(JobError, match=r"given up after 3 attempts.*killed"):
        workspace.wait(job)
    assert workspace.job(job).attempts == 3 and workspace.check().ok


def test_a_frozen_workers_job_is_taken_over_and_finishes_once(postgresql_url, tmp_path):
    gate, env = tmp_path / "gate", {"MSADB_DB": postgresql_url, "MSADB_LEASE": "1"}
    with msadb.connect(postgresql_url) as workspace, closing(Store(postgresql_url)) as store:
        workspace.add("p", FAMILY)
        # A stopped run answers no later request, so only the claim can prevent a second one.
        job = enqueue(store, "p", gate=str(gate), ending="early")
        with running([*MSADB, "worker"], env) as frozen:
            eventually(lambda: workspace.job(job).stage == HOLDING)
            frozen.send_signal(signal.SIGSTOP)
            gate.touch()
            with working(postgresql_url):
                assert workspace.wait(job).pairs_reused == 10
            frozen.send_signal(signal.SIGCONT)
            later = enqueue(store, "p")
            eventually(lambda: workspace.job(later).state == "done")
            frozen.terminate()
            assert frozen.wait() == 0
        assert len(workspace.runs()) == 2 and workspace.job(job).attempts == 2


def test_200_jobs_over_four_workers_each_finish_exactly_once(postgresql_url, tmp_path):
    tally, gate = tmp_path / "tally", tmp_path / "gate"
    with ExitStack() as stack:
        workspace = stack.enter_context(msadb.connect(postgresql_url))
        store = stack.enter_context(closing(Store(postgresql_url)))
        for number in range(4):
            workspace.add(f"p{number}", FAMILY)
        for mark in range(200):
            enqueue(store, f"p{mark % 4}", mark=mark, tally=str(tally), gate=str(gate))
        command = [*MSADB, "worker", "--until-idle", "--threads=1", "--db", postgresql_url]
        crew = [stack.enter_context(running(command)) for _ in range(4)]
        eventually(lambda: tally.exists() and len(tally.read_text().splitlines()) == 4)
        gate.touch()
        assert [worker.wait(processes.PATIENCE) for worker in crew] == [0] * 4

        marks, pids = zip(*(line.split() for line in tally.read_text().splitlines()), strict=True)
        assert sorted(map(int, marks)) == list(range(200)) and len(set(pids)) == 4
        done = workspace.jobs()
        assert Counter((job.state, job.attempts) for job in done) == {("done", 1): 200}
        assert sorted(job.run for job in done) == sorted(run.run for run in workspace.runs())
        assert workspace.check().ok


def test_a_restart_of_postgresql_loses_nothing(postgresql_server, postgresql_url, tmp_path, caplog):
    gate = tmp_path / "gate"
    with msadb.connect(postgresql_url) as workspace, working(postgresql_url):
        workspace.add("p", FAMILY)
        job = workspace.submit("p", "scripted", gate=str(gate))
        eventually(lambda: workspace.job(job).stage == HOLDING)
        postgresql_server.stop()
        try:
            with pytest.raises(UnreachableError, match=r"database is running.*Nothing was lost"):
                workspace.projects()
            with caplog.at_level("INFO", "msadb"):
                gate.touch()  # The job now fails to store its run.
                eventually(lambda: f"Job {job.job}: Cannot reach" in caplog.text)
        finally:
            postgresql_server.start()
        run = workspace.wait(job)
        assert (run.pairs_computed, run.pairs_reused, workspace.job(job).attempts) == (0, 10, 2)
        assert workspace.alignment(run).rows == msadb.align(FAMILY, "center-star").rows
        assert workspace.check().ok
