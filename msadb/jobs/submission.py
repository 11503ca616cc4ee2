"""Putting a task into the queue."""

import time

from msadb.core.job import Job
from msadb.core.monitor import Monitor
from msadb.jobs.execution import Prepared, recalled
from msadb.store import jobs
from msadb.store.database import Store
from msadb.store.runs import confirm_current, find_answer, run_record
from msadb.store.workers import lock_queue


class NoticeKeeper(Monitor):
    """Keeps each notice once, for someone who is not listening yet."""

    def __init__(self, notices: list[str] | None = None) -> None:
        super().__init__()
        self.notices = list(notices or [])

    def notice(self, message: str) -> None:
        """See `Monitor`."""
        if message not in self.notices:
            self.notices.append(message)


def submit(store: Store, prepared: Prepared, notices: list[str] | None = None) -> Job:
    """Queue a task. If an identical one was answered before, the job is done at once."""
    started = time.perf_counter()
    task, plan = prepared.task, prepared.plan
    request, described = task.request(), task.model_dump_json()
    memory, plan_notices = (plan.memory, plan.notices) if plan else (0, list(prepared.notices))
    with store.writing() as connection:
        lock_queue(connection)
        earlier = find_answer(connection, request)
        size = len(task.members)
        job = jobs.add_job(connection, task.project_id, task.method, size, memory, notices or [])
        if earlier is None:
            jobs.attach_task(connection, job, described, plan_notices)
        else:
            confirm_current(connection, earlier, bytes.fromhex(task.project_state))
            run = recalled(run_record(connection, earlier), time.perf_counter() - started)
            jobs.complete_job(connection, job, run)
        return jobs.job_record(connection, job)
