"""The methods of `Workspace` for scoring and comparing alignments."""

from collections.abc import Iterable
from typing import Any

from msadb.core.alignment import Alignment
from msadb.core.monitor import Monitor, WarningMonitor
from msadb.core.records import Run
from msadb.workspace.inputs.options import with_file_contents
from msadb.workspace.inputs.sequences import (
    AlignmentLike,
    SequencesLike,
    as_alignment,
    as_sequences,
)
from msadb.workspace.interface.base import RunLike, WorkspaceBase


def _run_or_alignment(
    given: RunLike | AlignmentLike, monitor: Monitor, reference: bool = False
) -> int | Alignment:
    if isinstance(given, Run | int):
        return given.run if isinstance(given, Run) else given
    return as_alignment(given, monitor, reference=reference)


class ScoreMethods(WorkspaceBase):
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
        """Compute the scores of an alignment, which docs/scoring.md defines.

        Parameters
        ----------
        alignment
            A run or its number, an `Alignment`, a file's path, or gapped rows.
        reference
            A trusted alignment, in any of those forms, against which accuracy is measured.
        bound
            If true, also prove a limit on the distance from the optimal sum-of-pairs score. This
            aligns every pair, through the cache.
        rows
            The names of rows whose projection, the alignment of those rows alone, is scored too.
        queries
            Sequences, in any form that `add` takes, to score against the alignment's profile.
        per_column
            If true, also give the scores of each column.
        monitor
            Receives progress and notices. By default notices are issued as warnings.
        **options
            The scoring scheme, such as `matrix` and `gap_open`.

        Returns
        -------
        dict
            The same fields as `msadb score --json` prints.

        Raises
        ------
        InputError
            If an alignment is missing or cannot be read, or an option is invalid.

        Examples
        --------
        >>> workspace.score({"x": "ACGTTGCA", "y": "ACG-TGCA"})["columns"]
        8
        """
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
        """Score several runs of a project under one scheme, and tell how far each two agree.

        Parameters
        ----------
        project
            The project's name.
        runs
            Runs or their numbers. By default the newest twelve.
        reference
            A trusted alignment, in any form that `score` takes. By default the project's newest
            reference, if it has one.
        bound
            If true, also prove a limit on the distance from the optimal sum-of-pairs score. This
            aligns every pair, through the cache.
        regions
            If true, also list the regions in which runs disagree.
        monitor
            Receives progress and notices. By default notices are issued as warnings.
        **options
            The scoring scheme, such as `matrix` and `gap_open`.

        Returns
        -------
        dict
            The same fields as `msadb compare --json` prints.

        Raises
        ------
        InputError
            If the project has no run to compare, a run is another project's, or an option is
            invalid.

        Examples
        --------
        >>> _ = workspace.run("demo", "progressive")
        >>> [scores["run"] for scores in workspace.compare("demo")["runs"]]
        [1, 2]
        """
        from msadb.workspace.operations.scores import compare

        monitor = monitor or WarningMonitor()
        truth = None if reference is None else _run_or_alignment(reference, monitor, reference=True)
        chosen, values = [self._run_id(run) for run in runs], with_file_contents(options)
        backend = self._backend.with_monitor(monitor)
        return backend.call(compare, project, chosen, values, truth, bound, regions)
