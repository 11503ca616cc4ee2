"""What a request must pass before its body is read: a token, the queue's room, the size limit."""

import logging
from collections.abc import AsyncIterator, Callable
from contextlib import nullcontext
from dataclasses import dataclass
from typing import Annotated

from fastapi import Request, Security
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer
from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect

from msadb.core.errors import AccessError, InputError, StoreError
from msadb.core.units import format_bytes
from msadb.server.problems import BodyTooLargeError
from msadb.server.service import Service
from msadb.store.access import ForbiddenError
from msadb.store.database import Store
from msadb.store.queue_limit import check_queue_limit
from msadb.store.tokens import caller_with, find_token
from msadb.workspace.http.routes import Route
from msadb.workspace.http.wire import PROGRESS_TYPE

_BEARER = HTTPBearer(
    scheme_name="token", description="Made by `msadb token create NAME`.", auto_error=False
)
_GET_A_TOKEN = "Set MSADB_TOKEN to one that `msadb token create NAME` made on the server."


@dataclass(frozen=True)
class Admitted:
    """A request that may go on. Its `store` keeps to what the token may see and do."""

    store: Store
    body: bytes
    takes_gzip: bool
    takes_progress: bool


def admission(
    service: Service, route: Route, queues: bool
) -> Callable[..., AsyncIterator[Admitted]]:
    """The dependency that guards a route."""

    def authorise(secret: str) -> Store:
        try:
            with service.store.reading() as connection:
                token = find_token(connection, secret)
                if token is None:
                    raise AccessError(f"The server does not know this token. {_GET_A_TOKEN}")
                if token.read_only and route.writes:
                    raise ForbiddenError(
                        f"The token {token.name!r} is read-only. Use one that may write."
                    )
                if token.projects is not None and route.whole_store:
                    raise ForbiddenError(
                        f"The token {token.name!r} works only in its own projects, and this "
                        "concerns the whole store. Use one that was made without --project."
                    )
                store = service.store.for_caller(caller_with(connection, token))
                if queues:
                    check_queue_limit(connection, service.queue.most)
        except StoreError as error:
            raise without_details(error) from None
        return store.for_reading() if token.read_only else store

    async def admit(
        request: Request,
        credentials: Annotated[HTTPAuthorizationCredentials | None, Security(_BEARER)],
    ) -> AsyncIterator[Admitted]:
        if credentials is None:
            raise AccessError(f"The server needs a token. {_GET_A_TOKEN}")
        store = await run_in_threadpool(authorise, credentials.credentials)
        body = await _read_body(request, service.most_body_bytes) if route.has_body else b""
        takes_gzip = "gzip" in request.headers.get("accept-encoding", "")
        takes_progress = PROGRESS_TYPE in request.headers.get("accept", "")
        async with service.projects.turn(request, body) if route.writes else nullcontext():
            yield Admitted(store, body, takes_gzip, takes_progress)

    return admit


def without_details(error: StoreError) -> StoreError:
    """The error for a caller who is not authenticated. The store's address goes only to the log."""
    logging.getLogger("msadb").warning("%s", error)
    return type(error)(
        "The server cannot use its store just now. Try again; if that lasts, see the server's log."
    )


async def _read_body(request: Request, most: int) -> bytes:
    too_large = BodyTooLargeError(
        f"The request is larger than the server's limit of {format_bytes(most)}. Send the "
        "sequences in parts with `msadb add`, or start the server with a larger --max-body."
    )
    if int(request.headers.get("content-length", 0)) > most:
        raise too_large
    parts, size = [], 0
    try:
        async for part in request.stream():
            size += len(part)
            if size > most:
                raise too_large
            parts.append(part)
    except ClientDisconnect:
        raise InputError("The request broke off. Send it again.") from None
    return b"".join(parts)
