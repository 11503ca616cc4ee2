"""The order of a family's merges, its members' weights, and the paths that are already known."""

from dataclasses import dataclass, field

import numpy as np

from msadb.core.arrays import Array
from msadb.core.tree import Tree
from msadb.methods.consistency.close.clusters import Cluster
from msadb.trees.weights import branch_sharing_weights

# What all fragments of a cluster weigh together, beside its founder.
_FRAGMENT_WEIGHT = 0.05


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
