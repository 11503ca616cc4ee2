"""The queue's rules, step by step, with workers that exist only as rows."""

import pytest

from msadb.core.errors import CancelledError, StoreError
from msadb.core.monitor import Monitor, NoticeCollector
from msadb.core.resources import Resources
from msadb.jobs.worker import Worker
from msadb.store import claims, jobs, workers
from msadb.store.runs import list_runs
from msadb.store.workers import Identity
from msadb.workspace.backend import LocalResources
from msadb.workspace.operations.projects import add_members
from tests.families import related_sequences
from tests.processes import enqueue

GIGABYTE = 10**9


@pytest.fixture(autouse=True)
def _project(store, scripted):
    add_members(LocalResources(store, Resources(), Monitor()), "p", related_sequences(1, 4, 30))


def claim(store, worker, memory=100 * GIGABYTE):
    with store.writing() as connection:
        workers.lock_queue(connection)
        workers.renew(connection, worker, 1000)
        return claims.claim_job(connection, worker, memory)


def lapse(store, *silent):
    with store.writing() as connection:
        for worker in silent:
            workers.renew(connection, worker, 1000)
        for worker in silent:
            workers.renew(connection, worker, -1)


def record(store, job):
    with store.reading() as connection:
        return jobs.job_record(connection, job.job)


def test_a_worker_whose_lease_ran_out_cannot_store_its_result(store):
    job, slow = enqueue(store, "p"), Identity(machine="far")
    stale = claim(store, slow)
    other = Identity(machine="near")
    assert claim(store, other) is None
    lapse(store, slow)
    fresh = claim(store, other)
    assert (fresh.job, fresh.attempt) == (job.job, 2) and "killed" in record(store, job).error

    worker = Worker(store, Resources())
    with pytest.raises(CancelledError):
        worker._execute(stale, NoticeCollector())
    with store.writing() as connection:
        claims.release(connection, stale, StoreError("Too late."))
        assert list_runs(connection) == []
    assert worker._execute(fresh, NoticeCollector()).pairs_reused == 6
    assert (record(store, job).state, record(store, job).error) == ("done", None)


def test_an_outage_that_silenced_everyone_costs_nobody_a_job(store):
    job, busy, idle = enqueue(store, "p"), Identity(machine="far"), Identity(machine="near")
    claim(store, busy)
    lapse(store, busy, idle)
    assert record(store, job).stalled
    assert claim(store, idle) is None and record(store, job).attempts == 1


def test_retries_are_bounded_but_handing_back_is_free(store):
    job, worker = enqueue(store, "p"), Identity()
    for cause in [None] * 5 + [StoreError("The disk is full.")] * claims.MOST_FAILURES:
        held = claim(store, worker)
        with store.writing() as connection:
            claims.release(connection, held, cause)
    assert claim(store, worker) is None
    failed = record(store, job)
    assert failed.state == "failed" and "after 3 attempts. The disk is full." in failed.error


def test_a_delayed_job_lets_others_pass(store):
    enqueue(store, "p", mark=1)
    second, held = enqueue(store, "p", mark=2), claim(store, Identity(machine="far"))
    with store.writing() as connection:
        claims.release(connection, held, StoreError("Locked."), delay=1000)
    assert claim(store, Identity()).job == second.job and claim(store, Identity()) is None


def test_a_machine_takes_only_the_jobs_that_fit_together(store):
    queued = [enqueue(store, "p", mark=mark, memory=GIGABYTE // 2).job for mark in range(2)]
    assert claim(store, Identity(machine="small"), GIGABYTE).job == queued[0]
    assert claim(store, Identity(machine="small"), GIGABYTE) is None
    assert claim(store, Identity(machine="other"), GIGABYTE).job == queued[1]


def test_a_job_without_a_worker_is_cancelled_at_once(store):
    job, worker = enqueue(store, "p"), Identity(machine="far")
    claim(store, worker)
    lapse(store, worker)
    with store.writing() as connection:
        jobs.cancel_job(connection, job.job)
    assert record(store, job).state == "cancelled" and claim(store, Identity()) is None
