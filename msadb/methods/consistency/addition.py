"""Merging new sequences into rows whose alignment is fixed."""

import numpy as np

from msadb.core.arrays import Array, offsets_of
from msadb.core.layout import Layout
from msadb.core.path import MATCH
from msadb.core.tree import Tree
from msadb.methods.base import Start
from msadb.methods.consistency.aligner import LandmarkAligner
from msadb.methods.consistency.assembly import assemble
from msadb.methods.consistency.close.clusters import Cluster, close_clusters, founders_of
from msadb.methods.consistency.close.links import Links
from msadb.methods.consistency.corridor import Corridor
from msadb.methods.consistency.groups import Group, Join
from msadb.methods.consistency.kernels import merging
from msadb.methods.shared.merging import child_columns, merged_columns
from msadb.trees.joins import paths_within
from msadb.trees.weights import branch_sharing_weights


def add_to_rows(
    aligner: LandmarkAligner, old: Start, new: Array, drafted: int
) -> tuple[Layout, Array, Array]:
    """The new members' layout and support, and where the old rows' columns lie in it.

    A new member that is close to old rows follows them. The others go by the landmarks.
    """
    family, monitor = aligner.family, aligner.context.monitor
    clusters = _clusters(aligner, old, new)
    aligner.founders = founders_of(clusters, len(family))
    followers = [member for cluster in clusters for member in cluster.added]
    leaders, everyone = np.setdiff1d(new, followers), np.arange(len(family))
    if drafted and len(leaders):
        aligner.add_family_profile(everyone, drafted)
    tree = aligner.guide_tree(everyone)
    merges = _Merges(aligner, tree, new)
    monitor.begin("Adding sequences", len(old.members) - 1 + len(new))
    joined = merges.begin_with(old, tree.restricted(old.members))
    nodes = dict(zip(new.tolist(), range(len(new)), strict=True))
    for cluster in clusters:
        if cluster.old_columns is None:
            leaves = [nodes[member] for member in cluster.founders + cluster.added]
            nodes[cluster.founders[0]] = merges.in_turn(leaves, cluster.paths)
        else:
            joined = merges.follow(joined, [nodes[member] for member in cluster.added], cluster)
    for clade in _clades(tree, {member: nodes[member] for member in leaders.tolist()}, merges):
        joined = merges.merge(joined, clade)
    return merges.result()


def _clusters(aligner: LandmarkAligner, old: Start, new: Array) -> list[Cluster]:
    """The clusters among the old and the new members, without landmarks that are neither."""
    members, monitor = np.union1d(old.members, new), aligner.context.monitor
    part, rows = aligner.family.take(members), np.searchsorted(members, old.members)
    clusters = close_clusters(part, Links.of(part, monitor), monitor, Start(rows, old.layout))
    for cluster in clusters:
        cluster.founders = members[cluster.founders].tolist()
        cluster.added = members[cluster.added].tolist()
    return clusters


def _clades(tree: Tree, nodes: dict[int, int], merges: "_Merges") -> list[int]:
    """Merge the clades that have only these leaves. The closest to the rest comes first."""
    depths, clades = tree.sums_from_root(tree.lengths), []
    for node, pair in enumerate(tree.children.tolist(), start=tree.leaves):
        sides = [nodes[child] for child in pair if child in nodes]
        if len(sides) == 2:
            nodes[node] = merges.merge(sides[0], sides[1])
        elif sides:
            clades.append((-depths[node], sides[0]))
    return [clade for _, clade in sorted(clades)]


class _Merges:
    """Merges over the new members and, as the last leaf, all of the old rows together."""

    def __init__(self, aligner: LandmarkAligner, tree: Tree, new: Array) -> None:
        self.new, self.monitor = new, aligner.context.monitor
        self.weights, self.lengths = branch_sharing_weights(tree), aligner.family.lengths[new]
        self.merger = aligner.merger(self.weights)
        self.posteriors, _ = aligner.posteriors(np.arange(tree.leaves))
        self.groups: dict[int, Group] = {}
        self.children: list[tuple[int, int]] = []
        self.joins: dict[int, Join] = {}
        # Where the old rows' columns lie, while only close sequences have joined them.
        self.old_columns = np.empty(0, np.int64)

    def begin_with(self, old: Start, tree: Tree) -> int:
        """Make the group of the old rows, and return its node."""
        paths, groups = paths_within(old.layout, tree), dict[int, Group]()

        def group_at(node: int) -> Group:
            return groups.pop(node) if node in groups else self._single(old.members[node])

        for join in tree.depth_first_joins():
            first, second = map(group_at, tree.children[join].tolist())
            groups[tree.leaves + join] = merging.joined(first, second, paths[join])
            self.monitor.advance()
        self.groups[len(self.new)] = group_at(tree.root)
        self.old_columns = np.arange(old.layout.width)
        return len(self.new)

    def merge(
        self, first: int, second: int, steps: Array | None = None, is_close: bool = False
    ) -> int:
        """Merge two nodes as `Merger.merge` does, and return the new node."""
        join, node = len(self.children), len(self.new) + 1 + len(self.children)
        sides = self._group(first), self._group(second)
        del self.groups[first], self.groups[second]
        self.groups[node], self.joins[join] = self.merger.merge(*sides, steps, is_close)
        self.children.append((first, second))
        self.monitor.advance()
        return node

    def in_turn(self, leaves: list[int], paths: list[Array]) -> int:
        """Merge close sequences one at a time, along given paths."""
        node = leaves[0]
        for leaf, steps in zip(leaves[1:], paths, strict=True):
            node = self.merge(node, leaf, steps, is_close=True)
        return node

    def follow(self, joined: int, leaves: list[int], cluster: Cluster) -> int:
        """Merge a cluster's new rows into the columns of its old ones.

        What the old ones lack may be there in other old rows, so the landmarks decide on that.
        """
        assert cluster.old_columns is not None
        founders, *rows = merged_columns(Tree.ladder(len(leaves) + 1), cluster.paths)
        added = Layout.from_columns(rows, len(cluster.paths[-1]))
        partners = np.full(added.width, -1)
        partners[founders] = self.old_columns[cluster.old_columns]
        partners = partners[added.occupancy() > 0]
        node = self.in_turn(leaves, paths_within(added, Tree.ladder(len(leaves))))
        sides = self._group(node), self._group(joined)
        steps = Corridor.through(partners, sides[1].width).best_path(self.merger, *sides)
        self.old_columns = child_columns(steps)[1][self.old_columns]
        is_close = np.count_nonzero(steps == MATCH) == np.count_nonzero(partners >= 0)
        return self.merge(node, joined, steps, is_close)

    def result(self) -> tuple[Layout, Array, Array]:
        """What `add_to_rows` returns."""
        count, offsets = len(self.new), offsets_of([*self.lengths, len(self.old_columns)])
        order = Tree(np.array(self.children, np.int32), np.zeros(2 * count + 1))
        layout, support = assemble(order, self.joins, offsets, self.monitor)
        return layout.take(np.arange(count)), support[: offsets[-2]], layout.row(count)

    def _group(self, node: int) -> Group:
        if node not in self.groups:
            self.groups[node] = self._single(self.new[node])
        return self.groups[node]

    def _single(self, member: int) -> Group:
        return self.merger.single(self.posteriors, member, self.weights[member])
