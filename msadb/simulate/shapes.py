"""Trees to simulate on. Every leaf is `height` away from the root.

A given tree's leaves name the sequences, and an unrooted one is rooted at its midpoint. A star is
written as a binary tree whose inner branches have length 0.
"""

import numpy as np

from msadb.core.tree import Tree
from msadb.trees.building import tree_of_heights


def balanced_tree(leaves: int, height: float) -> Tree:
    """A tree that splits level by level, with equally long steps between the levels."""
    children = np.arange(2 * leaves - 2, dtype=np.int32).reshape(-1, 2)
    depths = Tree(children, np.zeros(0)).sums_from_root(np.ones(2 * leaves - 1)) - 1
    heights = height * (1 - depths / depths.max())
    heights[:leaves] = 0
    return tree_of_heights(children, heights)


def star_tree(leaves: int, height: float) -> Tree:
    """Leaves that all start from the root: the inner branches have length zero."""
    children = np.arange(2 * leaves - 2, dtype=np.int32).reshape(-1, 2)
    return Tree(children, np.where(np.arange(2 * leaves - 1) < leaves, height, 0.0))


def yule_tree(leaves: int, height: float, random: np.random.Generator) -> Tree:
    """A tree in which every lineage splits at the same rate, built from the leaves up."""
    lineages, children = list(range(leaves)), []
    for node, draws in enumerate(random.random((leaves - 1, 2)).tolist(), start=leaves):
        joined = []
        for draw in draws:
            chosen = int(draw * len(lineages))
            lineages[chosen], lineages[-1] = lineages[-1], lineages[chosen]
            joined.append(lineages.pop())
        children.append(joined)
        lineages.append(node)
    ages = np.cumsum(random.exponential(1 / np.arange(leaves, 1, -1)))
    heights = np.concatenate([np.zeros(leaves), ages * (height / ages[-1])])
    return tree_of_heights(np.array(children, dtype=np.int32), heights)
