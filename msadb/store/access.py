"""Who a transaction works for. Every look-up of a project, run or job goes by the caller's scope.

What lies outside it is answered as if it did not exist, so that not even a name gets through.
"""

import getpass
from dataclasses import dataclass
from functools import cache
from typing import Any

from sqlalchemy import ColumnElement, Connection

from msadb.core.errors import AccessError


class ForbiddenError(AccessError):
    """The token is valid, but may not do this."""


@dataclass(frozen=True)
class Caller:
    """`name` goes into the history. `projects` has the ids that are visible; None means all."""

    name: str
    projects: frozenset[int] | None = None


@cache
def local_caller() -> Caller:
    """The user of this process, who sees everything."""
    try:
        return Caller(getpass.getuser().encode(errors="replace").decode())
    except (OSError, KeyError, ImportError):  # In containers, a user may have no name.
        return Caller("unknown")


def caller_of(connection: Connection) -> Caller:
    """The caller for whom the transaction was opened."""
    return connection.get_execution_options().get("caller") or local_caller()


def is_scoped(connection: Connection) -> bool:
    """Whether the caller sees only some projects."""
    return caller_of(connection).projects is not None


def can_see(connection: Connection, project_id: int) -> bool:
    """Whether the project is within the caller's scope."""
    visible = caller_of(connection).projects
    return visible is None or project_id in visible


def in_scope(connection: Connection, project_id: ColumnElement[Any]) -> list[ColumnElement[bool]]:
    """The clauses that keep a query to the caller's projects."""
    visible = caller_of(connection).projects
    return [] if visible is None else [project_id.in_(sorted(visible))]


def refuse_new_project(connection: Connection) -> None:
    """A scoped caller can give no project a name, as that would tell which names are taken."""
    if is_scoped(connection):
        raise ForbiddenError(
            "This token works only in its own projects, and cannot make or rename one. "
            "`msadb projects` lists them; give `align` one of them with --project."
        )
