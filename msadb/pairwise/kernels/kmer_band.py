"""The cells of a table that a chain of shared words leaves open."""

import numpy as np

from msadb.core.arrays import Array
from msadb.kernels.jit import helper, kernel
from msadb.pairwise.kernels.kmer_chains import (
    COLUMN,
    LENGTH,
    ROW,
    chain_outside_repeats,
    identity_along,
    tally,
)

# A path may pass a run's cell so many rows early or late.
_MARGIN = 12
# Beyond the diagonals of two runs, a path may stray by this much, and more while the cells are few.
_LEAST_SLACK, _CELLS_PER_STRETCH = 40, 2_000_000
# With fewer mismatches on its diagonal, an end cannot pay for a long gap.
_MISMATCHES_FOR_FAR = 3


@helper
def _reach(shares: Array, column: int, step: int, residues: int, is_far: bool) -> int:
    """The farthest border that the residues past a chain's end may get to from `column`."""
    left = residues + _LEAST_SLACK + is_far * _CELLS_PER_STRETCH // (residues + _MARGIN)
    while left and 0 <= column + min(step, 0) < len(shares):
        left -= shares[column + min(step, 0)] >= 0.5
        column += step
    return column


@helper
def band_around(
    chain: Array, query: Array, letters: Array, columns: Array, shares: Array, states: int
) -> tuple[Array, Array]:
    """For each border between the query's residues, the first and last open border of columns.

    `chain` leads along the consensus `letters`, which lie in `columns`. An empty chain leaves the
    whole table open.
    """
    n, width = len(query), len(shares)
    lows, highs = np.zeros(n + 1, np.int64), np.full(n + 1, width, np.int64)
    if not len(chain):
        return lows, highs
    row, column = chain[0, ROW], chain[0, COLUMN]
    lead = min(row, column)
    same, compared = tally(query, letters, row - lead, column - lead, lead, states)
    last_row = 0
    last = _reach(shares, columns[column], -1, row, compared - same >= _MISMATCHES_FOR_FAR)
    lows[0] = highs[0] = last
    for run in range(len(chain) + 1):
        if run < len(chain):
            row, at, length = chain[run, ROW], chain[run, COLUMN], chain[run, LENGTH]
            column = columns[at]
        else:
            at, row, length = at + length, n, 0
            rest = min(n - last_row, len(letters) - at)
            same, compared = tally(query, letters, last_row, at, rest, states)
            column = _reach(shares, last, 1, n - last_row, compared - same >= _MISMATCHES_FOR_FAR)
        # Only known letters can pay for straying, so a run of N keeps to the diagonals.
        known = tally(query, query, last_row, last_row, row - last_row, states)[1]
        slack = _LEAST_SLACK + min(_CELLS_PER_STRETCH // (row - last_row + 1), known)
        for i in range(last_row, row + 1):
            one, two = last + i - last_row, column + i - row
            lows[i] = max(last, min(one, two) - slack)
            highs[i] = min(column, max(one, two) + slack)
        for step in range(length):
            last_row, last = row + step + 1, columns[at + step] + 1
            lows[last_row] = highs[last_row] = last
    return _widened(lows, highs, chain)


@helper
def _widened(lows: Array, highs: Array, chain: Array) -> tuple[Array, Array]:
    """The band with a margin, except deep inside a run, where no other path can be as good."""
    n, margins = len(lows) - 1, np.full(len(lows), _MARGIN, np.int64)
    for run in range(len(chain)):
        for i in range(chain[run, ROW] + _MARGIN, chain[run, ROW] + chain[run, LENGTH] - _MARGIN):
            margins[i] = 1
    wide_lows, wide_highs, low, high = np.empty_like(lows), np.empty_like(highs), 0, highs[n]
    for i in range(n + 1):
        low = wide_lows[i] = max(low, lows[max(i - margins[i], 0)])
        high = wide_highs[n - i] = min(high, highs[min(n - i + margins[n - i], n)])
    return wide_lows, wide_highs


@kernel
def pair_band(
    query: Array, target: Array, states: int, size: int
) -> tuple[Array, Array, Array, int, int]:
    """`band_around` two sequences' chain, then the chain and `identity_along` it."""
    chain = chain_outside_repeats(query, target, states, size)
    columns, shares = np.arange(len(target)), np.ones(len(target))
    lows, highs = band_around(chain, query, target, columns, shares, states)
    same, compared = identity_along(chain, query, target, states)
    return lows, highs, chain, same, compared


@kernel
def mean_unanchored(query: Array, target: Array, states: int, size: int) -> float:
    """How long the stretch between two runs of the chain is in which an average residue lies."""
    chain, row, column, area = chain_outside_repeats(query, target, states, size), 0, 0, 0
    for run in range(len(chain)):
        area += min(chain[run, ROW] - row, chain[run, COLUMN] - column) ** 2
        row, column = chain[run, ROW] + chain[run, LENGTH], chain[run, COLUMN] + chain[run, LENGTH]
    area += min(len(query) - row, len(target) - column) ** 2
    return area / min(len(query), len(target))
