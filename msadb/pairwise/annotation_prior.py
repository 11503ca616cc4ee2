"""Segment annotations as a factor on the pair-HMM's match odds."""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from msadb.core.arrays import Array
from msadb.core.family import Family
from msadb.core.segment import HELIX, MAX_WEIGHT, STRAND

SAME_TYPE = 1.5
HELIX_AGAINST_STRAND = 0.3


@dataclass(frozen=True, eq=False)
class AnnotationPrior:
    """Each residue's kind, and the factor for two kinds. Kind 0 says nothing.

    `kinds` (int32) has one more element than the family has residues, for padding.
    """

    kinds: Array
    factors: Array

    @classmethod
    def of(cls, family: Family) -> "AnnotationPrior":
        """A residue's kind is the type and weight of the shortest segment that covers it."""
        kinds = np.zeros(len(family.codes) + 1, np.int32)
        numbers = {("", 0): 0}
        for start, segments in zip(family.offsets.tolist(), family.segments, strict=False):
            for segment in sorted(segments, key=lambda segment: segment.start - segment.end):
                kind = numbers.setdefault((segment.type, round(segment.weight)), len(numbers))
                kinds[start + segment.start : start + segment.end] = kind
        types = np.array([name for name, _ in numbers])
        trust = np.array([weight for _, weight in numbers]) / MAX_WEIGHT
        opposed = np.outer(types == HELIX, types == STRAND)
        full = np.where(types[:, None] == types, SAME_TYPE, 1.0)
        full[opposed | opposed.T] = HELIX_AGAINST_STRAND
        return cls(kinds, (1 + np.outer(trust, trust) * (full - 1)).astype(np.float32))


_priors: WeakKeyDictionary[Family, AnnotationPrior] = WeakKeyDictionary()


def annotation_prior(family: Family) -> AnnotationPrior:
    """The family's prior, worked out once for all of its batches."""
    if family not in _priors:
        _priors[family] = AnnotationPrior.of(family)
    return _priors[family]
