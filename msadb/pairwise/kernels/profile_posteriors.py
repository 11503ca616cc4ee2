"""A direct comparison of two groups' profiles, in the band that the landmarks leave in doubt."""

from typing import Any

import numpy as np

from msadb.core.arrays import Array
from msadb.kernels.jit import brief_kernel, helper, kernel
from msadb.kernels.vector import (
    as_doubles,
    fma,
    load,
    mask_bits,
    maximum,
    splat,
    store,
    transpose_into,
    where,
    window,
)
from msadb.pairwise.kernels.group_profiles import SHAPE
from msadb.pairwise.kernels.pair_hmm import BEGIN, END, FEATURES, GAP_AFTER, GAP_RATE, LANES

# The positions of the merge parameters in their array; see `methods.consistency.parameters`.
SHARE, SHARPNESS, CONTEXT, OFFSET, LANDMARKS, GAPS, EDGE_GAPS = range(7)
# The room that callers give for the cells made, by the columns of both profiles.
KEPT_CELLS_PER_COLUMN = 100
_MARGIN_ROWS = 3
_SQUARINGS = 6
_LEAST_SCORE = 0.002
_TINY = 1e-150
_DOUBLES = (0.0,) * LANES
# A column's weights: of beginning, of ending, of a gap after and before it, and its occupancy.
_BEGIN, _END, _GAP, _GAP_BEFORE, _FILLED = range(5)


@brief_kernel
def doubtful_band(
    partners: Array,
    scores: Array,
    first: Array,
    second: Array,
    least: float,
    lows: Array,
    starts: Array,
) -> int:
    """Each row's columns, in whole vectors: those between the anchors above and below it.

    An anchor is a link of the chain whose score is at least `least` times its columns' weights.
    Row i begins at column `lows[i]` and has the cells `starts[i]` to `starts[i + 1]`.
    """
    rows, last = len(partners), first.shape[1] - 1
    anchors = np.empty(rows, np.int64)
    for row in range(rows):
        partner = partners[row]
        is_firm = partner >= 0 and scores[row] >= least * first[row, last] * second[partner, last]
        anchors[row] = partner if is_firm else -1
    high = len(second) - 1
    for row in range(rows - 1, -1, -1):
        if row + _MARGIN_ROWS < rows and anchors[row + _MARGIN_ROWS] >= 0:
            high = anchors[row + _MARGIN_ROWS]
        starts[row + 1] = high - high % LANES + LANES
    low, starts[0] = 0, 0
    for row in range(rows):
        if row >= _MARGIN_ROWS and anchors[row - _MARGIN_ROWS] >= 0:
            low = anchors[row - _MARGIN_ROWS]
        lows[row] = low - low % LANES
        starts[row + 1] += starts[row] - lows[row]
    return starts[rows]


@helper
def _column_weights(profile: Array, weight: float, given: Array, rate: float) -> Array:
    """A row of each of the weights that `_BEGIN` to `_FILLED` name, padded with zeros."""
    table, last = np.zeros((5, len(profile) + LANES)), profile.shape[1] - 1
    for column in range(len(profile)):
        filled = max(profile[column, last], 1e-9)
        following = profile[column + 1, last] if column + 1 < len(profile) else filled
        table[_BEGIN, column] = profile[column, BEGIN] / filled
        table[_END, column] = profile[column, END] / filled
        table[_GAP, column] = profile[column, GAP_AFTER] / filled * given[GAPS] * rate
        table[_GAP, column] += given[EDGE_GAPS] * abs(following - filled) / weight
        table[_GAP_BEFORE, column] = table[_GAP, max(column - 1, 0)]
        table[_FILLED, column] = filled / weight
    return table


@helper
def _powers(extend: float) -> Any:
    once = splat(_DOUBLES, extend)
    twice = once * once
    return once, twice, twice * twice, (twice * twice) * (twice * twice)


@helper
def _gap_rightwards(match: Any, before: Any, powers: Any) -> tuple[Any, Any]:
    """R[j] = M[j-1] + extend · R[j-1] for a vector, and the next vector's `before`.

    The sums over 2, 4 and 8 cells are each made from the one before, so no lane waits for another.
    """
    two = fma(powers[0], window(before[0], match, 7), match)
    four = fma(powers[1], window(before[1], two, 6), two)
    whole = fma(powers[3], before[3], fma(powers[2], window(before[2], four, 4), four))
    return window(before[3], whole, 7), (match, two, four, whole)


@helper
def _gap_leftwards(match: Any, before: Any, powers: Any) -> tuple[Any, Any]:
    """The mirror image of `_gap_rightwards`."""
    two = fma(powers[0], window(match, before[0], 1), match)
    four = fma(powers[1], window(two, before[1], 2), two)
    whole = fma(powers[3], before[3], fma(powers[2], window(four, before[2], 4), four))
    return window(whole, before[3], 1), (match, two, four, whole)


@helper
def _fill_odds(
    first: Array,
    second: Array,
    first_weight: float,
    second_weight: float,
    log_odds: Array,
    given: Array,
    lows: Array,
    starts: Array,
    support: Array,
    odds: Array,
) -> None:
    size, states = first.shape[1], len(log_odds)
    vectors, blocks = size // LANES, (len(second) + LANES - 1) // LANES
    turned, rows = np.empty(blocks * size * LANES, np.float32), np.empty(LANES, np.int64)
    for block in range(blocks):
        for lane in range(LANES):
            rows[lane] = min(block * LANES + lane, len(second) - 1) * vectors
        for part in range(vectors):
            transpose_into(SHAPE, turned, block * size + part * LANES, second, rows, part)
    expected = np.empty(size, np.float32)
    one, tiny = splat(SHAPE, 1), splat(SHAPE, 1e-12)
    unit = 1 / (first_weight * second_weight * 2**_SQUARINGS)
    for row in range(len(first)):
        for part in range(vectors - 1):
            summed = splat(SHAPE, 0)
            for state in range(states):
                scores = load(SHAPE, log_odds, state * (vectors - 1) + part)
                summed = fma(splat(SHAPE, first[row, FEATURES + state]), scores, summed)
            store(expected, part, summed)
        for cell in range(starts[row] // LANES, starts[row + 1] // LANES):
            at = (cell + (lows[row] - starts[row]) // LANES) * size
            score = context = splat(SHAPE, 0)
            for state in range(states):
                share = load(SHAPE, turned, at + FEATURES + state)
                score = fma(splat(SHAPE, expected[state]), share, score)
            for feature in range(GAP_AFTER):
                context = fma(
                    splat(SHAPE, first[row, feature]), load(SHAPE, turned, at + feature), context
                )
            both = splat(SHAPE, first[row, size - 1]) * load(SHAPE, turned, at + size - 1)
            # 2(c - 1)/(c + 1) stands for log c, and squaring for exp: both are exact everywhere.
            context = splat(SHAPE, 2 * given[CONTEXT]) * (context - both) / (context + both + tiny)
            score = fma(
                both, context + splat(SHAPE, given[OFFSET]), score * splat(SHAPE, given[SHARPNESS])
            )
            value = fma(score, splat(SHAPE, unit), one)
            value = fma(
                load(SHAPE, support, cell), splat(SHAPE, given[LANDMARKS] / 2**_SQUARINGS), value
            )
            value = maximum(value, splat(SHAPE, 0.7))
            for _ in range(_SQUARINGS):
                value = value * value
            store(odds, cell, value)


@kernel
def add_profile_posteriors(
    first: Array,
    second: Array,
    first_weight: float,
    second_weight: float,
    log_odds: Array,
    gaps: Array,
    given: Array,
    cell_starts: Array,
    cell_columns: Array,
    cell_scores: Array,
    lows: Array,
    starts: Array,
    support: Array,
    odds: Array,
    forward: Array,
    new_starts: Array,
    new_columns: Array,
    new_scores: Array,
) -> int:
    """Mix the landmarks' cells with the posteriors of the profiles, and return the cells made.

    The recurrence is that of `pair_hmm` over columns, within the band. With o the product of the
    two columns' occupancies, and means taken over their residues:

        log odds = o · (sharpness · mean score + context · log(mean classes' product) + offset)
                   + landmarks · their score
        score    = (1 - share) · the landmarks' score + share · o · posterior

    `support`, `odds` and `forward` have an element per cell of the band.
    """
    n = len(first)
    for cell in range(starts[n]):
        support[cell] = 0
    for row in range(n):
        for cell in range(cell_starts[row], cell_starts[row + 1]):
            at = starts[row] + cell_columns[cell] - lows[row]
            if starts[row] <= at < starts[row + 1]:
                support[at] = cell_scores[cell]
    _fill_odds(
        first, second, first_weight, second_weight, log_odds, given, lows, starts, support, odds
    )
    rows = _column_weights(first, first_weight, given, gaps[GAP_RATE])
    columns = _column_weights(second, second_weight, given, gaps[GAP_RATE])
    short, long = _powers(np.float64(gaps[0])), _powers(np.float64(gaps[1]))
    long_share, zero, one = splat(_DOUBLES, gaps[2]), splat(_DOUBLES, 0), splat(_DOUBLES, 1)
    stride, lanes = len(columns[0]), np.empty(2 * LANES)
    begins, ends, filled = columns[_BEGIN], columns[_END], columns[_FILLED]
    gaps_after, gaps_before = columns[_GAP], columns[_GAP_BEFORE]

    # Row i is scaled by shrink[i] more than the one before; the backward pass mirrors that.
    # `state` has the vectors H, D1 and D2 for each vector of columns.
    state, shrink = np.zeros(3 * (stride + LANES)), np.empty(n + 1)
    unit, total, shrink[0] = 1.0, 0.0, 1.0
    for i in range(n):
        low, scale = lows[i] // LANES, splat(_DOUBLES, shrink[i])
        unit, total = max(unit * shrink[i], _TINY), total * shrink[i]
        begin, gap = splat(_DOUBLES, unit * rows[_BEGIN, i]), splat(_DOUBLES, rows[_GAP, i])
        left = load(_DOUBLES, state, 3 * low - 3) if i and lows[i - 1] < lows[i] else zero
        largest, ending = zero, zero
        shorts = longs = (zero, zero, zero, zero)
        for cell in range(starts[i] // LANES, starts[i + 1] // LANES):
            j = low + cell - starts[i] // LANES
            above = load(_DOUBLES, state, 3 * j)
            before = fma(scale, window(left, above, 7), begin * load(_DOUBLES, begins, j))
            match = as_doubles(load(SHAPE, odds, cell)) * before
            down1 = scale * load(_DOUBLES, state, 3 * j + 1)
            down2 = scale * load(_DOUBLES, state, 3 * j + 2)
            right1, shorts = _gap_rightwards(match, shorts, short)
            right2, longs = _gap_rightwards(match, longs, long)
            summed = fma(load(_DOUBLES, gaps_after, j), fma(long_share, down2, down1), match)
            summed = fma(gap, fma(long_share, right2, right1), summed)
            store(state, 3 * j, summed)
            store(state, 3 * j + 1, fma(short[0], down1, match))
            store(state, 3 * j + 2, fma(long[0], down2, match))
            store(forward, cell, match)
            largest, ending = maximum(largest, summed), fma(match, load(_DOUBLES, ends, j), ending)
            left = above
        store(lanes, 0, largest)
        store(lanes, 1, ending)
        most, ended = max(unit, total), 0.0
        for lane in range(LANES):
            most, ended = max(most, lanes[lane]), ended + lanes[LANES + lane]
        total, shrink[i + 1] = total + ended * rows[_END, i], 1 / most

    state = np.zeros(3 * (stride + LANES))
    share, least = splat(_DOUBLES, given[SHARE]), splat(_DOUBLES, _LEAST_SCORE)
    unit, size = 1 / total, len(new_columns)
    new_starts[n] = size
    for i in range(n - 1, -1, -1):
        high, scale = lows[i] + starts[i + 1] - starts[i], splat(_DOUBLES, shrink[i + 1])
        unit = max(unit * shrink[i + 1], _TINY) if i < n - 1 else unit
        end, gap = splat(_DOUBLES, unit * rows[_END, i]), splat(_DOUBLES, rows[_GAP_BEFORE, i])
        reaches = i < n - 1 and lows[i + 1] + starts[i + 2] - starts[i + 1] > high
        right = load(_DOUBLES, state, 3 * (high // LANES)) if reaches else zero
        shorts = longs = (zero, zero, zero, zero)
        for cell in range(starts[i + 1] // LANES - 1, starts[i] // LANES - 1, -1):
            j = lows[i] // LANES + cell - starts[i] // LANES
            below = load(_DOUBLES, state, 3 * j)
            after = fma(scale, window(below, right, 1), end * load(_DOUBLES, ends, j))
            match = as_doubles(load(SHAPE, odds, cell)) * after
            down1 = scale * load(_DOUBLES, state, 3 * j + 1)
            down2 = scale * load(_DOUBLES, state, 3 * j + 2)
            right1, shorts = _gap_leftwards(match, shorts, short)
            right2, longs = _gap_leftwards(match, longs, long)
            summed = fma(load(_DOUBLES, gaps_before, j), fma(long_share, down2, down1), match)
            store(state, 3 * j, fma(gap, fma(long_share, right2, right1), summed))
            store(state, 3 * j + 1, fma(short[0], down1, match))
            store(state, 3 * j + 2, fma(long[0], down2, match))
            right = below

            both = splat(_DOUBLES, rows[_FILLED, i]) * load(_DOUBLES, filled, j)
            posterior = load(_DOUBLES, forward, cell) * after
            is_sane = splat(_DOUBLES, 1.01) > posterior
            posterior = where(is_sane, where(posterior > one, one, posterior), zero)
            score = (one - share) * as_doubles(load(SHAPE, support, cell))
            score = score + share * both * posterior
            kept = mask_bits(score > least * both)
            if kept:
                store(lanes, 0, score)
                for lane in range(LANES - 1, -1, -1):
                    if size > 0:
                        new_columns[size - 1], new_scores[size - 1] = j * LANES + lane, lanes[lane]
                        size -= kept >> lane & 1
        new_starts[i] = size
    for i in range(n + 1):
        new_starts[i] -= size
    return len(new_columns) - size
