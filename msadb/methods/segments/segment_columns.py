"""Step 10 (ii): alignments of segments, and how two of them merge."""

from dataclasses import dataclass

import numpy as np

from msadb.core.arrays import Array, offsets_of
from msadb.methods.segments.neighbours import SegmentScores
from msadb.methods.shared.merging import child_columns
from msadb.pairwise.sparse_scores import Chain, SparseScores


@dataclass(frozen=True, eq=False)
class SegmentColumns:
    """A group's aligned segments: column c holds `segments[starts[c]:starts[c + 1]]`."""

    segments: Array
    starts: Array

    @classmethod
    def single(cls, scores: SegmentScores, member: int) -> "SegmentColumns":
        """One neighbour sequence."""
        segments = np.arange(scores.firsts[member], scores.firsts[member + 1])
        return cls(segments, np.arange(len(segments) + 1))

    def __len__(self) -> int:
        return len(self.starts) - 1

    def __getitem__(self, column: int) -> Array:
        return self.segments[self.starts[column] : self.starts[column + 1]]

    def best_matches(self, other: "SegmentColumns", scores: SegmentScores) -> Chain:
        """The global alignment with the best sum of scores over all pairs of members.

        Matching two segments gains their score and spares both of their gap penalties, so this
        is the heaviest chain of those gains.
        """
        gains = np.zeros((len(self), len(other)))
        if gains.size:
            table = scores.pairs[np.ix_(self.segments, other.segments)].astype(float)
            table += scores.gaps[self.segments, None]
            table += scores.gaps[other.segments]
            gains = np.add.reduceat(table, self.starts[:-1], axis=0)
            gains = np.add.reduceat(gains, other.starts[:-1], axis=1)
        rows, columns = np.nonzero(gains > 0)
        starts = offsets_of(np.bincount(rows, minlength=len(self)))
        values = gains[rows, columns].astype(np.float32)
        return SparseScores(starts, columns.astype(np.int32), values, len(other)).best_chain()

    def joined(self, other: "SegmentColumns", matches: Chain, places: Array) -> "SegmentColumns":
        """Both, merged. Unmatched columns take turns by the `places` of their segments."""
        steps = matches.steps(packs=False)
        is_match, keys = np.zeros(len(steps), bool), np.zeros(len(steps))
        sides = list(zip((self, other), child_columns(steps), strict=True))
        is_match[sides[0][1][matches.partners >= 0]] = True
        for side, moves in sides:
            if len(side):
                sums = np.add.reduceat(places[side.segments], side.starts[:-1])
                keys[moves] = np.maximum.accumulate(sums / np.diff(side.starts))
        ranks = np.argsort(np.lexsort((keys, 2 * is_match.cumsum() - is_match)))
        columns = np.concatenate([ranks[moves].repeat(np.diff(s.starts)) for s, moves in sides])
        segments = np.concatenate([self.segments, other.segments])
        order = np.argsort(columns, kind="stable")
        return SegmentColumns(segments[order], offsets_of(np.bincount(columns)))
