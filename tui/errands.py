"""Work away from the screen's thread, with its errors as messages.

Textual's own thread workers are not used: the interpreter waits for them at exit, so that a
server that hangs would keep `q` from quitting.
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

RETRY_SECONDS = 1.0

Result = TypeVar("Result")


class Waiting(Message):
    """An errand waits for the store to come back or, without a `reason`, no longer does."""

    def __init__(self, errand: object, reason: str | None) -> None:
        super().__init__()
        self.errand, self.reason = errand, reason


def fetch(
    owner: DOMNode,
    work: Callable[[], Result],
    then: Callable[[Result], object],
    *,
    topic: str,
    failed: Callable[[str], object] | None = None,
) -> None:
    """Look something up, waiting out a lost server. It replaces the owner's last one on `topic`."""
    errand: Callable[[], Any] = partial(_see_through, owner, work, then, failed, patient=True)
    owner.run_worker(errand, topic, group=topic, exclusive=True)


def change(
    owner: DOMNode,
    work: Callable[[], Result],
    then: Callable[[Result], object],
    *,
    failed: Callable[[str], object] | None = None,
) -> None:
    """Do something once. It is not repeated, since it may have arrived before the server went."""
    errand: Callable[[], Any] = partial(_see_through, owner, work, then, failed, patient=False)
    owner.run_worker(errand, "change")


async def _see_through(
    owner: DOMNode,
    work: Callable[[], Result],
    then: Callable[[Result], object],
    failed: Callable[[str], object] | None,
    patient: bool,
) -> None:
    app = owner.app
    try:
        result = await (_until_reached(owner, work) if patient else _in_thread(work))
    except Exception as error:
        if owner.is_attached:
            (failed or partial(app.notify, severity="error"))(_explained(error))
    else:
        if owner.is_attached:
            then(result)


async def _until_reached(owner: DOMNode, work: Callable[[], Result]) -> Result:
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

    threading.Thread(target=run, name="msadb-errand", daemon=True).start()
    return await asyncio.wrap_future(outcome)


def _explained(error: Exception) -> str:
    if isinstance(error, MsadbError):
        return str(error)
    if isinstance(error, MemoryError):
        return "The memory ran out. Ask for less at a time."
    return f"{type(error).__name__}: {error}. This is a fault in msadb: please report it."
