"""Merges that keep every anchor within reach.

The anchored columns of all groups form one graph without cycles: columns that must end up as one
share a label, and each group orders its own. A merge that follows this order, also where it runs
through other groups, leaves the graph without cycles, and so the last merge satisfies all anchors.
"""

import numpy as np

from msadb.core.arrays import Array, offsets_of
from msadb.methods.consistency.anchors import Anchors
from msadb.methods.consistency.corridor import Corridor
from msadb.methods.consistency.groups import Group, Merger
from msadb.methods.consistency.kernels.precedence import least_beyond
from msadb.methods.shared.merging import child_columns


class AnchorConstraints:
    """Follows each anchored residue through the merges, which must come one at a time."""

    def __init__(self, anchors: Anchors, members: Array) -> None:
        """Leaf i of the tree is `members[i]`."""
        self.nodes = np.searchsorted(members, anchors.members)
        self.columns, self.labels = anchors.positions.copy(), anchors.labels.copy()
        self.label_count = int(self.labels.max(initial=-1)) + 1

    def path(
        self, merger: Merger, first: Group, second: Group, children: list[int]
    ) -> Array | None:
        """The best path that the anchors allow between two nodes' groups, unless they allow any."""
        sides = [self.nodes == child for child in children]
        corridor = self._corridor(sides, first.width, second.width)
        return corridor.best_path(merger, first, second) if corridor else None

    def follow(self, children: list[int], node: int, steps: Array) -> None:
        """Take note of a merge."""
        sides, label_at = [self.nodes == child for child in children], np.full(len(steps), -1)
        for side, moves in zip(sides, child_columns(steps), strict=True):
            self.nodes[side], self.columns[side] = node, moves[self.columns[side]]
        # Anchors that have met in a column go on as one.
        label_at[self.columns[sides[0]]] = self.labels[sides[0]]
        met, renamed = label_at[self.columns[sides[1]]], np.arange(self.label_count)
        renamed[self.labels[sides[1]][met >= 0]] = met[met >= 0]
        self.labels = renamed[self.labels]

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

        anchored_rows, first = np.unique(self.columns[sides[0]], return_index=True)
        row_labels = self.labels[sides[0]][first]
        # One more place at each end takes the bounds of rows that do not exist.
        lows, highs = np.zeros(rows + 2, np.int64), np.full(rows + 2, width)
        lows[anchored_rows + 1], highs[anchored_rows + 1] = (
            passed_before[row_labels],
            first_after[row_labels],
        )
        is_shared = column_of[row_labels] >= 0
        matched, partners = anchored_rows[is_shared], column_of[row_labels[is_shared]]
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
