"""Anchors for long pairs: words that occur once in the query and again in the target."""

import numpy as np

from msadb.core.arrays import Array
from msadb.kernels.jit import helper, kernel

ABSENT, _REPEATED = -1, -2
_SUPPORT_REACH, _SUPPORT_DRIFT = 400, 12


@helper
def extend_word(word: int, run: int, code: int, states: int, size: int) -> tuple[int, int]:
    """The last `size` letters as a number, and how many letters in a row were unambiguous."""
    letter_bits = 2 if states == 4 else 5
    word = (word << letter_bits | code & (1 << letter_bits) - 1) & (1 << letter_bits * size) - 1
    return word, run + 1 if code < states else 0


@helper
def word_slot(word: int, slots: int) -> int:
    """A well-mixed number below `slots`."""
    return np.int64(np.uint64(word) * np.uint64(0x9E3779B97F4A7C15) >> np.uint64(33)) * slots >> 31


@kernel
def index_words(codes: Array, states: int, size: int, table: Array, words: Array) -> None:
    """Note in `table`, which starts `ABSENT`, where each word ends, unless its slot is shared."""
    word, run = 0, 0
    for position in range(len(codes)):
        word, run = extend_word(word, run, codes[position], states, size)
        words[position] = word
        if run >= size:
            slot = word_slot(word, len(table))
            table[slot] = position if table[slot] == ABSENT else _REPEATED


@kernel
def find_words(
    codes: Array, states: int, size: int, table: Array, words: Array, starts: Array, columns: Array
) -> int:
    """A cell for the middle of each indexed word of the target, by rows. Returns their number."""
    word, run, found, back = 0, 0, 0, size // 2
    for position in range(len(codes) + back):
        if position >= back:
            starts[position - back] = found
        if position < len(codes):
            word, run = extend_word(word, run, codes[position], states, size)
            end = table[word_slot(word, len(table))]
            if run >= size and end >= 0 and words[end] == word:
                columns[found] = end - back
                found += 1
    starts[len(codes)] = found
    return found


@kernel
def doubt_lone_links(partners: Array, size: int, scores: Array) -> None:
    """Zero the score of links with no other word nearby on about their diagonal: chance hits."""
    for row in range(len(partners)):
        if partners[row] < 0:
            continue
        supported = False
        for distance in range(size, _SUPPORT_REACH):
            for other in (row - distance, row + distance):
                if 0 <= other < len(partners) and partners[other] >= 0:
                    supported |= (
                        abs(partners[other] - partners[row] - other + row) <= _SUPPORT_DRIFT
                    )
            if supported:
                break
        scores[row] = supported
