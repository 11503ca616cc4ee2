"""The order in which a tree's merges are made, so that few groups are alive at once."""

import heapq
import threading
from collections import Counter
from collections.abc import Callable
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from typing import TYPE_CHECKING

import numpy as np

from msadb.core.monitor import Monitor
from msadb.core.tree import Tree
from msadb.methods.consistency.groups import Group, Join, Merger
from msadb.methods.consistency.merge_plan import MergePlan
from msadb.pairwise.executor import POLL_SECONDS

if TYPE_CHECKING:
    from msadb.methods.consistency.anchor_constraints import AnchorConstraints

_FEWEST_FOR_THREADS = 3


def in_stages(tree: Tree, costs: np.ndarray, budget: float) -> list[list[int]]:
    """The joins, cut into stretches whose leaves cost no more than about `budget`."""
    order = np.array(tree.depth_first_joins())
    spent = np.append(costs, np.zeros(tree.leaves))[tree.children[order]].sum(axis=1).cumsum()
    stages = int(np.ceil(spent[-1] / budget))
    cuts = np.searchsorted(spent, spent[-1] * np.arange(1, stages) / stages)
    return [stage.tolist() for stage in np.split(order, cuts) if len(stage)]


class TreeMerges:
    """The merges of a plan, as far as they have been made."""

    def __init__(
        self, plan: MergePlan, merger: Merger, constraints: "AnchorConstraints | None" = None
    ) -> None:
        self.plan, self.merger, self.constraints = plan, merger, constraints
        self.joins: dict[int, Join] = {}
        self._groups: dict[int, Group] = {}
        self._children = plan.order.children.tolist()

    @property
    def root(self) -> Group:
        """The group of all leaves, once every merge is made."""
        return self._groups[self.plan.order.root]

    def run(
        self, joins: list[int], leaf: Callable[[int], Group], monitor: Monitor, threads: int = 1
    ) -> None:
        """Make some merges, which are listed in post-order. `leaf` gives a leaf's group."""
        plan, groups, constraints = self.plan, self._groups, self.constraints
        leaves = plan.order.leaves

        def merge(join: int) -> None:
            sides, node, steps = self._children[join], leaves + join, plan.paths.get(join)
            first, second = (leaf(side) if side < leaves else groups.pop(side) for side in sides)
            if constraints and steps is None:
                steps = constraints.path(self.merger, first, second, sides)
            merged = self.merger.merge(first, second, steps, join in plan.close)
            groups[node], self.joins[join] = merged
            if constraints:
                constraints.follow(sides, node, self.joins[join].steps)

        run_joins(plan.order, joins, merge, 1 if constraints else threads, monitor)


def run_joins(
    tree: Tree, joins: list[int], merge: Callable[[int], None], threads: int, monitor: Monitor
) -> None:
    """Call `merge` for each join once its children are done, the earliest ready ones first."""
    if threads == 1 or len(joins) < _FEWEST_FOR_THREADS:
        for join in joins:
            merge(join)
            monitor.advance()
        return
    queue = _JoinQueue(tree, joins)
    with ThreadPoolExecutor(threads, thread_name_prefix="msadb-merges") as pool:
        running = {pool.submit(queue.work, merge) for _ in range(threads)}
        reported = 0
        try:
            while running:
                finished, running = wait(running, POLL_SECONDS, FIRST_EXCEPTION)
                for future in finished:
                    future.result()
                done = len(joins) - queue.left
                monitor.advance(done - reported)
                reported = done
        finally:
            queue.is_stopped = True


class _JoinQueue:
    """Threads help themselves, since a round trip through the caller costs as much as a merge."""

    def __init__(self, tree: Tree, joins: list[int]) -> None:
        self.left, self.is_stopped, self._joins = len(joins), False, joins
        self._rank = {join: position for position, join in enumerate(joins)}
        self._above = (tree.parents()[tree.leaves :] - tree.leaves).tolist()
        self._unmet = Counter(self._above[join] for join in joins)
        self._ready = [self._rank[join] for join in joins if not self._unmet[join]]
        self._lock = threading.Lock()

    def work(self, merge: Callable[[int], None]) -> None:
        """Merge while any join is ready. A finished one frees at most one, so none need wait."""
        join = None
        while (join := self._next(join)) is not None:
            merge(join)

    def _next(self, finished: int | None) -> int | None:
        with self._lock:
            if finished is not None:
                parent = self._above[finished]
                self.left, self._unmet[parent] = self.left - 1, self._unmet[parent] - 1
                if parent in self._rank and not self._unmet[parent]:
                    heapq.heappush(self._ready, self._rank[parent])
            if self.is_stopped or not self._ready:
                return None
            return self._joins[heapq.heappop(self._ready)]
