"""The methods of `Workspace` for stored runs."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from msadb.core import public
from msadb.core.alignment import Alignment, RowOrigin
from msadb.core.alphabet import Alphabet
from msadb.core.coding import genetic_code_of
from msadb.core.errors import InputError, NotFoundError
from msadb.core.monitor import Monitor, WarningMonitor
from msadb.core.records import Run
from msadb.workspace.backend import Backend
from msadb.workspace.inputs.options import with_file_contents
from msadb.workspace.inputs.sequences import AlignmentLike, as_alignment
from msadb.workspace.interface.base import Conditions, RunLike, WorkspaceBase, as_conditions
from msadb.workspace.operations import runs
from msadb.workspace.operations.quality import choose_rows


class RunMethods(WorkspaceBase):
    def runs(
        self, project: str | None = None, *, offset: int = 0, limit: int | None = None
    ) -> list[Run]:
        """List runs, the newest first.

        Parameters
        ----------
        project
            List only this project's runs.
        offset, limit
            Skip this many, and list at most this many. By default all are listed.

        Returns
        -------
        list of Run
            Their records, without the alignments.

        Raises
        ------
        InputError
            If there is no such project.

        Examples
        --------
        >>> [(run.run, run.out_of_date) for run in workspace.runs("demo")]
        [(1, False)]
        """
        return self._backend.call(runs.list_runs, project, offset, limit)

    def record(self, run: RunLike) -> Run:
        """Get a run's record: its method, options, size, cost and parent.

        Parameters
        ----------
        run
            A run or its number.

        Returns
        -------
        Run
            The record. `out_of_date` tells whether the project has changed since.

        Raises
        ------
        InputError
            If there is no such run.

        Examples
        --------
        >>> workspace.record(1).project
        'demo'
        """
        return self._backend.call(runs.get_run, self._run_id(run))

    def alignment(
        self,
        run: RunLike,
        *,
        rows: list[int] | None = None,
        where: Conditions = (),
        max_identity: float | None = None,
    ) -> public.Alignment:
        """Load a run's alignment.

        Parameters
        ----------
        run
            A run or its number.
        rows
            Load only these rows, counted from 0, in this order. All columns are kept.
        where
            Instead, the rows that meet this condition or these, such as "host=human". Columns in
            which none of them has a residue are dropped.
        max_identity
            Keep one representative, the longest, of each group of rows this close, as in 0.9.

        Returns
        -------
        Alignment
            The rows, with their confidence and annotations if the run has any.

        Raises
        ------
        InputError
            If there is no such run or row, or no row meets the conditions.

        Examples
        --------
        >>> [row.replace("-", "") for row in workspace.alignment(1, rows=[1, 0]).rows]
        ['MKVLWEEDQ', 'MKVLAWEEDQ']
        """
        if rows is None:
            return self._chosen_part(
                run, as_conditions(where), max_identity, None, WarningMonitor()
            )
        if where or max_identity is not None:
            raise InputError("Choose rows either by number, or by `where` and `max_identity`.")
        return self._rows(self._run_id(run), rows)

    def _chosen_part(
        self,
        run: RunLike,
        where: list[str] | None,
        max_identity: float | None,
        reference: str | None,
        monitor: Monitor,
    ) -> Alignment:
        number = self._run_id(run)
        backend = self._backend.with_monitor(monitor)
        if where is None and max_identity is None:
            return self._rows(number, None, backend)
        chosen = backend.call(choose_rows, number, where, max_identity, reference)
        for notice in chosen.notices:
            monitor.notice(notice)
        part = self._rows(number, chosen.rows)
        return part.keep_columns(part.filled_columns())

    def _rows(
        self, number: int, rows: list[int] | None, followed: Backend | None = None
    ) -> Alignment:
        call = self._backend.call
        alignment = (followed or self._backend).call(runs.get_alignment, number, rows)
        if alignment.alphabet is Alphabet.NUCLEOTIDE:
            code = genetic_code_of(self.record(number), alignment if rows is None else None)
            alignment = replace(alignment, genetic_code=code)
            with suppress(NotFoundError):  # A server of release 0.1.0 knows no genes.
                if genes := call(runs.get_genes, number, rows):
                    by_row = (tuple(genes.get(row, ())) for row in range(len(alignment)))
                    alignment = replace(alignment, genes=tuple(by_row))
        if rows is not None:  # A row's label depends on the headers of all the others.
            origin = RowOrigin(call(runs.get_names, number), np.array(rows, np.int64))
            alignment = replace(alignment, origin=origin)
        return alignment

    def import_alignment(
        self, project: str, alignment: AlignmentLike, *, reference: bool = False, label: str = ""
    ) -> Run:
        """Store an alignment that was made elsewhere as a run, to score, extend or refine it.

        Parameters
        ----------
        project
            The project's name. It is created if needed, and gets the sequences that it lacks.
        alignment
            An `Alignment`, a file's path, or gapped rows in any form that `add` takes.
        reference
            If true, it is a trusted alignment, against which `compare` measures accuracy.
        label
            A name to show for the run, such as that of the program that made it.

        Returns
        -------
        Run
            The new run, or the earlier one if the same was imported before.

        Raises
        ------
        InputError
            If the alignment cannot be read, or a row has other residues than the member of its
            name.

        Examples
        --------
        >>> rows = {"x": "ACGTTGCA", "y": "ACG-TGCA"}
        >>> workspace.import_alignment("primers", rows, label="published").columns
        8
        """
        from msadb.workspace.operations.importing import import_alignment

        given = as_alignment(alignment, WarningMonitor(), reference=reference)
        return self._backend.call(import_alignment, project, given, reference, label)

    def simulate(self, project: str, **options: Any) -> Run:
        """Simulate a family, and store it in a project with its true alignment as the reference.

        Parameters
        ----------
        project
            The project's name. It is created if needed.
        **options
            Such as `count`, `length` and `seed`. docs/simulation.md lists them all.

        Returns
        -------
        Run
            The true alignment's run.

        Raises
        ------
        InputError
            If an option is invalid, or the sequences would be unrelated and so have no true
            alignment.

        Examples
        --------
        >>> truth = workspace.simulate("simulated", count=5, length=40, seed=1)
        >>> truth.sequences, truth.reference
        (5, True)
        """
        from msadb.workspace.operations.importing import simulate_project

        return self._backend.call(simulate_project, project, with_file_contents(options))
