"""Runs: immutable alignments with their provenance."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import numpy as np
from sqlalchemy import Connection, Select, bindparam, select

from msadb.core.alignment import Alignment
from msadb.core.edits import Edits, check_faithful
from msadb.core.errors import NotFoundError
from msadb.core.family import digest
from msadb.core.records import Run
from msadb.core.version import VERSION
from msadb.store import blobs
from msadb.store.members import load_members
from msadb.store.projects import change_project, members_digest
from msadb.store.row_blocks import encode_blocks
from msadb.store.schema import now, projects, row_blocks, run_blocks, run_info, run_parents, runs
from msadb.store.shared_rows import insert_shared
from msadb.store.statements import chunks, insert_one, insert_rows, paged

_LARGEST_ID = 2**63 - 1

_NEW, _NEW_INFO = runs.insert(), run_info.insert()
_SHAPES, _ORIGINS = (
    select(*runs.c["size", "width"]),
    select(*runs.c["project_id", "project_state"]),
)
_BY_REQUEST = select(runs.c.id).filter_by(request=bindparam("request"))


@dataclass(frozen=True, eq=False)
class NewRun:
    """An alignment whose row i is member `members[i]`. `request` is the key for reusing it."""

    project_id: int
    project_state: bytes
    members: list[int]
    alignment: Alignment
    method: str
    edits: Edits = field(default_factory=Edits)
    options: dict[str, Any] = field(default_factory=dict)
    details: dict[str, Any] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)
    request: bytes | None = None
    parents: list[int] = field(default_factory=list)
    conditions: list[str] = field(default_factory=list)
    label: str = ""
    pairs_computed: int = 0
    pairs_reused: int = 0
    seconds: float = 0.0
    complete: bool = True
    reference: bool = False


def save_run(connection: Connection, new: NewRun) -> int:
    """Check a run against its stored members, store it, and return its id.

    If another process has stored a run for the same request meanwhile, that run's id is returned.
    """
    # This also locks the project, so that two runs of one request are stored in turn.
    change_project(connection, new.project_id)
    alignment = new.alignment
    check_faithful(alignment, load_members(connection, new.members), new.edits, new.method)
    if new.request and (earlier := find_by_request(connection, new.request)):
        reuse_run(connection, earlier, new.project_state, new.label)
        return earlier
    parents = _still_stored(connection, new.parents)
    tracks = {"confidence": alignment.confidence, "core": alignment.core}
    if alignment.markup:
        tracks["markup"] = np.frombuffer(alignment.markup.encoded(), np.uint8)
    tree = alignment.tree and {
        "children": alignment.tree.children,
        "lengths": alignment.tree.lengths,
    }
    values = {
        "project_id": new.project_id,
        "parent_id": parents[0] if parents else None,
        "request": new.request if new.complete else None,
        "project_state": new.project_state,
        "members_digest": members_digest(new.members),
        "method": new.method,
        "alphabet": alignment.alphabet.value,
        "version": VERSION,
        "size": len(alignment),
        "width": alignment.width,
        "pairs_computed": new.pairs_computed,
        "pairs_reused": new.pairs_reused,
        "seconds": round(new.seconds, 4),
        "complete": new.complete,
        "reference": new.reference,
        "created": now(),
        "options": new.options,
        "details": new.details,
        "notices": new.notices,
        "tracks": blobs.pack({k: v for k, v in tracks.items() if v is not None}, deflate=True),
        "tree": blobs.pack(tree, deflate=True) if tree else None,
    }
    run = insert_one(connection, _NEW, values)
    info = {"label": new.label, "note": "", "starred": False, "conditions": new.conditions}
    connection.execute(_NEW_INFO, info | {"run_id": run})
    lineage = [(run, number, parent) for number, parent in enumerate(parents)]
    insert_rows(connection, run_parents, ("run_id", "number", "parent_id"), lineage)
    contents, links = {}, []
    for number, (content, used) in enumerate(encode_blocks(alignment, new.members, new.edits)):
        contents[key := digest(content)] = content
        links.append((run, number, key, used))
    insert_shared(connection, row_blocks, ("digest", "content"), list(contents.items()))
    insert_rows(connection, run_blocks, ("run_id", "number", "block", "used_columns"), links)
    return run


def find_by_request(connection: Connection, request: bytes) -> int | None:
    """The id of the complete run that was made for an identical request, if any."""
    return connection.scalar(_BY_REQUEST, {"request": request})


def _still_stored(connection: Connection, parents: list[int]) -> list[int | None]:
    """The parents, with None for each that was deleted while the run was computed."""
    query = select(runs.c.id).where(runs.c.id.in_(parents))
    stored = set(connection.scalars(query)) if parents else set()
    return [parent if parent in stored else None for parent in parents]


def reuse_run(connection: Connection, run: int, state: bytes, label: str) -> None:
    """Answer a new request with a stored run, which takes the request's label if it has one.

    The run is up to date again if its project is still in the state of the request.
    """
    if label:
        connection.execute(run_info.update().filter_by(run_id=run).values(label=label))
    present = select(projects.c.state).where(projects.c.id == runs.c.project_id).scalar_subquery()
    stale = runs.c.id == run, runs.c.project_state != state, present == state
    connection.execute(runs.update().where(*stale).values(project_state=state))


def run_row(connection: Connection, run: int, query: "Select[*tuple[Any, ...]]") -> Any:
    """Execute a query for one run. The query must be a constant, because it is cached."""
    is_valid = 0 < run < _LARGEST_ID
    row = connection.execute(_for_one_run(query), {"run": run}).first() if is_valid else None
    if row is None:
        raise NotFoundError(f"There is no run {run}. `msadb runs` lists them.")
    return row


@cache
def _for_one_run(query: "Select[*tuple[Any, ...]]") -> "Select[*tuple[Any, ...]]":
    return query.where(runs.c.id == bindparam("run"))


def run_shape(connection: Connection, run: int) -> tuple[int, int]:
    """A run's numbers of rows and of columns."""
    size, width = run_row(connection, run, _SHAPES)
    return size, width


def run_record(connection: Connection, run: int) -> Run:
    """A run's record."""
    return _records(connection, [run_row(connection, run, _RECORDS)])[0]


def run_project_state(connection: Connection, run: int) -> tuple[int, bytes]:
    """A run's project, and the state that the project was in."""
    return tuple(run_row(connection, run, _ORIGINS))


def list_runs(
    connection: Connection, project_id: int | None = None, offset: int = 0, limit: int | None = None
) -> list[Run]:
    """Runs, the newest first."""
    query = _RECORDS if project_id is None else _RECORDS.where(runs.c.project_id == project_id)
    rows = connection.execute(paged(query.order_by(runs.c.id.desc()), offset, limit))
    return _records(connection, rows.all())


_RECORDS = select(
    runs.c.id.label("run"),
    projects.c.name.label("project"),
    runs.c.size.label("sequences"),
    runs.c.width.label("columns"),
    runs.c.parent_id.label("parent"),
    (runs.c.project_state != projects.c.state).label("out_of_date"),
    *runs.c[
        "method", "options", "alphabet", "pairs_computed", "pairs_reused", "seconds", "created"
    ],
    *runs.c["version", "complete", "reference", "members_digest", "notices", "details"],
    *run_info.c["label", "note", "starred"],
    run_info.c.conditions.label("where"),
).select_from(runs.join(projects).join(run_info))
_PARENTS = (
    select(*run_parents.c["run_id", "parent_id"])
    .where(run_parents.c.run_id.in_(bindparam("runs")), run_parents.c.parent_id.is_not(None))
    .order_by(run_parents.c.number)
)


def _records(connection: Connection, rows: Sequence[Any]) -> list[Run]:
    parents: dict[int, list[int]] = {row.run: [] for row in rows}
    for chunk in chunks(list(parents)):
        for run, parent in connection.execute(_PARENTS, {"runs": chunk}):
            parents[run].append(parent)
    return [_record(row, parents[row.run]) for row in rows]


def _record(row: Any, parents: list[int]) -> Run:
    fields = row._asdict() | {"parents": parents}
    details = fields.pop("details")
    return Run.model_validate(details | fields | {"members_digest": row.members_digest.hex()})
