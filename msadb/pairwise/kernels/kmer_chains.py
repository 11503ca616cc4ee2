"""The chain of exact words that two sequences share, and their identity along it.

The query is indexed once, and then chained to any number of targets. A chain is a table of runs,
in order: (query position, target position, length) of a stretch in which the two are identical.
"""

from typing import NamedTuple

import numpy as np

from msadb.core.arrays import Array
from msadb.kernels.bits import bit_length, extend_word, word_slot
from msadb.kernels.jit import helper, kernel

ROW, COLUMN, LENGTH = range(3)
_NONE, _REPEATED = -1, -2
# A run may follow one of so many runs before it, or the best chain so far.
_LOOK_BACK = 48
PROBES = 200
# A change of diagonal costs these bits, and these more for each doubling of its size.
_SHIFT_BITS, _DOUBLING_BITS = 6.0, 2.5


class WordIndex(NamedTuple):
    """A hash table of where a query's words end. `words` is -1 where there is no unique word."""

    slots: Array
    words: Array
    states: int
    size: int


@helper
def indexed(codes: Array, states: int, size: int) -> WordIndex:
    """The index of a query's words of `size` letters."""
    slots = np.empty(1 << bit_length(4 * len(codes)), np.int32)
    words, word, run = np.empty(len(codes), np.int64), 0, 0
    for slot in range(len(slots)):
        slots[slot] = _NONE
    for end in range(len(codes)):
        word, run = extend_word(word, run, codes[end], states, size)
        words[end] = _NONE
        if run >= size:
            slot = word_slot(word, len(slots))
            while slots[slot] != _NONE and words[slots[slot]] not in (word, _REPEATED - word):
                slot = slot + 1 & len(slots) - 1
            if slots[slot] == _NONE:
                slots[slot], words[end] = end, word
            else:
                words[slots[slot]] = _REPEATED - word
    return WordIndex(slots, words, states, size)


@helper
def _row_of(slots: Array, words: Array, word: int) -> int:
    """Where a word ends in the query, if that has it just once."""
    slot = word_slot(word, len(slots))
    while slots[slot] != _NONE and words[slots[slot]] != word:
        slot = slot + 1 & len(slots) - 1
    return np.int64(slots[slot])


@helper
def _runs(index: WordIndex, target: Array, skips_repeats: bool) -> Array:
    """The runs of shared words. A word that the target repeats counts at its first place."""
    slots, words, states, size = index
    partners, word, run, hits = np.empty(len(words), np.int32), 0, 0, 0
    for row in range(len(words)):
        partners[row] = _NONE
    row = 0
    for end in range(len(target) if len(words) else 0):
        word, run = extend_word(word, run, target[end], states, size)
        # Between close sequences, the next word is mostly the one after the last.
        row = min(row + 1, len(words) - 1)
        if run < size:
            continue
        if words[np.uint64(row)] != word:
            found = _row_of(slots, words, word)
            if found == _NONE:
                continue
            row = found
        if partners[np.uint64(row)] == _NONE:
            partners[np.uint64(row)], hits = end, hits + 1
        elif skips_repeats:
            partners[row] = _REPEATED
    runs, count = np.empty((hits, 3), np.int64), 0
    for row in range(size - 1, len(words) if hits else 0):
        if partners[row] < 0:
            continue
        if row and partners[row - 1] == partners[row] - 1 and partners[row] > 0:
            runs[count - 1, LENGTH] += 1
        else:
            runs[count, ROW], runs[count, COLUMN] = row + 1 - size, partners[row] + 1 - size
            runs[count, LENGTH], count = size, count + 1
    return runs[:count]


@helper
def _step_bits(rows: int, columns: int) -> float:
    """The cost of so many rows and columns between two runs."""
    shift = (rows != columns) * (_SHIFT_BITS + _DOUBLING_BITS * bit_length(abs(rows - columns)))
    return bit_length(max(min(rows, columns), 0)) + shift


@helper
def chained(index: WordIndex, target: Array, skips_repeats: bool) -> Array:
    """The best chain of runs. Where two overlap, the later one is cut short.

        best(run) = max over earlier runs e of  best(e) + bits · (letters past e) - cost(e, run)

    The cost grows with the logarithm of the distance, so a long gap is cheap beside the exon
    behind it, and dear beside a chance word.
    """
    runs = _runs(index, target, skips_repeats)
    bits = 2.0 if index.states == 4 else 4.0
    best, previous, last = np.empty(len(runs)), np.empty(len(runs), np.int64), -1
    for run in range(len(runs)):
        row, column, length = runs[run, ROW], runs[run, COLUMN], runs[run, LENGTH]
        best[run], previous[run] = bits * length, -1
        for back in range(min(run, _LOOK_BACK + 1)):
            earlier = run - 1 - back if back < _LOOK_BACK else last
            rows = row - runs[earlier, ROW] - runs[earlier, LENGTH]
            columns = column - runs[earlier, COLUMN] - runs[earlier, LENGTH]
            between = min(rows, columns)
            score = best[earlier] + bits * (length + min(between, 0))
            if length + between <= 0 or score <= best[run]:
                continue
            score -= _step_bits(rows, columns)
            if score > best[run]:
                best[run], previous[run] = score, earlier
        if last < 0 or best[run] > best[last]:
            last = run
    chain, first = np.empty((len(runs), 3), np.int64), len(runs)
    while last >= 0:
        earlier, overlap, first = previous[last], 0, first - 1
        for side in range(2 if earlier >= 0 else 0):
            overlap = max(overlap, runs[earlier, side] + runs[earlier, LENGTH] - runs[last, side])
        chain[first, ROW] = runs[last, ROW] + overlap
        chain[first, COLUMN] = runs[last, COLUMN] + overlap
        chain[first, LENGTH], last = runs[last, LENGTH] - overlap, earlier
    return chain[first:]


@helper
def chain_outside_repeats(query: Array, target: Array, states: int, size: int) -> Array:
    """The chain of the words that each has once. A query within a repeat takes its first copy."""
    index = indexed(query, states, size)
    chain = chained(index, target, np.bool_(True))
    return chain if len(chain) else chained(index, target, np.bool_(False))


@helper
def nucleotide_bits(chain: Array) -> float:
    """The score of a chain of nucleotides, as `chained` counts it."""
    bits = 0.0
    for run in range(len(chain)):
        bits += 2 * chain[run, LENGTH]
        if run:
            rows = chain[run, ROW] - chain[run - 1, ROW] - chain[run - 1, LENGTH]
            columns = chain[run, COLUMN] - chain[run - 1, COLUMN] - chain[run - 1, LENGTH]
            bits -= _step_bits(rows, columns)
    return bits


@helper
def tally(
    query: Array, target: Array, row: int, column: int, count: int, states: int
) -> tuple[int, int]:
    """Of `count` pairs along a diagonal, the equal ones and the unambiguous ones."""
    same, compared = 0, 0
    for step in range(count):
        one, two = query[np.uint64(row + step)], target[np.uint64(column + step)]
        is_known = (one < states) & (two < states)
        same, compared = same + (is_known & (one == two)), compared + is_known
    return same, compared


@helper
def identity_along(chain: Array, query: Array, target: Array, states: int) -> tuple[int, int]:
    """The equal and the compared letters, if the chain's diagonals run on to meet and to the ends.

    It is what an alignment would find, less what more gaps between the runs would gain.
    """
    if not len(chain):
        return 0, 0
    row, column = chain[0, ROW], chain[0, COLUMN]
    lead = min(row, column)
    same, compared = tally(query, target, row - lead, column - lead, lead, states)
    for run in range(len(chain)):
        length = chain[run, LENGTH]
        row, column = chain[run, ROW] + length, chain[run, COLUMN] + length
        is_last = run + 1 == len(chain)
        next_row = len(query) if is_last else chain[run + 1, ROW]
        next_column = len(target) if is_last else chain[run + 1, COLUMN]
        count = min(next_row - row, next_column - column)
        equal, known = tally(query, target, row, column, count, states)
        if not is_last and next_row - row != next_column - column:
            # The gap may lie anywhere between the two runs.
            shifted = equal
            for back in range(1, count + 1):
                left, right = query[row + count - back], query[next_row - back]
                shifted -= left < states and left == target[column + count - back]
                shifted += right < states and right == target[next_column - back]
                equal = max(equal, shifted)
        same, compared = same + length + min(equal, known), compared + length + known
    return same, compared


@kernel
def identities(
    codes: Array, offsets: Array, member: int, targets: Array, states: int, size: int, found: Array
) -> None:
    """`identity_along` the chain of one member of a family with each target, as rows of `found`."""
    query = codes[offsets[member] : offsets[member + 1]]
    index = indexed(query, states, size)
    for at in range(len(targets)):
        target = codes[offsets[targets[at]] : offsets[targets[at] + 1]]
        chain = chained(index, target, np.bool_(False))
        found[at, 0], found[at, 1] = identity_along(chain, query, target, states)


@kernel
def probe_words(
    codes: Array,
    offsets: Array,
    query: Array,
    members: Array,
    states: int,
    size: int,
    shares: Array,
) -> None:
    """For each member, the share of `PROBES` evenly spaced words that the query has just once."""
    slots, words, _, _ = indexed(query, states, size)
    for at in range(len(members)):
        target, hits, probes = codes[offsets[members[at]] : offsets[members[at] + 1]], 0, 0
        for probe in range(PROBES if len(target) >= size else 0):
            start, word, run = probe * (len(target) - size) // (PROBES - 1), 0, 0
            for code in target[start : start + size]:
                word, run = extend_word(word, run, code, states, size)
            if run == size:
                hits, probes = hits + (_row_of(slots, words, word) != _NONE), probes + 1
        shares[at] = hits / probes if probes else 1
