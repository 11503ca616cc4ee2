"""Settling the strand of most members of a large family by a few words of each.

Chaining every genome to its neighbours on both strands takes longer than aligning them.
"""

import numpy as np

from msadb.core.arrays import Array
from msadb.core.family import Family

_WORD, _PROBES, _MEMBERS_PER_BLOCK = 16, 48, 2048
# So many different words must be the pivot's, and so many times more than on the other strand.
_FEWEST_HITS, _LEAD = 5, 5
_MOST_PIVOTS, _MOST_MISSES, _LEAST_SHARE = 12, 3, 0.02
_UNKNOWN = -1


def sure_links(family: Family, members: Array) -> Array:
    """Rows of a member, a pivot that it plainly matches, and 1 if that is on the other strand.

    A pivot is one of the members, and is never listed as a member itself.
    """
    waiting = members[family.lengths[members] >= _WORD + _PROBES]
    links, misses = [np.empty((0, 3), np.int64)], 0
    while len(waiting) > 1 and len(links) <= _MOST_PIVOTS and misses < _MOST_MISSES:
        lengths = family.lengths[waiting]
        pivot = waiting[np.argmax(lengths >= np.median(lengths))]
        waiting = waiting[waiting != pivot]
        same, opposite = _hits(family, waiting, family[pivot])
        most, least = np.maximum(same, opposite), np.minimum(same, opposite)
        is_sure = (most >= _FEWEST_HITS) & (most >= _LEAD * least)
        rows = np.column_stack([waiting, np.full(len(waiting), pivot), opposite > same])
        links.append(rows[is_sure])
        waiting, misses = waiting[~is_sure], misses + (is_sure.mean() < _LEAST_SHARE)
    return np.concatenate(links)


def _hits(family: Family, members: Array, pivot: Array) -> Array:
    """For either strand of the pivot, how many of each member's probes it holds."""
    places = np.arange(len(pivot) - _WORD + 1)
    turned = np.where(pivot < 4, 3 - pivot, pivot)[::-1]
    strands = [np.sort(_words(codes, places)) for codes in (pivot, turned)]
    hits = np.empty((2, len(members)), np.int64)
    for first in range(0, len(members), _MEMBERS_PER_BLOCK):
        block = members[first : first + _MEMBERS_PER_BLOCK]
        spread = (family.lengths[block, None] - _WORD) * np.arange(_PROBES) // (_PROBES - 1)
        words = np.sort(_words(family.codes, family.offsets[block, None] + spread))
        counts = np.diff(words, prepend=_UNKNOWN) > 0  # A repeat counts once.
        for strand, known in enumerate(strands):
            is_held = known.take(known.searchsorted(words), mode="clip") == words
            hits[strand, first : first + len(block)] = (is_held & counts).sum(axis=1)
    return hits


def _words(codes: Array, starts: Array) -> Array:
    words, is_known = np.zeros(starts.shape, np.int64), np.ones(starts.shape, bool)
    for step in range(_WORD):
        letters = codes[starts + step]
        words = words << 2 | letters
        is_known &= letters < 4
    return np.where(is_known, words, _UNKNOWN)
