"""For each of a few seekers, the sequence that has most of its words, in one pass over many.

A word belongs to the first seeker that has it. Words are shuffled one to one. The high bits then
choose a slot of the table, which holds the low bits and the owner, counted from 1. So a hit is
certain, and a word whose slot is taken is lost.
"""

from typing import NamedTuple

import numpy as np

from msadb.core.arrays import Array
from msadb.kernels.bits import extend_word
from msadb.kernels.jit import helper, kernel

OWNER_BITS, MOST_LOW_BITS = 9, 7


class WordTable(NamedTuple):
    """`slots` (uint16) has an entry for every value of a word's bits above the low ones."""

    states: int
    size: int
    low_bits: int
    slots: Array


@helper
def _place(word: int, slots: int, low_bits: int) -> tuple[np.uint64, int]:
    """A word's slot, and its entry without an owner."""
    mixed = word * 0x9E3779B1 & (slots << low_bits) - 1
    return np.uint64(mixed >> low_bits), (mixed & (1 << low_bits) - 1) << OWNER_BITS


@kernel
def claim_words(codes: Array, offsets: Array, seekers: Array, table: WordTable) -> None:
    """Enter the words of some sequences into an empty table."""
    states, size, low_bits, slots = table
    for seeker in range(len(seekers)):
        word, run = 0, 0
        for code in codes[offsets[seekers[seeker]] : offsets[seekers[seeker] + 1]]:
            word, run = extend_word(word, run, code, states, size)
            slot, entry = _place(word, len(slots), low_bits)
            if run >= size and not slots[slot]:
                slots[slot] = entry + seeker + 1


@kernel
def count_words(
    codes: Array, offsets: Array, rows: Array, ranks: Array, table: WordTable,
    most: Array, best: Array,
) -> None:  # fmt: skip
    """Raise each seeker's `most` words in any of `rows`, and keep that row's rank in `best`.

    `ranks` go with `rows`. The lower one wins a tie.
    """
    states, size, low_bits, slots = table
    votes, longest = np.zeros(len(most), np.int64), 0
    for row in rows:
        longest = max(longest, offsets[row + 1] - offsets[row])
    hits, every = np.empty(longest + 1, np.uint16), np.empty(len(most), np.uint16)
    for number in range(len(every)):
        every[number] = number
    for at in range(len(rows)):
        word, run, count = 0, 0, np.uint64(0)
        for code in codes[offsets[rows[at]] : offsets[rows[at] + 1]]:
            word, run = extend_word(word, run, code, states, size)
            slot, entry = _place(word, len(slots), low_bits)
            seeker = np.uint64((slots[slot] ^ entry) - 1)
            hits[count] = seeker  # Without a branch, which could not be predicted.
            count += np.uint64((seeker < np.uint64(len(most))) & (run >= size))
        for seeker in hits[:count]:
            votes[seeker] += 1
        for seeker in hits[:count] if count < len(every) else every:
            is_tie = 0 < votes[seeker] == most[seeker] and ranks[at] < best[seeker]
            if votes[seeker] > most[seeker] or is_tie:
                most[seeker], best[seeker] = votes[seeker], ranks[at]
            votes[seeker] = 0
