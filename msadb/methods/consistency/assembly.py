"""From the merges' paths to the alignment, with the support of each residue."""

from collections.abc import Iterator

import numpy as np

from msadb.core.arrays import Array
from msadb.core.layout import Layout
from msadb.core.monitor import Monitor
from msadb.core.tree import Tree
from msadb.methods.consistency.groups import Join
from msadb.methods.consistency.kernels.descent import descend, settle_row


def leaf_tables(tree: Tree, joins: dict[int, Join], widths: Array) -> Iterator[tuple[int, Array]]:
    """Each leaf with its table; see `descend`. The joins are used up."""
    lengths, children, leaves = widths.tolist(), tree.children.tolist(), tree.leaves
    width = len(joins[len(children) - 1].steps)
    tables = {tree.root: np.zeros((width, 3), np.float32)}
    tables[tree.root][:, 0] = np.arange(width)
    for join in reversed(tree.depth_first_joins()):
        sides = children[join]
        halves = [
            np.empty((lengths[n] if n < leaves else len(joins[n - leaves].steps), 3), np.float32)
            for n in sides
        ]
        descend(*joins.pop(join), tables.pop(leaves + join), *halves)
        for node, half in zip(sides, halves, strict=True):
            if node < leaves:
                yield node, half
            else:
                tables[node] = half


def assemble(
    tree: Tree, joins: dict[int, Join], offsets: Array, monitor: Monitor
) -> tuple[Layout, Array]:
    """The layout, and each residue's mean support against its column's others, as a byte."""
    width = len(joins[len(tree.children) - 1].steps)
    columns, support = np.empty(offsets[-1], np.int32), np.empty(offsets[-1], np.uint8)
    for leaf, table in leaf_tables(tree, joins, np.diff(offsets)):
        settle_row(table, offsets[leaf], columns, support)
        monitor.advance(0)
    return Layout(columns, offsets, width), support
