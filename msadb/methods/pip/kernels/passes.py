"""The two-dimensional table of a merge under the Poisson Indel Process.

Scores are in nats, relative to the merge that matches nothing, so a gap step scores 0. They are
multiples of `QUANTUM`: sums are then exact in any order, and a tie is a tie.
"""

import numpy as np

from msadb.core.arrays import Array
from msadb.core.path import FIRST_ONLY, MATCH, SECOND_ONLY
from msadb.kernels.jit import kernel

QUANTUM = 2.0**-30
# Adding this and taking it away again rounds to a multiple of QUANTUM.
ROUNDER = 1.5 * 2.0**52 * QUANTUM

# A cell's byte has a bit for each step by which a path may enter it.
BY_MATCH, BY_FIRST, BY_SECOND = 1 << MATCH, 1 << FIRST_ONLY, 1 << SECOND_ONLY
REACHED = 8

_MANTISSA_BITS = 52
_BITS_OF_ROOT_HALF = int(np.sqrt(0.5).view(np.int64))
_LOG_TWO = float(np.log(2))


@kernel
def take_logs(values: Array) -> None:
    """Replace positive, normal floats by their logs, to within 1e-12.

    With x = 2^e · m and z = (m - 1) / (m + 1), log x = e · log 2 + 2 · (z + z³/3 + z⁵/5 + ...).
    Unlike the library's logarithm this is vectorised; that one would be most of a pass's work.
    """
    for at in range(len(values)):
        bits = np.float64(values[at]).view(np.int64)
        exponent = (bits - _BITS_OF_ROOT_HALF) >> _MANTISSA_BITS
        m = np.int64(bits - (exponent << _MANTISSA_BITS)).view(np.float64)
        z = (m - 1) / (m + 1)
        w = z * z
        tail = 2 / 9 + w * (2 / 11 + w * (2 / 13))
        series = 2 + w * (2 / 3 + w * (2 / 5 + w * (2 / 7 + w * tail)))
        values[at] = np.int32(exponent) * _LOG_TWO + z * series


@kernel
def match_odds(first: Array, second: Array, odds: Array) -> None:
    """odds[i, j] = Σ_s first[i, s] · second[s, j], plus a trace that keeps its log finite."""
    for i in range(odds.shape[0]):
        row = odds[i]
        for j in range(len(row)):
            row[j] = 1e-300
        for s in range(second.shape[0]):
            weight, other = first[i, s], second[s]
            for j in range(len(row)):
                row[j] += weight * other[j]


@kernel
def fill_rows(
    log_odds: Array,
    first_terms: Array,
    second_terms: Array,
    bonus: float,
    slack: float,
    rows: Array,
    moves: Array,
) -> None:
    """Some rows of H[i, j] = max(H[i-1, j-1] + gain[i, j] + bonus, H[i-1, j], H[i, j-1]).

    gain[i, j] = log_odds[i, j] + first_terms[i] + second_terms[j], rounded. `rows[0]` holds the
    last row of H before and after; the other two are working space. `moves[i, j]` gets the steps
    into the cell that are within `slack` of its best.
    """
    width = len(second_terms)
    above, matched, current = rows[0], rows[1], rows[2]
    for i in range(len(first_terms)):
        odds, row_term, entered = log_odds[i], first_terms[i], moves[i]
        for j in range(width):
            gain = (odds[j] + row_term + second_terms[j] + ROUNDER) - ROUNDER
            matched[j] = above[j] + gain + bonus
        # The running maximum is the one loop that cannot be vectorised, so it stands alone.
        best = current[0] = 0.0
        for j in range(width):
            candidate = matched[j] if matched[j] > above[j + 1] else above[j + 1]
            best = candidate if candidate > best else best
            current[j + 1] = best
        entered[0] = BY_FIRST
        for j in range(width):
            least = current[j + 1] - slack
            entered[j + 1] = (
                BY_MATCH * (matched[j] >= least)
                + BY_FIRST * (above[j + 1] >= least)
                + BY_SECOND * (current[j] >= least)
            )
        for j in range(width + 1):
            above[j] = current[j]


@kernel
def trace_moves(moves: Array, draws: Array, match_chance: float, steps: Array) -> int:
    """Follow `moves` back from the last cell, filling the end of `steps`; return the path's start.

    Ties are settled by two uniform `draws` per anti-diagonal: a match wins with `match_chance`,
    and the two gap steps are equally likely.
    """
    i, j, at = moves.shape[0] - 1, moves.shape[1] - 1, len(steps)
    while i + j:
        open_steps = moves[i, j]
        gap_steps = open_steps & (BY_FIRST | BY_SECOND)
        at -= 1
        if open_steps & BY_MATCH and (not gap_steps or draws[i + j, 0] < match_chance):
            steps[at], i, j = MATCH, i - 1, j - 1
        elif gap_steps & BY_FIRST and (gap_steps == BY_FIRST or draws[i + j, 1] < 0.5):
            steps[at], i = FIRST_ONLY, i - 1
        else:
            steps[at], j = SECOND_ONLY, j - 1
    return at


@kernel
def mark_reached(moves: Array, start: int, stop: int) -> None:
    """Pass the bit `REACHED` backwards along the steps into rows `stop - 1` down to `start`."""
    for i in range(stop - 1, start - 1, -1):
        for j in range(moves.shape[1] - 1, -1, -1):
            cell = moves[i, j]
            if cell & REACHED:
                if cell & BY_MATCH:
                    moves[i - 1, j - 1] |= REACHED
                if cell & BY_FIRST:
                    moves[i - 1, j] |= REACHED
                if cell & BY_SECOND:
                    moves[i, j - 1] |= REACHED
