"""Finding each sequence's close relatives among the earlier ones, in linear time.

A word belongs to the first sequence that has it, as in Linclust (Steinegger and Söding 2018), and
a sequence is compared with those that own most of its words.
"""

from typing import NamedTuple

import numpy as np

from msadb.core.arrays import Array
from msadb.kernels.bits import extend_word, word_slot
from msadb.kernels.jit import helper, kernel
from msadb.pairwise.kernels.kmer_chains import chained, identity_along, indexed

NEIGHBOUR, SAME, COMPARED = range(3)
_MOST_SLOTS = 1 << 24
# A long sequence that a neighbour holds almost unchanged needs few others, and each is dear.
_LONG, _HELD_SHARE, _NEAR_IDENTITY, _ENOUGH_IF_EXPLAINED = 2000, 0.8, 0.98, 2


class WordOwners(NamedTuple):
    """A hash table of each word's owner, or -1, and of whether another sequence has it too."""

    states: int
    size: int
    owners: Array
    is_shared: Array
    votes: Array


def no_owners(states: int, size: int, residues: int, sequences: int) -> WordOwners:
    """An empty table for words of `size` letters."""
    slots = min(4 * residues, _MOST_SLOTS)
    owners, votes = np.full(slots, -1, np.int32), np.zeros(sequences, np.int32)
    return WordOwners(states, size, owners, np.zeros(slots, bool), votes)


@helper
def claim_words(table: WordOwners, query: Array, member: int, most: int) -> Array:
    """Give a member its unowned words, and return the owners of most of its other words."""
    states, size, owners, is_shared, votes = table
    voters, count, word, run = np.empty(len(query), np.int64), 0, 0, 0
    for code in query:
        word, run = extend_word(word, run, code, states, size)
        if run < size:
            continue
        slot = word_slot(word, len(owners))
        owner = owners[slot]
        if owner < 0:
            owners[slot] = member
        elif owner != member:
            voters[count], is_shared[slot] = owner, True
            count += votes[owner] == 0
            votes[owner] += 1
    # One word in a long sequence is chance.
    least = 1 + (len(query) >= 60) + len(query) // 400
    chosen, kept = np.empty(most + 1, np.int64), 0
    for owner in voters[:count]:
        if votes[owner] >= least:
            place = kept
            while place and votes[chosen[place - 1]] < votes[owner]:
                chosen[place], place = chosen[place - 1], place - 1
            chosen[place], kept = owner, min(kept + 1, most)
    for owner in voters[:count]:
        votes[owner] = 0
    return chosen[:kept]


@kernel
def find_neighbours(
    codes: Array, offsets: Array, members: Array, table: WordOwners, found: Array
) -> None:
    """Fill `found`, which is members × candidates × (neighbour, equal letters, compared letters).

    It starts as zeros.
    """
    for position in range(len(members)):
        query = codes[offsets[members[position]] : offsets[members[position] + 1]]
        chosen = claim_words(table, query, members[position], found.shape[1])
        if not len(chosen):
            continue
        index, is_explained = indexed(query, table.states, table.size), False
        for rank in range(len(chosen)):
            if is_explained and rank >= _ENOUGH_IF_EXPLAINED:
                break
            target = codes[offsets[chosen[rank]] : offsets[chosen[rank] + 1]]
            chain, link = chained(index, target, np.bool_(False)), found[position, rank]
            link[NEIGHBOUR] = chosen[rank]
            link[SAME], link[COMPARED] = identity_along(chain, query, target, table.states)
            is_held = link[COMPARED] >= max(_LONG, _HELD_SHARE * len(query))
            is_explained |= is_held and link[SAME] >= _NEAR_IDENTITY * link[COMPARED]


@kernel
def find_nearest(
    codes: Array, offsets: Array, seekers: Array, others: Array, table: WordOwners, nearest: Array
) -> None:
    """For each seeker, the one of `others` that has most of the words that it owns, or -1."""
    states, size, owners, _, votes = table
    most = np.zeros(len(seekers), np.int64)
    for at in range(len(seekers)):
        claim_words(table, codes[offsets[seekers[at]] : offsets[seekers[at] + 1]], at, np.int64(0))
        nearest[at] = -1
    for other in others:
        word, run = 0, 0
        for code in codes[offsets[other] : offsets[other + 1]]:
            word, run = extend_word(word, run, code, states, size)
            owner = owners[word_slot(word, len(owners))]
            if run >= size and owner >= 0:
                votes[owner] += 1
        for at in range(len(seekers)):
            if votes[at] > most[at]:
                most[at], nearest[at] = votes[at], other
            votes[at] = 0


@kernel
def find_centre(
    codes: Array, offsets: Array, candidates: Array, sample: Array, states: int, size: int
) -> int:
    """The position of the candidate that explains the sample best.

    Mismatches count most, then what it lacks of the others, and least what only it has.
    """
    best, least = 0, 0
    for at in range(len(candidates)):
        query = codes[offsets[candidates[at]] : offsets[candidates[at] + 1]]
        index, loss = indexed(query, states, size), 0
        for member in sample:
            target = codes[offsets[member] : offsets[member + 1]]
            chain = chained(index, target, np.bool_(False))
            same, compared = identity_along(chain, query, target, states)
            loss += 32 * (compared - same) + 8 * (len(target) - compared) + len(query) - compared
        if not at or loss < least:
            best, least = at, loss
    return best


@kernel
def rate_typicality(codes: Array, offsets: Array, table: WordOwners, scores: Array) -> None:
    """Give each sequence two points for a word that another has too, and take one for any other."""
    states, size, _, is_shared, _ = table
    for member in range(len(scores)):
        word, run, scores[member] = 0, 0, 0
        for code in codes[offsets[member] : offsets[member + 1]]:
            word, run = extend_word(word, run, code, states, size)
            if run >= size:
                scores[member] += 3 * is_shared[word_slot(word, len(is_shared))] - 1
