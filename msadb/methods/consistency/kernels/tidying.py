"""Moving one row's gaps at a time within a window, to lower its sum-of-pairs cost.

A table has a row's base in each column, or one of the codes below. With x the row's state in a
column, residue or gap, and k the gaps that it has had in the window:

    cost[j, k, x] = against[j, x] + min over y of cost[j - 1, k - (x is a gap), y] + turn[j, y, x]

`against` sums over the other rows' letters and gaps. `turn` has half an opening for each row
against which a gap begins or ends at that border. That is only near the true number of gaps, so a
new place is then checked against the old one by counting them.
"""

import numpy as np

from msadb.core.arrays import Array
from msadb.kernels.jit import helper, kernel

UNKNOWN, GAP, OUTSIDE = 4, 5, 6
# Two unrelated stretches cost as much side by side as one after the other, bar the openings.
MISMATCH, WITH_UNKNOWN, WITH_GAP, OPENING = 8, 6, 3, 20
# Gaps are counted against so many rows.
MOST_JUDGES = 100
_NEVER, _REMEMBERED = 1 << 29, 64


@helper
def _pair_cost(one: int, two: int) -> int:
    if one == GAP or two == GAP:
        return WITH_GAP * (one != two)
    return WITH_UNKNOWN if UNKNOWN in (one, two) else MISMATCH * (one != two)


@helper
def _count(row: Array, sign: int, letters: Array, turns: Array) -> None:
    """Add a row to columns × codes, and to columns × (gap before) × (gap here)."""
    for column in range(len(row)):
        letters[column, row[column]] += sign
        if column and row[column - 1] != OUTSIDE and row[column] != OUTSIDE:
            turns[column, int(row[column - 1] == GAP), int(row[column] == GAP)] += sign


@helper
def _best_place(row: Array, first: int, last: int, letters: Array, turns: Array) -> Array:
    """The row with the gaps between two of its columns at their best."""
    residues, count = np.empty(len(row), np.uint8), 0
    for column in range(first + 1, last + 1):
        residues[count], count = row[column], count + (row[column] != GAP)
    gaps, half = last - first - count, OPENING // 2
    # Whether the best way to each cell comes from a gap: bit 0 for a residue, and bit 1 for a gap.
    trace = np.empty((last - first + 1, gaps + 1), np.uint8)
    filled, empty = np.full(gaps + 2, _NEVER, np.int32), np.full(gaps + 2, _NEVER, np.int32)
    (empty if row[first] == GAP else filled)[0], against = 0, np.empty(GAP + 1, np.int32)
    for step in range(1, last - first + 1):
        column = first + step
        for code in range(GAP + 1):
            against[code] = 0
            for other in range(GAP + 1):
                against[code] += letters[column, other] * _pair_cost(code, other)
        steady = turns[column, 0, 0] + turns[column, 1, 1]
        stays = half * (turns[column, 0, 1] + turns[column, 1, 0])
        opens = half * (steady + 2 * turns[column, 1, 0])
        closes = half * (steady + 2 * turns[column, 0, 1])
        for k in range(min(step, gaps), max(step - count, 0) - 1, -1):
            at, flags, with_gap, with_residue = np.uint64(k), 0, _NEVER, _NEVER
            if k < step:
                one, two = filled[at] + stays, empty[at] + closes
                with_residue, flags = min(one, two) + against[residues[step - k - 1]], two < one
            if k:
                one, two = filled[k - 1] + opens, empty[k - 1]
                with_gap, flags = min(one, two) + against[GAP], flags | 2 * (two <= one)
            filled[at], empty[at] = min(with_residue, _NEVER), min(with_gap, _NEVER)
            trace[step, at] = flags
    placed, k, is_gap = row.copy(), gaps, row[last] == GAP
    for step in range(last - first, 0, -1):
        placed[first + step] = GAP if is_gap else residues[step - k - 1]
        is_gap, k = bool(trace[step, k] >> is_gap & 1), k - is_gap
    return placed


@helper
def _cost(row: Array, table: Array, own: int) -> int:
    """Against the first rows of the table, but for its `own`."""
    total = 0
    for other in range(min(len(table), MOST_JUDGES)):
        last_side = 0
        for column in range(len(row) if other != own else 0):
            one, two = row[column], table[other, column]
            if max(one, two) < OUTSIDE and min(one, two) < GAP:
                side = int(one == GAP) - int(two == GAP)
                total += _pair_cost(one, two) + OPENING * (side != 0 and side != last_side)
                last_side = side
    return total


@helper
def _are_equal(one: Array, two: Array) -> bool:
    differences = 0
    for column in range(len(one)):
        differences += one[column] != two[column]
    return not differences


@helper
def _is_among(row: Array, table: Array, others: Array) -> bool:
    for other in others:  # noqa: SIM110  # Numba compiles no generator.
        if _are_equal(row, table[other]):
            return True
    return False


@kernel
def tidy_window(table: Array, movable: Array) -> int:
    """Give each `movable` row in turn its best place, and return the number of rows that moved.

    The window's first and last columns stay, and so do a row's first and last residues.
    """
    rows, width = table.shape
    letters, turns = np.zeros((width, OUTSIDE + 1), np.int32), np.zeros((width, 2, 2), np.int32)
    for row in range(rows):
        _count(table[row], np.int64(1), letters, turns)
    # Rows that stayed since the last move. Among near-identical genomes, most rows equal one.
    moved, stayed, count = 0, np.empty(_REMEMBERED, np.int64), 0
    for row in movable:
        old, first, last, gaps = table[row], width, 0, 0
        for column in range(width):
            if old[column] != OUTSIDE:
                first, last, gaps = min(first, column), column, gaps + (old[column] == GAP)
        if not 0 < gaps < last - first or _is_among(old, table, stayed[:count]):
            continue
        _count(old, np.int64(-1), letters, turns)
        new = _best_place(old, first, last, letters, turns)
        if not _are_equal(new, old) and _cost(new, table, row) < _cost(old, table, row):
            moved, count = moved + 1, 0
            for column in range(width):
                old[column] = new[column]
        elif count < _REMEMBERED:
            stayed[count], count = row, count + 1
        _count(old, np.int64(1), letters, turns)
    return moved
