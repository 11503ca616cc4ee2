"""Which families get anchored pairs, and with how many landmarks."""

from typing import Literal

import numpy as np

from msadb.core.alphabet import Alphabet
from msadb.core.family import Family
from msadb.pairwise.divergence import WORD_SIZE
from msadb.pairwise.kernels.kmer_band import mean_unanchored
from msadb.trees.quick_distances import KmerDistances

PairKind = Literal["full", "anchored"]

_LANDMARKS = {"fast": 2, "default": 8, "accurate": 12}
# Beyond so many landmark residues, evidence takes more memory than further landmarks are worth.
_LANDMARK_RESIDUES, _FEWEST_LANDMARKS = 400_000, {"fast": 2, "default": 4, "accurate": 12}
_ALWAYS_ANCHORED = {Alphabet.NUCLEOTIDE: 12_000, Alphabet.PROTEIN: 20_000}
# From here on, a strip with more landmarks does better than full pairs with few, even unanchored.
_ANCHORED_MEDIAN = {Alphabet.NUCLEOTIDE: 5000, Alphabet.PROTEIN: 20_000}
_SHORTEST_MEDIAN = {Alphabet.NUCLEOTIDE: 1000, Alphabet.PROTEIN: 1500}
# For each so many cells of its full table, a pair may have one residue between its anchors.
_CELLS_PER_RESIDUE = {Alphabet.NUCLEOTIDE: 20_000, Alphabet.PROTEIN: 50_000}
# With full pairs, many genes also get a profile of their family, and that gains a little.
_MANY, _GENE, _DENSER_FOR_MANY = 64, 3000, 5
# Chance words alone lie about twice as far apart.
_MOST_BETWEEN = {Alphabet.NUCLEOTIDE: 1200, Alphabet.PROTEIN: 500}
# Sequences this close share a word every few residues: about 88% identity.
_ALIKE_DISTANCE = 0.7
_SAMPLE, _NEARLY_ALL = 32, 0.9


def choose_pairs(family: Family) -> PairKind:
    """Anchored pairs for very long sequences, and for long ones whose shared words lie densely.

    The longer two sequences are, the more their full table costs, and the sparser words will do.
    """
    if np.sort(family.lengths)[-2:][0] > _ALWAYS_ANCHORED[family.alphabet]:
        return "anchored"
    median, distinct = np.median(family.lengths), np.unique(family.first_copies)
    if median >= _ANCHORED_MEDIAN[family.alphabet]:
        return "anchored"
    if median < _SHORTEST_MEDIAN[family.alphabet]:
        return "full"
    sample, cells = distinct[:_SAMPLE], _CELLS_PER_RESIDUE[family.alphabet]
    if len(distinct) > _MANY and median < _GENE:
        cells *= _DENSER_FOR_MANY
    # The longest overlap the fragments. There are two of them, since one may be an outlier.
    longest = sample[np.argsort(-family.lengths[sample], kind="stable")[:2]].tolist()
    anchored = sum(
        any(_is_anchored(family, member, other, cells) for other in longest if other != member)
        for member in sample.tolist()
    )
    return "anchored" if anchored >= _NEARLY_ALL * len(sample) else "full"


def _is_anchored(family: Family, member: int, other: int, cells: int) -> bool:
    one, two, alphabet = family[member], family[other], family.alphabet
    between = mean_unanchored(one, two, len(alphabet.states), WORD_SIZE[alphabet])
    most = min(len(one) * len(two) / cells, _MOST_BETWEEN[alphabet])
    return bool(between <= most)


def is_alike(family: Family) -> bool:
    """Whether nearly all pairs in a sample of these nucleotide sequences share many words."""
    sample = family.take(np.unique(family.first_copies)[:_SAMPLE])
    distances = KmerDistances(sample)(np.arange(len(sample)))
    return bool(np.quantile(distances, _NEARLY_ALL) < _ALIKE_DISTANCE)


def anchored_landmarks(family: Family, preset: str) -> int:
    """The number of landmarks with anchored pairs, at most the number of distinct sequences."""
    affordable = max(int(_LANDMARK_RESIDUES / family.lengths.mean()), _FEWEST_LANDMARKS[preset])
    return min(len(np.unique(family.first_copies)), _LANDMARKS[preset], affordable)
