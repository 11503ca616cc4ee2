"""The best path through a sparse table of match scores, when gaps are free."""

import numpy as np

from msadb.core.arrays import Array
from msadb.core.path import FIRST_ONLY, MATCH, SECOND_ONLY
from msadb.kernels.bits import bit_length
from msadb.kernels.jit import brief_kernel, helper, kernel


@kernel
def heaviest_chain(
    starts: Array, columns: Array, scores: Array, width: int, partners: Array, linked: Array
) -> float:
    """Give each row its partner column, or -1, in the rising chain of cells with the largest sum.

        best(cell) = score(cell) + max of best over cells in earlier rows and earlier columns

    A Fenwick tree over the columns holds those maxima. `linked` gets each link's score.
    Returns the sum.
    """
    rows = len(starts) - 1
    tree_best, tree_cell = np.zeros(width + 1), np.full(width + 1, -1, np.int32)
    best, previous = np.empty(starts[rows]), np.empty(starts[rows], np.int32)
    total, last = 0.0, -1
    for row in range(rows):
        for cell in range(starts[row], starts[row + 1]):
            found, at, node = 0.0, 0, np.int64(columns[cell])
            while node > 0:
                if tree_best[np.uint64(node)] > found:
                    found, at = tree_best[np.uint64(node)], node
                node &= node - 1
            best[cell], previous[cell] = found + scores[cell], tree_cell[at]
        for cell in range(starts[row], starts[row + 1]):
            node = np.int64(columns[cell]) + 1
            while scores[cell] > 0 and node <= width and best[cell] > tree_best[node]:
                tree_best[node], tree_cell[node] = best[cell], cell
                node += node & -node
            if best[cell] > total:
                total, last = best[cell], cell
    for row in range(rows - 1, -1, -1):
        partners[row], linked[row] = -1, 0
        if last >= starts[row]:
            partners[row], linked[row], last = columns[last], scores[last], previous[last]
    return total


@helper
def _put(steps: Array, size: int, step: int, count: int) -> int:
    for position in range(size, size + count):
        steps[position] = step
    return size + count


@brief_kernel
def chain_steps(partners: Array, width: int, packs: bool, steps: Array) -> int:
    """Write the path of a chain, a step per column, and return its length.

    With `packs`, columns that the chain leaves alone on both sides are paired up beside it, so
    that the alignment does not grow a column for each of them.
    """
    size, next_row, next_column = 0, 0, 0
    match, first_only, second_only = np.int64(MATCH), np.int64(FIRST_ONLY), np.int64(SECOND_ONLY)
    for row in range(len(partners) + 1):
        is_end = row == len(partners)
        if is_end or partners[row] >= 0:
            column = width if is_end else partners[row]
            paired = min(row - next_row, column - next_column) if packs else 0
            leading = 0 if next_row == 0 and not is_end else paired
            size = _put(steps, size, match, leading)
            size = _put(steps, size, first_only, row - next_row - paired)
            size = _put(steps, size, second_only, column - next_column - paired)
            size = _put(steps, size, match, paired - leading + (not is_end))
            next_row, next_column = row + 1, column + 1
    return size


@kernel
def link_scores(
    starts: Array, columns: Array, scores: Array, partners: Array, linked: Array
) -> None:
    """The score of each link of a given chain; 0 where the table has none."""
    for row in range(len(partners)):
        linked[row] = 0
        for cell in range(starts[row], starts[row + 1]):
            if columns[cell] == partners[row]:
                linked[row] = scores[cell]


@brief_kernel
def drop_stranded_ends(
    partners: Array, scores: Array, first: Array, second: Array, weights: float, costs: Array
) -> None:
    """Unlink an end of a chain that lies across a gap and is too weak to pay for it.

    A link counts as its score over its two columns' occupancies: the last entries of the profiles
    `first` and `second`, over the product of their `weights`. The links beyond a gap must add up to
    `costs` at the bit length of its size, or else outweigh the rest of the chain.
    """
    rows, gains, rest = len(partners), np.zeros(len(partners)), 0.0
    for row in range(rows):
        if partners[row] >= 0:
            gains[row] = scores[row] / max(
                first[row, -1] * second[partners[row], -1] / weights, 1e-9
            )
            rest += gains[row]
    for from_end in range(2):
        earned, last_row, cut = 0.0, -1, 0
        for position in range(rows):
            row = rows - 1 - position if from_end else position
            if partners[row] < 0:
                continue
            gap = abs(partners[row] - partners[last_row] - row + last_row) if last_row >= 0 else 0
            if earned < min(costs[bit_length(gap)], rest - earned):
                cut, rest, earned = position, rest - earned, 0.0
            earned, last_row = earned + gains[row], row
        for dropped in range(cut):
            partners[rows - 1 - dropped if from_end else dropped] = -1
