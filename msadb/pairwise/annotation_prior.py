"""Segment annotations as factors on the pair-HMM's match odds and on its gaps.

A residue has the type of the shortest segment that covers it. Up to 30 residues between two helices
or strands count as a loop. Two residues of the same type under any other name, such as a domain,
get the factor `same_type`, and other pairs are neutral. Weights w and v turn a factor f into
1+(f-1)·w·v/100. The merges' comparison of profiles applies the factors of the family's three
commonest types, and so does a large family's profile. With anchored pairs, only that comparison
does.
"""

import json
from dataclasses import astuple, dataclass
from functools import cache
from itertools import pairwise
from pathlib import Path
from weakref import WeakKeyDictionary

import numpy as np

from msadb.core.arrays import Array
from msadb.core.family import Family
from msadb.core.segment import HELIX, MAX_WEIGHT, STRAND, Segment, Segments
from msadb.kernels.vector import aligned_empty
from msadb.pairwise.kernels.pair_hmm import GAP_AFTER, GAP_BEFORE
from msadb.pairwise.pair_model import pair_model

FITTED = Path(__file__).with_name("models") / "annotations.json"
# Nobody can name a type like this, since names are printable.
_LOOP = "\0loop"
# The types with factors among each other. Any other only has one against itself.
STRUCTURE = (HELIX, STRAND, _LOOP)
# A longer stretch between two segments may well be a part that nobody has annotated.
_LONGEST_LOOP = 30


@dataclass(frozen=True)
class Factors:
    """What the odds of two residues are multiplied by, if both segments have the full weight."""

    helix_helix: float = 1.0
    helix_strand: float = 1.0
    helix_loop: float = 1.0
    strand_strand: float = 1.0
    strand_loop: float = 1.0
    loop_loop: float = 1.0
    same_type: float = 1.0
    # These two multiply the weight of opening a gap: within a helix or strand, and at a loop.
    gap_inside: float = 1.0
    gap_at_loop: float = 1.0
    # How strongly the merges' profiles feel the factors, as a power.
    in_profiles: float = 0.0

    def between(self, first: Array, second: Array) -> Array:
        """The factor of each two type numbers. Those of `STRUCTURE` come first."""
        count, rows = len(STRUCTURE), first[:, None]
        table, upper = np.empty((count, count)), np.triu_indices(count)
        table[upper] = table.T[upper] = astuple(self)[:6]
        structural = table[rows.clip(max=count - 1), second.clip(max=count - 1)]
        named = np.where(rows == second, self.same_type, 1.0)
        return np.where((rows < count) & (second < count), structural, named)


@cache
def fitted_factors() -> Factors:
    """The values that ship; `fitting.annotation_prior` makes them."""
    return Factors(**json.loads(FITTED.read_text()))


@dataclass(frozen=True, eq=False)
class AnnotationPrior:
    """Each residue's kind, and each kind's type number and trust. Kind 0 has no trust.

    `kinds` (int32) has one more element than the family has residues, for padding.
    """

    kinds: Array
    types: Array
    trust: Array
    type_names: list[str]

    @classmethod
    def of(cls, family: Family) -> "AnnotationPrior":
        """A residue's kind is the type and weight of the shortest segment that covers it."""
        kinds = np.zeros(len(family.codes) + 1, np.int32)
        types = {name: number for number, name in enumerate(STRUCTURE)}
        numbers = {(0, 0): 0}
        for start, segments in zip(family.offsets.tolist(), family.segments, strict=False):
            if not segments:
                continue
            for segment in [*_loops(segments), *sorted(segments, key=lambda s: s.start - s.end)]:
                described = types.setdefault(segment.type, len(types)), round(segment.weight)
                kinds[start + segment.start : start + segment.end] = numbers.setdefault(
                    described, len(numbers)
                )
        type_numbers, weights = np.array(list(numbers)).T
        return cls(kinds, type_numbers, weights / MAX_WEIGHT, list(types))

    def rows(self, kinds: Array, factors: Factors) -> Array:
        """The factors of some kinds against all. A whole table would be huge with many types."""
        full = factors.between(self.types[kinds], self.types)
        return (1 + np.outer(self.trust[kinds], self.trust) * (full - 1)).astype(np.float32)

    def gap_factors(self, residues: slice, factors: Factors) -> Array:
        """For each of one member's residues, the factor on a gap after it."""
        kinds = self.kinds[residues]
        is_loop = self.types == STRUCTURE.index(_LOOP)
        inside = 1 + self.trust * (self.types < STRUCTURE.index(_LOOP)) * (factors.gap_inside - 1)
        at_loop = 1 + self.trust * is_loop * (factors.gap_at_loop - 1)
        current, following = kinds[:-1], kinds[1:]
        found = np.where(current == following, inside[current], 1.0)
        found *= at_loop[np.where(is_loop[current], current, following)]
        return np.append(found, 1).astype(np.float32)


def _loops(segments: Segments) -> list[Segment]:
    """The short stretches between helices and strands, as certain as their less certain side."""
    elements = [segment for segment in segments if segment.type in (HELIX, STRAND)]
    return [
        Segment(before.end, after.start, _LOOP, min(before.weight, after.weight))
        for before, after in pairwise(elements)
        if 0 < after.start - before.end <= _LONGEST_LOOP
    ]


_priors: WeakKeyDictionary[Family, AnnotationPrior] = WeakKeyDictionary()
_features: WeakKeyDictionary[Family, dict[tuple[Factors, str | None], Array]] = WeakKeyDictionary()


def annotation_prior(family: Family) -> AnnotationPrior:
    """The family's prior, worked out once for all of its batches."""
    if family not in _priors:
        _priors[family] = AnnotationPrior.of(family)
    return _priors[family]


def annotated_features(
    family: Family, factors: Factors, model: str | None = None, gaps: Array | None = None
) -> Array:
    """A pair model's residue features, with gaps rarer in helices and strands than in loops.

    `gaps` are that model's own factors on the gap after each residue.
    """
    plain = pair_model(family.alphabet, model).features(family)
    if gaps is None and not any(family.segments):
        return plain
    known = _features.setdefault(family, {})
    if (factors, model) not in known:
        features = aligned_empty(plain.size, np.float32).reshape(plain.shape)
        features[:] = plain
        for (start, end), segments in zip(pairwise(family.offsets), family.segments, strict=True):
            after = np.ones(end - start, np.float32) if gaps is None else gaps[start:end]
            if segments:
                after = after * annotation_prior(family).gap_factors(slice(start, end), factors)
            features[start:end, GAP_AFTER] *= after
            features[start + 1 : end, GAP_BEFORE] *= after[:-1]
        known[factors, model] = features
    return known[factors, model]
