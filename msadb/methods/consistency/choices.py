"""How many landmarks suit a family, and which."""

from typing import Literal

import numpy as np

from msadb.core.arrays import Array
from msadb.core.family import Family
from msadb.methods.consistency.anchoring import PairKind, anchored_landmarks
from msadb.trees.clustered import full_length

Preset = Literal["fast", "default", "accurate"]

LARGE_FAMILY = 65
# Up to so many distinct sequences, so many landmarks. Landmarks are a prefix of one fixed order,
# so a family that grows past a step keeps using the pairs that it has.
_LANDMARKS: dict[Preset, tuple[tuple[float, int], ...]] = {
    "fast": ((500, 8), (np.inf, 2)),
    "default": ((64, 64), (500, 24), (3000, 16), (np.inf, 8)),
    "accurate": ((300, 300), (3000, 48), (np.inf, 24)),
}
# So many sequences give a large family's profile. In a small family it adds nothing. With few
# landmarks it is the cheapest evidence, once its draft is a small share of the work.
_DRAFTED: dict[Preset, int] = {"fast": 200, "default": 200, "accurate": 500}
_FEWEST_FOR_FAST_DRAFT = 501
# Long sequences get fewer landmarks, until a sequence's pairs have at most this many cells.
_CELLS_PER_SEQUENCE: dict[Preset, float] = {"fast": 1e7, "default": 1e8, "accurate": 1e9}
_FEWEST_LANDMARKS = 4
_LONG_RATIO = 3


def choose_landmarks(family: Family, preset: Preset, pairs: PairKind) -> int:
    """The number of landmarks, at most the number of distinct sequences."""
    distinct = len(np.unique(family.first_copies))
    if pairs == "anchored":
        return anchored_landmarks(family, preset)
    count = next(count for most, count in _LANDMARKS[preset] if distinct <= most)
    affordable = int(_CELLS_PER_SEQUENCE[preset] / family.lengths.mean() ** 2)
    return min(distinct, count, max(affordable, _FEWEST_LANDMARKS))


def pick_landmarks(lengths: Array, count: int) -> Array:
    """Which of the distinct sequences are the landmarks, in rising order.

    They are the first by digest, which ignores names and order and seldom changes as a family
    grows. Fragments come last. Where most sequences are short beside the longest, as reads are
    beside their references, up to a quarter of the places go to the long ones.
    """
    if count == len(lengths):
        return np.arange(count)
    ordered = np.sort(lengths)
    is_long = lengths >= max(_LONG_RATIO * ordered[3 * len(lengths) // 4], ordered[-1] / 2)
    is_first = is_long & (is_long.cumsum() <= max(1, count // 4))
    return np.sort(np.lexsort((~full_length(lengths), ~is_first))[:count])


def choose_draft(distinct: int, preset: Preset, pairs: PairKind) -> int:
    """How many sequences are aligned beforehand, for the family's profile; 0 for no profile."""
    fewest = _FEWEST_FOR_FAST_DRAFT if preset == "fast" else LARGE_FAMILY
    is_worthwhile = pairs == "full" and distinct >= fewest
    return min(distinct, _DRAFTED[preset]) if is_worthwhile else 0
