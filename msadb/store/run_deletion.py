"""Deleting runs."""

import json

from sqlalchemy import Connection, select

from msadb.core.errors import InputError
from msadb.store.jobs import IS_ACTIVE
from msadb.store.journal import log
from msadb.store.projects import change_project
from msadb.store.runs import run_project_state, run_record
from msadb.store.schema import job_tasks, jobs, row_blocks, run_blocks, runs
from msadb.store.shared_rows import delete_unreferenced


def delete_runs(connection: Connection, numbers: list[int]) -> None:
    """Delete runs. Those that were built on them keep the blocks of rows that they share."""
    project_of = {run: run_project_state(connection, run)[0] for run in numbers}
    for project_id in sorted(set(project_of.values())):
        change_project(connection, project_id)
    waiting = _waiting_jobs(connection, sorted(set(project_of.values())))
    for run, project_id in project_of.items():
        found = run_record(connection, run)
        if found.starred:
            raise InputError(
                f"Run {run} is starred, so nothing was deleted. "
                f"`msadb runs --unstar {run}` takes its star away."
            )
        if run in waiting:
            raise InputError(
                f"Job {waiting[run]} builds on run {run}, so nothing was deleted. "
                "Wait for the job, or cancel it."
            )
        connection.execute(runs.delete().filter_by(id=run))
        label = f", {found.label!r}" if found.label else ""
        log(connection, project_id, "run", f"Deleted run {run} ({found.method}{label}).")
    delete_unreferenced(connection, row_blocks, run_blocks.c.block)


def _waiting_jobs(connection: Connection, project_ids: list[int]) -> dict[int, int]:
    """For each run that an unfinished job builds on, that job."""
    query = select(jobs.c.id, job_tasks.c.task).join_from(jobs, job_tasks)
    found: dict[int, int] = {}
    for job, text in connection.execute(query.where(IS_ACTIVE, jobs.c.project_id.in_(project_ids))):
        task = json.loads(text)
        found |= dict.fromkeys([task["parent"], *task.get("other_parents", [])], job)
    return found
