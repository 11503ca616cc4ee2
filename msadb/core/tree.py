"""A rooted binary tree over the rows of an alignment."""

from dataclasses import dataclass

import numpy as np

from msadb.core.arrays import Array


@dataclass(frozen=True, eq=False)
class Tree:
    """Nodes below `leaves` are rows. Node `leaves + m` joins the two nodes `children[m]`.

    Children come before their parent, so a plain loop walks a tree of any depth, and the last
    node is the root. `lengths[n]` is the branch above node n.
    """

    children: Array
    lengths: Array

    @classmethod
    def ladder(cls, leaves: int) -> "Tree":
        """The tree in which each leaf in turn joins all those before it."""
        below = np.r_[0, leaves : 2 * leaves - 2][: leaves - 1]
        children = np.column_stack([below, np.arange(1, leaves)]).astype(np.int32)
        return cls(children, np.zeros(2 * leaves - 1))

    @property
    def leaves(self) -> int:
        """The number of leaves."""
        return len(self.children) + 1

    @property
    def root(self) -> int:
        """The last node."""
        return 2 * len(self.children)

    def parents(self) -> Array:
        """Each node's parent; -1 for the root."""
        parents = np.full(self.root + 1, -1, dtype=np.int32)
        parents[self.children] = np.arange(self.leaves, self.root + 1)[:, None]
        return parents

    def sizes(self) -> Array:
        """The number of leaves at or below each node."""
        sizes = [1] * self.leaves
        for left, right in self.children.tolist():
            sizes.append(sizes[left] + sizes[right])
        return np.array(sizes, dtype=np.int64)

    def sums_from_root(self, values: Array) -> Array:
        """For each node, the sum of `values` over it and its ancestors."""
        sums = values.tolist()
        for node, parent in reversed(list(enumerate(self.parents()[:-1].tolist()))):
            sums[node] += sums[parent]
        return np.array(sums, dtype=values.dtype)

    def first_positions(self) -> Array:
        """Where each node's leaves start in `leaf_order`."""
        skipped = np.zeros(self.root + 1, dtype=np.int64)
        skipped[self.children[:, 1]] = self.sizes()[self.children[:, 0]]
        return self.sums_from_root(skipped)

    def leaf_order(self) -> Array:
        """The leaves from left to right."""
        return np.argsort(self.first_positions()[: self.leaves])

    def depth_first_joins(self) -> list[int]:
        """Joins in post-order with the larger child first: at most log2 K groups wait at a time."""
        sizes, children = self.sizes().tolist(), self.children.tolist()
        order, stack = [], [self.root]
        while stack:
            join = stack.pop() - self.leaves
            if join >= 0:
                order.append(join)
                stack += sorted(children[join], key=sizes.__getitem__, reverse=True)
        return order[::-1]

    def relabelled(self, new_labels: Array) -> "Tree":
        """The same tree, with leaf i called `new_labels[i]`."""
        nodes = np.concatenate([new_labels, np.arange(self.leaves, self.root + 1)])
        lengths = np.empty_like(self.lengths)
        lengths[nodes] = self.lengths
        return Tree(nodes[self.children].astype(np.int32), lengths)

    def restricted(self, kept: Array) -> "Tree":
        """The tree over some of the leaves; leaf `kept[i]` becomes leaf i."""
        renamed = [-1] * self.leaves
        for label, leaf in enumerate(kept.tolist()):
            renamed[leaf] = label
        lengths = self.lengths[kept].tolist()
        children = []
        for node, (left, right) in enumerate(self.children.tolist(), start=self.leaves):
            if renamed[left] >= 0 and renamed[right] >= 0:
                children.append((renamed[left], renamed[right]))
                lengths.append(0.0)
                renamed.append(len(lengths) - 1)
            else:
                renamed.append(max(renamed[left], renamed[right]))
            if renamed[node] >= 0:
                lengths[renamed[node]] += self.lengths[node]
        lengths[-1] = 0.0
        return Tree(np.array(children, dtype=np.int32).reshape(-1, 2), np.array(lengths))

    def with_twins(self, originals: Array, length: float = 0.0) -> "Tree":
        """The tree with one more leaf beside each of `originals`, numbered after the old leaves."""
        added = len(originals)
        top = list(range(self.leaves))
        twins = []
        for twin, original in enumerate(originals.tolist(), start=self.leaves):
            twins.append((top[original], twin))
            top[original] = twin + added
        nodes = np.concatenate([top, np.arange(self.leaves, self.root + 1) + 2 * added])
        nodes = nodes.astype(np.int32)
        lengths = np.zeros(self.root + 1 + 2 * added)
        lengths[self.leaves : self.leaves + added] = length
        lengths[nodes] = self.lengths
        joined = np.array(twins, dtype=np.int32).reshape(-1, 2)
        return Tree(np.concatenate([joined, nodes[self.children]]), lengths)

    def with_outgroups(self, added: int, length: float) -> "Tree":
        """The tree with more leaves, numbered after the old ones, each joining above the root."""
        nodes = np.r_[: self.leaves, self.leaves + added : self.root + 1 + added].astype(np.int32)
        lengths = np.zeros(self.root + 1 + 2 * added)
        lengths[nodes], lengths[self.leaves : self.leaves + added] = self.lengths, length
        below = np.r_[nodes[-1], self.root + 1 + added : self.root + 2 * added][:added]
        joins = np.column_stack([below, self.leaves + np.arange(added)]).astype(np.int32)
        return Tree(np.concatenate([nodes[self.children], joins]), lengths)
