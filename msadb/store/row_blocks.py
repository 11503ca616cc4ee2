"""The stored form of an alignment's rows, a block at a time, so that a window is cheap to read."""

import json
from collections.abc import Iterator
from dataclasses import astuple, dataclass
from functools import partial

import numpy as np

from msadb.core.alignment import Alignment
from msadb.core.arrays import Array, offsets_of, ragged_rows
from msadb.core.edits import Edits
from msadb.core.layout import Layout
from msadb.core.segment import Segment, Segments
from msadb.core.threads import threaded_map
from msadb.store import blobs

# Part of the stored format.
ROWS_PER_BLOCK = 128
# Part of the work holds the GIL, so more threads would only wait.
_FEWEST_SHARED, _MOST_THREADS = 16, 4
_FEW_ROWS, _HEAD_BYTES = 24, 2048


@dataclass(frozen=True, eq=False)
class Block:
    """Some rows of a run. The rows of `edits` count from the first of them."""

    members: Array
    layout: Layout
    edits: Edits
    residue_confidence: Array | None
    segments: list[Segments] | None


def encode_blocks(
    alignment: Alignment, members: list[int], edits: Edits, threads: int = 1
) -> Iterator[tuple[bytes, bytes]]:
    """Each block's content, and the mask of the run's columns that it uses."""
    encode = partial(_encode_block, alignment, members, edits)
    firsts = range(0, len(members), ROWS_PER_BLOCK)
    return threaded_map(encode, firsts, min(threads, _MOST_THREADS, len(firsts) // _FEWEST_SHARED))


def _encode_block(
    alignment: Alignment, members: list[int], edits: Edits, first: int
) -> tuple[bytes, bytes]:
    """Columns count among the used ones, and only the steps between them other than 1 are kept."""
    rows = range(first, min(first + ROWS_PER_BLOCK, len(members)))
    layout = alignment.layout.block(rows.start, rows.stop)
    starts, sizes, _ = stretches = layout.stretches()
    used = stretches.occupancy(layout.width) > 0
    ranks = used.cumsum(dtype=np.int32)[starts]
    steps = ranks.copy()
    steps[1:] -= ranks[:-1] + sizes[:-1] - 1
    jumps = np.flatnonzero(steps != 1)
    arrays: dict[str, Array] = {
        "members": np.array(members[rows.start : rows.stop], dtype=np.int64),
        "reversed": np.array([r - first for r in rows if r in edits.reversed], np.int32),
        "dropped": np.array(
            [(r - first, *span) for r in rows for span in edits.dropped.get(r, ())], np.int32
        ),
    }
    if rotated := [(r - first, edits.rotated[r]) for r in rows if r in edits.rotated]:
        arrays["rotated"] = np.array(rotated, np.int32)
    arrays |= {
        "lengths": blobs.narrowed(layout.lengths),
        "jump_spacing": blobs.narrowed(np.diff((sizes.cumsum() - sizes)[jumps], prepend=0)),
        "jump_steps": blobs.narrowed(steps[jumps]),
    }
    if alignment.residue_confidence is not None:
        start, end = alignment.layout.offsets[[rows.start, rows.stop]]
        arrays["confidence"] = alignment.residue_confidence[start:end]
    if alignment.segments is not None:
        segments = [[astuple(segment) for segment in alignment.segments[row]] for row in rows]
        arrays["segments"] = np.frombuffer(json.dumps(segments).encode(), np.uint8)
    return blobs.pack(arrays, deflate=True), blobs.pack({"used": used}, deflate=True)


def decode_block(content: bytes, used_columns: bytes, rows: Array) -> Block:
    """The given rows of a block, over the run's columns."""
    arrays, used = blobs.unpack(content), blobs.unpack(used_columns)["used"]
    offsets, confidence = offsets_of(arrays["lengths"]), arrays.get("confidence")
    jumps = arrays["jump_spacing"].cumsum(dtype=np.int64)
    skipped = offsets_of(arrays["jump_steps"]) - np.arange(len(jumps) + 1)
    if len(rows) <= _FEW_ROWS:
        parts = [_ranks(jumps, skipped, *offsets[row : row + 2]) for row in rows.tolist()]
        ranks = np.concatenate(parts)
    else:
        ranks = _ranks(jumps, skipped, 0, offsets[-1])
    if not np.array_equal(rows, np.arange(len(offsets) - 1)):
        ranks = ranks if len(rows) <= _FEW_ROWS else ragged_rows(ranks, offsets, rows)
        confidence = None if confidence is None else ragged_rows(confidence, offsets, rows)
    columns = np.flatnonzero(used).astype(np.int32).take(ranks)
    segments = None
    if "segments" in arrays:
        every = json.loads(arrays["segments"].tobytes())
        segments = [tuple(Segment(*fields) for fields in every[row]) for row in rows.tolist()]
    layout = Layout(columns, offsets_of(arrays["lengths"][rows]), len(used))
    return Block(arrays["members"][rows], layout, _edits(arrays, rows), confidence, segments)


def moved_columns(used_columns: bytes, moves: Array, width: int) -> bytes:
    """A block's mask in a run of that width, in which old column c has become `moves[c]`."""
    used = np.zeros(width, bool)
    used[moves] = blobs.unpack(used_columns)["used"]
    return blobs.pack({"used": used}, deflate=True)


def block_heads(content: bytes) -> tuple[Array, Edits]:
    """A block's members, and their edits."""
    arrays = blobs.unpack(content, most=_HEAD_BYTES)
    if not {"dropped", "lengths"} <= arrays.keys():  # The edits come before the lengths.
        arrays = blobs.unpack(content)
    return arrays["members"].copy(), _edits(arrays, np.arange(len(arrays["members"])))


def _ranks(jumps: Array, skipped: Array, start: int, end: int) -> Array:
    """Some residues' columns among the used ones. After k jumps, `skipped[k]` were passed over."""
    first, last = jumps.searchsorted((start, end))
    borders = np.concatenate([[start], jumps[first:last], [end]])
    return skipped[first : last + 1].repeat(borders[1:] - borders[:-1]) + np.arange(start, end)


def _edits(arrays: dict[str, Array], rows: Array) -> Edits:
    turned, dropped = set(arrays["reversed"].tolist()), dict[int, list[tuple[int, int]]]()
    for row, start, end in arrays["dropped"].reshape(-1, 3).tolist():
        dropped.setdefault(row, []).append((start, end))
    rotated = dict(arrays["rotated"].reshape(-1, 2).tolist()) if "rotated" in arrays else {}
    # A row may be asked for twice.
    places = list(enumerate(rows.tolist())) if turned or dropped or rotated else []
    return Edits(
        frozenset(place for place, row in places if row in turned),
        {place: dropped[row] for place, row in places if row in dropped},
        {place: rotated[row] for place, row in places if row in rotated},
    )
