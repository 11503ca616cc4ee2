"""Identities between rows.

Row r covers the columns from `starts[r]`, with one byte each in `cells[offsets[r]:offsets[r + 1]]`:
0 for a gap or an unknown residue, and else the residue's code plus one. Two rows count only if they
both have a known residue in at least half as many columns as the shorter has known residues.
"""

import numpy as np

from msadb.core.arrays import Array
from msadb.kernels.jit import helper, kernel

_BLOCK = 512


@kernel
def nearest_rows(
    cells: Array, offsets: Array, starts: Array, known: Array, order: Array, first: int, end: int,
    reach: int, nearest: Array, identities: Array,
) -> None:  # fmt: skip
    """Compare the rows `order[first:end]` with the next `reach` each, and keep every best match."""
    for place in range(first, end):
        row = order[place]
        for other in order[place + 1 : place + 1 + reach]:
            share = _identity(cells, offsets, starts, known, row, other, 0.0)
            if share > identities[row]:
                identities[row], nearest[row] = share, other
            if share > identities[other]:
                identities[other], nearest[other] = share, row


@kernel
def add_representatives(
    cells: Array, offsets: Array, starts: Array, known: Array, rows: Array, threshold: float,
    kept: Array, count: int,
) -> int:  # fmt: skip
    """Append to `kept[:count]` each row that is below the threshold with all kept before it."""
    for row in rows:
        is_new = True
        for place in range(count):
            if _identity(cells, offsets, starts, known, row, kept[place], threshold) >= threshold:
                is_new = False
                break
        if is_new:
            kept[count] = row
            count += 1
    return count


@helper
def _identity(
    cells: Array, offsets: Array, starts: Array, known: Array, row: int, other: int, floor: float
) -> float:
    """Two rows' identity; or −1 if they overlap too little, or are sure to be below `floor`."""
    left, right = offsets[row] - starts[row], offsets[other] - starts[other]
    start = max(starts[row], starts[other])
    end = min(offsets[row + 1] - left, offsets[other + 1] - right)
    shorter, compared, equal = min(known[row], known[other]), 0, 0
    for block in range(start, end, _BLOCK):
        stop = min(block + _BLOCK, end)
        upper, lower = cells[left + block : left + stop], cells[right + block : right + stop]
        # Narrow sums let the compiler fill its vectors.
        both = same = np.uint16(0)
        for column in range(len(upper)):
            is_known = (upper[column] != 0) & (lower[column] != 0)
            both = np.uint16(both + is_known)
            same = np.uint16(same + (is_known & (upper[column] == lower[column])))
        compared, equal = compared + int(both), equal + int(same)
        if compared - equal > (1 - floor) * shorter + 1e-6:
            return -1.0
    return equal / compared if compared and 2 * compared >= shorter else -1.0
