"""Quick measures of how alike two sequences are, without aligning them."""

from typing import Any

import numpy as np

from msadb.core.arrays import Array
from msadb.kernels.bits import extend_word, set_bits, word_slot
from msadb.kernels.jit import helper, kernel
from msadb.kernels.vector import load, splat, store

LANES = 16
_SHAPE = (np.uint64(0),) * LANES
_LETTERS = 32
_ONES = np.uint64(2**64 - 1)


@helper
def _advance(state: Any, matches: Any, carry: Any) -> tuple[Any, Any]:
    """One word of each lane after a letter, and the carry into the next word."""
    matched = state & matches
    total = state + matched + carry
    carry = (matched | state & (total ^ splat(_SHAPE, _ONES))) >> splat(_SHAPE, 63)
    return total | state ^ matched, carry


@kernel
def subsequence_distances(
    codes: Array, offsets: Array, queries: Array, targets: Array, diagonal: int, distances: Array
) -> None:
    """One less the longest common subsequence over the geometric mean of the two lengths.

    Bit-parallel over a query in each lane (Hyyrö 2004): with V all ones and
    U = V & matches[letter], V = (V + U) | (V - U) for each letter of the target; the zeros of V
    count the length. Row r is filled at least up to column `diagonal + r`.
    """
    longest = 0
    for member in targets:
        longest = max(longest, offsets[member + 1] - offsets[member])
    carries, ends = np.empty(longest * LANES, np.uint64), np.empty(2 * LANES, np.uint64)
    common, scales = np.empty(LANES, np.int64), np.empty(LANES, np.float32)
    for first in range(0, len(queries), LANES):
        members, words = queries[first : first + LANES], 0
        for member in members:
            words = max(words, (offsets[member + 1] - offsets[member] + 127) // 128 * 2)
        matches = np.zeros(words * _LETTERS * LANES, np.uint64)
        for lane in range(len(members)):
            query = codes[offsets[members[lane]] : offsets[members[lane] + 1]]
            scales[lane] = 1 / np.sqrt(len(query))
            for position in range(len(query)):
                slot = (position >> 6) * _LETTERS + query[position]
                matches[slot * LANES + lane] |= np.uint64(1) << np.uint64(position & 63)
        for column in range(min(diagonal + first + LANES, len(targets))):
            target = codes[offsets[targets[column]] : offsets[targets[column] + 1]]
            for lane in range(LANES):
                common[lane] = 64 * words
            for word in range(0, words, 2):
                low = high = splat(_SHAPE, _ONES)
                for position in range(len(target)):
                    slot = word * _LETTERS + np.int64(target[position])
                    carry = load(_SHAPE, carries, position) if word else splat(_SHAPE, 0)
                    low, carry = _advance(low, load(_SHAPE, matches, slot), carry)
                    high, carry = _advance(high, load(_SHAPE, matches, slot + _LETTERS), carry)
                    if word + 2 < words:
                        store(carries, position, carry)
                store(ends, 0, low)
                store(ends, 1, high)
                for lane in range(LANES):
                    common[lane] -= set_bits(ends[lane]) + set_bits(ends[LANES + lane])
            scale = np.float32(1 / np.sqrt(len(target)))
            for lane in range(len(members)):
                share = np.float32(common[lane]) * (scales[lane] * scale)
                distances[first + lane, column] = np.float32(1) - share


@kernel
def mirror(table: Array) -> None:
    """Copy a square table's lower triangle into its upper one."""
    for first in range(0, len(table), LANES):
        for row in range(len(table) - 1, first, -1):
            for column in range(first, min(first + LANES, row)):
                table[column, row] = table[row, column]


@kernel
def most_words_with(
    codes: Array, offsets: Array, seeds: Array, members: Array, states: int, nearest: Array
) -> None:
    """For each member, which of up to 64 seeds has most of its words of 4 or 8 letters."""
    size, slots, one = 8 if states == 4 else 4, 1 << 16, np.uint64(1)
    owners, votes = np.zeros(slots, np.uint64), np.empty(len(seeds), np.int64)
    for row in range(len(seeds) + len(members)):
        member = seeds[row] if row < len(seeds) else members[row - len(seeds)]
        for seed in range(len(seeds)):
            votes[seed] = 0
        word, run = 0, 0
        for code in codes[offsets[member] : offsets[member + 1]]:
            word, run = extend_word(word, run, code, states, size)
            slot = word_slot(word, slots)
            if run >= size and row < len(seeds):
                owners[slot] |= one << np.uint64(row)
            elif run >= size and owners[slot]:
                for seed in range(len(seeds)):
                    votes[seed] += np.int64(owners[slot] >> np.uint64(seed) & one)
        if row >= len(seeds):
            best = 0
            for seed in range(len(seeds)):
                best = seed if votes[seed] > votes[best] else best
            nearest[row - len(seeds)] = best


@kernel
def kmer_sketches(
    codes: Array, offsets: Array, states: int, size: int, slots: int, sketches: Array
) -> None:
    """Set a bit for each k-mer of `size` letters whose slot, of `slots`, lies in the sketch."""
    bits = sketches.shape[1] * 64
    for member in range(len(sketches)):
        word, run = 0, 0
        for code in codes[offsets[member] : offsets[member + 1]]:
            word, run = extend_word(word, run, code, states, size)
            slot = word_slot(word, slots)
            if run >= size and slot < bits:
                sketches[member, slot >> 6] |= np.uint64(1) << np.uint64(slot & 63)


@kernel
def shared_kmers(sketches: Array, queries: Array, targets: Array, counts: Array) -> None:
    """The bits that each query's sketch shares with each target's."""
    for row in range(len(queries)):
        for column in range(len(targets)):
            query, other, shared = sketches[queries[row]], sketches[targets[column]], 0
            for word in range(len(query)):
                shared += set_bits(query[word] & other[word])
            counts[row, column] = shared
