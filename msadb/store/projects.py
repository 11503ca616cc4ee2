"""Projects: finding, making, renaming and deleting them."""

from typing import Any

import numpy as np
from sqlalchemy import Connection, Row, bindparam, func, select

from msadb.core.errors import InputError, NotFoundError
from msadb.core.family import digest
from msadb.core.options import suggestion
from msadb.core.records import Project
from msadb.store.schema import (
    annotations,
    jobs,
    members,
    now,
    projects,
    row_blocks,
    run_blocks,
    runs,
    sequences,
)
from msadb.store.shared_rows import sweep_unused
from msadb.store.statements import paged

LONGEST_NAME = 200

_NAMED = select(projects).filter_by(name=bindparam("name"))
_NAMED_AND_LOCKED = _NAMED.with_for_update(key_share=True)
_NEW = projects.insert()
_CHANGE = projects.update().filter_by(id=bindparam("project"))
_IS_HELD = members.c.project_id == bindparam("project"), members.c.position.is_not(None)
_HELD = select(members.c.id).where(*_IS_HELD)
_HELD_ANNOTATIONS = select(*annotations.c["member_id", "digest"]).join(members).where(*_IS_HELD)


def find_project(connection: Connection, name: str, *, lock: bool = False) -> Row[Any]:
    """The project's row. With `lock`, others who would change the project wait for the commit."""
    found = _project_row(connection, name, lock) if name.isprintable() else None
    if found is None:
        known = list(connection.scalars(select(projects.c.name).limit(2000)))
        raise NotFoundError(
            f"There is no project {name!r}.{suggestion(name, known)} "
            "`msadb projects` lists them, and `msadb add` makes one."
        )
    return found


def open_project(connection: Connection, name: str) -> Row[Any]:
    """The user's project of that name, locked, made if need be. An automatic one becomes theirs."""
    _check_name(name)
    project = _made(connection, name, automatic=False)
    if project.automatic:
        change_project(connection, project.id, automatic=False)
    return project


def open_automatic_project(connection: Connection, label: str) -> Row[Any]:
    """The automatic project for a file, locked, under a name that no user's project has."""
    stem = "".join(c if c.isprintable() else "_" for c in label).strip()[: LONGEST_NAME - 20]
    name = stem = stem or "sequences"
    attempt = 1
    while not (project := _made(connection, name, automatic=True)).automatic:
        attempt += 1
        name = f"{stem}-{attempt}"
    return project


def create_project(connection: Connection, name: str) -> None:
    """Make an empty project."""
    _check_free(connection, name)
    open_project(connection, name)


def rename_project(connection: Connection, name: str, new_name: str) -> None:
    """Rename a project, which makes an automatic one the user's."""
    project = find_project(connection, name, lock=True)
    _check_free(connection, new_name)
    change_project(connection, project.id, name=new_name, automatic=False)


def change_project(connection: Connection, project_id: int, **values: Any) -> None:
    """Set a project's columns, and mark it as used now. That locks it until the commit."""
    connection.execute(_CHANGE, values | {"project": project_id, "updated": now()})


def delete_project(connection: Connection, name: str) -> None:
    """Delete a project with its members and runs. Its pairs stay in the cache."""
    project = find_project(connection, name, lock=True)
    # A worker locks its job before the job's run and project. The other order could deadlock.
    its_jobs = select(jobs.c.id).filter_by(project_id=project.id).order_by(jobs.c.id)
    connection.execute(its_jobs.with_for_update()).all()
    connection.execute(projects.delete().filter_by(id=project.id))
    sweep_unused(connection, sequences, members.c.sequence)
    sweep_unused(connection, row_blocks, run_blocks.c.block)


def list_projects(
    connection: Connection, name: str | None = None, offset: int = 0, limit: int | None = None
) -> list[Project]:
    """Projects, the most recently used first."""
    run_count = select(func.count()).where(runs.c.project_id == projects.c.id).scalar_subquery()
    query = select(projects, run_count.label("runs"), projects.c.size.label("sequences"))
    if name is not None:
        query = query.where(projects.c.id == find_project(connection, name).id)
    query = paged(query.order_by(projects.c.updated.desc(), projects.c.id), offset, limit)
    return [Project.model_validate(row._asdict()) for row in connection.execute(query)]


def members_digest(member_ids: list[int]) -> bytes:
    """What identifies a set of members."""
    return digest(np.sort(np.array(member_ids, dtype="<i8")).tobytes())


def record_change(connection: Connection, project_id: int) -> bytes:
    """Note what the project holds now, and return that state. Runs of other states are outdated."""
    held = list(connection.scalars(_HELD, {"project": project_id}).all())
    state = members_digest(held)
    described = connection.execute(_HELD_ANNOTATIONS, {"project": project_id})
    if annotated := sorted({(member, own) for member, own in described}):
        state = digest(state + b"".join(member.to_bytes(8) + own for member, own in annotated))
    change_project(connection, project_id, size=len(held), state=state)
    return state


def _project_row(connection: Connection, name: str, lock: bool) -> Row[Any] | None:
    return connection.execute(_NAMED_AND_LOCKED if lock else _NAMED, {"name": name}).first()


def _made(connection: Connection, name: str, automatic: bool) -> Row[Any]:
    project = _project_row(connection, name, lock=True)
    if project is None and connection.dialect.name == "postgresql":
        # Of two who make the same project at once, the second waits here and then finds it.
        connection.execute(select(func.pg_advisory_xact_lock(func.hashtext(name))))
        project = _project_row(connection, name, lock=True)
    if project is None:
        empty = {"size": 0, "state": members_digest([]), "created": now(), "updated": now()}
        connection.execute(_NEW, empty | {"name": name, "automatic": automatic})
        project = connection.execute(_NAMED, {"name": name}).one()
    return project


def _check_name(name: str) -> None:
    if not name.strip() or len(name) > LONGEST_NAME or not name.isprintable():
        raise InputError(
            f"{name[:60]!r} cannot name a project. Use 1 to {LONGEST_NAME} printable characters."
        )


def _check_free(connection: Connection, name: str) -> None:
    _check_name(name)
    if _project_row(connection, name, lock=False) is not None:
        raise InputError(f"There is a project {name!r} already. Choose another name.")
