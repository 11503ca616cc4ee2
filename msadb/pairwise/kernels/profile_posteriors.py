"""A direct comparison of two groups' profiles, in the band that the landmarks leave in doubt."""

import numpy as np

from msadb.core.arrays import Array
from msadb.kernels.jit import brief_kernel, helper, kernel
from msadb.kernels.vector import fma, load, maximum, splat, store, transpose_into
from msadb.pairwise.kernels.group_profiles import SHAPE
from msadb.pairwise.kernels.pair_hmm import BEGIN, END, FEATURES, GAP_AFTER, GAP_RATE, LANES

# The positions of the merge parameters in their array; see `methods.consistency.parameters`.
SHARE, SHARPNESS, CONTEXT, OFFSET, LANDMARKS, GAPS, EDGE_GAPS = range(7)
_MARGIN_ROWS = 3
_SQUARINGS = 6
_LEAST_SCORE = 0.002
_TINY = 1e-150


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
    """Per column: the weights of beginning, ending and a gap after it, and its occupancy."""
    table, last = np.zeros((len(profile) + LANES + 1, 4)), profile.shape[1] - 1
    for column in range(len(profile)):
        filled = max(profile[column, last], 1e-9)
        following = profile[column + 1, last] if column + 1 < len(profile) else filled
        table[column, 0] = profile[column, BEGIN] / filled
        table[column, 1] = profile[column, END] / filled
        table[column, 2] = profile[column, GAP_AFTER] / filled * given[GAPS] * rate
        table[column, 2] += given[EDGE_GAPS] * abs(following - filled) / weight
        table[column, 3] = filled / weight
    return table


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
    n, m = len(first), len(second)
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
    short, long, long_share = np.float64(gaps[0]), np.float64(gaps[1]), np.float64(gaps[2])

    # Row i is scaled by shrink[i] more than the one before; the backward pass mirrors that.
    state, shrink = np.zeros((m + 2, 3)), np.ones(n + 1)
    unit, total = 1.0, 0.0
    for i in range(n):
        scale, low = shrink[i], lows[i]
        unit, total = max(unit * scale, _TINY), total * scale
        begin, gap = unit * rows[i, 0], rows[i, 2]
        diagonal = state[low - 1, 0] if low and lows[i - 1] < low else 0.0
        largest, right1, right2, ending = max(unit, total), 0.0, 0.0, 0.0
        for j in range(np.uint64(low), np.uint64(min(m, low + starts[i + 1] - starts[i]))):
            cell = np.uint64(starts[i] - low + np.int64(j))
            match = odds[cell] * (scale * diagonal + begin * columns[j, 0])
            diagonal, down1, down2 = state[j, 0], scale * state[j, 1], scale * state[j, 2]
            summed = match + columns[j, 2] * (down1 + long_share * down2)
            summed += gap * (right1 + long_share * right2)
            state[j, 0], state[j, 1], state[j, 2] = (
                summed,
                match + short * down1,
                match + long * down2,
            )
            right1, right2 = match + short * right1, match + long * right2
            largest, ending = max(largest, summed), ending + match * columns[j, 1]
            forward[cell] = match
        total += ending * rows[i, 1]
        shrink[i + 1] = 1 / largest

    state = np.zeros((m + 2, 3))
    unit, size = 1 / total, len(new_columns)
    new_starts[n] = size
    for i in range(n - 1, -1, -1):
        scale, low = shrink[i + 1], lows[i]
        high = min(m, low + starts[i + 1] - starts[i])
        unit = max(unit * scale, _TINY) if i < n - 1 else unit
        end, gap = unit * rows[i, 1], rows[max(i - 1, 0), 2]
        reaches = i < n - 1 and lows[i + 1] + starts[i + 2] - starts[i + 1] > high
        diagonal, right1, right2 = state[high, 0] if reaches else 0.0, 0.0, 0.0
        for j in range(high - 1, low - 1, -1):
            cell, at = np.uint64(starts[i] - low + j), np.uint64(j)
            after = scale * diagonal + end * columns[at, 1]
            match = odds[cell] * after
            diagonal, down1, down2 = state[at, 0], scale * state[at, 1], scale * state[at, 2]
            summed = match + columns[np.uint64(max(j - 1, 0)), 2] * (down1 + long_share * down2)
            state[at, 0] = summed + gap * (right1 + long_share * right2)
            state[at, 1], state[at, 2] = match + short * down1, match + long * down2
            right1, right2 = match + short * right1, match + long * right2
            both = rows[i, 3] * columns[at, 3]
            posterior = forward[cell] * after
            posterior = posterior if posterior <= 1 else 1.0 if posterior < 1.01 else 0.0
            score = (1 - given[SHARE]) * support[cell] + given[SHARE] * both * posterior
            if score > _LEAST_SCORE * both and size > 0:
                size -= 1
                new_columns[size], new_scores[size] = j, score
        new_starts[i] = size
    for i in range(n + 1):
        new_starts[i] -= size
    return len(new_columns) - size
