"""The order of a family's merges, its members' weights, and the paths that are already known."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from msadb.core.arrays import Array
from msadb.core.tree import Tree
from msadb.methods.consistency.close.clusters import Cluster, founders_of
from msadb.trees.weights import branch_sharing_weights

# What all fragments of a cluster weigh together, beside its founder.
_FRAGMENT_WEIGHT = 0.05


class Placing(NamedTuple):
    """A fragment that has joined a cluster is `placed`, and the other members are `whole`.

    Only those have a say in the guide tree and the family's profile.
    """

    founders: Array
    whole: Array
    placed: Array

    @classmethod
    def of(cls, clusters: list[Cluster], is_fragment: Array) -> "Placing":
        """From a family's clusters."""
        founders = founders_of(clusters, len(is_fragment))
        is_placed = is_fragment & (founders != np.arange(len(is_fragment)))
        return cls(founders, np.flatnonzero(~is_placed), np.flatnonzero(is_placed))

    def full_tree(self, tree: Tree) -> Tree:
        """A tree of the whole members, with each placed one beside its founder."""
        tree = tree.with_twins(np.searchsorted(self.whole, self.founders[self.placed]))
        return tree.relabelled(np.concatenate([self.whole, self.placed]))


@dataclass(frozen=True, eq=False)
class MergePlan:
    """`paths` and `close` are by join of `order`. The joins in `close` lie within a cluster."""

    order: Tree
    weights: Array
    paths: dict[int, Array] = field(default_factory=dict)
    close: range = range(0)

    @classmethod
    def along(cls, tree: Tree, paths: list[Array] | None = None) -> "MergePlan":
        """Merges that follow a tree, and perhaps given paths."""
        return cls(tree, branch_sharing_weights(tree), dict(enumerate(paths or ())))

    @classmethod
    def of(cls, tree: Tree, whole: Array, clusters: list[Cluster], count: int) -> "MergePlan":
        """Each cluster first, and then the rest along `tree`, whose leaves are the members `whole`.

        A cluster stands where its founder does.
        """
        if not clusters:
            return cls.along(tree)
        weights = np.zeros(count)
        weights[whole] = branch_sharing_weights(tree)
        tops, children, paths = np.arange(count), list[list[int]](), list[Array]()
        for cluster in clusters:
            (founder,), added = cluster.founders, np.array(cluster.added)
            fragments = added[weights[added] == 0]
            weights[fragments] = weights[founder] * _FRAGMENT_WEIGHT / max(len(fragments), 1)
            nodes = count + len(children) + np.arange(len(added))
            children += np.column_stack([np.r_[founder, nodes[:-1]], added]).tolist()
            tops[founder], tops[added] = nodes[-1], -1
            paths += cluster.paths
        remaining = np.flatnonzero(tops[whole] >= 0)
        nodes = np.r_[tops[whole[remaining]], count + len(children) : 2 * count - 1]
        children += nodes[tree.restricted(remaining).children].tolist()
        order = Tree(np.array(children, np.int32), np.zeros(2 * count - 1))
        return cls(order, weights, dict(enumerate(paths)), range(len(paths)))
