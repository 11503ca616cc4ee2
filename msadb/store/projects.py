"""Projects: finding, making, renaming and deleting them."""

from typing import Any

import numpy as np
from sqlalchemy import Connection, Row, exists, func, select

from msadb.core.errors import InputError, NotFoundError
from msadb.core.family import digest
from msadb.core.options import suggestion
from msadb.core.records import Project
from msadb.store.schema import (
    annotations,
    members,
    now,
    projects,
    row_blocks,
    run_blocks,
    runs,
    sequences,
)
from msadb.store.statements import paged

LONGEST_NAME = 200
_PROJECTS_LOCK = 0x6D73616463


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
        connection.execute(projects.update().filter_by(id=project.id).values(automatic=False))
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
    change = projects.update().filter_by(id=project.id)
    connection.execute(change.values(name=new_name, automatic=False, updated=now()))


def delete_project(connection: Connection, name: str) -> None:
    """Delete a project with its members and runs. Its pairs stay in the cache."""
    guard_shared_rows(connection, alone=True)
    connection.execute(projects.delete().filter_by(id=find_project(connection, name).id))
    unused_sequence = ~exists().where(members.c.sequence == sequences.c.digest)
    connection.execute(sequences.delete().where(unused_sequence))
    unused_block = ~exists().where(run_blocks.c.block == row_blocks.c.digest)
    connection.execute(row_blocks.delete().where(unused_block))


def guard_shared_rows(connection: Connection, *, alone: bool = False) -> None:
    """Keep a deletion from sweeping up shared sequences or blocks that a writer is about to use."""
    if connection.dialect.name == "postgresql":
        lock = func.pg_advisory_xact_lock if alone else func.pg_advisory_xact_lock_shared
        connection.execute(select(lock(_PROJECTS_LOCK)))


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
    current = members.c.project_id == project_id, members.c.position.is_not(None)
    held = list(connection.scalars(select(members.c.id).where(*current)).all())
    state = members_digest(held)
    described = select(annotations.c.member_id, annotations.c.digest).join(members).where(*current)
    if annotated := sorted({(member, own) for member, own in connection.execute(described)}):
        state = digest(state + b"".join(member.to_bytes(8) + own for member, own in annotated))
    change = projects.update().filter_by(id=project_id)
    connection.execute(change.values(size=len(held), state=state, updated=now()))
    return state


def _project_row(connection: Connection, name: str, lock: bool) -> Row[Any] | None:
    query = select(projects).filter_by(name=name)
    if lock:
        guard_shared_rows(connection)
    return connection.execute(query.with_for_update(key_share=True) if lock else query).first()


def _made(connection: Connection, name: str, automatic: bool) -> Row[Any]:
    project = _project_row(connection, name, lock=True)
    if project is None and connection.dialect.name == "postgresql":
        # Of two who make the same project at once, the second waits here and then finds it.
        connection.execute(select(func.pg_advisory_xact_lock(func.hashtext(name))))
        project = _project_row(connection, name, lock=True)
    if project is None:
        empty = {"size": 0, "state": members_digest([]), "created": now(), "updated": now()}
        new = projects.insert().values(name=name, automatic=automatic, **empty)
        connection.execute(new)
    return project or find_project(connection, name)


def _check_name(name: str) -> None:
    if not name.strip() or len(name) > LONGEST_NAME or not name.isprintable():
        raise InputError(
            f"{name[:60]!r} cannot name a project. Use 1 to {LONGEST_NAME} printable characters."
        )


def _check_free(connection: Connection, name: str) -> None:
    _check_name(name)
    if _project_row(connection, name, lock=False) is not None:
        raise InputError(f"There is a project {name!r} already. Choose another name.")
