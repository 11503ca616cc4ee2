"""Projects: finding, making, renaming and deleting them."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from sqlalchemy import Connection, Row, bindparam, exists, func, select

from msadb.core.errors import InputError, NotFoundError
from msadb.core.family import digest
from msadb.core.options import suggestion
from msadb.core.records import Project
from msadb.store.access import can_see, in_scope, is_scoped, refuse_new_project
from msadb.store.journal import log
from msadb.store.schema import (
    annotation_sets,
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
from msadb.store.shared_rows import delete_unreferenced
from msadb.store.statements import paged

LONGEST_NAME = 200

_NAMED = select(projects).filter_by(name=bindparam("name"))
_NAMED_AND_LOCKED = _NAMED.with_for_update(key_share=True)
_NEW = projects.insert()
_CHANGE = projects.update().filter_by(id=bindparam("project"))
_IS_CURRENT = members.c.project_id == bindparam("project"), members.c.position.is_not(None)
_CURRENT_MEMBERS = select(members.c.id).where(*_IS_CURRENT)
# Going by the sets spares a project without annotations a look at each of its members.
IN_PROJECTS_SETS = annotations.c.set_id.in_(
    select(annotation_sets.c.id).filter_by(project_id=bindparam("project"))
)
_CURRENT_ANNOTATIONS = (
    select(*annotations.c["member_id", "digest"])
    .where(IN_PROJECTS_SETS)
    .where(exists().where(members.c.id == annotations.c.member_id, members.c.position.is_not(None)))
)


def find_project(connection: Connection, name: str, *, lock: bool = False) -> Row[Any]:
    """The project's row. With `lock`, others who would change the project wait for the commit."""
    found = project_named(connection, name, lock=lock)
    if found is None:
        visible = select(projects.c.name).where(*in_scope(connection, projects.c.id))
        known = list(connection.scalars(visible.limit(2000)))
        raise NotFoundError(
            f"There is no project {name!r}.{suggestion(name, known)} "
            "`msadb projects` lists them, and `msadb add` makes one."
        )
    return found


def project_named(connection: Connection, name: str, *, lock: bool = False) -> Row[Any] | None:
    """The project's row, if there is one."""
    return _project_row(connection, name, lock) if name.isprintable() else None


def open_project(connection: Connection, name: str) -> Row[Any]:
    """Get or create a project, and lock it. If it was automatic, it becomes a named project."""
    _check_name(name)
    project = _get_or_create(connection, name, automatic=False)
    if project.automatic:
        change_project(connection, project.id, automatic=False)
    return project


def open_automatic_project(connection: Connection, label: str) -> Row[Any]:
    """Get or create a file's automatic project, and lock it. Named projects are never reused."""
    refuse_new_project(connection)
    stem = "".join(c if c.isprintable() else "_" for c in label).strip()[: LONGEST_NAME - 20]
    name = stem = stem or "sequences"
    attempt = 1
    while not (project := _get_or_create(connection, name, automatic=True)).automatic:
        attempt += 1
        name = f"{stem}-{attempt}"
    return project


def create_project(connection: Connection, name: str) -> None:
    """Make an empty project."""
    _check_free(connection, name)
    open_project(connection, name)


def rename_project(connection: Connection, name: str, new_name: str) -> None:
    """Rename a project, which turns an automatic project into a named one."""
    project = find_project(connection, name, lock=True)
    _check_free(connection, new_name)
    change_project(connection, project.id, name=new_name, automatic=False)
    log(connection, project.id, "project", f"Renamed the project from {name!r} to {new_name!r}.")


def change_project(connection: Connection, project_id: int, **values: Any) -> None:
    """Set a project's columns, and mark it as used now. That locks it until the commit."""
    if not connection.execute(_CHANGE, values | {"project": project_id, "updated": now()}).rowcount:
        raise deleted_meanwhile()


def deleted_meanwhile() -> NotFoundError:
    """The error for work whose project has gone since it began."""
    return NotFoundError("The project was deleted meanwhile. Add its sequences again.")


def delete_project(connection: Connection, name: str) -> None:
    """Delete a project with its members and runs. Its pairs stay in the cache."""
    project = find_project(connection, name, lock=True)
    # A worker locks its job before the job's run and project. The other order could deadlock.
    its_jobs = select(jobs.c.id).filter_by(project_id=project.id).order_by(jobs.c.id)
    connection.execute(its_jobs.with_for_update()).all()
    connection.execute(projects.delete().filter_by(id=project.id))
    delete_unreferenced(connection, sequences, members.c.sequence)
    delete_unreferenced(connection, row_blocks, run_blocks.c.block)


def list_projects(
    connection: Connection, name: str | None = None, offset: int = 0, limit: int | None = None
) -> list[Project]:
    """Projects, the most recently used first."""
    run_count = select(func.count()).where(runs.c.project_id == projects.c.id).scalar_subquery()
    query = select(projects, run_count.label("runs"), projects.c.size.label("sequences"))
    query = query.where(*in_scope(connection, projects.c.id))
    if name is not None:
        query = query.where(projects.c.id == find_project(connection, name).id)
    query = paged(query.order_by(projects.c.updated.desc(), projects.c.id), offset, limit)
    return [Project.model_validate(row._asdict()) for row in connection.execute(query)]


def members_digest(member_ids: ArrayLike) -> bytes:
    """A digest of a set of members, whatever their order."""
    return digest(np.sort(np.array(member_ids, dtype="<i8")).tobytes())


def state_of(member_ids: list[int], annotated: list[tuple[int, bytes]]) -> bytes:
    """A digest of members, and of the sorted pairs of a member and its segments' digest."""
    state = members_digest(member_ids)
    if not annotated:
        return state
    return digest(state + b"".join(member.to_bytes(8) + key for member, key in annotated))


def record_change(
    connection: Connection, project_id: int, member_ids: list[int] | None = None
) -> bytes:
    """Update and return the project's state, a digest of its members and their annotations.

    A run that was made from another state is out of date. A caller that knows all the current
    members may give them.
    """
    if member_ids is None:
        member_ids = list(connection.scalars(_CURRENT_MEMBERS, {"project": project_id}).all())
    digests = connection.execute(_CURRENT_ANNOTATIONS, {"project": project_id})
    state = state_of(member_ids, sorted({(member, key) for member, key in digests}))
    change_project(connection, project_id, size=len(member_ids), state=state)
    return state


def _project_row(connection: Connection, name: str, lock: bool) -> Row[Any] | None:
    if lock and is_scoped(connection) and _project_row(connection, name, lock=False) is None:
        return None  # Waiting for another project's lock would tell that it exists.
    row = connection.execute(_NAMED_AND_LOCKED if lock else _NAMED, {"name": name}).first()
    return row if row is not None and can_see(connection, row.id) else None


def _get_or_create(connection: Connection, name: str, automatic: bool) -> Row[Any]:
    project = _project_row(connection, name, lock=True)
    if project is None:
        refuse_new_project(connection)
    if project is None and connection.dialect.name == "postgresql":
        # If two clients create the same project at once, the second waits here and finds it.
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
    refuse_new_project(connection)
    _check_name(name)
    if _project_row(connection, name, lock=False) is not None:
        raise InputError(f"There is a project {name!r} already. Choose another name.")
