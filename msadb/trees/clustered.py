"""A guide tree for any number of sequences, without a table of all their distances."""

import numpy as np

from msadb.core.arrays import Array
from msadb.core.monitor import Monitor
from msadb.core.tree import Tree
from msadb.kernels.average_linkage import link_averages
from msadb.trees.building import tree_of_heights
from msadb.trees.quick_distances import Distances

LARGEST_TABLE = 300
SEEDS = 64
_CANDIDATES = 256


def clustered_tree(
    count: int, distances: Distances, nearest_share: float, monitor: Monitor
) -> Tree:
    """Average linkage. A large set is first split among seeds, each part getting its own tree."""
    builder = _Builder(count, distances, nearest_share, monitor)
    monitor.begin("Building the tree", count)
    builder.subtree(np.arange(count))
    return tree_of_heights(builder.children, builder.heights)


class _Builder:
    def __init__(
        self, count: int, distances: Distances, nearest_share: float, monitor: Monitor
    ) -> None:
        self.distances, self.nearest_share, self.monitor = distances, nearest_share, monitor
        self.children = np.empty((count - 1, 2), np.int32)
        self.heights = np.zeros(2 * count - 1)
        self.leaves, self.joins = count, 0

    def subtree(self, members: Array) -> int:
        """The root of these members' tree. Parts are at most half the whole, so depth is small."""
        if len(members) <= LARGEST_TABLE:
            self.monitor.advance(len(members))
            return self._link(members, self.distances(members))
        seeds = self._seeds(members)
        nearest = self.distances(seeds, members).argmin(axis=0)
        parts = [members[nearest == seed] for seed in np.unique(nearest).tolist()]
        half = len(members) // 2
        parts = [piece for part in parts for piece in np.array_split(part, 1 + (len(part) > half))]
        roots = np.array([self.subtree(part) for part in parts])
        # A few members stand for each part; keys are hashes, so the first few are a fair sample.
        samples = [part[: _CANDIDATES // SEEDS] for part in parts]
        sizes = np.array([len(sample) for sample in samples])
        borders = sizes.cumsum() - sizes
        table = self.distances(np.concatenate(samples)).astype(float)
        summed = np.add.reduceat(np.add.reduceat(table, borders), borders, axis=1)
        return self._link(roots, (np.maximum(summed, summed.T) / np.outer(sizes, sizes)))

    def _seeds(self, members: Array) -> Array:
        """Members that each bring the most candidates closer: greedy medoids."""
        candidates = members[:_CANDIDATES]
        table = self.distances(candidates).astype(float)
        nearest, chosen = np.ones(len(candidates)), []
        for _ in range(min(SEEDS, max(4, 4 * len(members) // LARGEST_TABLE))):
            chosen.append(int(np.minimum(table, nearest).sum(axis=1).argmin()))
            nearest = np.minimum(nearest, table[chosen[-1]])
        return candidates[np.unique(chosen)]

    def _link(self, nodes: Array, table: Array) -> int:
        count = len(nodes)
        children, heights = np.empty((count - 1, 2), np.int32), np.empty(2 * count - 1)
        heights[:count] = self.heights[nodes]
        link_averages(table.astype(np.float32), self.nearest_share, children, heights)
        new = self.leaves + self.joins + np.arange(count - 1)
        numbers = np.concatenate([nodes, new])
        self.children[new - self.leaves], self.heights[new] = numbers[children], heights[count:]
        self.joins += count - 1
        return int(numbers[-1])
