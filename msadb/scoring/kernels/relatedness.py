"""The best-scoring stretch of a row, as it is aligned, against the other rows.

Rows are given as a layout's `columns` and `offsets`, with a code for each residue. Scores are
bits. The kernels find a maximal segment: S = max(0, S − gap cost) + score, at each match in turn.
"""

import numpy as np

from msadb.core.arrays import Array
from msadb.kernels.jit import helper, kernel


@kernel
def count_letters(
    columns: Array, offsets: Array, codes: Array, states: int, counts: Array, known: Array
) -> None:
    """Add the rows to a columns × codes table, and give each its number of codes below `states`."""
    for row in range(len(known)):
        definite = 0
        for at in range(offsets[row], offsets[row + 1]):
            counts[columns[at], codes[at]] += 1
            definite += codes[at] < states
        known[row] = definite


@kernel
def profile_bits(
    columns: Array, offsets: Array, codes: Array, scores: Array, skipped: Array,
    gap_open: float, gap_extend: float, bits: Array,
) -> None:  # fmt: skip
    """Each row's best segment against a columns × codes table of `scores`.

    A score of NaN marks a column that no other row fills. Passing over the columns from a to
    before b is a gap of length `skipped[b] − skipped[a]`.
    """
    for row in range(len(bits)):
        running = best = 0.0
        previous, inserted = -1, 0
        for at in range(offsets[row], offsets[row + 1]):
            column = columns[at]
            score = scores[column, codes[at]]
            if np.isnan(score):
                inserted += 1
                continue
            gap = inserted + skipped[column] - skipped[previous + 1]
            running = _extended(running, gap, score, gap_open, gap_extend)
            best = max(best, running)
            previous, inserted = column, 0
        bits[row] = best


@kernel
def pair_bits(
    columns: Array, offsets: Array, codes: Array, matrix: Array, row: int, partners: Array,
    gap_open: float, gap_extend: float, enough: float,
) -> float:  # fmt: skip
    """The row's best segment with any partner. The search ends once that is `enough`."""
    best, first, end = 0.0, offsets[row], offsets[row + 1]
    for partner in partners:
        own, other, other_end = first, offsets[partner], offsets[partner + 1]
        running, gap = 0.0, 0
        while own < end and other < other_end:
            own_column, other_column = columns[own], columns[other]
            if own_column == other_column:
                score = matrix[codes[own], codes[other]]
                running, gap = _extended(running, gap, score, gap_open, gap_extend), 0
                best = max(best, running)
            else:
                gap += 1
            own += own_column <= other_column
            other += other_column <= own_column
        if best >= enough:
            break
    return best


@kernel
def best_pairs(
    columns: Array, offsets: Array, codes: Array, matrix: Array, order: Array, places: Array,
    steps: Array, gap_open: float, gap_extend: float, bits: Array,
) -> None:  # fmt: skip
    """`pair_bits` of the rows at some places of `order`, with the rows that many `steps` away.

    `bits` comes with what is enough for each, and gets the results.
    """
    partners = np.empty(len(steps), np.int64)
    for at in range(len(places)):
        count = 0
        for step in steps:
            if 0 <= places[at] + step < len(order):
                partners[count] = order[places[at] + step]
                count += 1
        row, near = order[places[at]], partners[:count]
        bits[at] = pair_bits(
            columns, offsets, codes, matrix, row, near, gap_open, gap_extend, bits[at]
        )


@helper
def _extended(
    running: float, gap: float, score: float, gap_open: float, gap_extend: float
) -> float:
    if gap > 0:
        running -= gap_open + gap_extend * (gap - 1)
    return max(running, 0.0) + score
