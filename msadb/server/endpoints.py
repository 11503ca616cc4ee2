"""From an operation's signature to a FastAPI route."""

import gzip
from dataclasses import replace
from functools import partial
from inspect import Parameter, Signature, getdoc, signature
from typing import Annotated, Any, get_type_hints

from fastapi import Depends, FastAPI, Query, Response
from pydantic import BaseModel, ConfigDict, Field, ValidationError, create_model

from msadb.core.alignment import Alignment
from msadb.core.errors import JobError
from msadb.core.job import Job
from msadb.core.monitor import NoticeCollector
from msadb.jobs.execution import Prepared
from msadb.server.admission import Admitted, admission
from msadb.server.problems import documented, malformed
from msadb.server.progress import with_progress
from msadb.server.service import Service
from msadb.store.database import Store
from msadb.workspace.backend import LocalResources
from msadb.workspace.http import wire
from msadb.workspace.http.routes import PREFIX, Route

SCHEMA_REFERENCE = "#/components/schemas/{model}"
_COMPRESS_FROM_BYTES = 32_000
_OFFSET = Annotated[int, Field(ge=0, lt=2**63, description="How many items to skip.")]
_LIMIT = Annotated[int, Field(ge=0, le=wire.PAGE, description="A shorter page is the last.")]
_MARKUP = Annotated[bool, Query(description="Include `file_markup` and `column_markup`.")]


class Endpoint:
    """An operation as a route.

    FastAPI reads the path and the query. The body is read here, in a thread and after the token:
    FastAPI would parse it for anyone, and stall all other requests while it checks sequences.
    """

    def __init__(self, route: Route, service: Service) -> None:
        self.route, self.service, self.operation = route, service, route.function()
        hints = get_type_hints(self.operation)
        self.queues = hints["return"] is Prepared
        self.reply = Job if self.queues else wire.reply_type(hints["return"])
        fields = {
            name: (wire.argument_type(hints[name]), parameter.default)
            for name, parameter in list(signature(self.operation).parameters.items())[1:]
        }
        if {"offset", "limit"} <= fields.keys():
            fields |= {"offset": (_OFFSET, 0), "limit": (_LIMIT, wire.PAGE)}
        self.in_address = {
            name: (kind, default)
            for name, (kind, default) in fields.items()
            if f"{{{name}}}" in route.path or not route.has_body
        }
        if hints["return"] is Alignment:
            self.in_address[wire.WITH_MARKUP] = (_MARKUP, False)
        in_body = {name: field for name, field in fields.items() if name not in self.in_address}
        self.body = _body_model(route.operation_id, in_body) if in_body else None

    def add_to(self, app: FastAPI) -> None:
        """Serve and document the route."""
        route, guard = self.route, Depends(admission(self.service, self.route, self.queues))

        def respond(admitted: Admitted, **arguments: Any) -> Response:
            return self._respond(admitted, arguments)

        declared = {"admitted": (Annotated[Admitted, guard], Parameter.empty), **self.in_address}
        respond.__signature__ = Signature(  # type: ignore[attr-defined]
            [
                Parameter(name, Parameter.KEYWORD_ONLY, annotation=kind, default=default)
                for name, (kind, default) in declared.items()
            ]
        )
        possible = {403: route.writes or route.whole_store, 413: route.has_body, 429: self.queues}
        summary, _, details = (getdoc(self.operation) or "").partition("\n")
        app.add_api_route(
            PREFIX + route.path,
            respond,
            methods=[route.verb],
            operation_id=route.operation_id,
            name=route.operation_id,
            summary=summary,
            description=details.strip() or None,
            tags=[route.operation.partition(".")[0]],
            status_code=202 if self.queues else 200,
            response_model=None if self.reply is type(None) else self.reply,
            responses=documented(401, 404, 409, 422, 503, *(s for s in possible if possible[s])),
            openapi_extra={"x-writes": route.writes, **self._body_description()},
        )

    def _body_description(self) -> dict[str, Any]:
        if self.body is None:
            return {}
        schema = {"$ref": SCHEMA_REFERENCE.format(model=self.body.__name__)}
        required = any(field.is_required() for field in self.body.model_fields.values())
        content = {"application/json": {"schema": schema}}
        return {"requestBody": {"required": required, "content": content}}

    def _respond(self, admitted: Admitted, arguments: dict[str, Any]) -> Response:
        if self.body is not None:
            try:
                arguments |= dict(self.body.model_validate_json(admitted.body or b"{}"))
            except ValidationError as error:
                raise malformed(error.errors(include_input=False)) from None
        monitor = NoticeCollector()
        work = partial(self._encoded_result, admitted.store, monitor, arguments)
        is_watched = admitted.takes_progress and not self.queues
        content = with_progress(work, monitor) if is_watched else work()
        if isinstance(content, Response):
            return content
        headers = {}
        if admitted.takes_gzip and len(content) >= _COMPRESS_FROM_BYTES:
            content, headers = gzip.compress(content, 1), {"Content-Encoding": "gzip"}
        return Response(content, 202 if self.queues else 200, headers, "application/json")

    def _encoded_result(
        self, store: Store, monitor: NoticeCollector, arguments: dict[str, Any]
    ) -> bytes:
        with_markup = arguments.pop(wire.WITH_MARKUP, True)
        try:
            result = self._execute(store, monitor, arguments)
            return wire.encode(result if with_markup else replace(result, markup=None))
        except MemoryError:
            raise JobError("The server's memory ran out. Ask for less at a time.") from None

    def _execute(self, store: Store, monitor: NoticeCollector, arguments: dict[str, Any]) -> Any:
        call = partial(
            self.operation, LocalResources(store, self.service.resources, monitor), **arguments
        )
        if not self.queues:
            return call()
        job = self.service.queue.enqueue(store, call, monitor.notices)
        self.service.wake_workers()
        return job


def _body_model(operation: str, fields: dict[str, tuple[Any, Any]]) -> type[BaseModel]:
    declared: dict[str, Any] = {
        name: (kind, ... if default is Parameter.empty else default)
        for name, (kind, default) in fields.items()
    }
    title = f"{operation.title().replace('_', '')}Request"
    return create_model(title, __config__=ConfigDict(extra="forbid"), **declared)
