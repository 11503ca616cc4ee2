"""Errors as replies. The HTTP backend turns them back into the same errors."""

from collections.abc import Mapping, Sequence
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import Field
from starlette.exceptions import HTTPException

from msadb.core import errors
from msadb.core.records import Record
from msadb.store.access import ForbiddenError
from msadb.workspace.http.wire import encode


class Problem(Record):
    """Why a request failed."""

    error: str = Field(description="The kind of error, such as NotFoundError.")
    message: str = Field(description="The place, the cause and the remedy.")


class BodyTooLargeError(errors.TooLargeError):
    """The request is larger than the server accepts."""


# An error gets the status of its nearest base class.
_STATUS: dict[type, int] = {
    errors.AccessError: 401,
    ForbiddenError: 403,
    errors.NotFoundError: 404,
    errors.MsadbError: 409,
    BodyTooLargeError: 413,
    errors.InputError: 422,
    errors.QueueFullError: 429,
    errors.StoreError: 503,
}
_HEADERS = {401: {"WWW-Authenticate": "Bearer"}, 429: {"Retry-After": "10"}}
_MEANINGS = {
    401: "The token is missing, unknown or revoked.",
    403: "The token is read-only, or is kept to certain projects.",
    404: "There is no such project, run, job or sequence.",
    409: "The work was begun and failed.",
    413: "The body is larger than the server's limit.",
    422: "The input is wrong, or the job is too large. Nothing was stored.",
    429: "The queue is full.",
    503: "The store cannot be used just now.",
}


def documented(*statuses: int) -> dict[int | str, dict[str, Any]]:
    """These failures, for the OpenAPI document."""
    return {
        status: {"model": Problem, "description": _MEANINGS[status]} for status in sorted(statuses)
    }


def malformed(findings: Sequence[Mapping[str, Any]]) -> errors.MsadbError:
    """One error for pydantic's findings. An error from msadb's validators is passed on as it is."""
    for finding in findings:
        if isinstance(cause := finding.get("ctx", {}).get("error"), errors.MsadbError):
            return cause
    # Of the alternatives of a union, the one that got furthest was probably meant.
    finding = max(findings, key=lambda finding: len(finding["loc"]))
    steps = (str(step)[:60] for step in finding["loc"] if "[" not in str(step))
    return errors.InputError(
        f"The request is malformed at {'.'.join(steps) or 'its body'}: {finding['msg']}. "
        "The server's /docs page describes each route."
    )


def problem_reply(error: errors.MsadbError) -> Response:
    """The reply for an error that msadb raised on purpose."""
    status = next(_STATUS[kind] for kind in type(error).__mro__ if kind in _STATUS)
    return _reply(status, errors.kind_of(error), str(error), _HEADERS.get(status))


def fault_reply() -> Response:
    """The reply for any other exception."""
    message = "The server met a fault in msadb. Please report it, with the server's log."
    return _reply(500, "MsadbError", message, {"Connection": "close"})


def handle_problems(app: FastAPI) -> None:
    """Make every failure a `Problem`."""

    async def refused(request: Request, error: Any) -> Response:
        if isinstance(error, RequestValidationError):
            error = malformed(error.errors())
        return problem_reply(error)

    async def misdirected(request: Request, error: Any) -> Response:
        message = (
            f"The server has no such route ({error.detail}). Check its address, and that both "
            "sides have the same version of msadb."
        )
        return _reply(error.status_code, "InputError", message, error.headers)

    async def faulty(request: Request, error: Exception) -> Response:
        return fault_reply()

    app.add_exception_handler(errors.MsadbError, refused)
    app.add_exception_handler(RequestValidationError, refused)
    app.add_exception_handler(HTTPException, misdirected)
    app.add_exception_handler(Exception, faulty)


def _reply(status: int, kind: str, message: str, headers: Mapping[str, str] | None) -> Response:
    content = encode({"error": kind, "message": message})
    return Response(content, status, headers, "application/json")
