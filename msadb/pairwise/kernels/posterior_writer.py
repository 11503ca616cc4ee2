"""Writing the records of a pair in each lane, as the pair-HMM's backward pass goes up the rows."""

import math
from typing import Any

import numpy as np

from msadb.core.arrays import Array
from msadb.kernels.jit import helper
from msadb.kernels.vector import (
    fma,
    from_upper_halves,
    load,
    load_widened,
    mask_bits,
    splat,
    square_root,
    store,
    where,
)
from msadb.pairwise.kernels.posterior_records import (
    HEADER_WORDS,
    LEVELS,
    SCORE_UNIT,
    SHARPNESS_UNIT,
    STRIDE,
    push_entry,
)

# A writer is these vectors: the posteriors' scale, the cursor, and the two parts of a word.
_FIRST_SCALE, _SECOND_SCALE, _COLUMN, _ROW, _LEVEL, _STEPS, WRITER_VECTORS = range(7)


@helper
def start_record(shape: Any, writer: Array, lane: int, columns: int, rows: int) -> None:
    """Put a lane's cursor past the end of both sequences."""
    lanes = len(shape)
    writer[_COLUMN * lanes + lane], writer[_ROW * lanes + lane] = columns, rows


@helper
def set_scale(
    shape: Any,
    writer: Array,
    lane: int,
    exponent: float,
    total: float,
    threshold: float,
    is_open: bool,
) -> int:
    """Let a posterior be forward · backward · 2^exponent / total, or 0 in a closed lane.

    Returns a limit: above the threshold, the two values' `upper_halves` add up to more.
    """
    lanes = len(shape)
    # How `upper_halves` writes a float: its exponent's bias and its steps per doubling.
    bias, octave = (127, 1 << 7) if writer.itemsize == 4 else (1023, 1 << 20)
    # Dropping the lower half of the forward values loses this much on average.
    restore = 1 + 0.36 / octave
    shift = max(-2 * bias + 8, min(2 * bias - 8, int(exponent)))
    # Two factors, since a posterior's scale can lie outside the floats' range.
    writer[_FIRST_SCALE * lanes + lane] = math.ldexp(restore, shift // 2) / total if is_open else 0
    writer[_SECOND_SCALE * lanes + lane] = math.ldexp(1.0, shift - shift // 2)
    mantissa, power = math.frexp(threshold * total)
    least = power + 2 * mantissa - 2.25 - shift if is_open else 6 * bias
    return max(int((least + 2 * bias) * octave), 0)


@helper
def record_row(
    shape: Any,
    i: int,
    hits: Array,
    table: Array,
    row_at: int,
    onward: Array,
    threshold: float,
    writer: Array,
    records: Array,
    sizes: Array,
) -> None:
    """Add a row's posteriors to each lane's record; see `posterior_records`.

    Every lane gets a word, and only those that reach the threshold move on, since a branch for
    each would mostly be mispredicted.
    """
    lanes, one, row = len(shape), splat(shape, 1), splat(shape, i)
    for j in hits:
        before = from_upper_halves(load_widened(shape, table, row_at + j))
        after = load(shape, onward, j) * load(shape, writer, _SECOND_SCALE)
        posterior = before * load(shape, writer, _FIRST_SCALE) * after
        is_kept, column = posterior > splat(shape, threshold), splat(shape, j)
        root = square_root(where(one > posterior, posterior, one))
        last_column, last_row = load(shape, writer, _COLUMN), load(shape, writer, _ROW)
        move, rows_back = column - last_column, last_row - row
        store(writer, _LEVEL, fma(root, splat(shape, LEVELS), splat(shape, 0.5)))
        kept = mask_bits(is_kept)
        is_far = mask_bits(rows_back > one) | mask_bits(move * move > splat(shape, STRIDE**2 - 1))
        if kept & is_far:
            for lane in range(lanes):
                if kept >> lane & 1:
                    sizes[lane] = push_entry(
                        records[lane], sizes[lane], int(writer[_ROW * lanes + lane]) - i,
                        j - int(writer[_COLUMN * lanes + lane]), int(writer[_LEVEL * lanes + lane]),
                    )  # fmt: skip
        else:
            steps = fma(rows_back, splat(shape, 2 * STRIDE), move + splat(shape, STRIDE))
            store(writer, _STEPS, where(is_kept, steps, one))
            for lane in range(lanes):
                word = int(writer[_STEPS * lanes + lane]) << 6 | int(writer[_LEVEL * lanes + lane])
                records[lane, np.uint64(sizes[lane])] = word
                sizes[lane] += kept >> lane & 1
        store(writer, _COLUMN, where(is_kept, column, last_column))
        store(writer, _ROW, where(is_kept, row, last_row))


@helper
def finish_record(record: Array, size: int, bits: float, words: Array) -> None:
    """Copy a record to `words`, with its header."""
    squares = 0
    for at in range(HEADER_WORDS, size):
        words[at], level = record[at], record[at] & LEVELS
        squares += level * level * level * level
    sharpness, score = int(squares * (SHARPNESS_UNIT / LEVELS**4)), int(bits * SCORE_UNIT)
    words[0], words[1] = sharpness & 0xFFFF, sharpness >> 16
    words[2], words[3] = score & 0xFFFF, score >> 16 & 0xFFFF
