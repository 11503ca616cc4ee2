"""Replies that tell their progress, for long work that is no job, such as `score`.

The client asks for them with `Accept: application/x-ndjson`. Quick work is answered as usual.
Otherwise lines of progress come first, then a line with the status, then the usual body.
"""

import asyncio
import logging
from collections.abc import AsyncIterator, Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait

from fastapi import Response
from fastapi.responses import StreamingResponse
from starlette.types import Receive, Scope, Send

from msadb.core.errors import MsadbError
from msadb.core.monitor import Monitor
from msadb.server.problems import fault_reply, problem_reply
from msadb.workspace.http.wire import PROGRESS_TYPE, encode

_INTERVAL_SECONDS = 0.25
# As many as Starlette has for all other requests.
_THREADS = ThreadPoolExecutor(40, thread_name_prefix="msadb-watched")


def with_progress(work: Callable[[], bytes], monitor: Monitor) -> bytes | Response:
    """The result if the work ends quickly, or else a reply that streams its progress first."""
    future = _THREADS.submit(work)
    if wait([future], _INTERVAL_SECONDS).done:
        return future.result()
    return _ProgressReply(future, monitor)


class _ProgressReply(StreamingResponse):
    def __init__(self, future: Future[bytes], monitor: Monitor) -> None:
        self._future, self._monitor = future, monitor
        # nginx would hold the lines back.
        super().__init__(self._lines(), 200, {"X-Accel-Buffering": "no"}, PROGRESS_TYPE)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        try:
            await super().__call__(scope, receive, send)
        finally:
            self._monitor.cancel()  # If the client has left, nobody wants the result.

    async def _lines(self) -> AsyncIterator[bytes]:
        monitor = self._monitor
        while not self._future.done():
            state = {"stage": monitor.stage, "share": monitor.share()}
            yield encode(state | {"seconds_left": monitor.seconds_left()}) + b"\n"
            await asyncio.sleep(_INTERVAL_SECONDS)
        try:
            reply = Response(self._future.result())
        except MsadbError as error:
            reply = problem_reply(error)
        except Exception:
            logging.getLogger("msadb").exception("A request met a fault.")
            reply = fault_reply()
        yield encode({"status": reply.status_code}) + b"\n"
        yield bytes(reply.body) + b"\n"
