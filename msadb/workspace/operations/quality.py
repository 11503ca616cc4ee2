"""Which rows spoil a run, and which to keep of many that are alike."""

from dataclasses import replace

import numpy as np

from msadb.core.alignment import Alignment
from msadb.core.coding import genetic_code_of
from msadb.core.errors import InputError
from msadb.core.monitor import Monitor
from msadb.core.records import ChosenRows, Quality, RowQuality
from msadb.core.sequence import NameIndex
from msadb.store.alignments import load_alignment, load_member_ids
from msadb.store.member_table import MemberTable
from msadb.store.runs import run_project_state, run_record
from msadb.workspace.backend import LocalResources
from msadb.workspace.operations.metadata import nothing_chosen
from msadb.workspace.operations.runs import get_alignment


def get_quality(local: LocalResources, run: int) -> Quality:
    """Figures and flags for each row of a run."""
    with local.store.reading() as connection:
        record, stored = run_record(connection, run), load_alignment(connection, run)
    alignment = replace(stored.alignment, genetic_code=genetic_code_of(record, stored.alignment))
    return Quality(run=run, rows=judged_rows(alignment, stored.members, local.monitor))


def judged_rows(alignment: Alignment, members: list[int], monitor: Monitor) -> list[RowQuality]:
    """Figures and flags for each row of any alignment."""
    from msadb.pipeline.outliers import reversed_rows, unrelated_rows
    from msadb.scoring.quality import row_qualities

    unrelated, turned = unrelated_rows(alignment), reversed_rows(alignment)
    return row_qualities(alignment, members, unrelated, turned, monitor)


def choose_rows(
    local: LocalResources,
    run: int,
    where: list[str] | None = None,
    max_identity: float | None = None,
    reference: str | None = None,
) -> ChosenRows:
    """The rows that meet the conditions; with `max_identity`, one of each group that close.

    The row named `reference` is kept in any case.
    """
    if max_identity is not None and not 0 < max_identity <= 1:
        raise InputError(f"An identity of {max_identity:g} is no share. Give one like 0.9.")
    with local.store.reading() as connection:
        project_id, _ = run_project_state(connection, run)
        table = MemberTable(connection, project_id, load_member_ids(connection, run))
        rows = np.flatnonzero(table.where(where or []))
        if not len(rows):
            raise nothing_chosen(where or [], table)
        fixed = [] if reference is None else [NameIndex(table.names).find(reference)]
    rows = np.union1d(rows, fixed).astype(np.int64)
    if max_identity is not None:
        from msadb.scoring.identities import representatives

        chosen, first = get_alignment(local, run, rows.tolist()), np.isin(rows, fixed)
        rows = rows[representatives(chosen, max_identity, first, local.monitor)]
    return ChosenRows(rows=rows.tolist(), notices=table.notices)


def get_row_metadata(local: LocalResources, run: int) -> dict[str, list[str]]:
    """The present metadata of a run's rows: for each field, a text per row."""
    with local.store.reading() as connection:
        project_id, _ = run_project_state(connection, run)
        table = MemberTable(connection, project_id, load_member_ids(connection, run))
        return {field: table.texts(field) for field in table.fields}
