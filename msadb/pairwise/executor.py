"""Where batches of pairs are computed."""

from collections.abc import Generator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from itertools import islice
from typing import Protocol

import numpy as np

from msadb.core.family import Family
from msadb.pairwise.records import Batch, Computation, Packed, PairScheme

POLL_SECONDS = 0.2
# A batch of fewer cells ends soon enough for the caller's own thread to compute it.
_SHORT_WORK = 200_000_000

Finished = Generator[tuple[Batch, Packed] | None, None, None]


class Executor(Protocol):
    """Computes batches, in any order."""

    def run(self, scheme: PairScheme, family: Family, batches: list[Batch]) -> Finished:
        """Yield each finished batch, and None whenever `POLL_SECONDS` pass without one."""


class Threads:
    """A pool of threads on this machine. The caller's thread stays free to hear Ctrl-C."""

    def __init__(self, count: int) -> None:
        self.count = count
        self._pool = ThreadPoolExecutor(count, thread_name_prefix="msadb-pairs")

    def run(self, scheme: Computation, family: Family, batches: list[Batch]) -> Finished:
        """See `Executor`."""
        if self.count > 1:
            yield from self._in_pool(scheme, family, batches)
            return
        # Nothing is computed ahead, so that storing does not take a second core.
        for batch in batches:
            if _work(scheme, family, batch) < _SHORT_WORK:
                yield batch, scheme.compute(family, batch)
            else:
                yield from self._in_pool(scheme, family, [batch])

    def _in_pool(self, scheme: Computation, family: Family, batches: list[Batch]) -> Finished:
        waiting = iter(batches)
        running: dict[Future[Packed], Batch] = {}
        try:
            while True:
                for batch in islice(waiting, 16 * self.count - len(running)):
                    running[self._pool.submit(scheme.compute, family, batch)] = batch
                if not running:
                    return
                finished, _ = wait(running, POLL_SECONDS, FIRST_COMPLETED)
                for future in finished:
                    yield running.pop(future), future.result()
                if not finished:
                    yield None
        finally:
            for future in running:
                future.cancel()


def _work(scheme: Computation, family: Family, batch: Batch) -> float:
    return scheme.work(family, np.full(len(batch.targets), batch.query), batch.targets).sum()
