"""Levels of divergence: each pair gets the pair model that suits its two sequences.

Level 0 is the fitted model, for remote relatives and for pairs that share no chain of words. The
others are for closer pairs, in which a mismatch is far rarer, and a long gap is not ruled out by
its length: introns, transposons and lost domains have a heavy tail. The last level is for
remote nucleotide sequences that are too long to fold, whose gaps are far rarer than a small RNA's.
"""

from functools import cache
from typing import Any, NamedTuple

import numpy as np

from msadb.core.alphabet import Alphabet
from msadb.core.arrays import Array
from msadb.core.family import Family
from msadb.pairwise.kernels.kmer_chains import identities
from msadb.pairwise.pair_model import by_letter, letter_odds, pair_model

WORD_SIZE = {Alphabet.PROTEIN: 5, Alphabet.NUCLEOTIDE: 11}


class Level(NamedTuple):
    """For pairs of at least this `identity`: the share of substituted residues, and the gaps."""

    identity: float
    substituted: float
    short_extend: float
    long_extend: float
    long_open: float
    gap_rate: float


LEVELS = {
    Alphabet.PROTEIN: (
        Level(0.55, 0.4, 0.7, 0.995, 0.005, 0.6),
        Level(0.8, 0.1, 0.7, 0.995, 0.005, 0.15),
    ),
    Alphabet.NUCLEOTIDE: (
        Level(0.8, 0.2, 0.6, 0.998, 0.002, 0.4),
        Level(0.9, 0.07, 0.6, 0.999, 0.002, 0.2),
    ),
}
LONG_DNA, LONG_LEVEL, LEAST_LONG = "long-dna", 3, 700
# Ribosomal RNAs share more, in conserved blocks between loops that are full of gaps.
_MOST_SAME_IF_LONG = 0.5
# With fewer equal letters than these, and than most of the shorter sequence, a chain may be chance.
_LEAST_SAME = {Alphabet.PROTEIN: 20, Alphabet.NUCLEOTIDE: 40}
_MOST_OF_IT = 0.8


def word_identities(family: Family, member: int, targets: Array) -> Array:
    """Two rows: the equal and the compared letters, along the words shared with each target."""
    found, states = np.empty((len(targets), 2), np.int64), len(family.alphabet.states)
    size = WORD_SIZE[family.alphabet]
    identities(family.codes, family.offsets, member, targets, states, size, found)
    return found.T


def divergence_levels(family: Family, member: int, targets: Array) -> Array:
    """The level of a member's pair with each target. It depends on those two sequences alone."""
    shorter = np.minimum(family.lengths[targets], family.lengths[member])
    same, compared = word_identities(family, member, targets)
    levels = levels_of(family.alphabet, same, compared, shorter)
    if family.alphabet is Alphabet.NUCLEOTIDE:
        is_remote = (levels == 0) & (same < _MOST_SAME_IF_LONG * shorter)
        levels[is_remote & (shorter >= LEAST_LONG)] = LONG_LEVEL
    return levels


def levels_of(alphabet: Alphabet, same: Any, compared: Any, shorter: Any) -> Array:
    """The level for so many equal and compared letters, and this length of the shorter sequence."""
    is_real = same >= np.minimum(_LEAST_SAME[alphabet], _MOST_OF_IT * shorter)
    borders = [level.identity for level in LEVELS[alphabet]]
    return np.searchsorted(borders, is_real * same / np.maximum(compared, 1)).astype(np.uint8)


@cache
def substitution_odds(alphabet: Alphabet) -> tuple[Array, Array]:
    """States × states: the odds of an unchanged and of a substituted residue, each with mean 1."""
    states = len(alphabet.states)
    others = pair_model(alphabet).odds[:states, :states].astype(float) * (1 - np.eye(states))
    others /= np.sqrt(np.outer(others.sum(axis=1), others.sum(axis=1)))
    return states * np.eye(states), others / others.mean()


@cache
def level_tables(alphabet: Alphabet, name: str | None = None) -> tuple[Array, Array]:
    """The odds and the gaps of all levels, as a `Query` has them. `name` is a pair model's."""
    model, (unchanged, substituted) = pair_model(alphabet, name), substitution_odds(alphabet)
    odds, gaps = [model.odds], [model.gaps]
    for _, share, *level_gaps in LEVELS[alphabet]:
        by_state = unchanged + share * (substituted - unchanged)
        odds.append(letter_odds(by_letter(by_state, alphabet).T, alphabet))
        gaps.append(np.array(level_gaps, np.float32))
    if alphabet is Alphabet.NUCLEOTIDE:
        long = pair_model(alphabet, name or LONG_DNA)
        odds.append(long.odds)
        gaps.append(np.append(long.gaps[:-1], np.float32(long.opening / model.opening)))
    return np.concatenate(odds), np.stack(gaps)
