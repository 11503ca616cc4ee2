"""From the merges' paths to the alignment, with the support of each residue."""

import numpy as np

from msadb.core.alignment import FULL_CONFIDENCE
from msadb.core.arrays import Array
from msadb.core.layout import Layout
from msadb.core.monitor import Monitor
from msadb.core.tree import Tree
from msadb.methods.consistency.groups import Join
from msadb.methods.consistency.kernels.descent import descend


def assemble(
    tree: Tree, joins: dict[int, Join], offsets: Array, monitor: Monitor
) -> tuple[Layout, Array]:
    """The layout, and each residue's mean support against its column's others, as a byte."""
    lengths, children = np.diff(offsets).tolist(), tree.children.tolist()
    width = len(joins[len(children) - 1].steps)
    tables = {tree.root: np.zeros((width, 3), np.float32)}
    tables[tree.root][:, 0] = np.arange(width)
    columns, support = np.empty(offsets[-1], np.int32), np.empty(offsets[-1], np.uint8)
    for join in reversed(tree.depth_first_joins()):
        sides = children[join]
        widths = [
            lengths[n] if n < tree.leaves else len(joins[n - tree.leaves].steps) for n in sides
        ]
        halves = [np.empty((size, 3), np.float32) for size in widths]
        descend(*joins.pop(join), tables.pop(tree.leaves + join), *halves)
        for node, half in zip(sides, halves, strict=True):
            if node < tree.leaves:
                residues = slice(offsets[node], offsets[node + 1])
                columns[residues] = half[:, 0]
                mean = half[:, 1] / (half[:, 2] + 1e-12)
                support[residues] = np.minimum(mean, 1) * FULL_CONFIDENCE
            else:
                tables[node] = half
        monitor.advance(0)
    return Layout(columns, offsets, width), support
