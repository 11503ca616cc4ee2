"""A project's history, and taking back its last change."""

from msadb.core.records import Change
from msadb.store import history
from msadb.store.projects import find_project
from msadb.workspace.backend import LocalResources


def list_changes(
    local: LocalResources, project: str, offset: int = 0, limit: int | None = None
) -> list[Change]:
    """What changed in a project, when, and by which user or token; the newest first."""
    with local.store.reading() as connection:
        return history.list_changes(connection, find_project(connection, project).id, offset, limit)


def undo_change(local: LocalResources, project: str) -> Change:
    """Take back the last change of members, annotations or metadata that still stands."""
    with local.store.writing() as connection:
        return history.undo_change(connection, find_project(connection, project, lock=True).id)
