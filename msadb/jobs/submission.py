"""Putting a task into the queue."""

import time
from collections.abc import Callable

from msadb.core.job import Job
from msadb.jobs.execution import Prepared, as_reused
from msadb.store import jobs
from msadb.store.access import local_caller
from msadb.store.database import Connection, Store
from msadb.store.run_saving import reuse_run
from msadb.store.runs import find_by_request, run_record
from msadb.store.workers import lock_queue


def submit(
    store: Store,
    prepared: Prepared,
    notices: list[str] | None = None,
    on_queued: Callable[[Connection], None] | None = None,
) -> Job:
    """Queue a task. If an identical one was answered before, the job is done at once.

    `on_queued` joins the transaction, under the queue's lock.
    """
    started = time.perf_counter()
    task, plan = prepared.task, prepared.plan
    author = (store.caller or local_caller()).name
    request, described = (
        task.request(),
        task.model_copy(update={"author": author}).model_dump_json(),
    )
    memory, plan_notices = (plan.memory, plan.notices) if plan else (0, list(prepared.notices))
    with store.writing() as connection:
        size = len(task.members)
        job = jobs.add_job(connection, task.project_id, task.method, size, memory, notices or [])
        earlier = find_by_request(connection, request)
        if earlier is None:
            jobs.attach_task(connection, job, described, plan_notices)
        else:
            reuse_run(connection, earlier, bytes.fromhex(task.project_state), task.label)
            run = as_reused(run_record(connection, earlier), time.perf_counter() - started)
            jobs.complete_job(connection, job, run)
        # Last, so that nobody waits while the task is sent. A worker that is about to leave
        # then either sees this job, or is seen to be gone.
        lock_queue(connection)
        if on_queued:
            on_queued(connection)
        return jobs.job_record(connection, job)
