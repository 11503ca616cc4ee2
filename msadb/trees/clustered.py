"""A guide tree for any number of sequences, without a table of all their distances."""

import numpy as np

from msadb.core.arrays import Array
from msadb.core.family import Family
from msadb.core.monitor import Monitor
from msadb.core.tree import Tree
from msadb.trees.building import tree_of_heights
from msadb.trees.kernels.average_linkage import link_averages
from msadb.trees.quick_distances import Distances, quick_distances

# A set this small gets a table of all its distances; the parts of a larger one are kept smaller.
LARGEST_TABLE, LARGEST_PART = 2000, 400
SEEDS = 64
_CANDIDATES = 256
_FAR_ONE_IN = 3
FRAGMENT_SHARE = 0.45


def full_length(lengths: Array) -> Array:
    """A mask of the sequences that are no fragments, as far as their lengths tell."""
    return lengths >= FRAGMENT_SHARE * np.sort(lengths)[3 * (len(lengths) - 1) // 4]


def quick_tree(family: Family, nearest_share: float, monitor: Monitor, threads: int = 1) -> Tree:
    """A tree from quick distances, which fragments join last."""
    whole = np.flatnonzero(full_length(family.lengths))
    part = family.take(whole) if len(whole) < len(family) else family
    distances = quick_distances(part, monitor, threads)
    tree = clustered_tree(len(whole), distances, nearest_share, monitor)
    return with_fragments(tree, family.lengths)


def with_fragments(tree: Tree, lengths: Array) -> Tree:
    """The tree of the full-length sequences, with the fragments above it, the longest first.

    Two fragments of different regions look no less alike than distant relatives do, and merging
    them with each other would misplace one.
    """
    is_whole = full_length(lengths)
    whole, fragments = np.flatnonzero(is_whole), np.flatnonzero(~is_whole)
    longest_first = fragments[np.argsort(-lengths[fragments], kind="stable")]
    tree = tree.with_outgroups(len(fragments), float(tree.lengths[: tree.leaves].mean()) / 2)
    return tree.relabelled(np.concatenate([whole, longest_first]))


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
        if len(members) == 1:
            self.monitor.advance()
            return int(members[0])
        if len(members) <= LARGEST_PART or self.leaves <= LARGEST_TABLE:
            self.monitor.advance(len(members))
            return self._link(members, self.distances(members))
        parts = self._parts(members)
        roots = np.array([self.subtree(part) for part in parts])
        # A few members stand for each part; keys are hashes, so the first few are a fair sample.
        samples = [part[: _CANDIDATES // SEEDS] for part in parts]
        sizes = np.array([len(sample) for sample in samples])
        borders = sizes.cumsum() - sizes
        table = self.distances(np.concatenate(samples)).astype(float)
        summed = np.add.reduceat(np.add.reduceat(table, borders), borders, axis=1)
        return self._link(roots, (np.maximum(summed, summed.T) / np.outer(sizes, sizes)))

    def _parts(self, members: Array) -> list[Array]:
        """Members by their nearest seed.

        Those far from every seed may be of a rare subfamily, which must not be scattered. They
        get seeds of their own, again and again, and the last few each make a part alone.
        """
        nearest, least = np.zeros(len(members), np.int64), np.full(len(members), np.inf)
        open_rows, seeds_used = np.arange(len(members)), 0
        while len(open_rows) > min(LARGEST_PART, len(members) // 8):
            seeds = self._seeds(members[open_rows])
            table = self.distances(seeds, members[open_rows])
            is_closer = table.min(axis=0) < least[open_rows]
            nearest[open_rows[is_closer]] = seeds_used + table.argmin(axis=0)[is_closer]
            least[open_rows] = np.minimum(least[open_rows], table.min(axis=0))
            farthest = np.argsort(-least[open_rows], kind="stable")[: len(open_rows) // _FAR_ONE_IN]
            open_rows, seeds_used = np.sort(open_rows[farthest]), seeds_used + len(seeds)
        nearest[open_rows] = seeds_used + np.arange(len(open_rows))
        order = np.argsort(nearest, kind="stable")
        parts = np.split(members[order], np.flatnonzero(np.diff(nearest[order])) + 1)
        half = len(members) // 2
        return [piece for part in parts for piece in np.array_split(part, 1 + (len(part) > half))]

    def _seeds(self, members: Array) -> Array:
        """Members that each bring the most candidates closer: greedy medoids."""
        candidates = members[:_CANDIDATES]
        table = self.distances(candidates).astype(float)
        nearest, chosen = np.ones(len(candidates)), []
        for _ in range(min(SEEDS, max(4, 4 * len(members) // LARGEST_PART))):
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
