"""Cutting the plain stretches out of a comparison, so that its cost follows the differences.

A stretch is plain if shared words hold it on one diagonal, with too few mismatches between any two
of them to pay for a pair of gaps. Runs of N are no mismatches. A table of cuts has a row for each:
its first residue, its first letter of the consensus, its length and the equal letters in it.
"""

import numpy as np

from msadb.core.arrays import Array
from msadb.core.path import FIRST_ONLY, MATCH
from msadb.kernels.jit import helper
from msadb.pairwise.kernels.kmer_chains import COLUMN, LENGTH, ROW, tally

SAME = 3
# So many equal letters are left on both sides of a cut, and a shorter cut saves nothing.
MARGIN, SHORTEST_CUT = 16, 48


@helper
def plain_stretches(
    chain: Array, query: Array, letters: Array, states: int, most_mismatches: int
) -> Array:
    """The table of cuts."""
    cuts, count = np.empty((len(chain), 4), np.int64), 0
    first = last = -1
    for run in range(len(chain)):
        row, column, length = chain[run, ROW], chain[run, COLUMN], chain[run, LENGTH]
        if length >= 2 * MARGIN:
            first, last = run if first < 0 else first, run
        if run + 1 < len(chain) and chain[run + 1, ROW] - row == chain[run + 1, COLUMN] - column:
            between = chain[run + 1, ROW] - row - length
            same, compared = tally(query, letters, row + length, column + length, between, states)
            if compared - same <= most_mismatches:
                continue
        if first >= 0:
            row, column = chain[first, ROW] + MARGIN, chain[first, COLUMN] + MARGIN
            length = chain[last, ROW] + chain[last, LENGTH] - MARGIN - row
            cuts[count, ROW], cuts[count, COLUMN], cuts[count, LENGTH] = row, column, length
            cuts[count, SAME] = tally(query, letters, row, column, length, states)[0]
            count, first = count + (length >= SHORTEST_CUT), -1
    return cuts[:count]


@helper
def shortened(
    cuts: Array, columns: Array, width: int, lows: Array, highs: Array
) -> tuple[Array, Array, Array, Array, Array]:
    """The residues and the columns that are left, the band over them, and the joints.

    `columns` are those of the consensus. A joint has the residues and columns before a cut.
    """
    n, joints = len(lows) - 1, np.empty((len(cuts), 2), np.int64)
    rows, kept = np.empty(n, np.int64), np.empty(width, np.int64)
    new_lows, new_highs = np.empty_like(lows), np.empty_like(highs)
    row = border = height = size = 0
    for cut in range(len(cuts) + 1):
        is_last = cut == len(cuts)
        end_row = n if is_last else cuts[cut, ROW]
        end_border = width if is_last else columns[cuts[cut, COLUMN] - 1] + 1
        for i in range(row, end_row + 1):
            # A joint's row begins before the cut and ends after it.
            if i > row or not cut:
                new_lows[height] = min(max(lows[i], border), end_border) - border + size
            new_highs[height] = min(max(highs[i], border), end_border) - border + size
            if i < end_row:
                rows[height], height = i, height + 1
        for column in range(border, end_border):
            kept[size], size = column, size + 1
        if not is_last:
            joints[cut, 0], joints[cut, 1] = height, size
            row = end_row + cuts[cut, LENGTH]
            border = columns[cuts[cut, COLUMN] + cuts[cut, LENGTH] - 1] + 1
    return rows[:height], kept[:size], new_lows[: height + 1], new_highs[: height + 1], joints


@helper
def restored(steps: Array, cuts: Array, joints: Array, columns: Array, most: int) -> Array:
    """The steps with those of the cuts put back; they are at `most` so many."""
    whole, size, residues, cut = np.empty(most, np.uint8), 0, 0, 0
    for step in steps:
        whole[size], size, residues = step, size + 1, residues + (step != FIRST_ONLY)
        if cut < len(cuts) and residues == joints[cut, 0]:
            first, last = cuts[cut, COLUMN], cuts[cut, COLUMN] + cuts[cut, LENGTH] - 1
            shift = size - columns[first - 1] - 1
            for column in range(columns[first - 1] + 1, columns[last] + 1):
                whole[np.uint64(column + shift)] = FIRST_ONLY
            for letter in range(first, last + 1):
                whole[np.uint64(columns[np.uint64(letter)] + shift)] = MATCH
            size, cut = columns[last] + 1 + shift, cut + 1
    return whole[:size]
