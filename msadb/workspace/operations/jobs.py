"""Looking up and cancelling jobs. Each operation that prepares a task can make one."""

from msadb.core.job import Job
from msadb.store import jobs
from msadb.store.projects import find_project
from msadb.workspace.backend import LocalResources


def list_jobs(
    local: LocalResources,
    project: str | None = None,
    active: bool = False,
    offset: int = 0,
    limit: int | None = None,
) -> list[Job]:
    """Jobs, the newest first; with `active`, only those that are queued or running."""
    with local.store.reading() as connection:
        project_id = None if project is None else find_project(connection, project).id
        return jobs.list_jobs(connection, project_id, active, offset, limit)


def get_job(local: LocalResources, job: int) -> Job:
    """A job, with its progress, its run or the reason for its failure."""
    with local.store.reading() as connection:
        return jobs.job_record(connection, job)


def cancel_job(local: LocalResources, job: int) -> Job:
    """Stop a job. Its finished pairs are kept, and one that has ended stays as it is."""
    with local.store.writing() as connection:
        jobs.cancel_job(connection, job)
        return jobs.job_record(connection, job)
