"""The left-to-right order of items that were inserted into a list one by one."""

import numpy as np

from msadb.core.arrays import Array
from msadb.kernels.jit import kernel


@kernel
def insertion_ranks(anchors: Array) -> Array:
    """Each item's final position, if item n went directly after item `anchors[n]` < n.

    An anchor of -1 is the front. In a linked list: next[n] = next[anchor], next[anchor] = n.
    """
    following = np.zeros(len(anchors) + 1, np.int64)
    for item in range(len(anchors)):
        following[item + 1] = following[anchors[item] + 1]
        following[anchors[item] + 1] = item + 1
    ranks = np.empty(len(anchors), np.int64)
    link = following[0]
    for rank in range(len(anchors)):
        ranks[link - 1] = rank
        link = following[link]
    return ranks
