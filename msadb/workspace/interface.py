"""The workspace: what a program may do with a store. Every public method here is a promise.

Operations are imported where they are called, so that a quick command does not load the compiler.
"""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from msadb.core import public
from msadb.core.alignment import Alignment
from msadb.core.errors import InputError
from msadb.core.monitor import Monitor, WarningMonitor
from msadb.core.records import (
    Added,
    Annotated,
    AnnotationSet,
    Cache,
    Estimate,
    Member,
    MemberSegments,
    MethodInfo,
    Pair,
    Project,
    Run,
)
from msadb.core.sequence import Sequence
from msadb.workspace.backend import Backend
from msadb.workspace.inputs.annotations import AnnotationsLike, as_entry_sets
from msadb.workspace.inputs.options import with_file_contents
from msadb.workspace.inputs.sequences import (
    AlignmentLike,
    SequencesLike,
    as_alignment,
    as_sequences,
)
from msadb.workspace.operations import annotations, projects, runs

if TYPE_CHECKING:
    from msadb.core.job import Job
    from msadb.store.checking import Check

RunLike = Run | int


def run_id(run: RunLike) -> int:
    """The id of a run given as its record or its id."""
    return run.run if isinstance(run, Run) else run


def _run_or_alignment(
    given: RunLike | AlignmentLike, monitor: Monitor, reference: bool = False
) -> int | Alignment:
    if isinstance(given, Run | int):
        return run_id(given)
    return as_alignment(given, monitor, reference=reference)


class Workspace:
    """A store, local or behind a server. Get one from `msadb.connect`.

    Method options are keywords. An option that takes a file (`tree`, `matrix`) is given as a
    `pathlib.Path` or as the text itself.
    """

    def __init__(self, backend: Backend) -> None:
        self._backend = backend

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """Let go of connections."""
        self._backend.close()

    def projects(self, *, offset: int = 0, limit: int | None = None) -> list[Project]:
        """Projects, the most recently used first."""
        return self._backend.call(projects.list_projects, offset, limit)

    def project(self, project: str) -> Project:
        """One project."""
        return self._backend.call(projects.get_project, project)

    def create_project(self, project: str) -> Project:
        """Make an empty project. `add` and `align` also make one when needed."""
        return self._backend.call(projects.create_project, project)

    def rename_project(self, project: str, new_name: str) -> Project:
        """Rename a project."""
        return self._backend.call(projects.rename_project, project, new_name)

    def delete_project(self, project: str) -> None:
        """Delete a project with its members and runs. Its pairs stay in the cache."""
        self._backend.call(projects.delete_project, project)

    def add(self, project: str, sequences: SequencesLike, *, replace: bool = False) -> Added:
        """Add sequences. With `replace`, a changed one supersedes the old member of its name."""
        given = as_sequences(sequences, WarningMonitor())
        return self._backend.call(projects.add_members, project, given, replace)

    def remove(self, project: str, *members: str | int) -> Project:
        """Take members out of a project, by name or by member id. Earlier runs keep them."""
        names = [member for member in members if isinstance(member, str)]
        ids = [member for member in members if not isinstance(member, str)]
        return self._backend.call(projects.remove_members, project, names, ids)

    def members(
        self, project: str, *, search: str = "", offset: int = 0, limit: int | None = None
    ) -> list[Member]:
        """A project's members; with `search`, those whose header holds that text."""
        return self._backend.call(projects.list_members, project, search, offset, limit)

    def sequences(self, project: str) -> list[Sequence]:
        """A project's sequences, as they were given."""
        return self._backend.call(projects.get_sequences, project)

    def annotate(
        self,
        project: str,
        given: AnnotationsLike,
        *,
        name: str | None = None,
        update: bool = False,
        format: str | None = None,
        monitor: Monitor | None = None,
    ) -> Annotated:
        """Keep the segments of a file or of several, as one set per file or as the set `name`.

        A set replaces the one of its name; with `update`, only for sequences that get segments.
        `given` may also map sequence names to `(start, end, type[, weight])`, counted as slices.
        """
        sets = as_entry_sets(given, monitor or WarningMonitor(), name, format)
        return self._backend.call(annotations.annotate_project, project, sets, update)

    def annotation_sets(self, project: str) -> list[AnnotationSet]:
        """A project's sets of annotations, by name."""
        return self._backend.call(annotations.list_annotation_sets, project)

    def remove_annotations(self, project: str, *names: str) -> list[AnnotationSet]:
        """Delete sets, and list those that are left. Earlier runs keep what they used."""
        return self._backend.call(annotations.remove_annotation_sets, project, list(names))

    def segments(self, project: str, *, name: str | None = None) -> list[MemberSegments]:
        """Every member with its segments, of all sets or of one. A run's are in its alignment."""
        return self._backend.call(annotations.get_segments, project, name)

    def export_annotations(
        self,
        source: str | RunLike,
        path: str | os.PathLike[str],
        *,
        name: str | None = None,
        in_columns: bool = False,
        format: str | None = None,
        monitor: Monitor | None = None,
    ) -> None:
        """Write GFF3, BED or a table: a project's segments, or those that a run used.

        `name` chooses one of a project's sets. A run's positions can be `in_columns`.
        """
        from msadb.workspace.export import export_members, export_rows

        if in_columns if isinstance(source, str) else name is not None:
            raise InputError("Only a project has named sets, and only a run has columns.")
        if isinstance(source, str):
            notices = export_members(self.segments(source, name=name), Path(path), format)
        else:
            alignment = self._backend.call(runs.get_alignment, run_id(source))
            notices = export_rows(alignment, run_id(source), in_columns, Path(path), format)
        for notice in notices:
            (monitor or WarningMonitor()).notice(notice)

    def align(
        self,
        sequences: SequencesLike,
        method: str = "auto",
        *,
        project: str | None = None,
        label: str | None = None,
        annotations: AnnotationsLike | None = None,
        alphabet: str | None = None,
        monitor: Monitor | None = None,
        **options: Any,
    ) -> Run:
        """Store and align exactly these sequences.

        They join `project`. Without one, an automatic project mirrors them; it is named by
        `label`, or after the file. `annotations` are as for `annotate`, and go the same way.
        """
        from msadb.workspace.operations.aligning import align_sequences

        monitor = monitor or WarningMonitor()
        if label is None:
            is_file = isinstance(sequences, str | os.PathLike)
            label = Path(str(sequences)).stem if is_file else "sequences"
        given, values = as_sequences(sequences, monitor), with_file_contents(options)
        sets = as_entry_sets(annotations, monitor)
        return self._backend.run(
            monitor, align_sequences, given, method, values, alphabet, project, label, sets
        )

    def run(
        self,
        project: str,
        method: str = "auto",
        *,
        alphabet: str | None = None,
        monitor: Monitor | None = None,
        **options: Any,
    ) -> Run:
        """Align what a project holds now. An identical request returns the stored run."""
        from msadb.workspace.operations.aligning import align_project

        values = with_file_contents(options)
        return self._backend.run(
            monitor or WarningMonitor(), align_project, project, method, values, alphabet
        )

    def submit(
        self, project: str, method: str = "auto", *, alphabet: str | None = None, **options: Any
    ) -> "Job":
        """Like `run`, without waiting. The job goes on after this program has ended."""
        from msadb.workspace.operations.aligning import align_project

        values = with_file_contents(options)
        return self._backend.submit(align_project, project, method, values, alphabet)

    def extend(
        self,
        project: str,
        run: RunLike | None = None,
        *,
        monitor: Monitor | None = None,
        **options: Any,
    ) -> Run:
        """Put the project's new members into a run, by default its newest. Old rows stay."""
        from msadb.workspace.operations.derived_runs import extend_run

        parent, values = None if run is None else run_id(run), with_file_contents(options)
        return self._backend.run(monitor or WarningMonitor(), extend_run, project, parent, values)

    def refine(self, run: RunLike, *, monitor: Monitor | None = None, **options: Any) -> Run:
        """A refinement of any run, as a new run that is never worse by its objective."""
        from msadb.workspace.operations.derived_runs import refine_run

        values = with_file_contents(options)
        return self._backend.run(monitor or WarningMonitor(), refine_run, run_id(run), values)

    def jobs(
        self,
        project: str | None = None,
        *,
        active: bool = False,
        offset: int = 0,
        limit: int | None = None,
    ) -> "list[Job]":
        """Jobs, the newest first; with `active`, only those that are queued or running."""
        from msadb.workspace.operations.jobs import list_jobs

        return self._backend.call(list_jobs, project, active, offset, limit)

    def job(self, job: "Job | int") -> "Job":
        """A job as it is now: its progress, its run, or the reason for its failure."""
        from msadb.workspace.operations.jobs import get_job

        return self._backend.call(get_job, job if isinstance(job, int) else job.job)

    def cancel(self, job: "Job | int") -> "Job":
        """Stop a job. A running one is `cancelling` until its worker has saved its pairs."""
        from msadb.workspace.operations.jobs import cancel_job

        return self._backend.call(cancel_job, job if isinstance(job, int) else job.job)

    def wait(self, job: "Job | int", *, monitor: Monitor | None = None) -> Run:
        """A job's run, or its error. Cancelling the monitor ends the wait, not the job."""
        from msadb.workspace.polling import wait_for_job

        return wait_for_job(self._backend, self.job(job), monitor or WarningMonitor())

    def estimate(
        self, project: str, method: str = "auto", *, alphabet: str | None = None, **options: Any
    ) -> Estimate:
        """The pairs and memory that `run` would need, and how many of the pairs are stored."""
        from msadb.workspace.operations.aligning import estimate_project

        values = with_file_contents(options)
        return self._backend.call(estimate_project, project, method, values, alphabet)

    def runs(
        self, project: str | None = None, *, offset: int = 0, limit: int | None = None
    ) -> list[Run]:
        """Runs of one project or of all, the newest first."""
        return self._backend.call(runs.list_runs, project, offset, limit)

    def record(self, run: RunLike) -> Run:
        """A run's record."""
        return self._backend.call(runs.get_run, run_id(run))

    def alignment(self, run: RunLike, *, rows: list[int] | None = None) -> public.Alignment:
        """A run's alignment, or only the given rows of it."""
        return self._backend.call(runs.get_alignment, run_id(run), rows)

    def pair(
        self, project: str, first: str, second: str, *, alphabet: str | None = None, **options: Any
    ) -> Pair:
        """The optimal alignment of two members, from the cache or else added to it."""
        from msadb.workspace.operations.pairs import align_pair

        values = with_file_contents(options)
        return self._backend.call(align_pair, project, first, second, values, alphabet)

    def score(
        self,
        alignment: RunLike | AlignmentLike,
        *,
        reference: RunLike | AlignmentLike | None = None,
        bound: bool = False,
        rows: Iterable[str] = (),
        queries: SequencesLike | None = None,
        per_column: bool = False,
        monitor: Monitor | None = None,
        **options: Any,
    ) -> dict[str, Any]:
        """Every score of a run, an alignment or a file, as docs/scoring.md describes them."""
        from msadb.workspace.operations.scores import score

        monitor = monitor or WarningMonitor()
        truth = None if reference is None else _run_or_alignment(reference, monitor, reference=True)
        fitted = None if queries is None else as_sequences(queries, monitor)
        subject, values = _run_or_alignment(alignment, monitor), with_file_contents(options)
        backend = self._backend.with_monitor(monitor)
        return backend.call(score, subject, values, truth, bound, [*rows], fitted, per_column)

    def compare(
        self,
        project: str,
        runs: Iterable[RunLike] = (),
        *,
        reference: RunLike | AlignmentLike | None = None,
        bound: bool = False,
        regions: bool = False,
        monitor: Monitor | None = None,
        **options: Any,
    ) -> dict[str, Any]:
        """The given or the newest runs under one scoring scheme, and how far each two agree."""
        from msadb.workspace.operations.scores import compare

        monitor = monitor or WarningMonitor()
        truth = None if reference is None else _run_or_alignment(reference, monitor, reference=True)
        chosen, values = [run_id(run) for run in runs], with_file_contents(options)
        backend = self._backend.with_monitor(monitor)
        return backend.call(compare, project, chosen, values, truth, bound, regions)

    def import_alignment(
        self, project: str, alignment: AlignmentLike, *, reference: bool = False, label: str = ""
    ) -> Run:
        """Keep an alignment made elsewhere as a run. Sequences that the project lacks join it."""
        from msadb.workspace.operations.importing import import_alignment

        given = as_alignment(alignment, WarningMonitor(), reference=reference)
        return self._backend.call(import_alignment, project, given, reference, label)

    def simulate(self, project: str, **options: Any) -> Run:
        """Put a simulated family into a project, with its true alignment as the reference."""
        from msadb.workspace.operations.importing import simulate_project

        return self._backend.call(simulate_project, project, with_file_contents(options))

    def methods(self) -> list[MethodInfo]:
        """The methods, with their options."""
        from msadb.workspace.operations.methods import list_methods

        return self._backend.call(list_methods)

    def method(self, name: str) -> MethodInfo:
        """One method, with its options."""
        from msadb.workspace.operations.methods import get_method

        return self._backend.call(get_method, name)

    def check(self) -> "Check":
        """Read the whole store, and list whatever is damaged."""
        from msadb.workspace.operations.maintenance import check_store

        return self._backend.call(check_store)

    def cache(self) -> Cache:
        """What the pair cache holds."""
        from msadb.workspace.operations.maintenance import describe_cache

        return self._backend.call(describe_cache)

    def prune_cache(self, most_bytes: int | None = None) -> Cache:
        """Evict the pairs used longest ago, down to a size or to the cap; 0 clears the cache."""
        from msadb.workspace.operations.maintenance import prune_cache

        return self._backend.call(prune_cache, most_bytes)

    def limit_cache(self, most_bytes: int) -> Cache:
        """Set the cap that the cache keeps to after every run."""
        from msadb.workspace.operations.maintenance import limit_cache

        return self._backend.call(limit_cache, most_bytes)
