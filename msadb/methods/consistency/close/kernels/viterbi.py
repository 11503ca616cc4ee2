"""The best path of one sequence against a cluster's columns, inside a band.

Scores are whole numbers of 1/1024 bit, so that equal paths tie exactly. With i residues and j
columns passed, and r either the close regime or a diverged stretch:

    M[r] = score[r] + max(H[close] - (switch if r is diverged), H[diverged])   at (i-1, j-1)
    P[r] = max(M[r], P[r]), if column j is an insertion's                      at (i, j-1)
    D[g] = max(max(M, P) - open[g, j], D[g]) - extend[g, j]                    at (i, j-1)
    I[g] = max(max(M, P, D - close[j]) - open[g], I[g]) - extend[g]            at (i-1, j)
    H[r] = max(max(M, P, D - close[j]) - (open, to enter an insertion), I)

The gaps g are short or long in the close regime, and short in a diverged stretch. A long gap is
dear to open and then nearly free. A path begins at the start of either side and ends at the end of
either, and an overhang costs the same at any length. For a price it may also begin or end anywhere;
what is clipped, such as an adapter, then lies beside it without gaps. Of equal paths, the one whose
gaps lie farthest to the left wins.

A column that most rows skip is an insertion's. Passing it is free, and using it costs as much as
a new insertion. The gaps of other rows only break ties, so that no row gives up a match for them.
"""

import math
from typing import NamedTuple

import numpy as np

from msadb.core.arrays import Array
from msadb.core.path import FIRST_ONLY, MATCH, SECOND_ONLY
from msadb.kernels.jit import helper
from msadb.methods.consistency.close.kernels.counts import (
    GAPS_AFTER,
    GAPS_BEFORE,
    TINY,
    TYPE,
)

BIT = 1024
EXTEND = 6 * BIT // 10
# What a long gap costs to open beyond a short one, and to extend.
LONG_OPEN, LONG_EXTEND = 13 * BIT, 1
# In a diverged stretch, opening and closing a gap cost so many quarters of the usual.
DIVERGED_QUARTERS = 3
SWITCH, OVERHANG, CLIP, SAME_TYPE = 8 * BIT, 3 * BIT, 15 * BIT, BIT // 2
# What a gap saves at either end if any row has it, so that rows with one change get one gap.
SEEN = BIT // 2
_NEVER = -(1 << 60)
# The bits of a cell's flags. For each regime, three say which state gave H. The others are set
# where a maximum took its later choice; KEPT has one for each kind of gap.
_CLOSE_H, _DIVERGED_H, _AFTER_DIVERGED, _STAYS_DIVERGED, _M_DIVERGED, _LONG_D = 0, 3, 6, 7, 8, 9
_CLOSE_PASSED, _DIVERGED_PASSED, _CLOSE_D, _DIVERGED_D, _KEPT_D, _KEPT_I = 10, 11, 12, 13, 14, 17
_SHORT, _LONG, _DIVERGED = range(3)
_M, _P, _D, _I, _LONG_I, _CLIPPED = range(6)


class Scores(NamedTuple):
    """Scores of the columns from `first` on: regimes × letters × columns, and costs by border."""

    first: int
    opening: int
    matches: Array
    opens: Array
    closes: Array
    is_usual: Array


@helper
def quarter_bits(odds: float) -> float:
    """log2, to a quarter of a bit, by arithmetic that is the same on every CPU."""
    bits = np.float64(odds).view(np.int64)
    exponent, near_one = (bits >> 52) - 1023, (bits & (1 << 52) - 1) / (1 << 52)
    return math.floor(4 * (exponent + near_one * (1.346 - 0.346 * near_one)) + 0.5) / 4


@helper
def column_scores(
    counts: Array, shares: Array, lows: Array, highs: Array, query: Array, odds: Array, opening: int
) -> Scores:
    """The scores that a band needs. `odds` is regimes × letters × states."""
    first, size, (_, letters, states) = lows[0], highs[-1] - lows[0], odds.shape
    matches, needed = np.zeros((2, letters, size + 1), np.int32), np.zeros(size + 1, np.int32)
    for i in range(len(query)):
        for at in range(np.uint64(lows[i + 1] - first), np.uint64(highs[i + 1] - first + 1)):
            needed[at] |= 1 << query[i]
    costs = np.zeros((3, size + 2), np.int64)
    opens, closes, is_usual = costs[0], costs[1], costs[2]
    for at in range(size):
        column, known = counts[first + at], 0.0
        for state in range(states):
            known += column[state]
        # An insertion's column takes any letter, or each new insertion would get its own columns.
        is_usual[at + 1] = shares[first + at] >= 0.5
        least = _NEVER if is_usual[at + 1] else -BIT
        for letter in range(letters):
            if needed[at + 1] >> letter & 1 and known:
                close = diverged = 0.0
                for state in range(states):
                    close += column[state] * odds[0, letter, state]
                    diverged += column[state] * odds[1, letter, state]
                matches[0, letter, at + 1] = max(BIT * quarter_bits(close / known), least)
                matches[1, letter, at + 1] = max(BIT * quarter_bits(diverged / known), least)
        opens[at + 1] = opening // 2 - SEEN * (column[GAPS_AFTER] > TINY)
        closes[at] = opening // 2 - SEEN * (column[GAPS_BEFORE] > TINY)
    return Scores(first, opening, matches, opens, closes, is_usual)


@helper
def best_path(
    query: Array,
    types: Array,
    counts: Array,
    shares: Array,
    scores: Scores,
    lows: Array,
    highs: Array,
) -> tuple[Array, int]:
    """The steps, with the cluster as their first side, and their score."""
    n, width, (first, opening, matches, opens, closes, is_usual) = len(query), len(counts), scores
    starts = np.zeros(n + 2, np.int64)
    for i in range(n + 1):
        starts[i + 1] = starts[i] + highs[i] - lows[i] + 1
    trace = np.empty(starts[n + 1], np.uint32)
    # For each border of the last row: H in both regimes, and the three I of the next row.
    above = np.full((len(opens), 5), _NEVER, np.int64)
    for at in range(highs[0] - first + 1):
        above[at, 0] = -OVERHANG * (first + at > 0)
    best, best_i, best_j, best_kind = _NEVER, 0, 0, 0
    for i in range(1, n + 1):
        low, high, letter, kept = lows[i] - first, highs[i] - first, query[i - 1], 0
        from_close = from_diverged = short = long = loose = passed = passed_loosely = _NEVER
        if lows[i] > lows[i - 1]:
            from_close, from_diverged = above[low - 1, 0], above[low - 1, 1]
        for at in range(np.uint64(low), np.uint64(high + 1)):
            j, usual = first + np.int64(at), is_usual[at]
            bonus = SAME_TYPE if types[i - 1] and j and counts[j - 1, TYPE] == types[i - 1] else 0
            close = max(from_close, from_diverged) + matches[0, letter, at] + bonus
            diverged = max(from_close - SWITCH, from_diverged) + matches[1, letter, at] + bonus
            flags = kept | (from_diverged > from_close) << _AFTER_DIVERGED
            flags |= (from_diverged > from_close - SWITCH) << _STAYS_DIVERGED
            from_close, from_diverged = above[at, 0], above[at, 1]
            ending = max(close, diverged)
            ending -= CLIP if i < n and j < width else OVERHANG * (i < n or j < width)
            if ending >= best:
                best, best_i, best_j, best_kind = ending, i, j, _DIVERGED * (diverged > close)

            if usual:
                short, long, loose = short - EXTEND, long - LONG_EXTEND, loose - EXTEND
                passed = passed_loosely = _NEVER
            skipped = max(short, long) - closes[at]
            skipped_loosely = loose - closes[at] * DIVERGED_QUARTERS // 4
            entry = 0 if is_usual[at + np.uint64(1)] else opening - SEEN
            ready, source = _best_of(
                close - entry * usual, passed - entry, skipped - entry, above[at, 2], above[at, 3]
            )
            if ready < -CLIP:
                ready, source = -CLIP, _CLIPPED
            above[at, 0], flags = ready if j else -OVERHANG, flags | source << _CLOSE_H
            ready, source = _best_of(
                diverged - entry * usual, passed_loosely - entry, skipped_loosely - entry,
                above[at, 4], _NEVER,
            )  # fmt: skip
            above[at, 1], flags = ready, flags | source << _DIVERGED_H

            flags |= (passed > close) << _CLOSE_PASSED | (long > short) << _LONG_D
            flags |= (passed_loosely > diverged) << _DIVERGED_PASSED
            passed, passed_loosely = max(close, passed), max(diverged, passed_loosely)
            match = max(passed, passed_loosely)
            flags |= (passed_loosely > passed) << _M_DIVERGED | (skipped > match) << _CLOSE_D
            flags |= (skipped_loosely > passed_loosely) << _DIVERGED_D

            # Whether the gaps below this cell and right of it go on, or open here.
            opened = max(match, skipped) - opening
            loosely = max(passed_loosely, skipped_loosely) - opening * DIVERGED_QUARTERS // 4
            flags |= (above[at, 2] > opened) << _KEPT_I + _SHORT
            flags |= (above[at, 3] > opened - LONG_OPEN) << _KEPT_I + _LONG
            flags |= (above[at, 4] > loosely) << _KEPT_I + _DIVERGED
            above[at, 2] = max(above[at, 2], opened) - EXTEND
            above[at, 3] = max(above[at, 3], opened - LONG_OPEN) - LONG_EXTEND
            above[at, 4] = max(above[at, 4], loosely) - EXTEND
            opened, loosely = match - opens[at], passed_loosely - opens[at] * DIVERGED_QUARTERS // 4
            kept = (short > opened) << _KEPT_D + _SHORT | (loose > loosely) << _KEPT_D + _DIVERGED
            kept |= (long > opened - LONG_OPEN) << _KEPT_D + _LONG
            short, loose = max(short, opened), max(loose, loosely)
            long = max(long, opened - LONG_OPEN)
            trace[np.uint64(starts[i] - low + np.int64(at))] = flags
    if best <= _NEVER // 2:
        return np.empty(0, np.uint8), 0
    return _traced(trace, starts, lows, shares, best_i, best_j, best_kind), best


@helper
def _best_of(match: int, passed: int, skipped: int, short: int, long: int) -> tuple[int, int]:
    """The largest score and its state. A match wins a tie, which moves gaps to the left."""
    best, state = match, _M
    if passed > best:
        best, state = passed, _P
    if skipped > best:
        best, state = skipped, _D
    if short > best:
        best, state = short, _I
    if long > best:
        best, state = long, _LONG_I
    return best, state


@helper
def _traced(
    trace: Array, starts: Array, lows: Array, shares: Array, i: int, j: int, kind: int
) -> Array:
    """The steps of the path whose last match, in the regime of `kind`, ends at border (i, j)."""
    n, width = len(lows) - 1, len(shares)
    steps, start = np.empty(n + width, np.uint8), i + j
    end = _lay_beside(steps, start, np.int64(1), n - i, shares, j)
    state, flags = _M, trace[starts[i] + j - lows[i]]
    while True:
        start -= 1
        steps[start] = MATCH if state == _M else SECOND_ONLY if state == _I else FIRST_ONLY
        i, j, later = i - (steps[start] != FIRST_ONLY), j - (state != _I), flags
        if i == 0 or j == 0:
            break
        flags, is_diverged = trace[starts[i] + j - lows[i]], kind == _DIVERGED
        if state == _M:
            is_diverged = later >> (_STAYS_DIVERGED if is_diverged else _AFTER_DIVERGED) & 1
            source = flags >> (_DIVERGED_H if is_diverged else _CLOSE_H) & 7
            if source == _CLIPPED:
                break
            is_long = source == _LONG_I or (source == _D and flags >> _LONG_D & 1)
            state, kind = min(source, _I), _DIVERGED if is_diverged else _LONG * is_long
        elif (state == _D and later >> _KEPT_D + kind & 1) or (
            state == _I and flags >> _KEPT_I + kind & 1
        ):
            continue
        elif state == _I and flags >> (_DIVERGED_D if is_diverged else _CLOSE_D) & 1:
            state, kind = _D, _DIVERGED if is_diverged else flags >> _LONG_D & 1
        else:
            is_diverged = is_diverged or (state != _P and flags >> _M_DIVERGED & 1)
            has_passed = flags >> (_DIVERGED_PASSED if is_diverged else _CLOSE_PASSED) & 1
            state, kind = _P if has_passed else _M, _DIVERGED * is_diverged
    return steps[_lay_beside(steps, start - 1, np.int64(-1), i, shares, j - 1) + 1 : end]


@helper
def _lay_beside(steps: Array, at: int, way: int, residues: int, shares: Array, column: int) -> int:
    """Write the steps from a path's end outwards, and return the first place that is left free."""
    while residues or 0 <= column < len(shares):
        if not 0 <= column < len(shares):
            steps[at] = SECOND_ONLY
        else:
            steps[at] = MATCH if residues and shares[column] >= 0.5 else FIRST_ONLY
        residues, column, at = residues - (steps[at] != FIRST_ONLY), column + way, at + way
    return at
