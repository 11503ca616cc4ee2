"""Retrying a job's pairs through the outages of a Dask cluster."""

import logging
import threading
import time
from collections.abc import Callable, Generator
from concurrent.futures import Future, wait
from contextlib import closing

from msadb.core.family import Family
from msadb.core.monitor import WORK_CLOCK, Monitor
from msadb.jobs.cluster import Cluster, SchedulerLostError
from msadb.pairwise.executor import POLL_SECONDS, Finished
from msadb.pairwise.records import Batch, PairScheme

_RETRY_SECONDS = 1.0
_MOST_FAILURES = 3


class RetryingExecutor:
    """An `Executor` that waits for the scheduler and for workers, and tells the job why."""

    def __init__(self, cluster: Cluster, monitor: Monitor) -> None:
        self.cluster, self.monitor = cluster, monitor

    def run(self, scheme: PairScheme, family: Family, batches: list[Batch]) -> Finished:
        """See `Executor`. After an outage, only the unfinished batches are sent again."""
        unfinished = {id(batch): batch for batch in batches}
        failures = 0
        while unfinished:
            if (yield from self._wait_for_cluster()):
                failures = 0
            try:
                for result in self._run_while_workers_exist(
                    scheme, family, list(unfinished.values())
                ):
                    if result is not None:
                        del unfinished[id(result[0])]
                        failures = 0
                    yield result
            except SchedulerLostError:
                # With the scheduler answering each time, the error comes from the tasks.
                if (failures := failures + 1) == _MOST_FAILURES:
                    raise

    def _run_while_workers_exist(
        self, scheme: PairScheme, family: Family, batches: list[Batch]
    ) -> Finished:
        heard = time.monotonic()
        with closing(self.cluster.run(scheme, family, batches)) as results:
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
                    self.monitor.stage = reason
                    self.monitor.notice(f"{reason}. The job then goes on by itself.")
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
