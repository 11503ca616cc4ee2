"""Steps 3 to 9: divergence, neighbours, the scores of segments, and those of whole sequences."""

from dataclasses import dataclass

import numpy as np

from msadb.core.arrays import Array
from msadb.core.monitor import Monitor
from msadb.methods.segments.informative import InformativeSegments
from msadb.methods.segments.kernels.segment_scores import (
    INCOMPARABLE,
    consistency_rows,
    global_scores,
    spread_scores,
)
from msadb.methods.segments.options import SegmentOptions
from msadb.pairwise.records import PairRecords

# Bits per aligned position of BLOSUM45, 50, 62, 80 and 90: their relative entropies.
BLOSUM_BITS = np.array([0.3795, 0.4808, 0.6979, 0.9868, 1.1806])
_MOST_DIVERGENCE = 2.0
_POWERS = {"linear": 1, "quadratic": 2}


def information_threshold(divergence: Array) -> Array:
    """The paper's c: the bits per position of the BLOSUM matrix that suits a pair best."""
    return BLOSUM_BITS[np.searchsorted((BLOSUM_BITS[1:] + BLOSUM_BITS[:-1]) / 2, divergence)]


def annotated_pairs(found: InformativeSegments) -> tuple[Array, Array]:
    """Every `first < second` of which both have informative segments."""
    members = np.flatnonzero(np.diff(found.firsts))
    first, second = np.triu_indices(len(members), 1)
    return members[first], members[second]


@dataclass(frozen=True, eq=False)
class Neighbourhoods:
    """`seg[s, t]` in bits, and `is_neighbour[s, t]`: whether t is among the neighbours of s."""

    found: InformativeSegments
    seg: Array
    is_neighbour: Array

    @classmethod
    def of(
        cls, found: InformativeSegments, records: PairRecords, bits: float, strictness: float
    ) -> "Neighbourhoods":
        """From the records of `annotated_pairs`."""
        first, second = annotated_pairs(found)
        seg = np.full((len(found), len(found)), INCOMPARABLE, np.float32)
        scores, pairs = records.words.view(np.int32), np.column_stack([first, second])
        spread_scores(scores, records.starts // 2 + 1, pairs, found.firsts, found.types, bits, seg)
        shorter = np.minimum(found.sequence_lengths[first], found.sequence_lengths[second])
        divergence = np.minimum(bits * records.header(0) / shorter, _MOST_DIVERGENCE)
        members = len(found.firsts) - 1
        least = np.zeros((members, members), np.float32)
        least[first, second] = least[second, first] = strictness * information_threshold(divergence)
        needed = least[found.members][:, found.members]
        needed *= found.lengths[:, None].astype(np.float32)
        return cls(found, seg, seg >= needed)


@dataclass(frozen=True, eq=False)
class SegmentScores:
    """The neighbour sequences, with SCORE for two of their segments and the penalty for a gap.

    Segment s here is informative segment `kept[s]`; member m has `firsts[m]` to `firsts[m + 1]`.
    """

    kept: Array
    firsts: Array
    seg: Array
    pairs: Array
    gaps: Array

    @classmethod
    def of(
        cls, neighbourhoods: Neighbourhoods, options: SegmentOptions, monitor: Monitor
    ) -> "SegmentScores":
        """Keep the segments that are some segment's neighbour, and score them."""
        kept = np.flatnonzero(neighbourhoods.is_neighbour.any(axis=0))
        firsts = np.searchsorted(kept, neighbourhoods.found.firsts)
        gaps = np.zeros(len(kept))
        if options.gap_score == "max":
            gaps += neighbourhoods.seg.max(axis=1, where=neighbourhoods.is_neighbour, initial=0)[
                kept
            ]
        pairs = seg = neighbourhoods.seg[np.ix_(kept, kept)]
        if options.pair_score in _POWERS:
            as_neighbour = np.full_like(seg, INCOMPARABLE)
            np.copyto(as_neighbour, seg, where=neighbourhoods.is_neighbour[np.ix_(kept, kept)].T)
            pairs, power = np.full_like(seg, INCOMPARABLE), _POWERS[options.pair_score]
            work = np.diff(firsts) * (len(kept) - firsts[1:])
            monitor.begin("Scoring segments", work.sum())
            for member in np.flatnonzero(work).tolist():
                consistency_rows(seg, as_neighbour, firsts, member, power, pairs)
                monitor.advance(work[member])
        return cls(kept, firsts, seg, pairs, gaps)

    def global_scores(self) -> Array:
        """The paper's DIST: for each two members, the score of their best segment alignment."""
        members = len(self.firsts) - 1
        found = np.zeros((members, members))
        for member in range(members - 1):
            global_scores(self.pairs, self.gaps, self.firsts, member, found)
        return found

    def distances(self) -> Array:
        """DIST on a scale from 0, if each segment has its best match, to 1, if none has any.

        Members without a neighbour sequence have NaN.
        """
        members = len(self.firsts) - 1
        owners = np.repeat(np.arange(members), np.diff(self.firsts))
        worst = np.bincount(owners, self.gaps, members)
        best = np.bincount(owners, self.pairs.max(axis=1, initial=0), members) / 2
        best[best == 0] = np.nan
        worst, best = np.add.outer(worst, worst), np.add.outer(best, best)
        return (best - self.global_scores()) / (best + worst)
