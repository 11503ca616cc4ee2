"""Match posteriors by the forward-backward algorithm: one query against a target in each lane.

With i over the target, j over the query, and k over a short and a long kind of gap:

    M[i,j]  = odds[i,j] · (H[i-1,j-1] + begin[i]·begin[j])
    Dk[i,j] = rate · M[i-1,j] + extend_k · Dk[i-1,j]
    Rk[i,j] = rate · M[i,j-1] + extend_k · Rk[i,j-1]
    H[i,j]  = M[i,j] + Σk open_k · (gap[j]·Dk[i,j] + gap[i]·Rk[i,j])
    Z       = Σ M[i,j] · end[i]·end[j]

`odds` is a substitution table times the dot product of the two residues' context classes, and
times the factor of `match_factors` if the residues have vectors. The backward pass is the same
recurrence from the other end. Each lane has its own level of divergence, which chooses the
substitution table and the gaps' parameters.

Each lane is rescaled by a power of two at fixed rows, so its result does not depend on its
neighbours. The weight of beginning never falls below a floor, which keeps denormals away. If the
arithmetic loses the true path, the two passes disagree on Z, and the pair is reported.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from msadb.core.arrays import Array
from msadb.kernels.jit import helper, kernel
from msadb.kernels.vector import (
    fma,
    load,
    load_widened,
    mask_bits,
    maximum,
    splat,
    store,
    store_narrow,
    transpose_into,
    upper_halves,
)
from msadb.pairwise.kernels.match_factors import Vectors, fill_factors
from msadb.pairwise.kernels.posterior_records import HEADER_WORDS
from msadb.pairwise.kernels.posterior_writer import (
    WRITER_VECTORS,
    finish_record,
    record_row,
    set_scale,
    start_record,
)

# Rows of features and odds are whole vectors of this size. A batch may have a multiple of it.
LANES = 8
RESCALE_ROWS = 8
# A residue's features: four context classes, then these. Gap weights include the short opening.
FEATURES = 8
GAP_AFTER, GAP_BEFORE, BEGIN, END = 4, 5, 6, 7
# A pass's state is these vectors, then H, D1 and D2 for each query position.
_TOTAL, _UNIT, _EXPONENT, _SPARE, STATE_HEAD = 0, 1, 2, 3, 4
# No entry is added to a record this long. Only failed arithmetic gets there.
WORDS_PER_RESIDUE = 40
_AGREEMENT = 0.01
# A level's gap parameters. The long opening is relative to the short one.
SHORT_EXTEND, LONG_EXTEND, LONG_OPEN, GAP_RATE, GAP_PARAMETERS = range(5)


class Query(NamedTuple):
    """One side of many pairs.

    `symbols` has each residue's column of `odds`, or past those a row of `annotated` (letter and
    annotation kind), whose odds are multiplied by `factors`. `odds` has a row for each letter of
    the targets, level after level, and `gaps` a row for each level.
    """

    symbols: Array
    features: Array
    odds: Array
    gaps: Array
    annotated: Array = np.empty((0, 2), np.int64)
    factors: Array = np.empty((0, 0), np.float32)


class Targets(NamedTuple):
    """A family's residues, and some of its sequences, sorted by length, each with its level.

    `features` and the annotation `kinds` have one more row, which pads short lanes.
    """

    codes: Array
    features: Array
    kinds: Array
    starts: Array
    lengths: Array
    levels: Array


class Tables(NamedTuple):
    """Working memory. Values are rescaled to 2^`top`, and a beginning weighs at least `floor`.

    The `forward` table is kept for `block_rows` rows at a time, and recomputed from checkpoints.
    `states` has a row for each pass, one for scratch, and one for each checkpoint. `limits` has an
    element for each lane, and `records` a row.
    """

    top: int
    floor: float
    block_rows: int
    states: Array
    profile: Array
    forward: Array
    limits: Array
    records: Array


@helper
def _fill_row(
    shape: Any,
    profile: Array,
    at: int,
    residues: Array,
    codes: Array,
    features: Array,
    odds: Array,
    kinds: Array,
    symbols: Array,
    factors: Array,
    first_rows: Array,
    letter_rows: Array,
) -> None:
    """One residue per lane: its features, its odds against each letter and annotated symbol."""
    transpose_into(shape, profile, at, features, residues, 0)
    lanes, vectors = len(shape), odds.shape[1] // LANES
    for lane in range(lanes):
        letter_rows[lane] = (
            first_rows[lane] + codes[min(residues[lane], len(codes) - 1)]
        ) * vectors
    for part in range(vectors):
        transpose_into(shape, profile, at + FEATURES + part * LANES, odds, letter_rows, part)
    for symbol in range(len(symbols)):
        place = at + FEATURES + odds.shape[1] + symbol
        if symbol and symbols[symbol, 1] == symbols[symbol - 1, 1]:
            continue
        for lane in range(lanes):
            profile[place * lanes + lane] = factors[symbols[symbol, 1], kinds[residues[lane]]]
        factor = load(shape, profile, place)
        for same in range(symbol, len(symbols)):
            if symbols[same, 1] != symbols[symbol, 1]:
                break
            plain = load(shape, profile, at + FEATURES + symbols[same, 0])
            store(profile, place + same - symbol, plain * factor)


@helper
def _reset(shape: Any, state: Array, m: int, top: int) -> None:
    for index in range(STATE_HEAD + 3 * m):
        store(state, index, splat(shape, 0))
    store(state, _UNIT, splat(shape, math.ldexp(1.0, top)))
    store(state, _EXPONENT, splat(shape, -top))


@helper
def _rescale(shape: Any, state: Array, m: int, top: int, floor: float) -> None:
    """Bring each lane's largest value down to 2^top."""
    lanes, largest = len(shape), load(shape, state, _TOTAL)
    for j in range(m):
        largest = maximum(largest, load(shape, state, STATE_HEAD + 3 * j))
    store(state, _SPARE, largest)
    for lane in range(lanes):
        shift = max(0, math.frexp(np.float64(state[_SPARE * lanes + lane]))[1] - 1 - top)
        state[_SPARE * lanes + lane] = math.ldexp(1.0, -shift)
        state[_EXPONENT * lanes + lane] += shift
    factor = load(shape, state, _SPARE)
    store(state, _TOTAL, load(shape, state, _TOTAL) * factor)
    store(state, _UNIT, maximum(load(shape, state, _UNIT) * factor, splat(shape, floor)))
    for index in range(STATE_HEAD, STATE_HEAD + 3 * m):
        store(state, index, load(shape, state, index) * factor)


@helper
def _forward_row(
    shape: Any,
    state: Array,
    profile: Array,
    at: int,
    query: Array,
    features: Array,
    gaps: Array,
    table: Array,
    row_at: int,
    match_factors: Array | None,
) -> None:
    class0, class1 = load(shape, profile, at), load(shape, profile, at + 1)
    class2, class3 = load(shape, profile, at + 2), load(shape, profile, at + 3)
    gap = load(shape, profile, at + GAP_AFTER)
    begin = load(shape, profile, at + BEGIN) * load(shape, state, _UNIT)
    short, long = load(shape, gaps, SHORT_EXTEND), load(shape, gaps, LONG_EXTEND)
    long_share, rate = load(shape, gaps, LONG_OPEN), load(shape, gaps, GAP_RATE)
    diagonal = right1 = right2 = total = splat(shape, 0)
    for j in range(len(query)):
        cell = STATE_HEAD + 3 * j
        context = fma(class1, splat(shape, features[j, 1]), class0 * splat(shape, features[j, 0]))
        context = fma(
            class3, splat(shape, features[j, 3]), fma(class2, splat(shape, features[j, 2]), context)
        )
        odds = context * load(shape, profile, at + FEATURES + query[j])
        if match_factors is not None:
            odds = odds * load(shape, match_factors, row_at + j)
        match = odds * fma(begin, splat(shape, features[j, BEGIN]), diagonal)
        diagonal = load(shape, state, cell)
        down1, down2 = load(shape, state, cell + 1), load(shape, state, cell + 2)
        summed = fma(splat(shape, features[j, GAP_AFTER]), fma(long_share, down2, down1), match)
        store(state, cell, fma(gap, fma(long_share, right2, right1), summed))
        opened = match * rate
        store(state, cell + 1, fma(short, down1, opened))
        store(state, cell + 2, fma(long, down2, opened))
        right1, right2 = fma(short, right1, opened), fma(long, right2, opened)
        total = fma(match, splat(shape, features[j, END]), total)
        store_narrow(table, row_at + j, upper_halves(match))
    store(state, _TOTAL, fma(total, load(shape, profile, at + END), load(shape, state, _TOTAL)))


@helper
def _backward_row(
    shape: Any,
    state: Array,
    profile: Array,
    at: int,
    query: Array,
    features: Array,
    gaps: Array,
    table: Array,
    row_at: int,
    limits: Array,
    onward: Array,
    hits: Array,
    match_factors: Array | None,
) -> int:
    """Also keep each cell's weight `onward`, and list the cells where a posterior may count."""
    class0, class1 = load(shape, profile, at), load(shape, profile, at + 1)
    class2, class3 = load(shape, profile, at + 2), load(shape, profile, at + 3)
    gap = load(shape, profile, at + GAP_BEFORE)
    end = load(shape, profile, at + END) * load(shape, state, _UNIT)
    short, long = load(shape, gaps, SHORT_EXTEND), load(shape, gaps, LONG_EXTEND)
    long_share, rate = load(shape, gaps, LONG_OPEN), load(shape, gaps, GAP_RATE)
    diagonal = right1 = right2 = total = splat(shape, 0)
    count = np.uint64(0)
    for back in range(len(query)):
        j = np.uint64(len(query) - 1 - back)
        cell = STATE_HEAD + 3 * back
        context = fma(class1, splat(shape, features[j, 1]), class0 * splat(shape, features[j, 0]))
        context = fma(
            class3, splat(shape, features[j, 3]), fma(class2, splat(shape, features[j, 2]), context)
        )
        after = fma(end, splat(shape, features[j, END]), diagonal)
        odds = context * load(shape, profile, at + FEATURES + query[j])
        if match_factors is not None:
            odds = odds * load(shape, match_factors, row_at + np.int64(j))
        match = odds * after
        diagonal = load(shape, state, cell)
        down1, down2 = load(shape, state, cell + 1), load(shape, state, cell + 2)
        summed = fma(splat(shape, features[j, GAP_BEFORE]), fma(long_share, down2, down1), match)
        store(state, cell, fma(gap, fma(long_share, right2, right1), summed))
        opened = match * rate
        store(state, cell + 1, fma(short, down1, opened))
        store(state, cell + 2, fma(long, down2, opened))
        right1, right2 = fma(short, right1, opened), fma(long, right2, opened)
        total = fma(match, splat(shape, features[j, BEGIN]), total)
        store(onward, np.int64(j), after)
        product = upper_halves(after) + load_widened(shape, table, row_at + np.int64(j))
        hits[count] = j
        count += np.uint64(mask_bits(product > load(shape, limits, 0)) != 0)
    store(state, _TOTAL, fma(total, load(shape, profile, at + BEGIN), load(shape, state, _TOTAL)))
    return np.int64(count)


@kernel
def posterior_batch(
    shape: Any,
    side: Query,
    targets: Targets,
    tables: Tables,
    threshold: float,
    words: Array,
    sizes: Array,
    agreed: Array,
    vectors: Vectors | None,
    match_factors: Array | None,
) -> tuple[int, int]:
    """Write the targets' records end to end into `words`, and say which passes `agreed`.

    It takes a vector of targets at a time, for as long as their records would fit, and returns the
    numbers of targets and of words. With `vectors`, `match_factors` is working memory for a block.
    """
    query, query_features, odds, level_gaps, symbols, factors = side
    codes, features, kinds, all_starts, all_lengths, levels = targets
    top, floor, block_rows, states, profile, table, limits, records = tables
    lanes, m, row_vectors = len(shape), len(query), FEATURES + odds.shape[1] + len(symbols)
    gaps, first_rows = np.empty(GAP_PARAMETERS * lanes, states.dtype), np.empty(lanes, np.int64)
    forward, backward, onward = states[0], states[1], states[2]
    residues, letter_rows = np.empty(lanes, np.int64), np.empty(lanes, np.int64)
    exponents = np.empty((all_lengths[-1] // RESCALE_ROWS + 1, lanes))
    totals = np.empty((lanes, 2))
    written, room = np.empty(lanes, np.int64), np.empty(lanes, np.int64)
    hits, writer = np.empty(m + 1, np.int64), np.empty(WRITER_VECTORS * lanes, states.dtype)
    done, size = 0, 0
    while done < len(all_starts) and size + records.size <= len(words):
        # Empty lanes cost least beside the shortest targets.
        filled = (len(all_starts) - done - 1) % lanes + 1
        starts, lengths = all_starts[done : done + filled], all_lengths[done : done + filled]
        n = lengths[-1]
        for lane in range(lanes):
            level = levels[done + min(lane, filled - 1)]
            first_rows[lane] = level * (len(odds) // len(level_gaps))
            for parameter in range(GAP_PARAMETERS):
                gaps[parameter * lanes + lane] = level_gaps[level, parameter]
        blocks = (n + block_rows - 1) // block_rows
        _reset(shape, forward, m, top)
        _reset(shape, backward, m, top)
        for visit in range(2 * blocks - 1):
            block = visit if visit < blocks else 2 * blocks - 2 - visit
            first, last = block * block_rows, min(n, (block + 1) * block_rows)
            if blocks > 1:
                checkpoint = states[3 + block]
                source, target = (forward, checkpoint) if visit < blocks else (checkpoint, forward)
                for index in range(STATE_HEAD + 3 * m):
                    store(target, index, load(shape, source, index))
            for i in range(first, last):
                if i % RESCALE_ROWS == 0:
                    _rescale(shape, forward, m, top, floor)
                    for lane in range(lanes):
                        exponents[i // RESCALE_ROWS, lane] = forward[_EXPONENT * lanes + lane]
                for lane in range(lanes):
                    is_real = lane < filled and i < lengths[lane]
                    residues[lane] = starts[lane] + i if is_real else len(codes)
                at = (i - first) * row_vectors
                _fill_row(
                    shape, profile, at, residues, codes, features, odds, kinds, symbols, factors,
                    first_rows, letter_rows,
                )  # fmt: skip
                row_at = (i - first) * m
                if vectors is not None:
                    fill_factors(shape, vectors, residues, letter_rows, match_factors, row_at)
                _forward_row(
                    shape, forward, profile, at, query, query_features, gaps, table, row_at,
                    match_factors,
                )  # fmt: skip
            if visit < blocks - 1:
                continue
            if visit == blocks - 1:
                for lane in range(lanes):
                    mantissa, exponent = math.frexp(np.float64(forward[_TOTAL * lanes + lane]))
                    totals[lane, 0] = max(mantissa, 0.5)
                    totals[lane, 1] = exponent + forward[_EXPONENT * lanes + lane]
                    rows = lengths[min(lane, filled - 1)]
                    written[lane], room[lane] = HEADER_WORDS, WORDS_PER_RESIDUE * (m + rows)
                    start_record(shape, writer, lane, m, rows)

            for i in range(last - 1, first - 1, -1):
                if i % RESCALE_ROWS == RESCALE_ROWS - 1 or i == n - 1:
                    _rescale(shape, backward, m, top, floor)
                    for lane in range(lanes):
                        scale = exponents[i // RESCALE_ROWS, lane] - totals[lane, 1]
                        scale += backward[_EXPONENT * lanes + lane]
                        is_open = lane < filled and written[lane] < room[lane]
                        limits[lane] = set_scale(
                            shape, writer, lane, scale, totals[lane, 0], threshold, is_open
                        )
                at, row_at = (i - first) * row_vectors, (i - first) * m
                count = _backward_row(
                    shape, backward, profile, at, query, query_features, gaps, table, row_at,
                    limits, onward, hits, match_factors,
                )  # fmt: skip
                record_row(
                    shape, i, hits[:count], table, row_at, onward, threshold, writer, records,
                    written,
                )  # fmt: skip

        for lane in range(filled):
            mantissa, exponent = math.frexp(np.float64(backward[_TOTAL * lanes + lane]))
            apart = int(exponent + backward[_EXPONENT * lanes + lane] - totals[lane, 1])
            ratio = math.ldexp(mantissa, max(-9, min(9, apart))) / totals[lane, 0]
            agreed[done] = abs(ratio - 1) < _AGREEMENT
            bits = totals[lane, 1] + 2 * min(totals[lane, 0], 1.0) - 2
            finish_record(records[lane], written[lane], bits, words[size:])
            sizes[done] = written[lane]
            done, size = done + 1, size + written[lane]
    return done, size
