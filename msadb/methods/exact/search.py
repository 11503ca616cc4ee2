"""Finding the cheapest alignment of a block, by any of the five strategies.

With U the cost of the best alignment so far, they visit these nodes:

- `table`: every node, by dynamic programming
- `dijkstra`: nodes in the order of their cost from the start
- `carrillo-lipman`: the same, but no node through which some pair alone loses so much that U cannot
  be beaten
- `bounding`: the same, but no node whose cost so far plus its pairs' optimal remainders reaches U
- `astar` (default): nodes in the order of that sum

`bounds=triples` guides A* by the sum of all triples' optimal remainders, divided by k - 2. That is
tighter than pairs, and needs a cubic table for each triple, 13 times as large with affine gaps.
`bounds=auto` first tries pairs, and turns to triples if they fit in two thirds of `memory_limit`.
`node_limit` stops the search after so many expansions, at the same point on every machine.
"""

from dataclasses import dataclass
from typing import Literal

from msadb.core.arrays import Array
from msadb.methods.exact.best_first import BestFirstSearch, GraphStrategy
from msadb.methods.exact.block import Block
from msadb.methods.exact.limits import WORK_PER_SLICE, Limit, LimitReached, Limits
from msadb.methods.exact.tables import Tables, all_groups, table_size

Strategy = Literal["astar", "carrillo-lipman", "bounding", "dijkstra", "table"]
Bounds = Literal["auto", "pairs", "triples"]

# With bounds=auto, pairs get this share of the work that the tables of triples would take.
_TRIAL_SHARE = 0.1


@dataclass(eq=False)
class SearchResult:
    """The best alignment known. No alignment costs less than `bound`.

    `first_bound` is what the tables proved before any search, and `bounds` names those tables.
    """

    columns: Array
    cost: int
    bound: int = 0
    first_bound: int = 0
    bounds: str | None = None
    expanded: int = 0
    stored: int = 0
    stopped_by: Limit | None = None


def solve(
    block: Block,
    start: Array,
    limits: Limits,
    strategy: Strategy = "astar",
    bounds: Bounds = "auto",
) -> SearchResult:
    """Improve the alignment `start` to the optimum, or say which limit came first."""
    outcome = SearchResult(start, block.cost(start))
    try:
        limits.check()
        if strategy == "table":
            _full_table(block, outcome, limits)
        elif strategy != "astar" or len(block) == 2 or bounds == "pairs":
            _search(block, 2, strategy, outcome, limits, limits.effort)
        elif bounds == "triples":
            _search(block, 3, strategy, outcome, limits, limits.effort)
        else:
            _pairs_then_triples(block, outcome, limits)
        outcome.bound = outcome.cost
    except LimitReached as reached:
        outcome.stopped_by = reached.limit
    except MemoryError:
        outcome.stopped_by = "memory"
    return outcome


def _pairs_then_triples(block: Block, outcome: SearchResult, limits: Limits) -> None:
    """Similar sequences are finished with pairs before the tables of triples would be."""
    memory, work = table_size(block, 3)
    if memory > limits.table_memory or work > limits.effort / 2:
        _search(block, 2, "astar", outcome, limits, limits.effort)
        return
    try:
        _search(
            block, 2, "astar", outcome, limits, int(table_size(block, 2)[1] + work * _TRIAL_SHARE)
        )
        return
    except LimitReached as reached:
        if reached.limit != "effort":
            raise
    _search(block, 3, "astar", outcome, limits, limits.effort)


def _search(
    block: Block,
    size: int,
    strategy: GraphStrategy,
    outcome: SearchResult,
    limits: Limits,
    effort: int,
) -> None:
    memory, work = table_size(block, size)
    if work > effort:
        raise LimitReached("effort")
    limits.reserve(memory)
    tables = Tables.filled(block, all_groups(len(block), size), limits.check)
    search = BestFirstSearch(tables, strategy, outcome.cost, limits)
    outcome.first_bound, outcome.bounds = search.bound, "pairs" if size == 2 else "triples"
    try:
        search.run(effort - int(work), limits.nodes - outcome.expanded)
    finally:
        outcome.bound = max(outcome.bound, search.bound)
        outcome.expanded += search.expanded
        outcome.stored += search.stored
        if search.best is not None:
            outcome.columns, outcome.cost = search.best, block.cost(search.best)


def _full_table(block: Block, outcome: SearchResult, limits: Limits) -> None:
    def count_slice() -> None:
        limits.monitor.advance()
        limits.check()

    memory, work = table_size(block, len(block))
    limits.reserve(memory)
    limits.monitor.begin("Filling the table", work / WORK_PER_SLICE)
    tables = Tables.filled(block, all_groups(len(block), len(block)), count_slice)
    outcome.columns = tables.best_alignment()
    outcome.cost = block.cost(outcome.columns)
    outcome.expanded = outcome.stored = len(tables.entries)
