"""Database work in background threads, so that the screen never blocks.

Textual's thread workers are not used: the interpreter waits for them at exit, so a server that
hangs would keep `q` from quitting.
"""

import asyncio
import threading
from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from typing import Any, TypeVar

from textual.dom import DOMNode
from textual.message import Message

from msadb.core.errors import MsadbError, UnreachableError
from msadb.tui.advice import for_screen

RETRY_SECONDS = 1.0

Result = TypeVar("Result")


class Waiting(Message):
    """Posted while a task waits for the store to answer again, and with no `reason` afterwards."""

    def __init__(self, task: object, reason: str | None) -> None:
        super().__init__()
        self.task, self.reason = task, reason


def fetch(
    owner: DOMNode,
    work: Callable[[], Result],
    then: Callable[[Result], object],
    *,
    topic: str,
    failed: Callable[[str], object] | None = None,
) -> None:
    """Run a query, retrying while the store is down. It cancels the owner's last on `topic`."""
    task: Callable[[], Any] = partial(_run_and_report, owner, work, then, failed, retry=True)
    owner.run_worker(task, topic, group=topic, exclusive=True)


def change(
    owner: DOMNode,
    work: Callable[[], Result],
    then: Callable[[Result], object],
    *,
    failed: Callable[[str], object] | None = None,
) -> None:
    """Run a write. It is never retried, since it may have been stored before the link broke."""
    task: Callable[[], Any] = partial(_run_and_report, owner, work, then, failed, retry=False)
    owner.run_worker(task, "change")


async def _run_and_report(
    owner: DOMNode,
    work: Callable[[], Result],
    then: Callable[[Result], object],
    failed: Callable[[str], object] | None,
    retry: bool,
) -> None:
    app = owner.app
    try:
        result = await (_retry_until_reachable(owner, work) if retry else _in_thread(work))
    except Exception as error:
        if _is_alive(owner):
            (failed or partial(app.notify, severity="error"))(_explained(error))
    else:
        if _is_alive(owner):
            then(result)


def _is_alive(owner: DOMNode) -> bool:
    """A screen that is being closed has stopped running, but stays attached as its widgets go."""
    return owner.is_attached and all(node.is_running for node in owner.ancestors_with_self)


async def _retry_until_reachable(owner: DOMNode, work: Callable[[], Result]) -> Result:
    app, has_waited = owner.app, False
    try:
        while True:
            try:
                return await _in_thread(work)
            except UnreachableError as error:
                has_waited = True
                app.post_message(Waiting(work, str(error)))
            await asyncio.sleep(RETRY_SECONDS)
    finally:
        if has_waited:
            app.post_message(Waiting(work, None))


async def _in_thread(work: Callable[[], Result]) -> Result:
    outcome: Future[Any] = Future()

    def run() -> None:
        if outcome.set_running_or_notify_cancel():
            try:
                outcome.set_result(work())
            except Exception as error:
                outcome.set_exception(error)

    threading.Thread(target=run, name="msadb-task", daemon=True).start()
    return await asyncio.wrap_future(outcome)


def _explained(error: Exception) -> str:
    if isinstance(error, MsadbError):
        return for_screen(str(error))
    if isinstance(error, MemoryError):
        return "The memory ran out. Ask for less at a time."
    return f"{type(error).__name__}: {error}. This is a fault in msadb: please report it."
