"""What msadb's own front ends need of a workspace, beyond its public methods."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal

from msadb.core.errors import InputError
from msadb.workspace.inputs.options import with_file_contents
from msadb.workspace.interface import Workspace
from msadb.workspace.interface.base import RunLike
from msadb.workspace.operations.metadata import get_member_columns

if TYPE_CHECKING:
    from msadb.core.alignment import Alignment
    from msadb.core.job import Job
    from msadb.core.monitor import Monitor
    from msadb.core.records import Estimate, MemberColumns
    from msadb.core.window import Window


def submit_extend(
    workspace: Workspace, project: str, run: RunLike | None = None, label: str = "", **options: Any
) -> "Job":
    """Like `Workspace.extend`, without waiting."""
    from msadb.workspace.operations.derived_runs import extend_run

    parent, values = None if run is None else workspace._run_id(run), with_file_contents(options)
    return workspace._backend.submit(extend_run, project, parent, values, label)


def submit_refine(workspace: Workspace, run: RunLike, label: str = "", **options: Any) -> "Job":
    """Like `Workspace.refine`, without waiting."""
    from msadb.workspace.operations.derived_runs import refine_run

    values = with_file_contents(options)
    return workspace._backend.submit(refine_run, workspace._run_id(run), values, label)


def submit_merge(workspace: Workspace, project: str, runs: list[int]) -> "Job":
    """Like `Workspace.merge` of runs, without waiting."""
    from msadb.workspace.operations.combining import merge_alignments

    return workspace._backend.submit(merge_alignments, list(runs), project=project)


def copy_project(workspace: Workspace, project: str, target: str) -> None:
    """Copy a project from a workspace that has its store at hand into another store."""
    from msadb.store import project_copy
    from msadb.workspace.local import LocalBackend
    from msadb.workspace.location import open_store

    if not isinstance(backend := workspace._backend, LocalBackend):
        raise InputError(
            "A server's projects are copied on its own machine, with `msadb db copy --project`."
        )
    workspace.project(project)  # A wrong name must leave no empty store behind.
    with open_store(target, "db copy") as destination:
        project_copy.copy_project(backend.local.store, destination, project)


def estimate_derived_run(
    workspace: Workspace, run: RunLike, method: Literal["extend", "refine"], **options: Any
) -> "Estimate":
    """Like `Workspace.estimate`, for the method `extend` or `refine` on a run."""
    from msadb.workspace.operations import derived_runs

    values = with_file_contents(options)
    return workspace._backend.call(
        derived_runs.estimate_derived_run, workspace._run_id(run), method, values
    )


def member_columns(
    workspace: Workspace, project: str, where: list[str] | None = None, **choices: Any
) -> "MemberColumns":
    """Members with their metadata, filtered, sorted and paged as `get_member_columns` allows."""
    return workspace._backend.call(get_member_columns, project, where or None, **choices)


def chosen_part(
    workspace: Workspace,
    run: RunLike,
    where: list[str] | None,
    max_identity: float | None,
    reference: str | None,
    monitor: "Monitor",
) -> "Alignment":
    """Like `Workspace.alignment`, but the row named `reference` stays in any case."""
    return workspace._chosen_part(run, where or None, max_identity, reference, monitor)


def keep_fresh_alignments(workspace: Workspace) -> None:
    """Spare a caller that reads each new run's alignment at once the trip through the store."""
    from msadb.workspace.local import LocalBackend

    if isinstance(backend := workspace._backend, LocalBackend):
        backend.local = replace(backend.local, fresh={})


def followed(workspace: Workspace, monitor: "Monitor") -> Workspace:
    """A view of the workspace whose calls report their progress."""
    return Workspace(workspace._backend.with_monitor(monitor))


def resume_jobs(workspace: Workspace) -> bool:
    """Start a worker for `stalled` jobs, as `wait` does, and tell whether one was started."""
    return workspace._backend.resume_jobs()


def window(
    workspace: Workspace, run: RunLike, rows: range | list[int], columns: range | None = None
) -> "Window":
    """Some rows of a run over consecutive columns, from 0. Ranges are clipped to the run."""
    from msadb.workspace.operations.windows import get_window, get_window_of_rows

    call = workspace._backend.call
    start, stop = (0, None) if columns is None else (columns.start, columns.stop)
    if isinstance(rows, range) and rows.step == 1:
        return call(get_window, workspace._run_id(run), rows.start, len(rows), start, stop)
    return call(get_window_of_rows, workspace._run_id(run), [int(row) for row in rows], start, stop)
