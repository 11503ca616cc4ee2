"""Reading a run's alignment back, whole or a few rows at a time."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from sqlalchemy import Connection, bindparam, select

from msadb.core.alignment import Alignment
from msadb.core.alphabet import Alphabet
from msadb.core.arrays import Array
from msadb.core.edits import Edits
from msadb.core.errors import InputError
from msadb.core.layout import Layout
from msadb.core.markup import Markup
from msadb.core.monitor import Monitor
from msadb.core.segment import Segments
from msadb.core.sequence import Sequence
from msadb.core.tree import Tree
from msadb.store import blobs
from msadb.store.members import load_members
from msadb.store.row_blocks import ROWS_PER_BLOCK, block_heads, decode_block
from msadb.store.runs import run_project_state, run_row
from msadb.store.schema import members, row_blocks, run_blocks, runs
from msadb.store.statements import chunks

_ROWS_PER_READ = 800
_SUMMARIES, _TREES = select(*runs.c["size", "width", "alphabet", "tracks"]), select(runs.c.tree)
_BLOCKS = (
    select(run_blocks.c.number, row_blocks.c.content, run_blocks.c.used_columns)
    .join_from(run_blocks, row_blocks)
    .where(run_blocks.c.run_id == bindparam("run"), run_blocks.c.number.in_(bindparam("numbers")))
)
_CONTENTS = (
    select(run_blocks.c.number, row_blocks.c.content)
    .join_from(run_blocks, row_blocks)
    .where(run_blocks.c.run_id == bindparam("run"))
    .order_by(run_blocks.c.number)
)


@dataclass(frozen=True, eq=False)
class StoredAlignment:
    """An alignment, the member in each of its rows, and the edits (strand, stops) made to them."""

    alignment: Alignment
    members: list[int]
    edits: Edits

    def member_segments(self) -> list[Segments] | None:
        """The run's segments, back on its members as they were given. Shortened rows have none."""
        rows = self.alignment.sequences
        return [
            self.edits.restore(row, segments, len(rows[row]))
            for row, segments in enumerate(self.alignment.segments or ())
        ] or None


def load_alignment(
    connection: Connection, run: int, rows: list[int] | None = None, monitor: Monitor | None = None
) -> StoredAlignment:
    """A whole run with its tree, or only the given rows, in their order, over all columns."""
    summary = run_row(connection, run, _SUMMARIES)
    if rows is not None and not all(0 <= row < summary.size for row in rows):
        raise InputError(f"Run {run} has rows 0 to {summary.size - 1}. Ask for rows among those.")
    wanted = np.arange(summary.size) if rows is None else np.array(rows, dtype=np.int64)
    numbers, within = np.divmod(wanted, ROWS_PER_BLOCK)
    stored = _load_blocks(connection, run, np.unique(numbers).tolist())
    borders = [*np.flatnonzero(np.diff(numbers, prepend=-1)).tolist(), len(wanted)]
    monitor = monitor or Monitor()
    monitor.begin("Loading the alignment", len(wanted))

    member_ids: list[int] = []
    sequences: list[Sequence] = []
    edited: list[tuple[int, Edits]] = []
    layouts: list[Layout] = []
    confidence: list[Array] = []
    segments: list[Segments] = []
    for start, end in pairwise(borders):
        block = decode_block(*stored[numbers[start]], within[start:end])
        member_ids += block.members.tolist()
        layouts.append(block.layout.packed())
        if block.residue_confidence is not None:
            confidence.append(block.residue_confidence)
        segments += block.segments or ()
        edited.append((start, block.edits))
        if end == len(wanted) or end - len(sequences) >= _ROWS_PER_READ:
            sequences += (loaded := load_members(connection, member_ids[len(sequences) :]))
            monitor.advance(len(loaded))

    edits, tracks = Edits.joined(edited), blobs.unpack(summary.tracks)
    alignment = Alignment(
        tuple(edits.applied(sequences)),
        Layout.joined(layouts, summary.width),
        Alphabet(summary.alphabet),
        confidence=tracks.get("confidence"),
        residue_confidence=np.concatenate(confidence) if confidence else None,
        core=tracks.get("core"),
        tree=load_tree(connection, run) if rows is None else None,
        segments=tuple(segments) or None,
        markup=Markup.decoded(tracks["markup"].tobytes()) if "markup" in tracks else None,
    )
    return StoredAlignment(alignment, member_ids, edits)


def as_stored(alignment: Alignment) -> Alignment:
    """What `load_alignment` gives for the run in which this alignment was stored."""
    return replace(
        alignment,
        segments=alignment.segments or None,
        markup=alignment.markup or None,
        genetic_code=None,
        partitions=(),
        origin=None,
        cut_from=None,
        genes=None,
    )


def load_tree(connection: Connection, run: int) -> Tree | None:
    """A run's guide tree, if its method has one."""
    blob = run_row(connection, run, _TREES).tree
    if blob is None:
        return None
    arrays = blobs.unpack(blob)
    return Tree(arrays["children"].reshape(-1, 2).copy(), arrays["lengths"].copy())


def _load_blocks(
    connection: Connection, run: int, numbers: list[int]
) -> dict[int, tuple[bytes, bytes]]:
    return {
        number: (content, used)
        for chunk in chunks(numbers)
        for number, content, used in connection.execute(_BLOCKS, {"run": run, "numbers": chunk})
    }


def load_names(connection: Connection, run: int) -> list[str]:
    """Every row's whole header, in row order. This reads neither residues nor gaps."""
    project_id, _ = run_project_state(connection, run)
    named = select(members.c.id, members.c.name).filter_by(project_id=project_id)
    names = {member: name for member, name in connection.execute(named)}  # noqa: C416
    return [names[member] for member in load_member_ids(connection, run)]


def load_member_ids(connection: Connection, run: int) -> list[int]:
    """The member in each row of a run that is known to exist."""
    return load_heads(connection, run)[0].tolist()


def load_heads(connection: Connection, run: int) -> tuple[Array, Edits]:
    """The member in each row of a run that is known to exist, and the rows' edits."""
    found, edits = [np.empty(0, np.int64)], []
    for number, content in connection.execute(_CONTENTS, {"run": run}):
        ids, own = block_heads(content)
        found.append(ids)
        edits.append((number * ROWS_PER_BLOCK, own))
    return np.concatenate(found), Edits.joined(edits)
