"""Looking up stored runs."""

from msadb.core.alignment import Alignment
from msadb.core.records import Run
from msadb.store import runs
from msadb.store.alignments import load_alignment, load_names
from msadb.store.projects import find_project
from msadb.store.run_references import resolve_run
from msadb.workspace.backend import LocalResources


def list_runs(
    local: LocalResources, project: str | None = None, offset: int = 0, limit: int | None = None
) -> list[Run]:
    """Runs of one project or of all, the newest first."""
    with local.store.reading() as connection:
        project_id = None if project is None else find_project(connection, project).id
        return runs.list_runs(connection, project_id, offset, limit)


def get_run(local: LocalResources, run: int) -> Run:
    """A run's record."""
    with local.store.reading() as connection:
        return runs.run_record(connection, run)


def find_run(local: LocalResources, reference: str) -> Run:
    """The run that a number, `PROJECT` or `PROJECT:LABEL` means.

    A project stands for its newest starred run, or else for its newest.
    """
    with local.store.reading() as connection:
        return runs.run_record(connection, resolve_run(connection, reference))


def get_alignment(local: LocalResources, run: int, rows: list[int] | None = None) -> Alignment:
    """A run's alignment, or some of its rows."""
    with local.store.reading() as connection:
        return load_alignment(connection, run, rows).alignment


def get_names(local: LocalResources, run: int) -> list[str]:
    """The whole header of each of a run's rows."""
    with local.store.reading() as connection:
        return load_names(connection, run)
