"""Spreading work over a Dask cluster. Its workers need msadb, but neither the store nor files."""

import logging
import pickle
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import islice
from queue import Empty, SimpleQueue
from typing import Any

import numpy as np

from msadb.core.errors import InputError, JobError, MsadbError
from msadb.core.family import Family
from msadb.core.version import VERSION
from msadb.jobs import relay
from msadb.methods.base import Context
from msadb.methods.pipeline import Outcome, Plan
from msadb.pairwise.executor import POLL_SECONDS, Finished
from msadb.pairwise.records import Batch, Packed, PairScheme

_CONNECT_SECONDS = 10
# A task should outweigh the scheduler's work on it, yet leave every thread several.
_CELLS_PER_TASK = 500_000_000
_TASKS_PER_THREAD = 4
_FEWEST_TASKS = 32


class Cluster:
    """An `Executor` on Dask distributed. Set `whole_families` to make each plan one task."""

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError(
                "--scheduler needs Dask distributed. Install msadb with its extra: msadb[dask]."
            ) from None
        self.address, self.whole_families = address, False
        try:
            self.client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError):
            raise InputError(
                f"Cannot reach a Dask scheduler at {address}. Start one with `dask scheduler`, "
                "and give the address that it prints, such as tcp://10.0.0.5:8786."
            ) from None
        # A lost scheduler gets one message of ours, in place of Dask's tracebacks.
        for noisy in ("distributed.client", "distributed.batched"):
            logging.getLogger(noisy).setLevel(logging.CRITICAL)
        # Sequences have to be sent to the cluster, however large they are.
        warnings.filterwarnings("ignore", "Sending large graph")
        if not self.threads():
            logging.getLogger("msadb").info("Waiting for workers to join %s.", address)

    def threads(self) -> int:
        """How many tasks the cluster can run at once, just now."""
        with self._explained():
            return sum(self.client.nthreads().values())

    def close(self) -> None:
        """Disconnect, which drops this program's unfinished tasks."""
        self.client.close()

    def run(self, scheme: PairScheme, family: Family, batches: list[Batch]) -> Finished:
        """See `Executor`."""
        wanted = max(_FEWEST_TASKS, _TASKS_PER_THREAD * self.threads())
        waiting = _groups(scheme, family, batches, wanted)
        running: dict[Any, list[Batch]] = {}
        finished: SimpleQueue[Any] = SimpleQueue()
        with self._explained():
            # As a task, unlike scattered data, it is made again if its worker is lost.
            shared = self.client.submit(
                _unpack, VERSION, pickle.dumps((scheme, family)), pure=False
            )
            try:
                while True:
                    for group in islice(waiting, wanted - len(running)):
                        future = self.client.submit(
                            _compute, shared, pickle.dumps(group), pure=False
                        )
                        running[future] = group
                        future.add_done_callback(finished.put)
                    if not running:
                        return
                    try:
                        future = finished.get(timeout=POLL_SECONDS)
                    except Empty:
                        yield None
                    else:
                        yield from zip(running.pop(future), future.result(), strict=True)
            finally:
                with suppress(Exception):  # Whatever ended the work matters more.
                    self.client.cancel([shared, *running])

    def carry_out(self, plan: Plan, context: Context) -> Outcome:
        """Run a whole plan on one of the cluster's threads, with the cache of `context`."""
        from cloudpickle import dumps  # A method's functions need not have names.
        from distributed import Queue

        with self._explained():
            requests = Queue(client=self.client)
            try:
                work = self.client.submit(_align, VERSION, dumps(plan), requests.name)
                relay.answer(requests, work, context.pairs)
                outcome, computed, reused = work.result()
            finally:
                requests.close()
        context.pairs.computed += computed
        context.pairs.reused += reused
        return outcome

    @contextmanager
    def _explained(self) -> Iterator[None]:
        from concurrent.futures import CancelledError

        from distributed import KilledWorker

        cluster = f"The Dask cluster at {self.address}"
        kept = "The finished pairs are kept."
        try:
            yield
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
            if self.client.status == "running" and not isinstance(error, OSError | CancelledError):
                raise
            raise JobError(
                f"{cluster} stopped answering. Start it again, and repeat the command. {kept}"
            ) from None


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


def _align(version: str, plan: bytes, requests: str) -> tuple[Outcome, int, int]:
    return relay.carry_out_remotely(_unpack(version, plan), requests)
