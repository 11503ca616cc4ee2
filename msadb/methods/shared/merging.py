"""Building a layout from merges: along a tree, or of every sequence with one backbone."""

import numpy as np

from msadb.core.arrays import Array
from msadb.core.layout import Layout
from msadb.core.path import FIRST_ONLY, MATCH, SECOND_ONLY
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


def paths_within(layout: Layout, tree: Tree) -> list[Array]:
    """The path of each of the tree's joins, as a given alignment has it."""
    used: dict[int, Array] = {}
    paths = [np.empty(0, np.uint8)] * len(tree.children)
    for join in tree.depth_first_joins():
        first, second = (
            layout.row(node) if node < tree.leaves else used.pop(node)
            for node in tree.children[join].tolist()
        )
        used[tree.leaves + join] = both = np.union1d(first, second)
        steps = np.full(len(both), SECOND_ONLY, np.uint8)
        steps[np.searchsorted(both, first)] = FIRST_ONLY
        steps[np.searchsorted(both, np.intersect1d(first, second, assume_unique=True))] = MATCH
        paths[join] = steps
    return paths
