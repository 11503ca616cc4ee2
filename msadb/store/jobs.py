"""Jobs as users see them: adding, listing and cancelling. Workers use `claims`."""

from typing import Any

from sqlalchemy import Connection, Row, select

from msadb.core.errors import MsadbError, NotFoundError, kind_of
from msadb.core.job import Job, JobState
from msadb.core.records import Run
from msadb.store.access import in_scope
from msadb.store.schema import job_tasks, jobs, now, projects
from msadb.store.statements import insert_one, paged
from msadb.store.workers import live_workers

IS_ACTIVE = jobs.c.state.in_(("queued", "running"))
_LARGEST_ID = 2**63 - 1

_RECORDS = select(
    jobs,
    jobs.c.id.label("job"),
    projects.c.name.label("project"),
    jobs.c.size.label("sequences"),
    jobs.c.run_id.label("run"),
).join_from(jobs, projects)


def add_job(
    connection: Connection,
    project_id: int,
    method: str,
    size: int,
    memory: int,
    notices: list[str],
) -> int:
    """Queue a job, and return its id. Call `attach_task` and `lock_queue` afterwards."""
    project = select(projects.c.id).filter_by(id=project_id)
    if connection.scalar(project.with_for_update(read=True, key_share=True)) is None:
        raise NotFoundError("The project was deleted meanwhile. Add its sequences again.")
    values = {
        "project_id": project_id,
        "method": method,
        "size": size,
        "memory": min(memory, _LARGEST_ID),
        "state": "queued",
        "notices": notices,
        "created": now(),
    }
    return insert_one(connection, jobs.insert(), values)


def attach_task(connection: Connection, job: int, task: str, notices: list[str]) -> None:
    """Store what a worker needs to run the job."""
    connection.execute(job_tasks.insert().values(job_id=job, task=task, notices=notices))


def end_job(
    connection: Connection, job: int, state: JobState, error: MsadbError | None = None
) -> None:
    """Set the final state of a job."""
    reason = {"error": error and str(error), "error_kind": error and kind_of(error)}
    ended = {"state": state, "finished": now(), "seconds_left": None, "cancelling": False}
    connection.execute(jobs.update().filter_by(id=job).values(**ended, **reason))
    connection.execute(job_tasks.delete().filter_by(job_id=job))


def complete_job(connection: Connection, job: int, run: Run) -> None:
    """End a job with its run, and with what that cost this time."""
    cost = run.model_dump(include={"from_store", "pairs_computed", "pairs_reused", "seconds"})
    change = jobs.update().filter_by(id=job)
    connection.execute(change.values(run_id=run.run, stage="", share=1.0, **cost))
    end_job(connection, job, "done")


def cancel_job(connection: Connection, job: int) -> None:
    """End a job that nobody is working on, or ask its worker to. An ended job stays as it is."""
    row = _job_row(connection, job, lock=True)
    if row.state == "running" and row.worker_id in _live_ids(connection):
        connection.execute(jobs.update().filter_by(id=job).values(cancelling=True))
    elif row.state in ("queued", "running"):
        end_job(connection, job, "cancelled")


def job_record(connection: Connection, job: int) -> Job:
    """One job."""
    return _records(connection, [_job_row(connection, job)])[0]


def list_jobs(
    connection: Connection,
    project_id: int | None = None,
    active: bool = False,
    offset: int = 0,
    limit: int | None = None,
) -> list[Job]:
    """Jobs, the newest first; with `active`, only those that are queued or running."""
    query = _RECORDS if project_id is None else _RECORDS.where(jobs.c.project_id == project_id)
    query = query.where(*in_scope(connection, jobs.c.project_id))
    query = (query.where(IS_ACTIVE) if active else query).order_by(jobs.c.id.desc())
    return _records(connection, list(connection.execute(paged(query, offset, limit))))


def has_active_jobs(connection: Connection) -> bool:
    """Whether any job is queued or running."""
    return connection.scalar(select(jobs.c.id).where(IS_ACTIVE).limit(1)) is not None


def _job_row(connection: Connection, job: int, lock: bool = False) -> Row[Any]:
    query = _RECORDS.where(jobs.c.id == job, *in_scope(connection, jobs.c.project_id))
    query = query.with_for_update(of=jobs) if lock else query
    row = connection.execute(query).first() if 0 < job < _LARGEST_ID else None
    if row is None:
        raise NotFoundError(f"There is no job {job}. `msadb jobs` lists them.")
    return row


def _live_ids(connection: Connection) -> set[str]:
    return {worker.id for worker in live_workers(connection)}


def _records(connection: Connection, rows: list[Row[Any]]) -> list[Job]:
    unfinished = {row.id for row in rows if row.finished is None}
    no_workers = bool(unfinished) and not live_workers(connection)
    return [
        Job.model_validate(row._asdict() | {"stalled": no_workers and row.id in unfinished})
        for row in rows
    ]
