"""The tree of close sequences, from their alignment.

Near identity, a tree rests on single substitutions. No distance between unaligned sequences is
that exact, so such a family's tree is made once its rows are aligned.
"""

import numpy as np

from msadb.core.arrays import Array, offsets_of, row_ranges
from msadb.core.family import Family
from msadb.core.layout import Layout
from msadb.core.monitor import Monitor
from msadb.core.tree import Tree
from msadb.trees.building import neighbour_joining
from msadb.trees.clustered import LARGEST_TABLE, clustered_tree
from msadb.trees.kernels.row_distances import count_differences, pack_rows
from msadb.trees.rooting import midpoint_rooted

# Rows are close if half of a sample's pairs differ in no more than this share of their columns.
_CLOSE, _SAMPLE = 0.35, 32


class RowDistances:
    """Changes per column between some rows. Ambiguous letters and missing ends do not count.

    With `counts_gaps`, a gap that only one row has is one change, at any length.
    """

    def __init__(
        self, family: Family, layout: Layout, rows: Array, counts_gaps: bool = False
    ) -> None:
        self.states = len(family.alphabet.states)
        bits = (self.states - 1).bit_length()
        self._planes = np.empty(
            (len(rows), (layout.width + 63) // 64, 1 + bits + counts_gaps), np.uint64
        )
        # In blocks, or a packed layout would be spelled out whole.
        for start, stop in row_ranges(offsets_of(family.lengths[rows])):
            block, starts = layout.take(rows[start:stop]), family.offsets[rows[start:stop]]
            pack_rows(
                *(family.codes, starts, block.columns, block.offsets),
                *(self.states, counts_gaps << bits, self._planes[start:stop]),
            )

    def shares(self, queries: Array, targets: Array) -> Array:
        """The share of differing columns. Rows that do not overlap count as far apart."""
        counts = np.empty((2, len(queries), len(targets)), np.int32)
        count_differences(self._planes, queries, targets, counts)
        return np.where(counts[0] > 0, counts[1] / np.maximum(counts[0], 1), 1)

    def __call__(self, queries: Array, targets: Array | None = None) -> Array:
        """See `Distances`. Hidden changes are added as Jukes and Cantor (1969) do."""
        shares = self.shares(queries, queries if targets is None else targets)
        # A Padé form of their logarithm: it stays finite, and is the same on every system.
        saturation = shares * self.states / (self.states - 1)
        return shares * (6 - saturation) / (6 - 4 * saturation)


def tree_of_close_rows(
    family: Family, layout: Layout, rows: Array, monitor: Monitor
) -> Tree | None:
    """`tree_of_rows`, or None unless they are close."""
    sample = np.arange(min(len(rows), _SAMPLE))
    if len(sample) < 3:
        return None
    shares = RowDistances(family, layout, rows[sample]).shares(sample, sample)
    if 2 * np.count_nonzero(shares > _CLOSE) > len(sample) * (len(sample) - 1):
        return None
    return tree_of_rows(family, layout, rows, monitor)


def tree_of_rows(family: Family, layout: Layout, rows: Array, monitor: Monitor) -> Tree:
    """The neighbour-joining tree of these rows, or average linkage of many."""
    if len(rows) == 1:
        return Tree.ladder(1)
    distances = RowDistances(family, layout, rows, counts_gaps=True)
    if len(rows) > LARGEST_TABLE:
        return clustered_tree(len(rows), distances, 0.0, monitor)
    return midpoint_rooted(neighbour_joining(distances(np.arange(len(rows))), monitor))
