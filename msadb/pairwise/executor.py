"""Where batches of pairs, and subtasks, are computed."""

from collections.abc import Callable, Generator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from functools import partial
from itertools import islice
from typing import Protocol, TypeVar

import numpy as np

from msadb.core.family import Family
from msadb.core.monitor import Monitor
from msadb.pairwise.records import Batch, Computation, Packed, PairScheme
from msadb.pairwise.subtasks import ListedCache, Outcome, Outcomes, Subtasks

POLL_SECONDS = 0.2
# A batch of fewer cells ends soon enough for the caller's own thread to compute it.
_SHORT_WORK = 200_000_000

Item = TypeVar("Item")
Result = TypeVar("Result")
Finished = Generator[tuple[Batch, Packed] | None, None, None]


class Executor(Protocol):
    """Computes batches and subtasks, in any order."""

    def run(self, scheme: PairScheme, family: Family, batches: list[Batch]) -> Finished:
        """Yield each finished batch, and None whenever `POLL_SECONDS` pass without one."""

    def run_subtasks(self, subtasks: Subtasks, numbers: list[int]) -> Outcomes:
        """Likewise for subtasks, which begin in the given order. Their new pairs get saved."""


class Threads:
    """A pool of threads on this machine. The caller's thread stays free to hear Ctrl-C."""

    def __init__(self, count: int) -> None:
        self.count = count
        self._pool = ThreadPoolExecutor(count, thread_name_prefix="msadb-pairs")

    def run(self, scheme: Computation, family: Family, batches: list[Batch]) -> Finished:
        """See `Executor`."""
        compute = partial(scheme.compute, family)
        if self.count > 1:
            yield from _in_pool(self._pool, compute, batches, 16 * self.count)
            return
        # Nothing is computed ahead, so that storing does not take a second core.
        for batch in batches:
            if _work(scheme, family, batch) < _SHORT_WORK:
                yield batch, compute(batch)
            else:
                yield from _in_pool(self._pool, compute, [batch], 1)

    def run_subtasks(self, subtasks: Subtasks, numbers: list[int]) -> Outcomes:
        """See `Executor`."""
        monitors: dict[int, Monitor] = {number: Monitor() for number in numbers}

        def run(number: int) -> Outcome:
            cache = subtasks.cache and ListedCache(subtasks.stored[number], subtasks.cache)
            return subtasks.work(number)(cache, monitors[number])

        def stop(running: list[Future[Outcome]]) -> None:
            for monitor in monitors.values():
                monitor.cancel()
            wait(running)  # They save their finished pairs.

        # Threads of their own, whose working memory goes when they end.
        with ThreadPoolExecutor(self.count, thread_name_prefix="msadb-parts") as pool:
            yield from _in_pool(pool, run, numbers, 2 * self.count, stop)


def _in_pool(
    pool: ThreadPoolExecutor,
    call: Callable[[Item], Result],
    items: list[Item],
    most: int,
    stop: Callable[[list[Future[Result]]], None] | None = None,
) -> Generator[tuple[Item, Result] | None, None, None]:
    waiting = iter(items)
    running: dict[Future[Result], Item] = {}
    try:
        while True:
            for item in islice(waiting, most - len(running)):
                running[pool.submit(call, item)] = item
            if not running:
                return
            finished, _ = wait(running, POLL_SECONDS, FIRST_COMPLETED)
            for future in finished:
                yield running.pop(future), future.result()
            if not finished:
                yield None
    finally:
        begun = [future for future in running if not future.cancel()]
        if stop:
            stop(begun)


def _work(scheme: Computation, family: Family, batch: Batch) -> float:
    return scheme.work(family, np.full(len(batch.targets), batch.query), batch.targets).sum()
