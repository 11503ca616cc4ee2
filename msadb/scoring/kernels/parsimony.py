"""The best labels for a tree's inner nodes, column by column: Fitch's and Sankoff's."""

import numpy as np

from msadb.core.arrays import Array
from msadb.kernels.jit import helper, kernel

_LOWEST = -(1 << 60)


@kernel
def label_tree(
    rows: Array,
    codes: Array,
    starts: Array,
    first_column: int,
    end_column: int,
    children: Array,
    parents: Array,
    matrix: Array,
    labels: Array,
    sets: Array,
    changes: Array,
    scores: Array,
) -> None:
    """Fill `changes` (Fitch) and `scores` (Sankoff) for some columns.

    The last code of `matrix` (integers) and of `sets` (bit masks) is the gap, and inner nodes take
    the codes in `labels`. For a node v with children l and r, and x the label of its parent:

        F[v]   = F[l] ∩ F[r], or at the price of one change F[l] ∪ F[r] if that is empty
        S[v,x] = max over y of matrix[x,y] + S[l,y] + S[r,y]

    The root is no node: its two branches are one. A subtree of nothing but gaps is the same in
    every column, so it is worked out once, in slot v; a column fills slot `nodes + v` only for
    the nodes above its residues.
    """
    nodes, leaves, size, gap = len(parents), len(children) + 1, len(labels), len(matrix) - 1
    best = np.empty((2 * nodes, size), np.int64)
    allowed = np.full(2 * nodes, sets[gap])
    leaf_codes = np.full(2 * nodes, gap)
    facing = np.empty((len(matrix), size), np.int64)
    for code in range(len(matrix)):
        for x in range(size):
            facing[code, x] = matrix[code, labels[x]]
    for leaf in range(leaves):
        for x in range(size):
            best[leaf, x] = facing[gap, x]
    for node in range(leaves, nodes):
        _join(best, node, children[node - leaves, 0], children[node - leaves, 1], facing, labels)

    used_in, pending = np.full(nodes, -1), np.zeros(nodes, np.int64)
    top, other = max(children[-1, 0], children[-1, 1]), min(children[-1, 0], children[-1, 1])
    for column in range(first_column, end_column):
        for residue in range(starts[column], starts[column + 1]):
            node = rows[residue]
            while node >= 0 and used_in[node] != column:
                used_in[node] = column
                node = parents[node]
                if node >= 0:
                    pending[node] += 1
        for residue in range(starts[column], starts[column + 1]):
            leaf, code = rows[residue], codes[residue]
            allowed[nodes + leaf], leaf_codes[nodes + leaf] = sets[code], code
            for x in range(size):
                best[nodes + leaf, x] = facing[code, x]
            node = parents[leaf]
            while node >= 0:
                pending[node] -= 1
                if pending[node]:
                    break
                left, right = children[node - leaves, 0], children[node - leaves, 1]
                left += nodes * (used_in[left] == column)
                right += nodes * (used_in[right] == column)
                shared = allowed[left] & allowed[right]
                changes[column] += shared == 0
                allowed[nodes + node] = shared if shared else allowed[left] | allowed[right]
                _join(best, nodes + node, left, right, facing, labels)
                node = parents[node]
        across = other + nodes * (used_in[other] == column)
        if top < leaves:
            near = top + nodes * (used_in[top] == column)
            scores[column] = matrix[leaf_codes[near], leaf_codes[across]]
            continue
        left, right = children[top - leaves, 0], children[top - leaves, 1]
        left += nodes * (used_in[left] == column)
        right += nodes * (used_in[right] == column)
        scores[column] = _LOWEST
        for y in range(size):
            scores[column] = max(scores[column], best[left, y] + best[right, y] + best[across, y])


@helper
def _join(best: Array, slot: int, left: int, right: int, facing: Array, labels: Array) -> None:
    joined = best[slot]
    for x in range(len(joined)):
        joined[x] = _LOWEST
    for y in range(len(joined)):
        below, branch = best[left, y] + best[right, y], facing[labels[y]]
        for x in range(len(joined)):
            joined[x] = max(joined[x], below + branch[x])
