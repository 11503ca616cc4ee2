"""Building a layout from merges: along a tree, or of every sequence with one backbone."""

import numpy as np

from msadb.core.arrays import Array
from msadb.core.layout import Layout
from msadb.core.path import FIRST_ONLY, SECOND_ONLY
from msadb.core.tree import Tree
from msadb.methods.shared.kernels.star_merge import slots_to_columns


def child_columns(steps: Array) -> tuple[Array, Array]:
    """Where a path puts the columns of its first and of its second group."""
    return (steps != SECOND_ONLY).nonzero()[0], (steps != FIRST_ONLY).nonzero()[0]


def merged_columns(tree: Tree, paths: list[Array]) -> list[Array]:
    """Each leaf's columns in the whole, from one path (a step per column) for each join."""
    columns = {tree.root: np.arange(len(paths[-1]), dtype=np.int32)}
    for join, (first, second) in reversed(list(enumerate(tree.children.tolist()))):
        parent, steps = columns.pop(tree.leaves + join), paths[join]
        columns[first], columns[second] = parent[steps != SECOND_ONLY], parent[steps != FIRST_ONLY]
    return [columns[leaf] for leaf in range(tree.leaves)]


def merged_layout(tree: Tree, paths: list[Array]) -> Layout:
    """The alignment of a tree whose leaves are single sequences."""
    return Layout.from_columns(merged_columns(tree, paths), len(paths[-1]))


def backbone_layout(slots: Array, offsets: Array) -> Layout:
    """The alignment in which residues of the same slot share columns; see `kernels.star_merge`."""
    columns = np.empty(len(slots), np.int32)
    width = slots_to_columns(slots, offsets, int(slots.max(initial=0)) // 2 + 1, columns)
    return Layout(columns, offsets, width)
