"""The limit on simultaneous changes to one project.

A request that waits for a project's lock in the database occupies a thread and a connection. If
many did, none would be left for other projects. So all but a few wait here, in the event loop.
"""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from weakref import WeakValueDictionary

from fastapi import Request
from pydantic import BaseModel, ValidationError
from starlette.concurrency import run_in_threadpool

from msadb.store.errors import LockTimeoutError

_AT_ONCE = 2


class _Target(BaseModel):
    """The fields of a request's body that name its project. `label` names an automatic one."""

    project: str | None = None
    label: str | None = None


class _ProjectQueue(asyncio.Semaphore):
    last_timeout: LockTimeoutError | None = None


class ProjectLimit:
    """Lets the requests that change a project proceed a few at a time, in order of arrival."""

    def __init__(self) -> None:
        self._queues: WeakValueDictionary[str, _ProjectQueue] = WeakValueDictionary()

    @asynccontextmanager
    async def turn(self, request: Request, body: bytes) -> AsyncIterator[None]:
        """Wait until the request may proceed.

        If one ahead of it times out on a lock, it fails with the same error. Otherwise each would
        wait for the whole timeout in turn.
        """
        queue = self._queues.setdefault(await _key(request, body), _ProjectQueue(_AT_ONCE))
        earlier_timeout = queue.last_timeout
        async with queue:
            if queue.last_timeout is not earlier_timeout:
                raise LockTimeoutError(str(queue.last_timeout))
            try:
                yield
            except LockTimeoutError as error:
                # A copy, since the traceback would keep the request and this queue alive.
                queue.last_timeout = LockTimeoutError(str(error))
                raise


async def _key(request: Request, body: bytes) -> str:
    """The project's name or, if the request names none, its path, such as that of a job."""
    project = request.query_params.get("project")
    if body:
        with suppress(ValidationError):  # The endpoint reports it.
            target = await run_in_threadpool(_Target.model_validate_json, body)
            project = target.project or target.label
    return project or request.url.path
