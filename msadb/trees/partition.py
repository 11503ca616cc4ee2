"""Splitting a large family into parts of related sequences, and the tree above those parts."""

import numpy as np

from msadb.core.arrays import Array
from msadb.core.family import Family
from msadb.core.monitor import Monitor
from msadb.core.tree import Tree
from msadb.trees.building import average_linkage
from msadb.trees.clustered import SEEDS, clustered_tree, full_length
from msadb.trees.kernels.similarity import LANES, most_words_with
from msadb.trees.quick_distances import quick_distances

_SEEDS_PER_PART, _FAR_ONE_IN = 4, 3
_TARGETS_PER_CALL = 20_000
# A seed that draws more of its set than this has not divided it.
_LARGEST_SHARE = 0.75
_MOST_SAMPLES, _SAMPLED_IN_ALL = 8, 2000


class Partition:
    """`parts` are rising arrays of members, whose `loads` add up to at most `largest`.

    Seeds are the first members by digest. So a family that grows keeps most of its parts, and a
    part finds its stored pairs together.
    """

    def __init__(
        self, family: Family, loads: Array, largest: int, monitor: Monitor, threads: int = 1
    ) -> None:
        self._family, self._loads, self._largest, self._monitor = family, loads, largest, monitor
        self._distances = quick_distances(family, monitor, threads)
        self._is_whole = full_length(family.lengths)
        self.parts: list[Array] = []
        monitor.begin("Dividing the family", 2 * len(family))
        self._divide(np.arange(len(family)))

    def tree(self, nearest_share: float) -> Tree:
        """Average linkage of the parts, for each of which a few members stand."""
        size = int(np.clip(_SAMPLED_IN_ALL // len(self.parts), 2, _MOST_SAMPLES))
        whole_first = (p[np.argsort(~self._is_whole[p], kind="stable")] for p in self.parts)
        samples = np.array([np.resize(members, size) for members in whole_first])

        def distances(queries: Array, targets: Array | None = None) -> Array:
            others = None if targets is None else samples[targets].ravel()
            table = self._distances(samples[queries].ravel(), others)
            means = table.reshape(len(queries), size, -1, size).mean(axis=(1, 3), dtype=float)
            return np.maximum(means, means.T) if targets is None else means

        return clustered_tree(len(samples), distances, nearest_share, self._monitor)

    def _fit(self, *groups: Array) -> bool:
        return sum(int(self._loads[group].sum()) for group in groups) <= self._largest

    def _divide(self, members: Array) -> None:
        if self._fit(members):
            self._add(members)
            return
        is_whole = self._is_whole[members]
        if is_whole.sum() < SEEDS:
            is_whole[:] = True
        nearest = np.empty(len(members), np.int64)
        # The first division takes about as long as all further ones, and visits 1.5 times its set.
        progress = 2 / 3 * (len(members) == len(self._family))
        seeds, nearest[is_whole] = self._nearest_seeds(members[is_whole], progress)
        nearest[~is_whole] = self._by_words(seeds[:SEEDS], members[~is_whole])
        borders = np.bincount(nearest, minlength=len(seeds)).cumsum()[:-1]
        groups = np.split(members[np.argsort(nearest, kind="stable")], borders)
        for number, group in enumerate(groups):
            if not self._fit(group):
                groups[number] = group[:0]
                pieces = 2 if len(group) > _LARGEST_SHARE * len(members) else 1
                for piece in np.array_split(group, pieces):
                    self._divide(piece)
        # Small groups are pooled along their seeds' tree, for as long as they fit in one part.
        for pair in average_linkage(self._distances(seeds)).children.tolist():
            smaller, larger = sorted((groups[node] for node in pair), key=len)
            if not self._fit(smaller, larger):
                self._add(larger)
                larger = larger[:0]
            groups.append(np.concatenate([smaller, larger]))
        self._add(groups[-1])

    def _add(self, members: Array) -> None:
        if len(members):
            self.parts.append(np.sort(members))
        self._monitor.advance(len(members))

    def _nearest_seeds(self, members: Array, progress: float) -> tuple[Array, Array]:
        """The seeds, and each member's nearest.

        Those far from every seed may be of a rare subfamily, which must not be scattered. They get
        seeds of their own, again and again.
        """
        nearest, least = np.zeros(len(members), np.int64), np.full(len(members), np.inf)
        rows, seeds = np.arange(len(members)), np.empty(0, np.int64)
        while not len(seeds) or len(rows) > SEEDS:
            vectors = 1 + _SEEDS_PER_PART * len(rows) // (self._largest * LANES)
            new = members[rows[: min(SEEDS, LANES * vectors)]]
            for block in np.split(rows, range(_TARGETS_PER_CALL, len(rows), _TARGETS_PER_CALL)):
                table = self._distances(new, members[block])
                closest = table.min(axis=0)
                is_closer = closest < least[block]
                nearest[block[is_closer]] = len(seeds) + table.argmin(axis=0)[is_closer]
                least[block[is_closer]] = closest[is_closer]
                self._monitor.advance(len(block) * progress)
            farthest = np.argsort(-least[rows], kind="stable")[: len(rows) // _FAR_ONE_IN]
            rows, seeds = np.sort(rows[farthest]), np.r_[seeds, new]
        return seeds, nearest

    def _by_words(self, seeds: Array, fragments: Array) -> Array:
        """A fragment is a subsequence of almost anything, so shared words tell more about it."""
        family, nearest = self._family, np.empty(len(fragments), np.int64)
        states = len(family.alphabet.states)
        most_words_with(family.codes, family.offsets, seeds, fragments, states, nearest)
        return nearest


def grafted(top: Tree, parts: list[Array], trees: list[Tree]) -> Tree:
    """The tree in which each leaf of `top` gives way to its part's tree, over the members."""
    count = sum(map(len, parts))
    children, lengths, roots, made = [], np.zeros(2 * count - 1), [], count
    for members, tree, stem in zip(parts, trees, top.lengths, strict=False):
        nodes = np.r_[members, made : made + len(members) - 1]
        children.append(nodes[tree.children])
        lengths[nodes] = tree.lengths
        height = (tree.lengths * tree.sizes()).sum() / tree.leaves
        lengths[nodes[-1]] = max(0.0, stem - height)
        roots.append(nodes[-1])
        made += len(members) - 1
    nodes = np.r_[roots, made : 2 * count - 1]
    lengths[made:] = top.lengths[top.leaves :]
    return Tree(np.concatenate([*children, nodes[top.children]]).astype(np.int32), lengths)
