"""Each base's likeliest partners, in the few 16-bit words in which they are stored.

A base has a word for each of its partners towards the 3' end. The high bits are the distance, and
the low five a level: the two pair with probability (level / 31)². An unused word is 0.
"""

from typing import NamedTuple

import numpy as np

from msadb.core.arrays import Array, Codes, offsets_of
from msadb.core.segment import MAX_WEIGHT, STEM_3P, STEM_5P, Segments
from msadb.folding.model import pairing_probabilities

WORDS_PER_BASE = 6
_LEVEL_BITS, _LEVELS, _LEAST_LEVEL = 5, 31, 3
_LONGEST_SPAN = (1 << 16 - _LEVEL_BITS) - 1


def predicted_partners(codes: Codes) -> Array:
    """Bases × `WORDS_PER_BASE`, from the folding model."""
    levels = (_LEVELS * np.sqrt(pairing_probabilities(codes).T.clip(0, 1))).round()
    levels = np.pad(levels.astype(np.int16), ((0, 0), (0, WORDS_PER_BASE)))
    spans = np.argsort(-levels, axis=1, kind="stable")[:, :WORDS_PER_BASE]
    levels = np.take_along_axis(levels, spans, axis=1)
    return ((spans << _LEVEL_BITS | levels) * (levels >= _LEAST_LEVEL)).astype(np.uint16)


def has_structure(segments: Segments) -> bool:
    """Whether these segments have both sides of a stem."""
    return {STEM_5P, STEM_3P} <= {segment.type for segment in segments}


def given_partners(segments: Segments, bases: int) -> Array:
    """The same words for a user's structure, whose stems' sides nest like brackets."""
    sides, weights = np.zeros(bases, np.int64), np.zeros(bases)
    for segment in segments:
        if segment.type in (STEM_5P, STEM_3P):
            sides[segment.start : segment.end] = 1 if segment.type == STEM_5P else -1
            weights[segment.start : segment.end] = segment.weight / MAX_WEIGHT
    words, opened = np.zeros((bases, WORDS_PER_BASE), np.uint16), []
    for base in np.flatnonzero(sides).tolist():
        if sides[base] > 0:
            opened.append(base)
        elif opened and (span := base - (first := opened.pop())) <= _LONGEST_SPAN:
            level = round(_LEVELS * min(weights[first], weights[base]) ** 0.5)
            words[first, 0] = span << _LEVEL_BITS | level if level else 0
    return words


class BasePairs(NamedTuple):
    """The two bases of each pair, the 5' one first, and the root of its probability."""

    opening: Array
    closing: Array
    roots: Array

    @classmethod
    def of(cls, words: Array) -> "BasePairs":
        """From the words of one sequence, or of several end to end."""
        opening, used = np.nonzero(words)[0], words[words > 0]
        return cls(opening, opening + (used >> _LEVEL_BITS), (used & _LEVELS) / _LEVELS)

    def shares(self, bases: int) -> Array:
        """Bases × 3: the chances that each opens a pair, closes one, or is unpaired."""
        opens, closes = (np.bincount(side, self.roots**2, bases) for side in self[:2])
        return np.column_stack([opens, closes, 1 - opens - closes]).clip(0, 1)

    def by_base(self, bases: int) -> tuple[Array, Array, Array]:
        """Where each base's partners start, their signed distances, and the roots."""
        owners, spans = np.r_[self.opening, self.closing], self.closing - self.opening
        order, roots = np.argsort(owners, kind="stable"), np.tile(self.roots, 2).astype(np.float32)
        starts = offsets_of(np.bincount(owners, minlength=bases))
        return starts, np.r_[spans, -spans][order], roots[order]
