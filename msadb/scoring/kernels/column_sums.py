"""Sums over all pairs of rows, column by column, without visiting the pairs."""

import numpy as np

from msadb.core.arrays import Array
from msadb.kernels.jit import helper, kernel

SUBSTITUTIONS, GAPPED, OPENED = 0, 1, 2
UNCHARGED = -1


@kernel
def sort_by_column(
    columns: Array,
    offsets: Array,
    codes: Array,
    first_row: int,
    end_row: int,
    cursors: Array,
    sorted_rows: Array,
    sorted_codes: Array,
    counts: Array,
) -> None:
    """A counting sort of some rows' residues; `cursors[c]` is column c's next free place."""
    for row in range(first_row, end_row):
        for residue in range(offsets[row], offsets[row + 1]):
            column, code = columns[residue], codes[residue]
            sorted_rows[cursors[column]], sorted_codes[cursors[column]] = row, code
            cursors[column] += 1
            counts[column, code] += 1


@kernel
def sum_pairs(
    rows: Array,
    codes: Array,
    starts: Array,
    first_column: int,
    end_column: int,
    weights: Array,
    matrix: Array,
    charged_until: Array,
    since: Array,
    waiting: Array,
    sums: Array,
) -> None:
    """Fill `sums[:, c]` for some columns, in rising order. Pair (i, j) weighs w_i · w_j.

    With n[x] the weight of the rows that have letter x, and g_i = `since[i]` one more than the
    column of row i's latest residue:

        SUBSTITUTIONS = (Σ_xy n[x] n[y] matrix[x,y] - Σ_i w_i² matrix[x_i,x_i]) / 2
        GAPPED        = Σ over j with a residue, i with a gap, of w_i w_j
        OPENED        = the same, only where g_i ≥ g_j

    The last holds since the pair's projection continues a gap in i exactly if j had a residue
    later than i. `waiting` is a Fenwick tree of the weight at each g. A row whose gaps are free,
    before it starts or from column `charged_until[i]` on, has `since` = `UNCHARGED`.
    """
    letters = len(matrix)
    present = np.empty(letters)
    for column in range(first_column, end_column):
        present[:] = 0.0
        substitutions, total, continuing = 0.0, 0.0, 0.0
        for residue in range(starts[column], starts[column + 1]):
            row, code = rows[residue], codes[residue]
            present[code] += weights[row]
            total += weights[row]
            substitutions -= weights[row] ** 2 * matrix[code, code]
            if since[row] == column:
                continuing += weights[row]
            elif since[row] != UNCHARGED:
                _add(waiting, since[row], -weights[row])
        _add(waiting, column, -continuing)
        for x in range(letters):
            if present[x]:
                for y in range(letters):
                    substitutions += present[x] * present[y] * matrix[x, y]
        opened, staying = continuing * _from(waiting, column), 0.0
        for residue in range(starts[column], starts[column + 1]):
            row = rows[residue]
            if since[row] != column:
                opened += weights[row] * _from(waiting, max(since[row], 0))
            since[row] = column + 1
            if column < charged_until[row]:
                staying += weights[row]
        sums[SUBSTITUTIONS, column] = substitutions / 2
        sums[GAPPED, column] = total * _from(waiting, np.int64(0))
        sums[OPENED, column] = opened
        _add(waiting, column + 1, staying)


@helper
def _add(tree: Array, position: int, amount: float) -> None:
    position += 1
    while position > 0:
        tree[position] += amount
        position -= position & -position


@helper
def _from(tree: Array, position: int) -> float:
    total, position = 0.0, position + 1
    while position < len(tree):
        total += tree[position]
        position += position & -position
    return total


@kernel
def add_single_pairs(
    columns: Array,
    offsets: Array,
    codes: Array,
    pairs: Array,
    factors: Array,
    matrix: Array,
    free_ends: bool,
    sums: Array,
) -> None:
    """Add to `sums` what `sum_pairs` counts for each of `pairs` alone, times its factor."""
    beyond = sums.shape[1]
    for pair in range(len(pairs)):
        one, other, factor = pairs[pair, 0], pairs[pair, 1], factors[pair]
        i, j, gapped_row = offsets[one], offsets[other], -1
        while i < offsets[one + 1] or j < offsets[other + 1]:
            at_i = columns[i] if i < offsets[one + 1] else beyond
            at_j = columns[j] if j < offsets[other + 1] else beyond
            column = min(at_i, at_j)
            if at_i == at_j:
                sums[SUBSTITUTIONS, column] += factor * matrix[codes[i], codes[j]]
                gapped_row = -1
            else:
                row, position = (other, j) if at_i < at_j else (one, i)
                if not free_ends or offsets[row] < position < offsets[row + 1]:
                    sums[GAPPED, column] += factor
                    sums[OPENED, column] += factor * (row != gapped_row)
                gapped_row = row
            i, j = i + (at_i == column), j + (at_j == column)
