"""Jobs as workers see them: claiming one, reporting on it, and giving it up.

A claim is a job's id and the number of the attempt, which acts as a fencing token. A worker may
write only while its attempt is the job's latest, so a worker that was presumed dead and then
comes back cannot store a second result.
"""

from dataclasses import dataclass
from typing import Any

from sqlalchemy import Connection, Row, func, select

from msadb.core.errors import JobError, MsadbError, kind_of
from msadb.store.jobs import IS_ACTIVE, end_job
from msadb.store.schema import job_tasks, jobs, now
from msadb.store.workers import Identity, database_time, live_workers, unregister_others

MOST_FAILURES = 3

_WORKER_LOST = JobError("Its worker was killed, ran out of memory or lost the store.")


@dataclass(frozen=True)
class Claim:
    """A job that a worker has taken. `notices` belong to the job, `plan_notices` to its run."""

    job: int
    attempt: int
    task: str
    notices: list[str]
    plan_notices: list[str]


def has_work(connection: Connection, worker: Identity) -> bool:
    """Whether a job is queued or orphaned. This only reads, so idle workers can ask often."""
    query = select(*jobs.c["state", "worker_id"]).where(IS_ACTIVE).distinct()
    holders = connection.execute(query).all()
    if not holders:
        return False
    others = {other.id for other in live_workers(connection)} - {worker.id}
    return any(state == "queued" or holder not in others for state, holder in holders)


def claim_job(connection: Connection, worker: Identity, memory: int) -> Claim | None:
    """Take the oldest job, for a worker that has none. Call `lock_queue` and `renew` first.

    The job waits while it would not fit in `memory` beside those that this machine is running.
    """
    live = live_workers(connection)
    unregister_others(connection, live)
    others = [other for other in live if other.id != worker.id]
    running = jobs.c.state == "running"
    orphaned = select(jobs).where(running, jobs.c.worker_id.not_in([other.id for other in others]))
    # A locked job is being stored at this moment, so its worker is only slow.
    for orphan in connection.execute(orphaned.with_for_update(skip_locked=True)).all():
        _requeue(connection, orphan, _WORKER_LOST, 0)

    due = select(jobs).where(
        jobs.c.state == "queued", jobs.c.not_before <= database_time(connection)
    )
    # A locked one is being cancelled or deleted.
    oldest = due.order_by(jobs.c.id).limit(1).with_for_update(skip_locked=True)
    job = connection.execute(oldest).first()
    if job is None:
        return None
    neighbours = jobs.c.worker_id.in_(
        [other.id for other in others if other.machine == worker.machine]
    )
    in_use = connection.scalar(select(func.sum(jobs.c.memory)).where(running, neighbours))
    if in_use and in_use + job.memory > memory:
        return None
    taken = {"state": "running", "worker_id": worker.id, "attempts": job.attempts + 1}
    change = jobs.update().filter_by(id=job.id)
    connection.execute(change.values(started=job.started or now(), stage="Starting", **taken))
    task = connection.execute(select(job_tasks).filter_by(job_id=job.id)).one()
    return Claim(job.id, job.attempts + 1, task.task, job.notices, task.notices)


def report(
    connection: Connection,
    claim: Claim,
    stage: str,
    share: float,
    seconds_left: float | None,
    notices: list[str],
) -> bool:
    """Store a job's progress. Returns False if the job was cancelled or taken over."""
    job = lock_job(connection, claim)
    if job is not None:
        progress = {"stage": stage, "share": share, "seconds_left": seconds_left}
        connection.execute(jobs.update().filter_by(id=job.id).values(notices=notices, **progress))
    return job is not None and not job.cancelling


def is_locked(connection: Connection, claim: Claim) -> bool:
    """Whether another transaction has locked the job. If none has, this one does."""
    query = select(jobs.c.id).filter_by(id=claim.job)
    locked = connection.scalar(query.with_for_update(skip_locked=True))
    return locked is None and connection.scalar(query) is not None


def lock_job(connection: Connection, claim: Claim) -> Row[Any] | None:
    """The job's row, locked, unless the job was ended, deleted or taken over."""
    query = select(jobs).filter_by(id=claim.job, attempts=claim.attempt, state="running")
    return connection.execute(query.with_for_update()).first()


def release(
    connection: Connection, claim: Claim, cause: MsadbError | None = None, delay: float = 0
) -> None:
    """Put a job back in the queue. With a `cause`, this counts towards `MOST_FAILURES`."""
    if job := lock_job(connection, claim):
        _requeue(connection, job, cause, delay)


def _requeue(connection: Connection, job: Row[Any], cause: MsadbError | None, delay: float) -> None:
    failures = job.failures + (cause is not None)
    if job.cancelling:
        end_job(connection, job.id, "cancelled")
    elif failures >= MOST_FAILURES:
        reason = JobError(
            f"The job was given up after {failures} attempts. {cause} "
            "Its finished pairs are kept: remove the cause, and run it again."
        )
        end_job(connection, job.id, "failed", reason)
    else:
        waiting = {"state": "queued", "stage": "", "share": 0.0, "seconds_left": None}
        why = {"error": str(cause), "error_kind": kind_of(cause)} if cause else {}
        change = jobs.update().filter_by(id=job.id).values(**waiting, **why)
        later = database_time(connection) + delay * failures if delay else 0
        connection.execute(change.values(worker_id=None, failures=failures, not_before=later))
