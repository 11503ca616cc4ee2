"""The channel by which a Dask worker that aligns a whole family reaches the pair cache."""

import pickle
import threading
import time
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from msadb.core.errors import MsadbError
from msadb.core.monitor import Monitor
from msadb.core.resources import Resources
from msadb.methods.base import Context
from msadb.pairwise.records import Pack, Packed, PackEntry, PairScheme
from msadb.pairwise.source import PairSource
from msadb.pipeline.plan import Plan, PlanOutcome, check_memory, run_plan

_REPLY_TIMEOUT_SECONDS = 300
_PROGRESS_SECONDS = 1.0
_PACKS_PER_REPLY = 200


def answer(requests: Any, work: Any, source: PairSource) -> None:
    """Answer a task's questions from `source`, until its future `work` has ended."""
    from distributed import Queue

    def hang_up(_: object) -> None:
        with suppress(Exception):  # With the scheduler gone, waiting for a request fails too.
            requests.put(b"")

    cache = source.cache
    assert cache is not None
    answers: dict[str, Any] = {
        "entries": cache.entries,
        "fetch": lambda entries: list(cache.fetch(entries)),
        "save": cache.save,
        "notice": source.monitor.notice,
        "progress": source.monitor.mirror,
    }
    # Each attempt has its own reply queue: a lost worker would swallow a reply on a shared one.
    lines: dict[str, Any] = {}
    work.add_done_callback(hang_up)
    try:
        while request := requests.get():
            line, question, arguments = pickle.loads(request)
            try:
                reply = answers[question](*arguments)
            except MsadbError as error:
                reply = error
            if line not in lines:
                lines[line] = Queue(line, client=requests.client)
            lines[line].put(pickle.dumps(reply))
    finally:
        for replies in lines.values():
            replies.close()


def execute_remotely(plan: Plan, requests: str) -> tuple[PlanOutcome, int, int]:
    """On a Dask worker: the outcome, and the pairs computed and reused."""
    from distributed import get_worker

    resources = Resources.chosen(1, get_worker().memory_manager.memory_limit)
    check_memory(plan, resources)
    store_side = _StoreProxy(requests)
    try:
        source = PairSource(store_side, cache=store_side)
        outcome = run_plan(plan, Context(source, 1, resources.memory))
    finally:
        store_side.close()
    return outcome, source.computed, source.reused


class _StoreProxy(Monitor):
    """A `Monitor` and a `PairCache` that forward each call to the process that has the store."""

    def __init__(self, requests: str) -> None:
        from distributed import Queue

        super().__init__()
        self._requests, self._replies = Queue(requests), Queue()
        self._reported, self._asking = time.monotonic(), threading.Lock()

    def close(self) -> None:
        self._requests.close()
        self._replies.close()

    def entries(self, scheme: bytes, owners: list[bytes]) -> list[PackEntry]:
        return self._ask("entries", scheme, owners)

    def fetch(self, entries: list[PackEntry]) -> Iterator[tuple[int, Packed]]:
        for start in range(0, len(entries), _PACKS_PER_REPLY):
            yield from self._ask("fetch", entries[start : start + _PACKS_PER_REPLY])

    def save(self, scheme: PairScheme, packs: list[Pack]) -> None:
        self._ask("save", scheme, packs)

    def notice(self, message: str) -> None:
        self._ask("notice", message)

    def changed(self) -> None:
        if time.monotonic() - self._reported > _PROGRESS_SECONDS:
            self._ask("progress", self.stage, self.share(), self.seconds_left())
            self._reported = time.monotonic()

    def _ask(self, question: str, *arguments: Any) -> Any:
        with self._asking:  # A large family's parts ask from another thread.
            self._requests.put(pickle.dumps((self._replies.name, question, arguments)))
            reply = pickle.loads(self._replies.get(timeout=_REPLY_TIMEOUT_SECONDS))
        if isinstance(reply, MsadbError):
            raise reply
        return reply
