"""The stored form of a pairwise path, in 16-bit words.

Three 32-bit numbers come first, low word first: the score, the identical pairs and the matched
pairs. Each later word is a run: its count in the upper 14 bits and its step in the lower two.
"""

from msadb.core.arrays import Array
from msadb.kernels.jit import helper

HEADER_WORDS = 6
STEP_BITS = 2
STEP_MASK = 3
LONGEST_RUN = (1 << 14) - 1


@helper
def push_steps(record: Array, size: int, step: int, count: int) -> int:
    """Add `count` steps to a record of `size` words, and return its new size."""
    if size > HEADER_WORDS and record[size - 1] & STEP_MASK == step:
        size -= 1
        count += record[size] >> STEP_BITS
    while count > 0:
        record[size] = min(count, LONGEST_RUN) << STEP_BITS | step
        count -= LONGEST_RUN
        size += 1
    return size


@helper
def finish_record(record: Array, size: int, score: int, identical: int, matched: int) -> None:
    """Write the header, and turn the runs, which a traceback pushes last to first."""
    record[0], record[1] = score & 0xFFFF, score >> 16 & 0xFFFF
    record[2], record[3] = identical & 0xFFFF, identical >> 16
    record[4], record[5] = matched & 0xFFFF, matched >> 16
    for run in range((size - HEADER_WORDS) // 2):
        early, late = HEADER_WORDS + run, size - 1 - run
        record[early], record[late] = record[late], record[early]
