"""Labelling, starring and deleting runs."""

from msadb.core.naming import checked_label, checked_note
from msadb.core.records import Run
from msadb.store import runs
from msadb.workspace.backend import LocalResources


def mark_run(
    local: LocalResources,
    run: int,
    label: str | None = None,
    note: str | None = None,
    starred: bool | None = None,
) -> Run:
    """Set a run's label, note or star. What is left out stays, and empty text removes."""
    given = {
        "label": label and checked_label(label),
        "note": note and checked_note(note),
        "starred": starred,
    }
    with local.store.writing() as connection:
        runs.set_marks(connection, run, {k: v for k, v in given.items() if v is not None})
        return runs.run_record(connection, run)


def delete_runs(local: LocalResources, runs: list[int]) -> None:
    """Delete runs, all or none. A starred run is refused, and so is one that a job builds on."""
    from msadb.store import run_deletion

    with local.store.writing() as connection:
        run_deletion.delete_runs(connection, runs)
