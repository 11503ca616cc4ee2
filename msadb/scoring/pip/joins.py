"""An alignment seen along a tree: one path of steps for each join of two subtrees."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from msadb.core.arrays import Array
from msadb.core.layout import Layout
from msadb.core.monitor import Monitor
from msadb.core.path import FIRST_ONLY, MATCH, SECOND_ONLY
from msadb.core.tree import Tree

# Sequences that differ cannot be a distance of zero apart. Inner branches may stay zero.
SHORTEST_LEAF_BRANCH = 1e-9
# Far beyond saturation; it keeps rate × length within the range in which sums are exact.
LONGEST_BRANCH = 1000.0


def with_usable_lengths(tree: Tree) -> Tree:
    """The tree on which every alignment has a finite log-likelihood."""
    lengths = tree.lengths.clip(0, LONGEST_BRANCH)
    lengths[: tree.leaves] = lengths[: tree.leaves].clip(SHORTEST_LEAF_BRANCH)
    return replace(tree, lengths=lengths)


def joins_of(tree: Tree) -> Iterator[tuple[int, int, int]]:
    """Each inner node after its two children, as `(node, first, second)`.

    The larger subtree is finished first, so at most log2(leaves) results wait at any time.
    """
    children, sizes = tree.children.tolist(), tree.sizes().tolist()
    pending, downwards = [tree.root], []
    while pending:
        if (node := pending.pop()) >= tree.leaves:
            pair = children[node - tree.leaves]
            downwards.append((node, *pair))
            pending += sorted(pair, key=sizes.__getitem__, reverse=True)
    return reversed(downwards)


def paths_of(layout: Layout, tree: Tree, monitor: Monitor) -> list[Array]:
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
        monitor.advance(0)
    return paths
