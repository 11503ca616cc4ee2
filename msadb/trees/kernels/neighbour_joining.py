"""Neighbour joining (Saitou and Nei 1987)."""

import numpy as np

from msadb.core.arrays import Array
from msadb.kernels.jit import kernel


@kernel
def join_neighbours(
    distances: Array, nodes: Array, active: int, steps: int, children: Array, lengths: Array
) -> int:
    """Make up to `steps` joins among the first `active` rows, and return the rows left.

    Each join takes the pair with the least (n - 2)·D[i,j] - ΣD[i,·] - ΣD[j,·]. `distances` is
    overwritten, and `nodes` names the node of each row. The last join is the root.
    """
    leaves = len(distances)
    sums = np.zeros(leaves)
    for i in range(active):
        for j in range(active):
            sums[i] += distances[i, j]
    for n in range(active, max(1, active - steps), -1):
        least, near, far = np.inf, 0, 1
        for j in range(1, n):
            for i in range(j):
                criterion = (n - 2) * distances[j, i] - sums[i] - sums[j]
                if criterion < least:
                    least, near, far = criterion, i, j
        between = distances[near, far]
        skew = (sums[near] - sums[far]) / (2 * (n - 2)) if n > 2 else 0.0
        lengths[nodes[near]], lengths[nodes[far]] = between / 2 + skew, between / 2 - skew
        children[leaves - n, 0], children[leaves - n, 1] = nodes[near], nodes[far]
        sums[near] = 0.0
        for k in range(n):
            if k != near and k != far:
                joined = (distances[near, k] + distances[far, k] - between) / 2
                sums[k] += joined - distances[near, k] - distances[far, k]
                sums[near] += joined
                distances[near, k] = distances[k, near] = joined
        for k in range(n - 1):
            distances[far, k] = distances[k, far] = distances[n - 1, k]
        distances[far, far] = 0.0
        nodes[near] = 2 * leaves - n
        nodes[far], sums[far] = nodes[n - 1], sums[n - 1]
    return max(1, active - steps)
