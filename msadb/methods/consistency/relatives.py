"""Which rows of a large alignment an extension looks at.

The choice goes by content alone, and choosing among the chosen rows changes nothing. So a caller
that loads only these rows gets the same alignment as one that loads all.
"""

import numpy as np

from msadb.core.alphabet import Alphabet
from msadb.core.arrays import Array
from msadb.core.family import Family
from msadb.methods.base import Start
from msadb.methods.consistency.kernels.shared_words import (
    MOST_LOW_BITS,
    WordTable,
    claim_words,
    count_words,
)

# The first by key are a fair draw. The longest set strands and origins, and hold reads.
DRAWN_ROWS, _LONGEST_ROWS = 500, 8
LARGE_RUN = 20_000
_SEEKERS_PER_TABLE, _MOST_SEEKERS = 500, 2000
# A word's letters and bits.
_WORDS = {Alphabet.PROTEIN: (5, 25), Alphabet.NUCLEOTIDE: (11, 22)}


class LargeStart(Start):
    """Some or all rows of a run of more than `LARGE_RUN` rows."""


def ranks_of(keys: Array) -> Array:
    """Numbers in the order of the keys, from the half that annotations leave alone."""
    return np.ascontiguousarray(keys).view(">u8")[::2].astype(np.uint64)


class Relatives:
    """Finds the relatives of a family's `new` members among old rows, which may come in parts."""

    def __init__(self, family: Family, new: Array) -> None:
        self._new_ranks, firsts = np.unique(ranks_of(family.keys[new]), return_index=True)
        seekers = new[firsts[:_MOST_SEEKERS]]
        self._searches = []
        for start in range(0, len(seekers), _SEEKERS_PER_TABLE):
            group = seekers[start : start + _SEEKERS_PER_TABLE]
            table = _empty_table(family.alphabet, int(family.lengths[group].sum()))
            claim_words(family.codes, family.offsets, group, table)
            most, best = np.zeros(len(group), np.int64), np.zeros(len(group), np.uint64)
            self._searches.append((table, most, best))

    def look_at(self, codes: Array, offsets: Array, rows: Array, ranks: Array) -> None:
        """Take in some old rows."""
        for search in self._searches:
            count_words(codes, offsets, rows, ranks, *search)

    def nearest(self) -> Array:
        """The ranks of the rows that share most words with some new member."""
        found = [best[most > 0] for _, most, best in self._searches]
        return np.concatenate([np.empty(0, np.uint64), *found])

    def chosen(self, ranks: Array, lengths: Array) -> Array:
        """Of all the old rows, the ranks of those that matter. One row of each will do."""
        distinct, firsts = np.unique(ranks, return_index=True)
        longest = np.argsort(-lengths[firsts], kind="stable")[:_LONGEST_ROWS]
        extremes = distinct[np.r_[longest, lengths[firsts].argmin()]]
        twins = self._new_ranks[
            distinct.take(distinct.searchsorted(self._new_ranks), mode="clip") == self._new_ranks
        ]
        return np.unique(np.concatenate([distinct[:DRAWN_ROWS], extremes, twins, self.nearest()]))


def nearest_members(family: Family, seekers: Array, others: Array) -> Array:
    """Those of `others`, which rise, that share most words with one of the seekers."""
    relatives, ranks = Relatives(family, seekers), ranks_of(family.keys[others])
    relatives.look_at(family.codes, family.offsets, others, ranks)
    return others[ranks.searchsorted(relatives.nearest())]


def relevant_members(family: Family, old: Array) -> Array:
    """The new members, and those of the `old` ones, which rise, that matter for adding them."""
    if len(old) <= DRAWN_ROWS:
        return np.arange(len(family))
    new = np.setdiff1d(np.arange(len(family)), old, assume_unique=True)
    relatives, ranks = Relatives(family, new), ranks_of(family.keys[old])
    relatives.look_at(family.codes, family.offsets, old, ranks)
    return np.union1d(new, old[ranks.searchsorted(relatives.chosen(ranks, family.lengths[old]))])


def _empty_table(alphabet: Alphabet, residues: int) -> WordTable:
    """With at least 16 slots for a word, so that few are lost."""
    size, bits = _WORDS[alphabet]
    low_bits = min(max(bits - (16 * residues).bit_length(), 0), MOST_LOW_BITS)
    return WordTable(
        len(alphabet.states), size, low_bits, np.zeros(1 << bits - low_bits, np.uint16)
    )
