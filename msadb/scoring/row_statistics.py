"""Sums and spans of an alignment's rows, and an order in which similar ones are close."""

import numpy as np

from msadb.core.alignment import Alignment
from msadb.core.arrays import Array, row_ranges
from msadb.core.layout import Layout, PackedLayout

_RESIDUES_PER_BLOCK = 1 << 22


def row_sums(values: Array, offsets: Array) -> Array:
    """The sum of each row's values, given end to end."""
    sums = np.zeros(len(offsets) - 1, np.int64)
    for start, stop in row_ranges(offsets):  # NumPy widens all the values that it gets at once.
        own, bounds = values[offsets[start] : offsets[stop]], offsets[start : stop + 1]
        is_filled, firsts = np.diff(bounds) > 0, bounds[:-1] - bounds[0]
        sums[start:stop][is_filled] = np.add.reduceat(own, firsts[is_filled], dtype=np.int64)
    return sums


def column_counts(alignment: Alignment, codes: Array) -> Array:
    """A columns × codes table of how often each letter occurs, from the residues' codes."""
    columns, size = alignment.layout.columns, len(alignment.alphabet.letters)
    counts = np.zeros(alignment.width * size, np.int32)
    for start in range(0, len(codes), _RESIDUES_PER_BLOCK):
        block = slice(start, start + _RESIDUES_PER_BLOCK)
        counts += np.bincount(columns[block] * np.int64(size) + codes[block], minlength=len(counts))
    return counts.reshape(alignment.width, size)


def row_spans(layout: Layout) -> tuple[Array, Array]:
    """Each row's first column, and its last plus one. An empty row has 0 and 0."""
    starts, ends = np.zeros((2, len(layout)), np.int64)
    is_filled = layout.lengths > 0
    if isinstance(layout, PackedLayout):
        firsts, sizes, bounds = layout.stretches()
        starts[is_filled] = firsts[bounds[:-1][is_filled]]
        ends[is_filled] = (firsts + sizes)[bounds[1:][is_filled] - 1]
        return starts, ends
    starts[is_filled] = layout.columns[layout.offsets[:-1][is_filled]]
    ends[is_filled] = layout.columns[layout.offsets[1:][is_filled] - 1] + 1
    return starts, ends


def spanning_rows(layout: Layout) -> Array:
    """For each column, the rows that begin at or before it and end at or after it."""
    starts, ends = (np.bincount(part, minlength=layout.width + 1) for part in row_spans(layout))
    return np.cumsum(starts - ends)[:-1]


def neighbour_order(alignment: Alignment) -> Array:
    """The rows as the guide tree has them, or else by where they start and what they spell."""
    if alignment.tree is not None:
        return alignment.tree.leaf_order()
    starts, sequences = row_spans(alignment.layout)[0].tolist(), alignment.sequences
    rows = sorted(range(len(starts)), key=lambda row: (starts[row], sequences[row].residues))
    return np.array(rows, np.int64)
