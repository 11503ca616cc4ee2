"""Divide and conquer (Stoye 1997), and its anytime scheme (Reinert, Stoye and Will 2000).

A block gets `effort` million search steps (20). One that needs more is cut again, a window that
needs more is narrowed, and the next ones start smaller. The search for a cut also has a fixed
number of steps, and then keeps the best that it found. Steps are counted, not timed, so the result
is the same on every machine.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from msadb.core.arrays import Array
from msadb.methods.exact.block import Block
from msadb.methods.exact.kernels.cut_search import best_cut
from msadb.methods.exact.kernels.lattice_search import WORK_PER_CHILD
from msadb.methods.exact.limits import ENDLESS, WORK_PER_SLICE, Limit, Limits
from msadb.methods.exact.search import SearchResult, solve
from msadb.methods.exact.tables import AdditionalCosts

# Blocks and windows up to this size are always tried.
_LEAST_REACH = 4
# The size that is tried follows how hard the last search was. It must recover fast: a wide window
# in an easy stretch gains the most.
_AFTER_FAILURE, _AFTER_SUCCESS = 0.5, 2
DEFAULT_EFFORT = 20
EFFORT_UNIT = 1_000_000


class Split(NamedTuple):
    """A block that was cut in two. A place is the number of residues to its left, in all rows."""

    start: int
    cut: int
    end: int


def c_optimal_cut(block: Block, costs: AdditionalCosts) -> tuple[Array, bool]:
    """The cheapest cut through the middle of the longest sequence, and whether that is proved."""
    order, cut = np.argsort(-block.lengths, kind="stable"), np.zeros(len(block), np.int64)
    cut[order[0]] = (block.lengths[order[0]] + 1) // 2
    proved = best_cut(costs.entries, costs.first_cells, block.lengths, order, cut, WORK_PER_SLICE)
    return cut, proved


class DivideAndConquer:
    """An alignment of a whole family in the making. No alignment costs less than `bound`.

    A search of a small block gets a fixed `effort`, so that the result is the same everywhere.
    """

    def __init__(self, whole: Block, limits: Limits, effort: int) -> None:
        self.whole, self.limits = whole, limits
        self.columns = np.zeros((len(whole), 0), bool)
        self.splits: list[Split] = []
        self.bound = self.expanded = self.unproved_cuts = 0
        self.stopped_by: Limit | None = None
        self._small = replace(limits, effort=effort, memory=ENDLESS, nodes=ENDLESS)

    def conquer(self, stop_length: int) -> None:
        """Cut until the blocks are short and solved. This ends even after the time is up."""
        whole, monitor = self.whole, self.limits.monitor
        residues = int(whole.lengths.sum())
        # Half for the blocks, and half for the cuts, whose work is quadratic in their block.
        monitor.begin("Dividing and aligning", 2 * residues)
        waiting = [(np.zeros(len(whole), np.int64), whole.lengths)]
        reach = float(stop_length)
        while waiting:
            start, end = waiting.pop()
            block = whole.part(start, end, self.columns)
            if (longest := block.lengths.max()) <= reach:
                outcome = self._solve(block, block.ungapped(), self._small)
                if outcome.stopped_by is None or longest == 1:
                    self.columns = np.hstack([self.columns, outcome.columns])
                    monitor.advance(block.lengths.sum())
                    reach = min(stop_length, reach * _AFTER_SUCCESS)
                    continue
                reach = min(stop_length, max(_LEAST_REACH, longest * _AFTER_FAILURE))
            work = float(block.lengths.sum()) ** 2 / (2 * residues)
            costs = self._additional_costs(block, work)
            cut, proved = c_optimal_cut(block, costs)
            if not self.splits:
                self.bound = max(self.bound, costs.pair_bound)
            del costs
            self.unproved_cuts += not proved
            self.splits.append(Split(start.sum(), (start + cut).sum(), end.sum()))
            waiting += [(start + cut, end), (start, start + cut)]

    def _additional_costs(self, block: Block, work: float) -> AdditionalCosts:
        advance = self.limits.monitor.advance
        return AdditionalCosts.of(block, lambda: advance(0), lambda share: advance(share * work))

    def realign_cuts(self, window: int) -> None:
        """Align the columns around each cut again, in a narrower window if it is too hard."""
        self.limits.monitor.begin("Mending the cuts", len(self.splits))
        reach = float(window)
        for cut in sorted(split.cut for split in self.splits):
            middle = self._column(cut)
            while self.stopped_by is None:
                width = int(reach)
                first = max(0, middle - width // 2)
                if not self._realign(first, middle + (width + 1) // 2, self._small).stopped_by:
                    reach = min(window, reach * _AFTER_SUCCESS)
                    break
                if width <= _LEAST_REACH:
                    break
                reach = max(_LEAST_REACH, width * _AFTER_FAILURE)
            self.limits.monitor.advance()

    def merge_upwards(self) -> None:
        """Solve every block that was cut, the smallest first. The last one is the whole family."""
        limits = self.limits.shown("Aligning larger blocks")
        splits = sorted(self.splits, key=lambda split: split.end - split.start)
        for split in splits or [Split(0, 0, self.whole.lengths.sum())]:
            if self.stopped_by is None:
                self._realign(self._column(split.start), self._column(split.end), limits)

    def _column(self, place: int) -> int:
        """The first border between columns that has so many residues to its left."""
        return int(np.searchsorted(np.append(0, self.columns.sum(axis=0).cumsum()), place))

    def _realign(self, first: int, end: int, limits: Limits) -> SearchResult:
        left, middle, right = np.split(self.columns, [first, end], axis=1)
        start = left.sum(axis=1)
        block = self.whole.part(start, start + middle.sum(axis=1), left, right)
        outcome = self._solve(block, middle, limits)
        self.columns = np.hstack([left, outcome.columns, right])
        return outcome

    def _solve(self, block: Block, start: Array, limits: Limits) -> SearchResult:
        outcome = solve(block, start, limits)
        self.expanded += outcome.expanded
        if np.array_equal(block.lengths, self.whole.lengths):
            self.bound = max(self.bound, outcome.bound)
        if outcome.stopped_by not in (None, "effort"):
            self.stopped_by = outcome.stopped_by
        return outcome


def dca_memory(block: Block, effort: int) -> int:
    """The peak bytes of divide and conquer: the first cut, or the search of one small block."""
    cut = AdditionalCosts.memory(block) + 8 * len(block) ** 2 * int(block.lengths.max())
    per_node = 2 * (48 + 2 * len(block))
    return int(max(cut, effort * EFFORT_UNIT / WORK_PER_CHILD * per_node))
