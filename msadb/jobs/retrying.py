"""Retrying a job's pairs and subtasks through the outages of a Dask cluster."""

import logging
import threading
import time
from collections.abc import Callable, Generator
from concurrent.futures import Future, wait
from contextlib import closing
from typing import Any

from msadb.core.family import Family
from msadb.core.monitor import WORK_CLOCK, Monitor
from msadb.jobs.cluster import Cluster, SchedulerLostError
from msadb.pairwise.executor import POLL_SECONDS, Finished
from msadb.pairwise.records import Batch, PairScheme
from msadb.pairwise.subtasks import Outcomes, Subtasks

_RETRY_SECONDS = 1.0
_MOST_FAILURES = 3

_Results = Generator[tuple[Any, Any] | None, None, None]


class RetryingExecutor:
    """An `Executor` that waits for the scheduler and for workers, and tells the job why."""

    def __init__(self, cluster: Cluster, monitor: Monitor) -> None:
        self.cluster, self.monitor = cluster, monitor

    def run(self, scheme: PairScheme, family: Family, batches: list[Batch]) -> Finished:
        """See `Executor`."""
        return self._retried(lambda rest: self.cluster.run(scheme, family, rest), batches)

    def run_subtasks(self, subtasks: Subtasks, numbers: list[int]) -> Outcomes:
        """See `Executor`."""
        return self._retried(lambda rest: self.cluster.run_subtasks(subtasks, rest), numbers)

    def _retried(self, run: Callable[[list[Any]], _Results], items: list[Any]) -> _Results:
        """After an outage, only the unfinished items are sent again."""
        unfinished = {id(item): item for item in items}
        failures = 0
        while unfinished:
            if (yield from self._wait_for_cluster()):
                failures = 0
            try:
                for result in self._while_workers_exist(run(list(unfinished.values()))):
                    if result is not None:
                        del unfinished[id(result[0])]
                        failures = 0
                    yield result
            except SchedulerLostError:
                # With the scheduler answering each time, the error comes from the tasks.
                if (failures := failures + 1) == _MOST_FAILURES:
                    raise

    def _while_workers_exist(self, results: _Results) -> _Results:
        heard = time.monotonic()
        with closing(results):
            for result in results:
                yield result
                if result is not None or time.monotonic() - heard > _RETRY_SECONDS:
                    if result is None and not self.cluster.threads():
                        return
                    heard = time.monotonic()

    def _wait_for_cluster(self) -> Generator[None, None, bool]:
        """Whether it had to wait. It yields, so that the job saves pairs and can be cancelled."""
        stage = self.monitor.stage
        WORK_CLOCK.pause()
        try:
            while reason := (yield from _in_background(self._reason_to_wait)):
                if self.monitor.stage != reason:
                    self.monitor.notice(f"{reason}. The job then goes on by itself.")
                    self.monitor.stage = reason
                    logging.getLogger("msadb").warning("%s.", reason)
                yield from _in_background(lambda: time.sleep(_RETRY_SECONDS))
            return self.monitor.stage != stage
        finally:
            WORK_CLOCK.resume()
            self.monitor.stage = stage

    def _reason_to_wait(self) -> str | None:
        address = self.cluster.address
        try:
            return None if self.cluster.threads() else f"Waiting for Dask workers to join {address}"
        except SchedulerLostError:
            return f"Waiting for the Dask scheduler at {address} to answer"


def _in_background(call: Callable[[], str | None]) -> Generator[None, None, str | None]:
    """The result of a call that may block for seconds, in a thread that delays no exit."""
    future: Future[str | None] = Future()

    def run() -> None:
        try:
            future.set_result(call())
        except Exception as error:
            future.set_exception(error)

    threading.Thread(target=run, name="msadb-reconnect", daemon=True).start()
    while not wait([future], POLL_SECONDS).done:
        yield None
    return future.result()
