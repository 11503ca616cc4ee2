"""The part of a merge's table that is left once some links are settled."""

from dataclasses import dataclass

import numpy as np

from msadb.core.arrays import Array, offsets_of
from msadb.core.path import FIRST_ONLY, MATCH, SECOND_ONLY
from msadb.methods.consistency.groups import Group, Merger
from msadb.pairwise.sparse_scores import SparseScores

# The score of a link that is demanded: that of a certain one.
_CERTAIN = 1.0


@dataclass(frozen=True, eq=False)
class Corridor:
    """Row i comes after the first `lows[i]` columns, and before those from `highs[i]` on.

    Each of `rows` must be matched, to its one column that is left.
    """

    lows: Array
    highs: Array
    rows: Array

    @classmethod
    def through(cls, partners: Array, width: int) -> "Corridor":
        """The paths that match each row to its partner among `width` columns, unless that is -1."""
        is_linked = partners >= 0
        lows = np.maximum.accumulate(partners + 1) - is_linked
        highs = np.minimum.accumulate(np.where(is_linked, partners, width)[::-1])[::-1] + is_linked
        return cls(lows, highs, np.flatnonzero(is_linked))

    def cells_within(self, cells: SparseScores) -> SparseScores:
        """The cells that a path may use, with the demanded ones among them."""
        rows = np.repeat(np.arange(len(self.lows)), np.diff(cells.starts))
        kept = (self.lows[rows] <= cells.columns) & (cells.columns < self.highs[rows])
        kept &= ~np.isin(rows, self.rows)
        rows = np.concatenate([rows[kept], self.rows])
        columns = np.concatenate([cells.columns[kept], self.lows[self.rows]]).astype(np.int32)
        scores = np.concatenate([cells.scores[kept], np.full(len(self.rows), _CERTAIN, np.float32)])
        order = np.argsort(rows, kind="stable")
        starts = offsets_of(np.bincount(rows, minlength=len(self.lows)))
        return SparseScores(starts, columns[order], scores[order], cells.width)

    def best_path(self, merger: Merger, first: Group, second: Group) -> Array:
        """The best path. Columns without a link are paired up only where that is allowed."""
        cells = merger.scores(first, second, self.cells_within)
        steps = self.cells_within(cells).best_chain().steps()
        at_rows, passed = steps != SECOND_ONLY, np.cumsum(steps != FIRST_ONLY)
        after = passed[at_rows].clip(self.lows, self.highs)
        before = (passed - (steps == MATCH))[at_rows].clip(self.lows, self.highs)
        is_matched = after > before
        lone_rows = np.cumsum(~is_matched)
        steps = np.full(cells.width + lone_rows[-1], SECOND_ONLY, np.uint8)
        steps[before + lone_rows - ~is_matched] = np.where(is_matched, MATCH, FIRST_ONLY)
        return steps
