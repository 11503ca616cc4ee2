"""Polling a job until it ends, through any backend."""

import time
from contextlib import suppress

from msadb.core.errors import CancelledError, JobError, MsadbError, UnreachableError, error_named
from msadb.core.job import Job
from msadb.core.monitor import Monitor
from msadb.core.records import Run
from msadb.workspace.backend import Backend
from msadb.workspace.operations.jobs import cancel_job, get_job
from msadb.workspace.operations.runs import get_run

QUEUED_STAGE = "Waiting in the queue"
RETRY_SECONDS = 30.0
_FIRST_PAUSE, _LONGEST_PAUSE = 0.01, 0.5
_MOST_WORKERS_STARTED = 5


def wait_for_job(backend: Backend, job: Job, monitor: Monitor) -> Run:
    """The job's run, or its error. Progress and notices reach the monitor as if it ran here."""
    reported, started, pause = 0, 0, _FIRST_PAUSE
    while True:
        for notice in job.notices[reported:]:
            monitor.notice(notice)
        reported = len(job.notices)
        if not job.active:
            break
        if job.stalled and backend.resume_jobs():
            started += 1
            if started > _MOST_WORKERS_STARTED:
                raise JobError(
                    f"Job {job.job} is queued, but its workers keep ending. "
                    "Run `msadb worker` to see why."
                )
        monitor.mirror(job.stage or QUEUED_STAGE, job.share, job.seconds_left)
        time.sleep(pause)
        pause = min(1.3 * pause, _LONGEST_PAUSE)
        job = _poll(backend, job, monitor)
    run = _result(backend, job)
    for notice in run.notices:
        monitor.notice(notice)
    return run


def wait_or_cancel(backend: Backend, job: Job, monitor: Monitor) -> Run:
    """Wait for a job that only this caller wants, and cancel it if the caller is interrupted."""
    try:
        return wait_for_job(backend, job, monitor)
    except (CancelledError, KeyboardInterrupt):
        with suppress(MsadbError):
            backend.call(cancel_job, job.job)
        raise


def _poll(backend: Backend, job: Job, monitor: Monitor) -> Job:
    """Fetch the job's state, retrying while the server or the database restarts."""
    deadline = time.monotonic() + RETRY_SECONDS
    while True:
        try:
            return backend.call(get_job, job.job)
        except UnreachableError as error:
            if time.monotonic() > deadline:
                raise UnreachableError(
                    f"{error} Job {job.job} is kept: `msadb jobs --wait {job.job}` follows it."
                ) from None
        monitor.advance(0)
        time.sleep(_LONGEST_PAUSE)


def _result(backend: Backend, job: Job) -> Run:
    if job.state == "cancelled":
        raise CancelledError("The job was cancelled. Its finished pairs are kept.")
    if job.run is None:
        raise error_named(job.error_kind or "", job.error or f"The run of job {job.job} is gone.")
    cost = job.model_dump(include={"from_store", "pairs_computed", "pairs_reused", "seconds"})
    return backend.call(get_run, job.run).model_copy(update=cost)
