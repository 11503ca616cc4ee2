"""The methods of `Workspace` for making alignments."""

import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from msadb.core.errors import NotFoundError
from msadb.core.monitor import Monitor, WarningMonitor
from msadb.core.naming import run_number
from msadb.core.records import Estimate, MethodInfo, Pair, Run
from msadb.workspace.inputs.alignments import Base, check_method_for_adding, joined_sets
from msadb.workspace.inputs.annotations import AnnotationsLike, as_entry_sets, embedded_sets
from msadb.workspace.inputs.options import with_file_contents
from msadb.workspace.inputs.sequences import AlignmentLike, SequencesLike, as_sequences
from msadb.workspace.interface.base import Conditions, RunLike, WorkspaceBase, as_conditions


class AligningMethods(WorkspaceBase):
    def align(
        self,
        sequences: SequencesLike,
        method: str = "auto",
        *,
        to: RunLike | AlignmentLike | None = None,
        project: str | None = None,
        label: str | None = None,
        run_label: str = "",
        annotations: AnnotationsLike | None = None,
        alphabet: str | None = None,
        monitor: Monitor | None = None,
        **options: Any,
    ) -> Run:
        """Store the given sequences and align exactly those, reusing any cached pairs.

        Parameters
        ----------
        sequences
            A file's path, a mapping from names to residues, or an iterable of strings, `(name,
            residues)` pairs or Biopython records.
        method
            The name of an alignment method, as listed by `methods`.
        to
            A run, an `Alignment`, or the file of an alignment or of one sequence. The sequences are
            added to it, as by `extend` and with its options, such as `keep_length`. Its rows come
            first, and join the project too.
        project
            The project that the sequences are added to. Its other members are not aligned. By
            default an automatic project is used, which then holds exactly these sequences.
        label
            The name of that automatic project. By default it is named after the file.
        run_label
            A name for the new run, by which `PROJECT:LABEL` finds it.
        annotations
            Annotations that guide the alignment, as for `annotate`. They are stored too.
        alphabet
            "protein" or "nucleotide". By default it is detected.
        monitor
            Receives progress and notices. By default notices are issued as warnings.
        **options
            The method's options, as listed by `method`.

        Returns
        -------
        Run
            The run's record. Pass it to `alignment` to get the rows.

        Raises
        ------
        InputError
            If the sequences cannot be read, or the method or an option is invalid.
        TooLargeError
            If the input is too large for the method or for the memory.
        CancelledError
            If the monitor is cancelled.

        Examples
        --------
        >>> run = workspace.align({"x": "ACGTTGCA", "y": "ACGTGCA"}, project="primers")
        >>> run.sequences, run.columns
        (2, 8)
        >>> workspace.align({"z": "GTTGC"}, to=run, keep_length=True).parent == run.run
        True
        """
        from msadb.workspace.operations.aligning import align_sequences

        monitor = monitor or WarningMonitor()
        if label is None:
            is_file = isinstance(sequences, str | os.PathLike)
            label = Path(str(sequences)).stem if is_file else "sequences"
        given, values = as_sequences(sequences, monitor), with_file_contents(options)
        sets = embedded_sets(given) | as_entry_sets(annotations, monitor)
        if to is not None:
            from msadb.workspace.operations.combining import add_to_alignment

            check_method_for_adding(method)
            base = self._base(to, monitor, alphabet)
            sets = joined_sets(base.annotations, sets)
            return self._backend.run(
                monitor,
                add_to_alignment,
                given,
                base.subject,
                values,
                alphabet,
                project,
                label,
                sets,
                given.metadata,
                run_label,
            )
        return self._backend.run(
            monitor,
            align_sequences,
            given,
            method,
            values,
            alphabet,
            project,
            label,
            sets,
            given.metadata,
            run_label,
        )

    def merge(
        self,
        alignments: Iterable[RunLike | AlignmentLike],
        *,
        project: str | None = None,
        label: str = "",
        annotations: AnnotationsLike | None = None,
        alphabet: str | None = None,
        monitor: Monitor | None = None,
        **options: Any,
    ) -> Run:
        """Join alignments into one, in which each keeps its columns as they are.

        Parameters
        ----------
        alignments
            Two or more, each a run, an `Alignment` or a file's path. The rows keep their order.
        project
            The project that all their sequences are added to. By default an automatic one.
        label
            A name for the new run, by which `PROJECT:LABEL` finds it.
        annotations
            Annotations that guide the merge, as for `annotate`. They are stored too.
        alphabet
            "protein" or "nucleotide". By default it is detected.
        monitor
            Receives progress and notices. By default notices are issued as warnings.
        **options
            The options that `method("merge")` lists.

        Returns
        -------
        Run
            A new run. Its `parents` are the alignments, each of which is stored as a run.

        Raises
        ------
        InputError
            If an alignment cannot be read or found, proteins meet nucleotides, or an option is
            invalid.
        TooLargeError
            If the input is too large for the memory.
        CancelledError
            If the monitor is cancelled.

        Examples
        --------
        >>> merged = workspace.merge([1, {"x": "MKVLAW-EDQ", "y": "MKVLAWEEDQ"}])
        >>> merged.sequences, merged.parents
        (5, [1, 2])
        """
        from msadb.workspace.operations.combining import merge_alignments

        monitor = monitor or WarningMonitor()
        given = [alignments] if isinstance(alignments, str | os.PathLike) else alignments
        bases = [self._base(alignment, monitor, alphabet) for alignment in given]
        sets = joined_sets(*(base.annotations for base in bases))
        sets |= as_entry_sets(annotations, monitor)
        subjects, title = [base.subject for base in bases], "+".join(b.title for b in bases[:3])
        values = with_file_contents(options)
        return self._backend.run(
            monitor, merge_alignments, subjects, values, alphabet, project, title, sets, label
        )

    def _base(self, given: RunLike | AlignmentLike, monitor: Monitor, alphabet: str | None) -> Base:
        """Text is a run's number, else a file that exists, else `PROJECT` or `PROJECT:LABEL`."""
        if isinstance(given, Base):
            return given
        if isinstance(given, str) and (run_number(given) or not os.path.isfile(given)):  # noqa: PTH113
            with suppress(NotFoundError):
                given = self._run_id(given)
        if isinstance(given, Run | int):
            return Base(number := self._run_id(given), f"run{number}", {})
        return Base.read(given, monitor, alphabet)

    def run(
        self,
        project: str,
        method: str = "auto",
        *,
        where: Conditions = (),
        label: str = "",
        alphabet: str | None = None,
        monitor: Monitor | None = None,
        **options: Any,
    ) -> Run:
        """Align all sequences of a project, reusing any cached pairs.

        If the same request was made before, its stored run is returned, with `from_store` set.

        Parameters
        ----------
        project
            The project's name.
        method
            The name of an alignment method, as listed by `methods`.
        where
            Only the sequences that meet this condition or these, such as "host=human".
        label
            A name for the new run, by which `PROJECT:LABEL` finds it.
        alphabet
            "protein" or "nucleotide". By default it is detected.
        monitor
            Receives progress and notices. By default notices are issued as warnings.
        **options
            The method's options, as listed by `method`.

        Returns
        -------
        Run
            The run's record. Pass it to `alignment` to get the rows.

        Raises
        ------
        InputError
            If the project is missing or empty, or the method or an option is invalid.
        TooLargeError
            If the input is too large for the method or for the memory.
        CancelledError
            If the monitor is cancelled.

        Examples
        --------
        >>> workspace.run("demo", "progressive", gap_open=12).from_store
        False
        >>> workspace.run("demo", "progressive", gap_open=12).from_store
        True
        """
        from msadb.workspace.operations.aligning import align_project

        values = with_file_contents(options)
        return self._backend.run(
            monitor or WarningMonitor(),
            align_project,
            project,
            method,
            values,
            alphabet,
            as_conditions(where),
            label,
        )

    def extend(
        self,
        project: str,
        run: RunLike | None = None,
        *,
        label: str = "",
        monitor: Monitor | None = None,
        **options: Any,
    ) -> Run:
        """Add a project's new sequences to an existing alignment, without realigning its rows.

        Parameters
        ----------
        project
            The project's name.
        run
            The run to extend, or its number. By default the project's newest.
        label
            A name for the new run, by which `PROJECT:LABEL` finds it.
        monitor
            Receives progress and notices. By default notices are issued as warnings.
        **options
            The options that `method("extend")` lists, such as `keep_length`.

        Returns
        -------
        Run
            A new run, whose `parent` is the extended one.

        Raises
        ------
        InputError
            If the project has no such run, none of the run's sequences is left in it, or an option
            is invalid.
        TooLargeError
            If the input is too large for the method or for the memory.
        CancelledError
            If the monitor is cancelled.

        Examples
        --------
        >>> _ = workspace.add("demo", {"d": "MKVAWEEDQ"})
        >>> extended = workspace.extend("demo")
        >>> extended.sequences, extended.parent
        (4, 1)
        """
        from msadb.workspace.operations.derived_runs import extend_run

        parent, values = None if run is None else self._run_id(run), with_file_contents(options)
        return self._backend.run(
            monitor or WarningMonitor(), extend_run, project, parent, values, label
        )

    def refine(
        self,
        run: RunLike,
        *,
        columns: str | None = None,
        rows: str | Iterable[str | int] | None = None,
        method: str | None = None,
        label: str = "",
        monitor: Monitor | None = None,
        **options: Any,
    ) -> Run:
        """Improve an alignment iteratively, or realign a region of it and leave the rest as it is.

        By the objective of iterative refinement, the alignment never gets worse.

        Parameters
        ----------
        run
            A run or its number. It may come from any method, or from `import_alignment`.
        columns
            Realign only these columns, such as "120-180": from 1, and with both ends.
        rows
            Move only these rows: names, or numbers that count from 0.
        method
            The method that realigns the region, such as "exact". By default "auto".
        label
            A name for the new run, by which `PROJECT:LABEL` finds it.
        monitor
            Receives progress and notices. By default notices are issued as warnings.
        **options
            The options that `method("refine")` lists; for a region, those of its method.

        Returns
        -------
        Run
            A new run, whose `parent` is the refined one.

        Raises
        ------
        InputError
            If there is no such run, or an option is invalid.
        TooLargeError
            If the input is too large for the method or for the memory.
        CancelledError
            If the monitor is cancelled.

        Examples
        --------
        >>> workspace.refine(1).parent
        1
        >>> workspace.refine(1, columns="3-8", method="exact").options["columns"]
        '3-8'
        """
        from msadb.workspace.operations.derived_runs import refine_run

        chosen = None if rows is None else [rows] if isinstance(rows, str) else list(rows)
        region = {"columns": columns, "rows": chosen, "method": method}
        values = with_file_contents(options) | {k: v for k, v in region.items() if v is not None}
        return self._backend.run(
            monitor or WarningMonitor(), refine_run, self._run_id(run), values, label
        )

    def estimate(
        self,
        project: str,
        method: str = "auto",
        *,
        where: Conditions = (),
        alphabet: str | None = None,
        **options: Any,
    ) -> Estimate:
        """Tell what `run` would cost, without computing or storing anything.

        Parameters
        ----------
        project
            The project's name.
        method
            The name of an alignment method, as listed by `methods`.
        where
            Only the sequences that meet this condition or these, such as "host=human".
        alphabet
            "protein" or "nucleotide". By default it is detected.
        **options
            The method's options, as listed by `method`.

        Returns
        -------
        Estimate
            The number of `pairs` needed and of `pairs_stored` already, and `memory_bytes` beside
            `memory_available`. Pairs are counted only if the run fits in memory.

        Raises
        ------
        InputError
            If the project is missing or empty, or the method or an option is invalid.

        Examples
        --------
        >>> estimate = workspace.estimate("demo")
        >>> estimate.pairs, estimate.pairs_stored
        (3, 3)
        """
        from msadb.workspace.operations.aligning import estimate_project

        values = with_file_contents(options)
        return self._backend.call(
            estimate_project, project, method, values, alphabet, as_conditions(where)
        )

    def pair(
        self, project: str, first: str, second: str, *, alphabet: str | None = None, **options: Any
    ) -> Pair:
        """Align two sequences of a project optimally. The result is cached.

        Parameters
        ----------
        project
            The project's name.
        first, second
            Each is a header, or the first word of one.
        alphabet
            "protein" or "nucleotide". By default it is detected.
        **options
            `mode` ("global", "overlap" or "local") and scoring options, such as `matrix`,
            `gap_open` and `gap_extend`.

        Returns
        -------
        Pair
            The gapped `rows`, the `score`, and the numbers of `matched` and `identical` columns.

        Raises
        ------
        InputError
            If there is no such project or sequence, or an option is invalid.
        TooLargeError
            If the sequences are too long for the memory.

        Examples
        --------
        >>> workspace.pair("demo", "a", "b").rows
        ['MKVLAWEEDQ', 'MKVL-WEEDQ']
        """
        from msadb.workspace.operations.pairs import align_pair

        values = with_file_contents(options)
        return self._backend.call(align_pair, project, first, second, values, alphabet)

    def methods(self) -> list[MethodInfo]:
        """List the alignment methods, those of installed plug-ins included.

        Returns
        -------
        list of MethodInfo
            Each has `name`, `summary` and `options`.

        Examples
        --------
        >>> "progressive" in [method.name for method in workspace.methods()]
        True
        """
        from msadb.workspace.operations.methods import list_methods

        return self._backend.call(list_methods)

    def method(self, name: str) -> MethodInfo:
        """Describe one alignment method.

        Parameters
        ----------
        name
            The method's name, or "extend", "refine" or "merge".

        Returns
        -------
        MethodInfo
            Its `summary`, and in `options` the JSON schema of each option.

        Raises
        ------
        InputError
            If there is no such method.

        Examples
        --------
        >>> "gap_open" in workspace.method("progressive").options
        True
        """
        from msadb.workspace.operations.methods import get_method

        return self._backend.call(get_method, name)
