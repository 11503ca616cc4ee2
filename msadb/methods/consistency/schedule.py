"""The order in which a tree's merges are made, so that few groups are alive at once."""

import heapq
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait

import numpy as np

from msadb.core.monitor import Monitor
from msadb.core.tree import Tree
from msadb.pairwise.executor import POLL_SECONDS


def depth_first_joins(tree: Tree) -> list[int]:
    """Joins in post-order with the larger child first: at most log2 K groups wait at a time."""
    sizes, children = tree.sizes().tolist(), tree.children.tolist()
    order, stack = [], [tree.root]
    while stack:
        join = stack.pop() - tree.leaves
        if join >= 0:
            order.append(join)
            stack += sorted(children[join], key=sizes.__getitem__, reverse=True)
    return order[::-1]


def in_stages(tree: Tree, costs: np.ndarray, budget: float) -> list[list[int]]:
    """The joins, cut into stretches whose leaves cost no more than about `budget`."""
    order = np.array(depth_first_joins(tree))
    own = np.append(costs, np.zeros(tree.leaves))[tree.children[order]].sum(axis=1).cumsum()
    stages = int(np.ceil(own[-1] / budget))
    cuts = np.searchsorted(own, own[-1] * np.arange(1, stages) / stages)
    return [stage.tolist() for stage in np.split(order, cuts) if len(stage)]


def run_joins(
    tree: Tree, joins: list[int], merge: Callable[[int], None], threads: int, monitor: Monitor
) -> None:
    """Call `merge` for each join once its children are done, the earliest ready ones first."""
    if threads == 1:
        for join in joins:
            merge(join)
            monitor.advance()
        return
    rank = {join: position for position, join in enumerate(joins)}
    above = (tree.parents()[tree.leaves :] - tree.leaves).tolist()
    unmet = dict.fromkeys(joins, 0)
    for join in joins:
        if above[join] in unmet:
            unmet[above[join]] += 1
    ready = [rank[join] for join in joins if not unmet[join]]
    running: dict[Future[None], int] = {}
    with ThreadPoolExecutor(threads, thread_name_prefix="msadb-merges") as pool:
        while ready or running:
            while ready and len(running) < 2 * threads:
                join = joins[heapq.heappop(ready)]
                running[pool.submit(merge, join)] = join
            finished, _ = wait(running, POLL_SECONDS, FIRST_COMPLETED)
            for future in finished:
                future.result()
                parent = above[running.pop(future)]
                if parent in unmet:
                    unmet[parent] -= 1
                    if not unmet[parent]:
                        heapq.heappush(ready, rank[parent])
            monitor.advance(len(finished))
