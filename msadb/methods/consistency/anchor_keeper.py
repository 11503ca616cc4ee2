"""Merges that keep every anchor within reach.

The anchored columns of all groups form one graph without cycles: columns that must end up as one
share a label, and each group orders its own. A merge that follows this order, also where it runs
through other groups, leaves the graph without cycles, and so the last merge satisfies all anchors.
"""

from dataclasses import dataclass

import numpy as np

from msadb.core.arrays import Array, offsets_of
from msadb.core.path import FIRST_ONLY, MATCH, SECOND_ONLY
from msadb.kernels.precedence import least_beyond
from msadb.methods.consistency.anchors import Anchors
from msadb.methods.consistency.groups import Group, Join, Merger
from msadb.methods.merging import child_columns
from msadb.pairwise.cells import Cells

# The score of a link that the user demands: that of a certain one.
_CERTAIN = 1.0


@dataclass(frozen=True, eq=False)
class Corridor:
    """Row i comes after the first `lows[i]` columns, and before those from `highs[i]` on.

    Each of `rows` must be matched, to its one column that is left.
    """

    lows: Array
    highs: Array
    rows: Array

    def cells_within(self, cells: Cells) -> Cells:
        """The cells that a path may use, with the demanded ones among them."""
        rows = np.repeat(np.arange(len(self.lows)), np.diff(cells.starts))
        kept = (self.lows[rows] <= cells.columns) & (cells.columns < self.highs[rows])
        kept &= ~np.isin(rows, self.rows)
        rows = np.concatenate([rows[kept], self.rows])
        columns = np.concatenate([cells.columns[kept], self.lows[self.rows]]).astype(np.int32)
        scores = np.concatenate([cells.scores[kept], np.full(len(self.rows), _CERTAIN, np.float32)])
        order = np.argsort(rows, kind="stable")
        starts = offsets_of(np.bincount(rows, minlength=len(self.lows)))
        return Cells(starts, columns[order], scores[order], cells.width)

    def best_steps(self, cells: Cells) -> Array:
        """The best path. Columns without a link are paired up only where that is allowed."""
        steps = self.cells_within(cells).best_chain().steps()
        at_rows, passed = steps != SECOND_ONLY, np.cumsum(steps != FIRST_ONLY)
        after = passed[at_rows].clip(self.lows, self.highs)
        before = (passed - (steps == MATCH))[at_rows].clip(self.lows, self.highs)
        is_matched = after > before
        lone_rows = np.cumsum(~is_matched)
        steps = np.full(cells.width + lone_rows[-1], SECOND_ONLY, np.uint8)
        steps[before + lone_rows - ~is_matched] = np.where(is_matched, MATCH, FIRST_ONLY)
        return steps


class AnchorKeeper:
    """Follows each anchored residue through the merges, which must come one at a time."""

    def __init__(self, anchors: Anchors, members: Array) -> None:
        """Leaf i of the tree is `members[i]`."""
        self.nodes = np.searchsorted(members, anchors.members)
        self.columns, self.labels = anchors.positions.copy(), anchors.labels.copy()
        self.label_count = int(self.labels.max(initial=-1)) + 1

    def merge(
        self, merger: Merger, first: Group, second: Group, children: list[int], node: int
    ) -> tuple[Group, Join]:
        """Merge the groups of two nodes, along the best path that the anchors allow."""
        sides, steps = [self.nodes == child for child in children], None
        if corridor := self._corridor(sides, first.width, second.width):
            steps = corridor.best_steps(merger.scores(first, second, corridor.cells_within))
        merged, join = merger.merge(first, second, steps)
        label_at = np.full(merged.width, -1)
        for side, moves in zip(sides, child_columns(join.steps), strict=True):
            self.nodes[side], self.columns[side] = node, moves[self.columns[side]]
        # Anchors that have met in a column go on as one.
        label_at[self.columns[sides[0]]] = self.labels[sides[0]]
        met, renamed = label_at[self.columns[sides[1]]], np.arange(self.label_count)
        renamed[self.labels[sides[1]][met >= 0]] = met[met >= 0]
        self.labels = renamed[self.labels]
        return merged, join

    def _corridor(self, sides: list[Array], rows: int, width: int) -> Corridor | None:
        if not (sides[0].any() and sides[1].any()):
            return None
        order = np.lexsort((self.columns, self.nodes))
        labels = self.labels[order]
        follows = (np.diff(self.nodes[order]) == 0) & (np.diff(labels) != 0)
        earlier, later = labels[:-1][follows], labels[1:][follows]
        column_of = np.full(self.label_count, -1)
        column_of[self.labels[sides[1]]] = self.columns[sides[1]]
        first_after = _least_beyond(
            earlier, later, np.where(column_of < 0, width, column_of), width
        )
        passed_before = -_least_beyond(later, earlier, -column_of - 1, 0)

        own_rows, first = np.unique(self.columns[sides[0]], return_index=True)
        own_labels = self.labels[sides[0]][first]
        # One more place at each end takes the bounds of rows that do not exist.
        lows, highs = np.zeros(rows + 2, np.int64), np.full(rows + 2, width)
        lows[own_rows + 1], highs[own_rows + 1] = passed_before[own_labels], first_after[own_labels]
        is_shared = column_of[own_labels] >= 0
        matched, partners = own_rows[is_shared], column_of[own_labels[is_shared]]
        for shift in (0, 1):
            np.maximum.at(lows, matched + 1 + shift, partners + shift)
            np.minimum.at(highs, matched + shift, partners + shift)
        lows, highs = np.maximum.accumulate(lows), np.minimum.accumulate(highs[::-1])[::-1]
        if not lows.any() and highs.min() == width:
            return None
        return Corridor(lows[1:-1], highs[1:-1], matched)


def _least_beyond(sources: Array, targets: Array, values: Array, most: int) -> Array:
    starts = offsets_of(np.bincount(targets, minlength=len(values)))
    least = np.full(len(values), most, np.int64)
    least_beyond(starts, sources[np.argsort(targets, kind="stable")], values, least)
    return least
