"""Which families get anchored pairs, and with how many landmarks."""

from typing import Literal

import numpy as np

from msadb.core.alphabet import Alphabet
from msadb.core.family import Family
from msadb.trees.quick_distances import KmerDistances

PairKind = Literal["full", "anchored"]

_LANDMARKS = {"fast": 2, "default": 4, "accurate": 12}
_ALWAYS_ANCHORED = {Alphabet.NUCLEOTIDE: 12_000, Alphabet.PROTEIN: 20_000}
_ANCHORED_IF_ALIKE = 1000
# Sequences this close share a word every few residues: about 88% identity.
_ALIKE_DISTANCE = 0.7
# Full pairs of whole genomes take so long that about 80% will do.
_GENOME, _GENOME_DISTANCE = 5000, 0.93
_SAMPLE = 32


def choose_pairs(family: Family) -> PairKind:
    """Anchored pairs for very long sequences, and for long nucleotide ones that are much alike."""
    if np.sort(family.lengths)[-2:][0] > _ALWAYS_ANCHORED[family.alphabet]:
        return "anchored"
    if family.alphabet is Alphabet.PROTEIN or np.median(family.lengths) < _ANCHORED_IF_ALIKE:
        return "full"
    return "anchored" if is_alike(family) else "full"


def is_alike(family: Family) -> bool:
    """Whether nearly all pairs in a sample of these nucleotide sequences share many words."""
    sample = family.take(np.unique(family.first_copies)[:_SAMPLE])
    distances = KmerDistances(sample)(np.arange(len(sample)))
    most = _GENOME_DISTANCE if np.median(family.lengths) >= _GENOME else _ALIKE_DISTANCE
    return bool(np.quantile(distances, 0.9) < most)


def anchored_landmarks(family: Family, preset: str) -> int:
    """The number of landmarks with anchored pairs, at most the number of distinct sequences."""
    return min(len(np.unique(family.first_copies)), _LANDMARKS[preset])
