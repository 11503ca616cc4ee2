"""A real Dask scheduler that is killed and started again."""

import asyncio
import socket
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager

import pytest

import msadb
from msadb.core.errors import JobError
from msadb.core.monitor import Monitor
from msadb.core.resources import Resources
from msadb.jobs import cluster as cluster_module
from msadb.jobs.cluster import Cluster
from msadb.jobs.worker import Worker
from msadb.store.database import Store
from tests import processes
from tests.families import related_sequences
from tests.processes import eventually

QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}


@pytest.fixture
def port(monkeypatch):
    monkeypatch.setattr(cluster_module, "_CONNECT_SECONDS", 1)
    monkeypatch.setenv("MSADB_START_WORKER", "0")
    with socket.create_server(("127.0.0.1", 0)) as reserved:
        return reserved.getsockname()[1]


def scheduler(port):
    command = [sys.executable, "-m", "dask", "scheduler", "--host", "127.0.0.1", "--port", port]
    return processes.running(
        [*command, "--no-dashboard", "--dashboard-address", "127.0.0.1:0"], **QUIET
    )


def dask_worker(port, folder):
    command = [sys.executable, "-m", "dask", "worker", f"tcp://127.0.0.1:{port}", "--no-nanny"]
    command += ["--host", "127.0.0.1", "--nthreads", "1", "--local-directory", folder]
    return processes.running(
        [*command, "--no-dashboard", "--dashboard-address", "127.0.0.1:0"], **QUIET
    )


def answers(cluster):
    try:
        return cluster.threads()
    except JobError:
        return False


@contextmanager
def working(database, cluster):
    with closing(Store(database)) as store, closing(cluster):
        worker = Worker(store, Resources.chosen(1), cluster)
        thread = threading.Thread(target=worker.work)
        thread.start()
        try:
            yield
        finally:
            worker.stop()
            thread.join()


def test_jobs_wait_say_why_and_go_on(port, sqlite_path, tmp_path):
    family, cluster = related_sequences(1, 60, 200), Cluster(f"tcp://127.0.0.1:{port}", False)
    with (
        msadb.connect(sqlite_path) as workspace,
        working(sqlite_path, cluster),
        ExitStack() as dask,
    ):

        def waits_for(job, reason):
            eventually(lambda: reason in workspace.job(job).stage or not workspace.job(job).active)
            assert any(reason in notice for notice in workspace.job(job).notices)

        workspace.add("p", family)
        cancelled, job = workspace.submit("p", "progressive"), workspace.submit("p", "center-star")
        waits_for(cancelled, "Dask scheduler")
        workspace.cancel(cancelled)
        first_scheduler = dask.enter_context(scheduler(port))
        waits_for(job, "Dask workers")

        run = cluster.run

        def killed_after_one_result(*arguments):
            del cluster.run
            for result in run(*arguments):
                yield result
                if result and first_scheduler.poll() is None:
                    first_scheduler.kill()
                    first_scheduler.wait()

        cluster.run = killed_after_one_result
        dask.enter_context(dask_worker(port, tmp_path))
        waits_for(job, "Dask scheduler")
        assert 0 < workspace.job(job).share < 1
        dask.enter_context(scheduler(port))
        dask.enter_context(dask_worker(port, tmp_path))

        done = workspace.wait(job, monitor=Monitor())
        assert (workspace.job(job).attempts, done.pairs_computed) == (1, 60 * 59 // 2)
        assert workspace.alignment(done).rows == msadb.align(family, "center-star").rows
        assert workspace.job(cancelled).state == "cancelled"


def test_a_call_that_is_no_job_fails_and_the_next_connects_again(port, sqlite_path, tmp_path):
    family, cluster = related_sequences(1, 4, 30), Cluster(f"tcp://127.0.0.1:{port}", False)

    with msadb.connect(sqlite_path, scheduler=cluster) as workspace:
        with scheduler(port), dask_worker(port, tmp_path):
            eventually(lambda: answers(cluster))
        with pytest.raises(JobError, match="stopped answering"):
            workspace.align(family, "center-star")
        with scheduler(port), dask_worker(port, tmp_path):
            eventually(lambda: answers(cluster))
            assert workspace.align(family, "center-star").pairs_computed == 6


def test_a_family_whose_result_never_arrives_fails(port, sqlite_path, tmp_path, monkeypatch):
    cluster = Cluster(f"tcp://127.0.0.1:{port}", False)
    cluster.whole_families = True
    pool, asked, ended = ThreadPoolExecutor(1), threading.Event(), threading.Event()

    async def unanswered(*arguments, **keywords):
        """Stands for a request that a restart has swallowed, which is a matter of milliseconds."""
        asked.set()
        await asyncio.to_thread(ended.wait)

    monkeypatch.setattr("distributed.Client._gather", unanswered)
    with msadb.connect(sqlite_path, scheduler=cluster) as workspace, ExitStack() as stack:
        stack.callback(ended.set)
        process = stack.enter_context(scheduler(port))
        stack.enter_context(dask_worker(port, tmp_path))
        eventually(lambda: answers(cluster))
        outcome = pool.submit(workspace.align, related_sequences(1, 4, 30), "center-star")
        assert asked.wait(processes.PATIENCE)
        process.kill()
        with pytest.raises(JobError, match="stopped answering"):
            outcome.result(processes.PATIENCE)


def test_failed_attempts_leave_no_threads(port):
    cluster = Cluster(f"tcp://127.0.0.1:{port}", checked=False)
    with pytest.raises(JobError):
        cluster.threads()
    before = set(threading.enumerate())
    with pytest.raises(JobError):
        cluster.threads()
    eventually(lambda: set(threading.enumerate()) <= before)
