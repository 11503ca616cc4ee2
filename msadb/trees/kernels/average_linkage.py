"""Average linkage (UPGMA) by the nearest-neighbour chain, in quadratic time."""

import numpy as np

from msadb.core.arrays import Array
from msadb.kernels.jit import kernel


@kernel
def link_averages(distances: Array, nearest_share: float, children: Array, heights: Array) -> None:
    """Fill `children` and the inner nodes' heights from a square matrix, which is overwritten.

    A joined group's distance is its parts' mean by size, moved towards their minimum by
    `nearest_share`.
    """
    leaves = len(distances)
    nodes, sizes = np.empty(leaves, np.int64), np.empty(leaves, np.int64)
    chain = np.empty(leaves + 1, np.int64)
    for row in range(leaves):
        nodes[row], sizes[row] = row, 1
    depth, first_alive = 0, 0
    for join in range(leaves - 1):
        if depth == 0:
            while sizes[first_alive] == 0:
                first_alive += 1
            chain[0], depth = first_alive, 1
        while True:
            tip = chain[depth - 1]
            nearest = chain[depth - 2] if depth > 1 else -1
            least = distances[tip, nearest] if depth > 1 else np.inf
            for other in range(leaves):
                if distances[tip, other] < least and sizes[other] > 0 and other != tip:
                    least, nearest = distances[tip, other], other
            if depth > 1 and nearest == chain[depth - 2]:
                break
            chain[depth] = nearest
            depth += 1
        depth -= 2
        kept, gone = min(tip, nearest), max(tip, nearest)
        children[join, 0], children[join, 1] = nodes[kept], nodes[gone]
        heights[leaves + join] = max(least / 2, heights[nodes[kept]], heights[nodes[gone]])
        share = sizes[gone] / (sizes[kept] + sizes[gone])
        for other in range(leaves):
            if sizes[other] > 0:
                one, two = distances[kept, other], distances[gone, other]
                mean = one + share * (two - one)
                joined = mean + nearest_share * (min(one, two) - mean)
                distances[kept, other] = distances[other, kept] = joined
        sizes[kept], sizes[gone], nodes[kept] = sizes[kept] + sizes[gone], 0, leaves + join
