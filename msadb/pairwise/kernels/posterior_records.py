"""The stored form of a pair's sparse posteriors, in 16-bit words.

The header has two 32-bit numbers, low word first: the sum of the squared levels' squares, scaled
to 1/256 of a certain match, and the pair's log-odds score in sixteenths of a bit. The first
number's top two bits are the pair's level of divergence. Each later word
moves a cursor that starts past the end of both sequences: its top bit steps back one residue of
the second sequence, and the next nine, less 256, move along the first. The low six bits are a
level; unless it is 0, the residues at the cursor match with probability (level / 63)².
"""

import math

import numpy as np

from msadb.core.arrays import Array
from msadb.kernels.jit import helper, kernel

HEADER_WORDS = 4
LEVELS = 63
SHARPNESS_UNIT = 256
SCORE_UNIT = 16
STRIDE = 256
DIVERGENCE_SHIFT = 14


@helper
def push_entry(record: Array, size: int, rows_back: int, move: int, level: int) -> int:
    """Add one entry to a record of `size` words, and return its new size."""
    while rows_back > 1 or not -STRIDE <= move < STRIDE:
        part, back = max(-STRIDE, min(STRIDE - 1, move)), min(rows_back, 1)
        record[size] = back << 15 | (part + STRIDE) << 6
        size, rows_back, move = size + 1, rows_back - back, move - part
    record[size] = rows_back << 15 | (move + STRIDE) << 6 | level
    return size + 1


@helper
def read_entry(word: int, first: int, second: int) -> tuple[int, int, int]:
    """The cursor after a word, and the word's level."""
    return first + (word >> 6 & 511) - STRIDE, second - (word >> 15), word & LEVELS


@kernel
def record_of_cells(
    starts: Array, columns: Array, scores: Array, width: int, threshold: float, record: Array
) -> int:
    """Write posteriors, with rows over the second sequence, as a record without a score."""
    size, first, second, squares = np.int64(HEADER_WORDS), width, len(starts) - 1, 0.0
    for row in range(len(starts) - 2, -1, -1):
        for cell in range(starts[row + 1] - 1, starts[row] - 1, -1):
            if scores[cell] >= threshold:
                level = int(LEVELS * math.sqrt(min(scores[cell], 1.0)) + 0.5)
                size = push_entry(record, size, second - row, columns[cell] - first, level)
                first, second, squares = columns[cell], row, squares + level**4
    sharpness = int(squares * (SHARPNESS_UNIT / LEVELS**4))
    record[0], record[1], record[2], record[3] = sharpness & 0xFFFF, sharpness >> 16, 0, 0
    return size


@kernel
def cells_of_record(record: Array, width: int, starts: Array, columns: Array, scores: Array) -> int:
    """Read a record into the end of the arrays, with rows over the second sequence.

    Returns the first cell's position, from which `starts` count.
    """
    first, second, cell = width, len(starts) - 1, len(columns)
    for row in range(len(starts)):
        starts[row] = 0
    for word in record[HEADER_WORDS:]:
        first, second, level = read_entry(word, first, second)
        if level:
            cell -= 1
            columns[cell], scores[cell] = first, (level / LEVELS) ** 2
            starts[second + 1] += 1
    for row in range(1, len(starts)):
        starts[row] += starts[row - 1]
    return cell
