"""The records of runs: finding, listing and marking them."""

from collections.abc import Collection
from functools import cache, partial
from typing import Any

from sqlalchemy import Connection, Select, bindparam, select

from msadb.core.errors import NotFoundError
from msadb.core.records import Run
from msadb.store.access import can_see, in_scope, is_scoped
from msadb.store.journal import log
from msadb.store.projects import change_project
from msadb.store.schema import projects, run_info, run_parents, runs
from msadb.store.staleness import Basis, Holdings
from msadb.store.statements import chunks, paged

_LARGEST_ID = 2**63 - 1

_SHAPES = select(*runs.c["size", "width"])
_ORIGINS = select(*runs.c["project_id", "project_state"])
_BY_REQUEST = select(runs.c.id).filter_by(request=bindparam("request"))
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
    runs.c.project_id,
    *run_info.c["label", "note", "starred", "changed_options", "basis"],
    run_info.c.conditions.label("where"),
).select_from(runs.join(projects).join(run_info))
_PARENTS = (
    select(*run_parents.c["run_id", "parent_id"])
    .where(run_parents.c.run_id.in_(bindparam("runs")), run_parents.c.parent_id.is_not(None))
    .order_by(run_parents.c.number)
)


def find_by_request(connection: Connection, request: bytes) -> int | None:
    """The id of the complete run that was made for an identical request, if any."""
    return connection.scalar(_BY_REQUEST, {"request": request})


def set_marks(connection: Connection, run: int, marks: dict[str, Any]) -> None:
    """Set any of a run's `label`, `note` and `starred`, and enter that in the history."""
    old = run_row(connection, run, _RECORDS)
    for name, value in marks.items():
        if value == getattr(old, name):
            continue
        change_project(connection, old.project_id)
        connection.execute(run_info.update().filter_by(run_id=run).values({name: value}))
        if name == "starred":
            summary = f"Starred run {run}." if value else f"Took the star from run {run}."
        elif value:
            summary = f"Set the {name} of run {run} to {value[:200]!r}."
        else:
            summary = f"Removed the {name} of run {run}."
        log(connection, old.project_id, "run", summary)


def run_row(connection: Connection, run: int, query: "Select[*tuple[Any, ...]]") -> Any:
    """Execute a query for one run. The query must be a constant, because it is cached."""
    is_valid = 0 < run < _LARGEST_ID
    row = connection.execute(_for_one_run(query), {"run": run}).first() if is_valid else None
    if row is None or not _is_visible(connection, run):
        raise NotFoundError(f"There is no run {run}. `msadb runs` lists them.")
    return row


def _is_visible(connection: Connection, run: int) -> bool:
    if not is_scoped(connection):
        return True
    return can_see(connection, connection.execute(_for_one_run(_ORIGINS), {"run": run}).one()[0])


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


def run_provenance(connection: Connection, run: int) -> Run:
    """A run's record without the costly look at whether it is out of date."""
    return _records(connection, [run_row(connection, run, _RECORDS)], judged=False)[0]


def run_to_extend(connection: Connection, project_id: int) -> int | None:
    """The newest run of a whole project, or else the newest of a subset."""
    query = select(runs.c.id, run_info.c.conditions).join_from(runs, run_info)
    found = connection.execute(query.where(runs.c.project_id == project_id)).all()
    return max(found, key=lambda run: (not run.conditions, run.id)).id if found else None


def run_project_state(connection: Connection, run: int) -> tuple[int, bytes]:
    """A run's project, and the state that the project was in."""
    return tuple(run_row(connection, run, _ORIGINS))


def list_runs(
    connection: Connection, project_id: int | None = None, offset: int = 0, limit: int | None = None
) -> list[Run]:
    """Runs, the newest first."""
    query = _RECORDS if project_id is None else _RECORDS.where(runs.c.project_id == project_id)
    query = query.where(*in_scope(connection, runs.c.project_id))
    rows = connection.execute(paged(query.order_by(runs.c.id.desc()), offset, limit))
    return _records(connection, rows.all())


def _records(connection: Connection, rows: Collection[Any], judged: bool = True) -> list[Run]:
    parents: dict[int, list[int]] = {row.run: [] for row in rows}
    for chunk in chunks(list(parents)):
        for run, parent in connection.execute(_PARENTS, {"runs": chunk}):
            parents[run].append(parent)
    holdings = cache(partial(Holdings, connection))
    return [
        _record(row, parents[row.run], holdings(row.project_id) if judged else None) for row in rows
    ]


def _record(row: Any, parents: list[int], holdings: Holdings | None) -> Run:
    fields = row._asdict()
    details, basis = fields.pop("details"), fields.pop("basis")
    del fields["project_id"]
    # Metadata is no part of a project's state, yet it decides what a condition chooses.
    may_differ = row.out_of_date or row.where
    reason = holdings.reason(Basis.decoded(basis), row.where) if may_differ and holdings else ""
    derived = {
        "parents": parents,
        "members_digest": row.members_digest.hex(),
        "changed_options": {name: row.options[name] for name in row.changed_options},
        "out_of_date": bool(reason),
        "out_of_date_reason": reason,
    }
    return Run.model_validate(details | fields | derived)
