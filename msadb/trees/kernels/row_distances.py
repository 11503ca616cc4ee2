"""Differences between aligned rows, 64 columns at a time."""

import numpy as np

from msadb.core.arrays import Array
from msadb.kernels.bits import set_bits
from msadb.kernels.jit import kernel

# The lowest bit of each byte of a word, and the factor that gathers them in its top byte.
_LOW_BITS, _GATHER = np.uint64(0x0101010101010101), np.uint64(0x0102040810204080)


@kernel
def pack_rows(
    codes: Array,
    starts: Array,
    columns: Array,
    offsets: Array,
    states: int,
    gap: int,
    planes: Array,
) -> None:
    """Fill `planes`, which is rows × words × planes. The rows' codes begin at `starts`.

    Plane 0 marks the columns with an unambiguous letter, and the others hold that letter's code,
    plus `gap` if an inner gap follows it.
    """
    marks = np.zeros(64 * planes.shape[1], np.uint8)
    eights = marks.view(np.uint64)
    for row in range(len(starts)):
        own = columns[offsets[row] : offsets[row + 1]]
        letters = codes[starts[row] : starts[row] + len(own)]
        for residue in range(len(own)):
            following = own[np.uint64(min(residue + 1, len(own) - 1))]
            code = letters[residue] + gap * (following > own[residue] + 1)
            marks[np.uint64(own[residue])] = (2 * code + 1) * (letters[residue] < states)
        for word in range(planes.shape[1]):
            for plane in range(planes.shape[2]):
                bits = np.uint64(0)
                for part in range(8):
                    low = eights[8 * word + part] >> np.uint64(plane) & _LOW_BITS
                    bits |= low * _GATHER >> np.uint64(56) << np.uint64(8 * part)
                planes[row, word, plane] = bits
        for at in range(len(eights)):
            eights[at] = 0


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
