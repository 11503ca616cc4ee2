"""The stored form of an alignment's rows, a block at a time, so that a window is cheap to read."""

import json
from collections.abc import Iterator
from dataclasses import astuple, dataclass

import numpy as np

from msadb.core.alignment import Alignment
from msadb.core.arrays import Array, offsets_of
from msadb.core.edits import Edits
from msadb.core.layout import Layout
from msadb.core.segment import Segment, Segments
from msadb.store import blobs

# Part of the stored format.
ROWS_PER_BLOCK = 128


@dataclass(frozen=True, eq=False)
class Block:
    """Consecutive rows of a run. The rows of `edits` count from the block's first."""

    members: Array
    layout: Layout
    edits: Edits
    residue_confidence: Array | None
    segments: list[Segments] | None


def encode_blocks(
    alignment: Alignment, members: list[int], edits: Edits
) -> Iterator[tuple[bytes, bytes]]:
    """Each block's content, and the mask of the run's columns that it uses."""
    layout = alignment.layout
    for first in range(0, len(members), ROWS_PER_BLOCK):
        rows = range(first, min(first + ROWS_PER_BLOCK, len(members)))
        offsets = layout.offsets[rows.start : rows.stop + 1]
        residues = slice(offsets[0], offsets[-1])
        used = np.zeros(layout.width, dtype=bool)
        used[layout.columns[residues]] = True
        columns = np.cumsum(used, dtype=np.int32)[layout.columns[residues]]
        steps = np.diff(columns, prepend=0)
        jumps = np.flatnonzero(steps != 1)
        arrays: dict[str, Array] = {
            "members": np.array(members[rows.start : rows.stop], dtype=np.int64),
            "lengths": np.diff(offsets).astype(np.int32),
            "jump_spacing": np.diff(jumps, prepend=0).astype(np.int32),
            "jump_steps": steps[jumps].astype(np.int32),
            "reversed": np.array([r - first for r in rows if r in edits.reversed], np.int32),
            "dropped": np.array(
                [(r - first, *span) for r in rows for span in edits.dropped.get(r, [])], np.int32
            ),
        }
        if rotated := [(r - first, edits.rotated[r]) for r in rows if r in edits.rotated]:
            arrays["rotated"] = np.array(rotated, np.int32)
        if alignment.residue_confidence is not None:
            arrays["confidence"] = alignment.residue_confidence[residues]
        if alignment.segments is not None:
            segments = [[astuple(segment) for segment in alignment.segments[row]] for row in rows]
            arrays["segments"] = np.frombuffer(json.dumps(segments).encode(), np.uint8)
        yield blobs.pack(arrays, deflate=True), blobs.pack({"used": used}, deflate=True)


def decode_block(content: bytes, used_columns: bytes) -> Block:
    """The block, over the run's columns."""
    arrays, used = blobs.unpack(content), blobs.unpack(used_columns)["used"]
    offsets = offsets_of(arrays["lengths"])
    steps = np.ones(offsets[-1], dtype=np.int32)
    steps[arrays["jump_spacing"].cumsum()] = arrays["jump_steps"]
    columns = np.flatnonzero(used).astype(np.int32)[steps.cumsum(dtype=np.int32) - 1]
    dropped: dict[int, list[tuple[int, int]]] = {}
    for row, start, end in arrays["dropped"].reshape(-1, 3).tolist():
        dropped.setdefault(row, []).append((start, end))
    rotated = dict(arrays["rotated"].reshape(-1, 2).tolist()) if "rotated" in arrays else {}
    segments = None
    if "segments" in arrays:
        rows = json.loads(arrays["segments"].tobytes())
        segments = [tuple(Segment(*fields) for fields in row) for row in rows]
    return Block(
        arrays["members"],
        Layout(columns, offsets, len(used)),
        Edits(frozenset(arrays["reversed"].tolist()), dropped, rotated),
        arrays.get("confidence"),
        segments,
    )
