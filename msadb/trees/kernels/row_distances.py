"""Differences between aligned rows, 64 columns at a time."""

import numpy as np

from msadb.core.arrays import Array
from msadb.kernels.bits import set_bits
from msadb.kernels.jit import kernel


@kernel
def pack_rows(
    codes: Array, columns: Array, offsets: Array, rows: Array, states: int, gap: int, planes: Array
) -> None:
    """Set the bits of `planes`, which is rows × words × planes and starts as zeros.

    Plane 0 marks the columns with an unambiguous letter, and the others hold that letter's code,
    plus `gap` if an inner gap follows it.
    """
    for at in range(len(rows)):
        for residue in range(offsets[rows[at]], offsets[rows[at] + 1]):
            if codes[residue] < states:
                following = columns[min(residue + 1, offsets[rows[at] + 1] - 1)]
                code = codes[residue] + gap * (following > columns[residue] + 1)
                word, marks = planes[at, columns[residue] >> 6], 2 * code + 1
                for plane in range(len(word)):
                    word[plane] |= np.uint64(marks >> plane & 1) << np.uint64(columns[residue] & 63)


@kernel
def count_differences(planes: Array, queries: Array, targets: Array, counts: Array) -> None:
    """For queries × targets, the columns in which both have a letter, and those that differ."""
    for row in range(len(queries)):
        for column in range(len(targets)):
            one, two, shared, unequal = planes[queries[row]], planes[targets[column]], 0, 0
            for word in range(len(one)):
                both, differing = one[word, 0] & two[word, 0], np.uint64(0)
                for plane in range(1, one.shape[1]):
                    differing |= one[word, plane] ^ two[word, plane]
                shared, unequal = shared + set_bits(both), unequal + set_bits(both & differing)
            counts[0, row, column], counts[1, row, column] = shared, unequal
