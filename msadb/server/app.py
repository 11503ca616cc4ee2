"""The FastAPI application.

- Names go into the query or the body, as in `/project/members?project=a%2Fb`. Only numbers stand in
  paths.
- Routes that align answer 202 with a job.
- Lists take `offset` and `limit`, up to 2,000 items a page. A shorter page is the last.
- A window has up to 10,000 rows and 10 million cells, as gapped text. Its cost follows the blocks
  of 128 rows that it touches, not the size of the run. A whole alignment travels as residues and
  runs of gaps. Large replies are compressed for clients that accept gzip.
- With `Accept: application/x-ndjson`, a slow request that is no job answers in that type: lines of
  `stage`, `share` and `seconds_left`, then a line with the `status`, then the usual body. The work
  stops if the client leaves.
- Sequences are checked and tidied as a file's are: gaps, spaces and position numbers are dropped.
- An error is `{"error": KIND, "message": TEXT}`, with 401 (token), 403 (read-only), 404, 409
  (failed work), 413, 422 (bad input), 429 or 503 (store).
"""

from typing import Any

from fastapi import FastAPI
from fastapi.responses import HTMLResponse
from pydantic.json_schema import models_json_schema

from msadb.core.errors import StoreError
from msadb.core.records import Record
from msadb.core.units import format_bytes
from msadb.core.version import VERSION
from msadb.server.admission import without_details
from msadb.server.docs_page import docs_page
from msadb.server.endpoints import SCHEMA_REFERENCE, Endpoint
from msadb.server.problems import documented, handle_problems
from msadb.server.service import Service
from msadb.store.workers import live_workers
from msadb.workspace.http.routes import PREFIX, ROUTES
from msadb.workspace.http.wire import PAGE


class Health(Record):
    """The server runs and can read its store. `workers` counts the live ones on any machine."""

    status: str
    version: str
    workers: int


def create_app(service: Service, lifespan: Any = None) -> FastAPI:
    """Every route of the table, a health route, and the documents that describe them."""
    app = FastAPI(
        title="msadb",
        version=VERSION,
        description=(
            "Multiple sequence alignments, their projects and their jobs. Trees, matrices and "
            "annotations are sent as content, never as paths or URLs.\n\n"
            f"Limits: a body of {format_bytes(service.most_body_bytes)} (413), "
            f"{service.queue.most:,} queued jobs (429), {PAGE:,} items in a page. "
            "A read-only token may use the routes whose `x-writes` is false."
        ),
        docs_url=None,  # FastAPI's pages load their scripts from the internet.
        redoc_url=None,
        redirect_slashes=False,
        separate_input_output_schemas=False,
        lifespan=lifespan,
    )
    handle_problems(app)

    @app.get(
        f"{PREFIX}/health", operation_id="health", tags=["maintenance"], responses=documented(503)
    )
    def health() -> Health:
        """Whether the server works. This needs no token."""
        try:
            with service.store.reading() as connection:
                return Health(status="ok", version=VERSION, workers=len(live_workers(connection)))
        except StoreError as error:
            raise without_details(error) from None

    @app.get(f"{PREFIX}/openapi.json", include_in_schema=False)
    def document() -> dict[str, Any]:
        return app.openapi()

    @app.get("/docs", include_in_schema=False)
    def docs() -> HTMLResponse:
        return HTMLResponse(docs_page(app.openapi()))

    endpoints = [Endpoint(route, service) for route in ROUTES]
    for endpoint in endpoints:
        endpoint.add_to(app)

    # FastAPI does not see the bodies, so their schemas are added to what it has found.
    _, bodies = models_json_schema(
        [(endpoint.body, "validation") for endpoint in endpoints if endpoint.body],
        ref_template=SCHEMA_REFERENCE,
    )
    described = app.openapi()
    described["components"]["schemas"] |= bodies["$defs"]
    app.openapi = lambda: described  # type: ignore[method-assign]
    return app
