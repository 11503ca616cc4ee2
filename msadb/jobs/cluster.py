"""Spreading work over a Dask cluster. Its workers need msadb, but neither the store nor files."""

import asyncio
import logging
import os
import pickle
import threading
import warnings
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import CancelledError, Future, wait
from contextlib import closing, contextmanager, suppress
from functools import cache
from itertools import islice
from queue import Empty, SimpleQueue
from typing import Any, TypeVar

import numpy as np

from msadb.core.errors import InputError, JobError, MsadbError
from msadb.core.family import Family
from msadb.core.version import VERSION
from msadb.jobs import relay
from msadb.jobs.remote_subtasks import Dispatcher
from msadb.methods.base import Context
from msadb.pairwise.executor import POLL_SECONDS, Finished
from msadb.pairwise.records import Batch, Packed, PairScheme
from msadb.pairwise.subtasks import Outcomes, Subtasks
from msadb.pipeline.plan import Plan, PlanOutcome

_CONNECT_SECONDS, _CLOSE_SECONDS = 10, 2
# A task should outweigh the scheduler's work on it, yet leave every thread several.
_CELLS_PER_TASK = 500_000_000
_TASKS_PER_THREAD = 4
_FEWEST_TASKS = 32

Item = TypeVar("Item")


class SchedulerLostError(JobError):
    """The scheduler does not answer. It may come back."""


class Cluster:
    """An `Executor` on Dask distributed. Set `whole_families` to make each plan one task.

    After an outage it connects again at its next use. Unless `checked`, it first connects then.
    """

    def __init__(self, address: str, checked: bool = True) -> None:
        try:
            import distributed  # noqa: F401
        except ImportError:
            raise InputError(
                "--scheduler needs Dask distributed. Install msadb with its extra: msadb[dask]."
            ) from None
        self.address, self.whole_families = address, False
        self._client: Any = None
        self._connecting = threading.Lock()
        # A lost scheduler gets one message of ours, in place of Dask's tracebacks.
        for noisy in ("distributed.client", "distributed.batched"):
            logging.getLogger(noisy).setLevel(logging.CRITICAL)
        # Sequences have to be sent to the cluster, however large they are.
        warnings.filterwarnings("ignore", "Sending large graph")
        if not checked:
            return
        try:
            self._connected()
        except (SchedulerLostError, ValueError, TypeError):
            raise InputError(
                f"Cannot reach a Dask scheduler at {address}. Start one with `dask scheduler`, "
                "and give the address that it prints, such as tcp://10.0.0.5:8786."
            ) from None
        if not self.threads():
            logging.getLogger("msadb").info("Waiting for workers to join %s.", address)

    def threads(self) -> int:
        """How many tasks the cluster can run at once, just now."""
        with self._session() as client:
            return sum(client.nthreads().values())

    def close(self) -> None:
        """Disconnect, which drops this program's unfinished tasks."""
        client, self._client = self._client, None
        if client:
            with suppress(OSError):
                client.close(timeout=_CLOSE_SECONDS)

    def run(self, scheme: PairScheme, family: Family, batches: list[Batch]) -> Finished:
        """See `Executor`."""
        wanted = max(_FEWEST_TASKS, _TASKS_PER_THREAD * self.threads())
        waiting = _groups(scheme, family, batches, wanted)
        with self._session() as client:
            # As a task, unlike scattered data, it is made again if its worker is lost.
            shared = client.submit(_unpack, VERSION, pickle.dumps((scheme, family)), pure=False)

            def submit(group: list[Batch]) -> Any:
                return client.submit(_compute, shared, pickle.dumps(group), pure=False)

            try:
                with closing(self._as_finished(client, submit, waiting, wanted)) as results:
                    for result in results:
                        yield from zip(*result, strict=True) if result else [None]
            finally:
                with suppress(Exception):  # Do not mask the original error.
                    client.cancel([shared])

    def run_subtasks(self, subtasks: Subtasks, numbers: list[int]) -> Outcomes:
        """See `Executor`."""
        dispatcher, wanted = Dispatcher(subtasks), max(_FEWEST_TASKS, 2 * self.threads())
        with self._session() as client:

            def submit(number: int) -> Any:
                parcel = pickle.dumps(dispatcher.parcel(number))
                return client.submit(_run_parcel, VERSION, parcel, pure=False)

            while waiting := numbers:
                numbers = []
                with closing(self._as_finished(client, submit, iter(waiting), wanted)) as results:
                    for result in results:
                        if result is None:
                            yield None
                        elif outcome := dispatcher.receive(pickle.loads(result[1])):
                            yield result[0], outcome
                        else:
                            numbers.append(result[0])

    def _as_finished(
        self, client: Any, submit: Callable[[Item], Any], waiting: Iterator[Item], most: int
    ) -> Generator[tuple[Item, Any] | None, None, None]:
        """Each item with its task's result, or None after a wait. At `most` are under way."""
        running: dict[Any, tuple[Any, Item]] = {}
        finished: SimpleQueue[Any] = SimpleQueue()
        try:
            while True:
                for item in islice(waiting, most - len(running)):
                    fetch = _fetch(client, task := submit(item))
                    running[fetch] = task, item
                    fetch.add_done_callback(finished.put)
                if not running:
                    return
                try:
                    fetch = finished.get(timeout=POLL_SECONDS)
                except Empty:
                    is_dropped = any(task.cancelled() for task, _ in running.values())
                    if is_dropped or client.status != "running":
                        raise self._lost() from None
                    yield None
                else:
                    yield running.pop(fetch)[1], fetch.result()
        finally:
            with suppress(Exception):  # Do not mask the original error.
                for fetch in running:
                    fetch.cancel()
                client.cancel([task for task, _ in running.values()])

    def execute(self, plan: Plan, context: Context) -> PlanOutcome:
        """Run a whole plan on one of the cluster's threads, with the cache of `context`."""
        from cloudpickle import dumps  # Plain pickle cannot send a method's closures.
        from distributed import Queue

        with self._session() as client:
            requests = Queue(client=client)
            try:
                work = client.submit(_align, VERSION, dumps(plan), requests.name)
                relay.answer(requests, work, context.pairs)
                fetch = _fetch(client, work)
                while not wait([fetch], POLL_SECONDS).done:
                    if work.cancelled() or client.status != "running":
                        fetch.cancel()
                        raise self._lost()
                outcome, computed, reused = fetch.result()
            finally:
                requests.close()
        context.pairs.computed += computed
        context.pairs.reused += reused
        return outcome

    def _connected(self) -> Any:
        """A connected client, made anew if needed: Dask's stops reconnecting after its timeout."""
        with self._connecting:
            if self._client is None or self._client.status != "running":
                self.close()
                try:
                    self._client = _new_client(self.address)
                except (OSError, RuntimeError):
                    raise self._lost() from None
            return self._client

    def _lost(self) -> SchedulerLostError:
        return SchedulerLostError(
            f"The Dask cluster at {self.address} stopped answering. Start it again, and repeat "
            "the command. The finished pairs are kept."
        )

    @contextmanager
    def _session(self) -> Iterator[Any]:
        """A client. Dask's errors within the block are translated into msadb's."""
        from distributed import KilledWorker

        cluster = f"The Dask cluster at {self.address}"
        kept = "The finished pairs are kept."
        client = self._connected()
        try:
            yield client
        except KilledWorker:
            raise JobError(
                f"{cluster} lost several workers on one task. Give them more memory. {kept}"
            ) from None
        except ImportError as error:
            raise JobError(
                f"{cluster} has workers that cannot load msadb ({error}). Install it there."
            ) from None
        except MsadbError:
            raise
        except Exception as error:
            if client.status == "running" and not isinstance(error, OSError | CancelledError):
                raise
            raise self._lost() from None


def _fetch(client: Any, task: Any) -> Future[Any]:
    """Start to get a task's result. `task.result()` can wait for ever if the scheduler restarts."""
    gathering = client.gather(task, asynchronous=True)
    return asyncio.run_coroutine_threadsafe(gathering, client.loop.asyncio_loop)


def _new_client(address: str) -> Any:
    from distributed import Client

    loop = _event_loop(os.getpid())
    return Client(address, loop=loop, timeout=_CONNECT_SECONDS, set_as_default=False)


@cache
def _event_loop(process: int) -> Any:
    """One event loop for all clients, since a failed client would leak the thread of its own."""
    from tornado.ioloop import IOLoop

    started: SimpleQueue[Any] = SimpleQueue()
    loop = asyncio.new_event_loop()
    loop.call_soon(lambda: started.put(IOLoop.current()))
    threading.Thread(target=loop.run_forever, name="msadb-dask", daemon=True).start()
    return started.get()


def _groups(
    scheme: PairScheme, family: Family, batches: list[Batch], wanted: int
) -> Iterator[list[Batch]]:
    costs = [
        float(scheme.work(family, np.full(len(targets), query), targets).sum())
        for query, targets in batches
    ]
    enough = min(_CELLS_PER_TASK, sum(costs) / wanted)
    start, spent = 0, 0.0
    for end, cost in enumerate(costs, start=1):
        spent += cost
        if spent >= enough or end == len(costs):
            yield batches[start:end]
            start, spent = end, 0.0


def _unpack(version: str, content: bytes) -> Any:
    # Another version's pairs would be cached as if they were this one's.
    if version != VERSION:
        raise JobError(
            f"A Dask worker has msadb {VERSION}, and this is {version}. Install one everywhere."
        )
    return pickle.loads(content)


def _compute(shared: tuple[PairScheme, Family], group: bytes) -> list[Packed]:
    scheme, family = shared
    return [scheme.compute(family, batch) for batch in pickle.loads(group)]


def _run_parcel(version: str, parcel: bytes) -> bytes:
    return pickle.dumps(_unpack(version, parcel).run())


def _align(version: str, plan: bytes, requests: str) -> tuple[PlanOutcome, int, int]:
    return relay.execute_remotely(_unpack(version, plan), requests)
