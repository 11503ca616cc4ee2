"""Sequence weights from a tree."""

import numpy as np

from msadb.core.arrays import Array
from msadb.core.tree import Tree

_SMALLEST_SHARE = 0.01


def branch_sharing_weights(tree: Tree) -> Array:
    """Weights with mean 1: leaves share each branch above them (Thompson et al. 1994)."""
    weights = tree.sums_from_root(tree.lengths / tree.sizes())[: tree.leaves]
    if not weights.any():
        return np.ones(tree.leaves)
    weights = np.maximum(weights, _SMALLEST_SHARE * weights.mean())
    return weights / weights.mean()
