"""Looking up stored runs."""

from msadb.core.alignment import Alignment
from msadb.core.cds import Cds
from msadb.core.records import Run
from msadb.store import runs
from msadb.store.alignments import load_alignment, load_names
from msadb.store.annotations import load_genes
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
    if rows is None and local.fresh and (alignment := local.fresh.pop(run, None)) is not None:
        return alignment
    with local.store.reading() as connection:
        return load_alignment(connection, run, rows, local.monitor).alignment


def get_genes(
    local: LocalResources, run: int, rows: list[int] | None = None
) -> dict[int, list[Cds]]:
    """The genes that the project now has for a run's rows, by their place among `rows`.

    A gene's parts are in the order of reading: a start from 0, an end, and 1 or -1 for the strand.
    """
    with local.store.reading() as connection:
        if not (genes := load_genes(connection, runs.run_project_state(connection, run)[0])):
            return {}
        stored = load_alignment(connection, run, rows)
    return {
        row: list(stored.edits.move_genes(row, genes[member], len(stored.alignment.sequences[row])))
        for row, member in enumerate(stored.members)
        if member in genes
    }


def get_names(local: LocalResources, run: int) -> list[str]:
    """The whole header of each of a run's rows."""
    with local.store.reading() as connection:
        return load_names(connection, run)
