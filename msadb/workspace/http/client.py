"""The backend that sends operations to a server."""

import inspect
import json
import os
from collections.abc import Callable
from copy import copy
from functools import cache
from typing import TYPE_CHECKING, Any, Concatenate, Self, get_type_hints

import httpx
from pydantic import BaseModel, TypeAdapter, ValidationError

from msadb.core.alignment import Alignment
from msadb.core.errors import AccessError, InputError, MsadbError, UnreachableError, error_named
from msadb.core.job import Job
from msadb.core.monitor import Monitor
from msadb.core.records import Run
from msadb.store.forking import forget_after_fork
from msadb.workspace.backend import Arguments, LocalResources, Reply
from msadb.workspace.http import wire
from msadb.workspace.http.routes import PREFIX, Route, route_of
from msadb.workspace.http.transport import proxy_for, transport_to
from msadb.workspace.polling import wait_or_cancel

if TYPE_CHECKING:
    from msadb.jobs.execution import Prepared

# A look-up may wait a minute for the store's lock; scoring large runs takes much longer.
_LOOK_UP_TIMEOUT = httpx.Timeout(90, connect=10)
_WORK_TIMEOUT = httpx.Timeout(3600, connect=10)
_UNKNOWN_ARGUMENT = "Extra inputs are not permitted"
_PROXY_FAILURES = (407, 502, 503, 504)


class _Progress(BaseModel):
    """A line that precedes a slow reply. The last has the reply's status."""

    stage: str = ""
    share: float = 0.0
    seconds_left: float | None = None
    status: int | None = None


class HttpBackend:
    """A `Backend` behind `msadb serve`. Threads may share it. It connects at the first call."""

    def __init__(self, address: str, token: str | None = None) -> None:
        url = _checked_url(address)
        self.address = str(url).rstrip("/").removesuffix(PREFIX)
        token = (token or os.environ.get("MSADB_TOKEN", "")).strip()
        if not (token.isascii() and token.isprintable()):
            raise AccessError("MSADB_TOKEN holds no token. Set it to what `msadb token` printed.")
        self._proxy = proxy_for(url)
        self._monitor: Monitor | None = None
        self._new_client = lambda: httpx.Client(
            base_url=self.address + PREFIX,
            headers={"Authorization": f"Bearer {token}"} if token else {},
            transport=transport_to(url, self._proxy),
        )
        self._client = self._new_client()
        forget_after_fork(self)

    def call(
        self,
        operation: Callable[Concatenate[LocalResources, Arguments], Reply],
        *arguments: Arguments.args,
        **keywords: Arguments.kwargs,
    ) -> Reply:
        """See `Backend`."""
        route, values = route_of(operation), _by_name(operation, arguments, keywords)
        if {"offset", "limit"} <= values.keys():
            return self._pages(route, values, _reply_adapter(operation))
        query = {wire.WITH_MARKUP: True} if _reply_type(operation) is Alignment else {}
        return self._send(route, values, _reply_adapter(operation), query)

    def submit(
        self,
        operation: Callable[Concatenate[LocalResources, Arguments], "Prepared"],
        *arguments: Arguments.args,
        **keywords: Arguments.kwargs,
    ) -> Job:
        """See `Backend`."""
        return self._send(
            route_of(operation), _by_name(operation, arguments, keywords), TypeAdapter(Job)
        )

    def run(
        self,
        monitor: Monitor | None,
        operation: Callable[Concatenate[LocalResources, Arguments], "Prepared"],
        *arguments: Arguments.args,
        **keywords: Arguments.kwargs,
    ) -> Run:
        """See `Backend`."""
        return wait_or_cancel(
            self, self.submit(operation, *arguments, **keywords), monitor or Monitor()
        )

    def with_monitor(self, monitor: Monitor) -> Self:
        """See `Backend`."""
        view = copy(self)
        view._monitor = monitor
        return view

    def resume_jobs(self) -> bool:
        """See `Backend`. A server starts its workers itself."""
        return False

    def close(self) -> None:
        """See `Backend`."""
        self._client.close()

    def forget_connections(self) -> None:
        """In a forked child, leave the inherited connections to the parent."""
        self._client = self._new_client()

    def _pages(self, route: Route, values: dict[str, Any], adapter: TypeAdapter[Any]) -> Any:
        items: list[Any] = []
        while True:
            wanted = wire.PAGE if values["limit"] is None else values["limit"] - len(items)
            span = {"offset": values["offset"] + len(items), "limit": min(wanted, wire.PAGE)}
            page = self._send(route, values | span, adapter)
            items += page
            if len(page) < wire.PAGE or len(items) == values["limit"]:
                return items

    def _send(
        self,
        route: Route,
        values: dict[str, Any],
        adapter: TypeAdapter[Any],
        query: dict[str, Any] | None = None,
    ) -> Any:
        content = wire.encode({k: v for k, v in values.items() if f"{{{k}}}" not in route.path})
        request: dict[str, Any] = {"timeout": _WORK_TIMEOUT, "content": content}
        if route.has_body:
            request |= {"headers": {"Content-Type": "application/json"}, "params": query}
        else:
            query = {key: value for key, value in json.loads(content).items() if value is not None}
            request = {"timeout": _LOOK_UP_TIMEOUT, "params": query}
        if self._monitor:
            accepted = {"Accept": f"application/json, {wire.PROGRESS_TYPE}"}
            request["headers"] = request.get("headers", {}) | accepted
        try:
            with self._client.stream(route.verb, route.path.format_map(values), **request) as reply:
                response = self._read_reply(reply)
        except httpx.InvalidURL:
            raise InputError("A name is too long to be sent. Check the arguments.") from None
        except httpx.RequestError as error:
            raise self._unreachable(str(error) or type(error).__name__) from None
        if not response.is_success:
            raise self._error_from(response)
        try:
            return adapter.validate_json(response.content)
        except ValidationError:
            raise self._unexpected_reply(response) from None

    def _read_reply(self, reply: httpx.Response) -> httpx.Response:
        """The whole reply. Lines of progress before it go to the monitor."""
        if not self._monitor or reply.headers.get("Content-Type") != wire.PROGRESS_TYPE:
            reply.read()
            return reply
        chunks, pending = reply.iter_bytes(), b""
        for chunk in chunks:
            pending += chunk
            while b"\n" in pending:
                line, _, pending = pending.partition(b"\n")
                try:
                    state = _Progress.model_validate_json(line)
                except ValidationError:
                    raise self._unexpected_reply(reply) from None
                if state.status:
                    return httpx.Response(state.status, content=b"".join([pending, *chunks]))
                if state.stage:
                    self._monitor.mirror(state.stage, state.share, state.seconds_left)
        raise self._unreachable("its reply broke off")

    def _error_from(self, response: httpx.Response) -> MsadbError:
        try:
            problem = response.json()
            message = str(problem["message"])
            if _UNKNOWN_ARGUMENT in message:
                message += " The server is probably of an older msadb: have it upgraded."
            is_missing = response.status_code == httpx.codes.NOT_FOUND  # Also a route.
            return error_named("NotFoundError" if is_missing else str(problem["error"]), message)
        except (ValueError, LookupError, TypeError):
            pass
        if response.status_code in _PROXY_FAILURES or (self._proxy and response.status_code == 403):
            return self._unreachable(f"its proxy answers {response.status_code}")
        if response.status_code == httpx.codes.REQUEST_ENTITY_TOO_LARGE:
            return InputError(
                f"The proxy in front of {self.address} refuses a request of this size. "
                "Send the sequences in parts with `msadb add`, or have its limit raised."
            )
        return self._unexpected_reply(response)

    def _unreachable(self, reason: str) -> MsadbError:
        remedy = "Check the address, and that `msadb serve` is running there."
        if "CERTIFICATE" in reason:
            remedy = "If its certificate is your own, name the authority's file in SSL_CERT_FILE."
        elif "SSL" in reason:
            remedy = "It may not serve TLS: check the port, and http against https."
        if self._proxy:
            remedy += (
                f" The request went through the proxy {self._proxy.url.netloc.decode()}; "
                "to go directly, add the server's host to NO_PROXY."
            )
        return UnreachableError(
            f"Cannot reach the server {self.address} ({reason.rstrip('.')}). {remedy}"
        )

    def _unexpected_reply(self, response: httpx.Response) -> MsadbError:
        return InputError(
            f"{self.address} does not answer as this version of msadb expects "
            f"(HTTP {response.status_code}). Check the address, http against https included, "
            "and that both sides have the same version."
        )


def _checked_url(address: str) -> httpx.URL:
    try:
        url = httpx.URL(address)
    except (httpx.InvalidURL, ValueError):
        url = None
    if url is None or not url.host or url.query or "@" in address or (url.port or 0) >= 2**16:
        raise InputError(
            "The server's address must be like https://HOST:PORT. A token goes into MSADB_TOKEN."
        )
    return url


def _by_name(
    operation: Callable[..., Any], arguments: tuple[Any, ...], keywords: Any
) -> dict[str, Any]:
    """The arguments to send. Defaults are left out, since an older server may not know them."""
    bound = inspect.signature(operation).bind(None, *arguments, **keywords)
    bound.apply_defaults()
    declared = bound.signature.parameters
    return {
        name: value
        for name, value in list(bound.arguments.items())[1:]
        if name in ("offset", "limit") or not _is_default(value, declared[name].default)
    }


def _is_default(value: Any, default: Any) -> bool:
    return type(value) is type(default) and value == default


@cache
def _reply_type(operation: Callable[..., Any]) -> Any:
    return get_type_hints(operation)["return"]


@cache
def _reply_adapter(operation: Callable[..., Any]) -> TypeAdapter[Any]:
    return TypeAdapter(wire.reply_type(_reply_type(operation)))
