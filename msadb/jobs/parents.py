"""A stored run as the parent of a new one."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from msadb.core.alignment import Alignment
from msadb.core.coding import genetic_code_of
from msadb.core.detection import detect_alphabet
from msadb.core.errors import InputError
from msadb.pipeline.parent import Parent
from msadb.store.alignments import StoredAlignment, load_alignment
from msadb.store.database import Connection
from msadb.store.runs import run_provenance


def as_parent(
    connection: Connection, run: int, stored: StoredAlignment, members: list[int], keep_length: bool
) -> Parent:
    """The run's rows that are among `members`, without the columns that only others used."""
    row_of = {member: row for row, member in enumerate(members)}
    new_rows = {
        old: row_of[member] for old, member in enumerate(stored.members) if member in row_of
    }
    record = run_provenance(connection, run)
    alignment = replace(stored.alignment, genetic_code=genetic_code_of(record, stored.alignment))
    if len(new_rows) < len(alignment):
        was_used, alignment = alignment.layout.occupancy() > 0, alignment.take(list(new_rows))
        emptied = was_used & (alignment.layout.occupancy() == 0)
        if alignment.genetic_code:
            used = (alignment.layout.occupancy() > 0).reshape(-1, 3).any(axis=1)
            emptied = ~used.repeat(3)
        if emptied.any() and not keep_length:
            alignment = alignment.keep_columns(~emptied)
    edits = stored.edits.renumbered(new_rows)
    rows = np.array(list(new_rows.values()), dtype=np.int64)
    return Parent(alignment, rows, edits, record.details.get("added_since_full_run", 0))


def stacked_parent(connection: Connection, runs: list[int]) -> Parent:
    """Whole runs, whose rows are the first of the new one."""
    parts = []
    for run in runs:
        stored = load_alignment(connection, run)
        code = genetic_code_of(run_provenance(connection, run), stored.alignment)
        parts.append((replace(stored.alignment, genetic_code=code), stored.edits))
    return Parent.stacked(parts)


def stated_alphabet(alignment: Alignment) -> str | None:
    """A run's alphabet if the user set it. Detecting it again catches proteins added to DNA."""
    with suppress(InputError):
        if detect_alphabet(list(alignment.sequences)) is alignment.alphabet:
            return None
    return alignment.alphabet.value
