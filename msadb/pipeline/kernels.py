"""How well two nucleotide sequences match on the same strand, on opposite ones, and as circles."""

import numpy as np

from msadb.core.arrays import Array
from msadb.kernels.jit import helper, kernel
from msadb.pairwise.kernels.kmer_chains import chained, identity_along, indexed, nucleotide_bits
from msadb.pairwise.kernels.neighbours import WordOwners, claim_words

NEIGHBOUR, SAME_STRAND, OTHER_STRAND = range(3)
# A hairpin matches on both strands. So bits on the strand as given count several times, if the
# sequences are alike beyond their words as well.
_ALIKE, _LEAST_COMPARED, _ALIKE_FACTOR = 0.55, 40, 5


@helper
def _turned(codes: Array, complements: Array) -> Array:
    turned = np.empty_like(codes)
    for position in range(len(codes)):
        turned[len(codes) - 1 - position] = complements[codes[position]]
    return turned


@kernel
def compare_strands(
    codes: Array,
    offsets: Array,
    members: Array,
    complements: Array,
    table: WordOwners,
    found: Array,
) -> None:
    """Fill `found`, which is members × candidates × (neighbour, bits as given, bits if turned).

    The bits are those of a chain of words. `found` starts as zeros.
    """
    for position in range(len(members)):
        member = members[position]
        query = codes[offsets[member] : offsets[member + 1]]
        turned = _turned(query, complements)
        chosen = claim_words(table, query, member, found.shape[1])
        claim_words(table, turned, member, np.int64(0))
        for strand in range(2 if len(chosen) else 0):
            index = indexed(turned if strand else query, table.states, table.size)
            for rank in range(len(chosen)):
                target = codes[offsets[chosen[rank]] : offsets[chosen[rank] + 1]]
                chain = chained(index, target, np.bool_(False))
                bits = nucleotide_bits(chain)
                if not strand:
                    same, compared = identity_along(chain, query, target, table.states)
                    is_alike = compared >= _LEAST_COMPARED and same > _ALIKE * compared
                    bits *= _ALIKE_FACTOR if is_alike else 1
                found[position, rank, NEIGHBOUR] = chosen[rank]
                found[position, rank, SAME_STRAND + strand] = bits


@kernel
def scan_strands(
    codes: Array, offsets: Array, pairs: Array, complements: Array, scores: Array, found: Array
) -> None:
    """For pairs of a short and a long member, the best gapless place on each strand of the short.

    `scores` is letters × letters in bits, and `found` is pairs × 2.
    """
    for pair in range(len(pairs)):
        query = codes[offsets[pairs[pair, 0]] : offsets[pairs[pair, 0] + 1]]
        target = codes[offsets[pairs[pair, 1]] : offsets[pairs[pair, 1] + 1]]
        for strand in range(2):
            letters = _turned(query, complements) if strand else query
            # The best stretch that ends on each diagonal, so that a primer's tail costs nothing.
            ending, best = np.zeros(len(letters) + 1), 0.0
            for code in target:
                for at in range(len(letters), 0, -1):
                    ending[at] = max(ending[at - 1] + scores[code, letters[at - 1]], 0)
                    best = max(best, ending[at])
            found[pair, strand] = best


@kernel
def word_chain(query: Array, target: Array, size: int) -> tuple[Array, float]:
    """The chain of the words that two nucleotide sequences each have once, and its bits."""
    chain = chained(indexed(query, np.int64(4), size), target, np.bool_(True))
    return chain, nucleotide_bits(chain)
