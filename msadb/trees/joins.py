"""An alignment seen along a tree: one path of steps for each join of two subtrees."""

from collections.abc import Iterator

import numpy as np

from msadb.core.arrays import Array
from msadb.core.layout import Layout
from msadb.core.monitor import Monitor
from msadb.core.path import FIRST_ONLY, MATCH, SECOND_ONLY
from msadb.core.tree import Tree


def joins_of(tree: Tree) -> Iterator[tuple[int, int, int]]:
    """Each inner node after its two children, as `(node, first, second)`.

    The larger subtree is finished first, so at most log2(leaves) results wait at any time.
    """
    children = tree.children.tolist()
    for join in tree.depth_first_joins():
        yield tree.leaves + join, children[join][0], children[join][1]


def paths_within(layout: Layout, tree: Tree, monitor: Monitor | None = None) -> list[Array]:
    """For each join, a step for every column that has a residue below it."""
    paths: list[Array] = [np.empty(0)] * len(tree.children)
    occupied = {leaf: layout.row(leaf) for leaf in range(tree.leaves)}
    for node, first, second in joins_of(tree):
        left, right = occupied.pop(first), occupied.pop(second)
        # A stable sort merges the two rising runs in linear time.
        both = np.sort(np.concatenate([left, right]), kind="stable")
        occupied[node] = columns = both[np.diff(both, prepend=-1) > 0]
        steps = np.full(len(columns), SECOND_ONLY, np.uint8)
        steps[columns.searchsorted(left)] = FIRST_ONLY
        places = columns.searchsorted(right)
        steps[places[steps[places] == FIRST_ONLY]] = MATCH
        paths[node - tree.leaves] = steps
        if monitor:
            monitor.advance(0)
    return paths
