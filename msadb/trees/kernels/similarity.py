"""Quick measures of how alike two sequences are, without aligning them."""

import numpy as np

from msadb.core.arrays import Array
from msadb.kernels.bits import add_wide, extend_word, set_bits, word_slot
from msadb.kernels.jit import kernel

_LETTERS = 32
_TOGETHER = 4


@kernel
def common_subsequences(
    codes: Array, offsets: Array, queries: Array, targets: Array, diagonal: int, lengths: Array
) -> None:
    """The length of the longest common subsequence of each query with each target.

    Bit-parallel over the query (Hyyrö 2004): with V all ones and U = V & matches[letter],
    V = (V + U) | (V - U) for each letter of the target; the zeros of V count the length. Row r
    is filled only before column `diagonal + r`.
    """
    ones, one = np.uint64(2**64 - 1), np.uint64(1)
    longest = 0
    for member in targets:
        longest = max(longest, offsets[member + 1] - offsets[member])
    carries = np.empty(longest, np.uint8)
    for row in range(len(queries)):
        query = codes[offsets[queries[row]] : offsets[queries[row] + 1]]
        words = (len(query) + 63) // 64
        words += -words % _TOGETHER
        matches = np.zeros(words * _LETTERS, np.uint64)
        for position in range(len(query)):
            word = position >> 6
            slot = (word // _TOGETHER * _LETTERS + query[position]) * _TOGETHER + word % _TOGETHER
            matches[slot] |= one << np.uint64(position & 63)
        for column in range(min(diagonal + row, len(targets))):
            target = codes[offsets[targets[column]] : offsets[targets[column] + 1]]
            common = 0
            for word in range(0, words, _TOGETHER):
                masks = matches[word * _LETTERS :]
                v0 = v1 = v2 = v3 = ones
                if len(query) <= 128:
                    for letter in target:
                        at = np.uint64(letter * _TOGETHER)
                        u0, u1 = v0 & masks[at], v1 & masks[at + one]
                        s0 = v0 + u0
                        v0, v1 = s0 | (v0 - u0), (v1 + u1 + np.uint64(s0 < u0)) | (v1 - u1)
                else:
                    for position in range(len(target)):
                        at = np.uint64(target[position] * _TOGETHER)
                        u0, u1 = v0 & masks[at], v1 & masks[at + one]
                        u2, u3 = v2 & masks[at + one + one], v3 & masks[at + one + one + one]
                        carry = np.uint64(carries[position] if word else 0)
                        s0, s1, s2, s3, carry = add_wide((v0, v1, v2, v3), (u0, u1, u2, u3), carry)
                        v0, v1, v2, v3 = (
                            s0 | (v0 - u0),
                            s1 | (v1 - u1),
                            s2 | (v2 - u2),
                            s3 | (v3 - u3),
                        )
                        carries[position] = carry
                common += set_bits(~v0) + set_bits(~v1) + set_bits(~v2) + set_bits(~v3)
            lengths[row, column] = common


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
