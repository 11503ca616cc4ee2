"""Trees from distances."""

import numpy as np

from msadb.core.arrays import Array
from msadb.core.monitor import Monitor
from msadb.core.tree import Tree
from msadb.trees.kernels.average_linkage import link_averages
from msadb.trees.kernels.neighbour_joining import join_neighbours

_COMPARISONS_PER_CALL = 200_000_000


def square(condensed: Array, count: int) -> Array:
    """The symmetric matrix, with a zero diagonal, of one value per pair `first < second`."""
    matrix = np.zeros((count, count), dtype=condensed.dtype)
    upper = ~np.tri(count, dtype=bool)
    matrix[upper] = condensed
    matrix.T[upper] = condensed
    return matrix


def shared_columns(marked: Array) -> Array:
    """For each two rows of a boolean table, the number of columns that are true in both."""
    # Whole numbers are summed exactly, so the result does not depend on the library's threads.
    ones = marked.astype(np.float32)
    return ones @ ones.T


def neighbour_joining(distances: Array, monitor: Monitor | None = None) -> Tree:
    """The neighbour-joining tree, rooted at its last join. Negative branches become zero."""
    monitor = monitor or Monitor()
    count = len(distances)
    table, nodes = np.array(distances, dtype=np.float64, order="C"), np.arange(count)
    children, lengths = np.empty((count - 1, 2), np.int32), np.zeros(2 * count - 1)
    monitor.begin("Building the tree", count**3)
    while count > 1:
        steps = max(4, _COMPARISONS_PER_CALL // count**2)
        left = join_neighbours(table, nodes, count, steps, children, lengths)
        monitor.advance(count**3 - left**3)
        count = left
    return Tree(children, lengths.clip(0))


def average_linkage(distances: Array, nearest_share: float = 0.0) -> Tree:
    """The UPGMA tree; `nearest_share` blends in single linkage."""
    count = len(distances)
    children, heights = np.empty((count - 1, 2), np.int32), np.zeros(2 * count - 1)
    link_averages(np.array(distances, np.float32, order="C"), nearest_share, children, heights)
    return tree_of_heights(children, heights)


def tree_of_heights(children: Array, heights: Array) -> Tree:
    """The tree whose nodes stand at the given heights above the leaves."""
    lengths = np.zeros(len(heights))
    lengths[children] = heights[len(children) + 1 :, None] - heights[children]
    return Tree(children, lengths.clip(0))
