"""A worker: it takes jobs from the queue, one at a time, and keeps its lease meanwhile.

The oldest job goes first. Workers on one machine start a job only if its memory estimate fits
beside those of their running jobs.

- After Ctrl-C or SIGTERM, the job goes back into the queue, with its pairs saved.
- If a worker is killed, one on the same machine takes its job over when next free. One elsewhere
  waits for the lease to run out, as all do if a worker freezes or its machine vanishes. The old
  worker can then no longer store a result.
- If the store is full, locked or restarting, the worker waits, and queues its job again.
- After three such failures a job fails, and keeps the last reason. Ctrl-C and SIGTERM do not count.
- If Dask is down or has no workers, the job waits, says so, and goes on from its saved pairs.
- If the method fails, the job fails at once. If its project is deleted, so is the job.
"""

import logging
import os
import threading
import time
from contextlib import suppress
from functools import partial

from msadb.core.errors import CancelledError, InputError, JobError, MsadbError, StoreError
from msadb.core.monitor import WORK_CLOCK, NoticeCollector
from msadb.core.records import Run
from msadb.core.resources import Resources
from msadb.jobs.cluster import Cluster
from msadb.jobs.execution import Prepared, execute, plan_task
from msadb.jobs.retrying import RetryingExecutor
from msadb.jobs.task import Task
from msadb.store import claims, jobs, workers
from msadb.store.claims import Claim
from msadb.store.database import Connection, Store
from msadb.store.workers import Identity

_LEASE_SECONDS = 30.0
_BEAT_SECONDS = 0.5
_IDLE_SECONDS = 0.5
_RETRY_SECONDS = 2.0

_log = logging.getLogger("msadb")


def lease_seconds() -> float:
    """How long a silent worker keeps its job: `MSADB_LEASE`, or half a minute."""
    text = os.environ.get("MSADB_LEASE") or str(_LEASE_SECONDS)
    with suppress(ValueError):
        if 1 <= float(text) <= 86400:
            return float(text)
    raise InputError(f"MSADB_LEASE is {text!r}. Set it to a number of seconds from 1 to 86400.")


class Worker:
    """Works through a store's jobs. It outlasts outages of the store and of the cluster."""

    def __init__(
        self,
        store: Store,
        resources: Resources,
        cluster: Cluster | None = None,
        identity: Identity | None = None,
    ) -> None:
        self.store, self.resources, self.cluster = store, resources, cluster
        self.identity, self.lease = identity or Identity(), lease_seconds()
        self._current: tuple[Claim, NoticeCollector] | None = None
        self._stopping, self._retired = False, False
        self._woken, self._left = threading.Event(), threading.Event()
        self._complaint = ""

    def wake(self) -> None:
        """Look at the queue now. Safe from any thread."""
        self._woken.set()

    def stop(self) -> None:
        """Hand the current job back, with its pairs saved, and leave. Safe from any thread."""
        self._stopping = True
        if current := self._current:
            current[1].cancel()
        self.wake()

    def work(self, until_idle: bool = False) -> None:
        """Run jobs until stopped or, with `until_idle`, until none is left unfinished."""
        self._heartbeat()
        heart = threading.Thread(target=self._heartbeat_loop, name="msadb-lease", daemon=True)
        heart.start()
        try:
            while not self._stopping:
                self._woken.clear()
                try:
                    if claim := self._claim():
                        self._attempt(claim)
                        continue
                    if until_idle and self._retire(only_if_idle=True):
                        return
                except StoreError as error:
                    self._log_outage(error)
                self._woken.wait(_IDLE_SECONDS)
        finally:
            self._left.set()
            heart.join()
            with suppress(StoreError):
                self._retire(only_if_idle=False)

    def _claim(self) -> Claim | None:
        with self.store.reading() as connection:
            if not claims.has_work(connection, self.identity):
                return None
        with self.store.writing() as connection:
            workers.lock_queue(connection)
            workers.renew(connection, self.identity, self.lease)
            return claims.claim_job(connection, self.identity, self.resources.memory)

    def _retire(self, only_if_idle: bool) -> bool:
        # Under the queue's lock, so that a new job finds either a worker that stays, or none.
        with self.store.writing() as connection:
            workers.lock_queue(connection)
            if only_if_idle and jobs.has_active_jobs(connection):
                return False
            workers.unregister(connection, self.identity)
            self._retired = True
        return True

    def _attempt(self, claim: Claim) -> None:
        monitor = NoticeCollector(claim.notices)
        monitor.begin("Starting", 1)
        self._current = claim, monitor
        if self._stopping:
            monitor.cancel()
        _log.info("Job %d: attempt %d.", claim.job, claim.attempt)
        try:
            run = self._execute(claim, monitor)
        except MsadbError as error:
            self._record_failure(claim, monitor, error)
        except Exception as error:
            _log.exception("Job %d met a fault.", claim.job)
            fault = JobError(
                f"The job met a fault in msadb or in its method ({error!r:.300}). "
                "Please report it, with the worker's log, and use another method."
            )
            self._record_failure(claim, monitor, fault)
        else:
            _log.info("Job %d is done: run %d.", claim.job, run.run)
        finally:
            self._current = None

    def _execute(self, claim: Claim, monitor: NoticeCollector) -> Run:
        task = Task.model_validate_json(claim.task)
        plan = plan_task(self.store, task, self.resources)
        if plan.version < task.method_version:
            raise JobError(
                f"The worker has an older version of the method {task.method} than the program "
                "that asked for the job. Install one version of msadb everywhere, and run it again."
            )
        # A job that was queued before an upgrade is run, and recorded, by the new version.
        task = task.model_copy(update={"method_version": plan.version})
        prepared = Prepared(task, plan, tuple(claim.plan_notices))
        complete = partial(_complete, claim, monitor)
        executor = RetryingExecutor(self.cluster, monitor) if self.cluster else None
        run = execute(self.store, prepared, self.resources, monitor, executor, on_stored=complete)
        if run.from_store:
            with self.store.writing() as connection:
                complete(connection, run)
        return run

    def _record_failure(self, claim: Claim, monitor: NoticeCollector, error: MsadbError) -> None:
        """Record why an attempt ended without a run, retrying until the store answers."""
        _log.info("Job %d: %s", claim.job, "stopped." if type(error) is CancelledError else error)
        while True:
            try:
                with self.store.writing() as connection:
                    _report(connection, claim, monitor)
                    if isinstance(error, CancelledError):
                        claims.release(connection, claim)
                    elif isinstance(error, StoreError):
                        claims.release(connection, claim, error, _RETRY_SECONDS)
                    elif claims.lock_job(connection, claim):
                        jobs.end_job(connection, claim.job, "failed", error)
                return
            except StoreError as outage:
                self._log_outage(outage)
                if self._stopping:
                    return
                time.sleep(_IDLE_SECONDS)

    def _heartbeat_loop(self) -> None:
        renewed = time.monotonic()
        while not self._left.wait(min(_BEAT_SECONDS, self.lease / 4)):
            if self._current or time.monotonic() - renewed > self.lease / 4:
                try:
                    self._heartbeat()
                    renewed = time.monotonic()
                except StoreError as error:
                    self._log_outage(error)

    def _heartbeat(self) -> None:
        with self.store.writing() as connection:
            workers.lock_queue(connection)
            if self._retired:
                return
            workers.renew(connection, self.identity, self.lease)
            current = self._current
            is_free = current and not claims.is_locked(connection, current[0])
            if current and is_free and not _report(connection, *current):
                current[1].cancel()
        self._complaint = ""

    def _log_outage(self, error: StoreError) -> None:
        if str(error) != self._complaint:
            _log.warning("%s The worker keeps trying.", error)
        self._complaint = str(error)


def _report(connection: Connection, claim: Claim, monitor: NoticeCollector) -> bool:
    left, stage = monitor.seconds_left(), monitor.stage
    if WORK_CLOCK.is_paused and not stage.startswith("Waiting"):
        stage = f"{stage or 'Starting'}: compiling, only this once"
    progress = stage, float(monitor.share()), None if left is None else float(left)
    return claims.report(connection, claim, *progress, list(monitor.notices))


def _complete(claim: Claim, monitor: NoticeCollector, connection: Connection, run: Run) -> None:
    """End the job in the transaction that stores its run, so that both happen or neither."""
    if not _report(connection, claim, monitor):
        raise CancelledError("The job was cancelled, or taken over by another worker.")
    jobs.complete_job(connection, claim.job, run)
