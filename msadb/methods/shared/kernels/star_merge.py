"""Placing sequences on a common backbone: a centre sequence or an estimated ancestor.

A residue's slot is 2p + 1 where it matches backbone position p, and 2p where it is inserted
before position p.
"""

import numpy as np

from msadb.core.arrays import Array
from msadb.core.path import FIRST_ONLY, MATCH, SECOND_ONLY
from msadb.kernels.jit import helper, kernel
from msadb.pairwise.kernels.path_records import HEADER_WORDS, STEP_BITS, STEP_MASK


@helper
def read_slots(record: Array, is_first: bool, slots: Array) -> None:
    """The slots of one side of a path record, with the other side as the backbone."""
    insertion_step = FIRST_ONLY if is_first else SECOND_ONLY
    residue, position = 0, 0
    for word in record[HEADER_WORDS:]:
        step, count = word & STEP_MASK, word >> STEP_BITS
        if step == MATCH:
            for offset in range(count):
                slots[residue + offset] = 2 * (position + offset) + 1
            residue, position = residue + count, position + count
        elif step == insertion_step:
            for offset in range(count):
                slots[residue + offset] = 2 * position
            residue += count
        else:
            position += count


@kernel
def path_slots(
    words: Array, starts: Array, ends: Array, is_first: Array, offsets: Array, slots: Array
) -> None:
    """Fill row r of the ragged `slots` from record r."""
    for row in range(len(starts)):
        record = words[starts[row] : ends[row]]
        read_slots(record, is_first[row], slots[offsets[row] : offsets[row + 1]])


@kernel
def slots_to_columns(slots: Array, offsets: Array, backbone: int, columns: Array) -> int:
    """Give each slot as many columns as its fullest row needs, and return the width.

    Inserted runs are pushed to the left, and slots that nobody uses get no column.
    """
    first_column = np.zeros(2 * backbone + 2, np.int64)
    for row in range(len(offsets) - 1):
        rank = 0
        for residue in range(offsets[row], offsets[row + 1]):
            slot = slots[residue]
            rank = rank + 1 if residue > offsets[row] and slots[residue - 1] == slot else 0
            columns[residue] = rank
            first_column[slot + 1] = max(first_column[slot + 1], rank + 1)
    for slot in range(1, len(first_column)):
        first_column[slot] += first_column[slot - 1]
    for residue in range(len(slots)):
        columns[residue] += first_column[slots[residue]]
    return first_column[-1]
