"""The method `exact`: the alignment with the best sum of pairs, and a proof that it is.

Carrillo and Lipman (1988), The multiple sequence alignment problem in biology. SIAM Journal on
Applied Mathematics 48:1073-1082. Reinert, Stoye and Will (2000), An iterative method for faster
sum-of-pairs multiple sequence alignment. Bioinformatics 16:808-814.

The record of a run by `exact` or `dca` has these fields:

- `score`: the alignment's sum of pairs; under `scheme=unit`, minus its cost
- `bound`, `gap`: no alignment scores more than `bound`; `gap` is the difference
- `optimal`: whether the gap is 0
- `stopped_by`: `time`, `memory`, `nodes` or null
- `nodes_expanded`, `search_seconds`: the work; for `exact`, the nodes are those of the final search
- `nodes_stored`, `bounds`: `exact`: nodes that entered the queue, and whether pairs or triples
  guided it
- `first_score`, `first_bound`: `exact`: the starting alignment's score, and the bound from the
  tables alone
- `cuts`, `unproved_cuts`: `dca`: the cuts, and those that may not be the cheapest

Further departures from the sources:

- Scores become costs. With C the highest score among the letters present, two residues cost C - s,
  and a residue against a gap its penalty plus C / 2. That keeps the optimum and makes every edge
  non-negative. All arithmetic is in whole numbers.
- Nodes are pruned at U, the cost of the best alignment so far, and not only above it.
- A* stores children in bands of rising cost, and builds a move one sequence at a time, so it seldom
  looks at all 2^k - 1 neighbours.
- Beam searches between the bands lower U, with a small share of the work. They also improve the
  alignment that a stopped search returns. Their nodes are not counted in the record.
- Bounds from triples and cutting again when a block is too hard are additions.
"""

import time
from dataclasses import replace
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from msadb.core.errors import TooLargeError
from msadb.core.family import Family
from msadb.core.units import format_bytes, parse_bytes
from msadb.methods.base import Context, Method, Result
from msadb.methods.exact import dca
from msadb.methods.exact.divide import EFFORT_UNIT, DivideAndConquer, dca_memory
from msadb.methods.exact.limits import ENDLESS
from msadb.methods.exact.options import SearchOptions
from msadb.methods.exact.problem import pairs_for_weights, proven_result, whole_block
from msadb.methods.exact.search import Bounds, Strategy, solve
from msadb.methods.exact.tables import table_size

MOST_SEQUENCES = 16
# The first alignment is only an upper bound, which the search lowers by itself.
_FIRST_EFFORT = 10
_ROOM_FOR_NODES = 64 << 20


class ExactOptions(SearchOptions):
    """Options of `exact`."""

    strategy: Strategy = Field(
        default="astar",
        description="astar, carrillo-lipman, bounding, dijkstra or table. All find the same "
        "score; astar is by far the fastest.",
    )
    bounds: Bounds = Field(
        default="auto",
        description="What guides astar: optimal pairs, or optimal triples, which prune more but "
        "need cubic tables. auto turns to triples when pairs are slow and the tables fit.",
    )
    node_limit: int | None = Field(
        default=None,
        ge=1,
        le=ENDLESS,
        description="Expanded nodes after which the best alignment so far is returned. "
        "Default: none.",
    )

    @model_validator(mode="after")
    def _options_fit_the_strategy(self) -> Self:
        if self.bounds == "triples" and self.strategy != "astar":
            raise ValueError("only strategy=astar can use bounds=triples")
        if self.node_limit is not None and self.strategy == "table":
            raise ValueError("strategy=table visits every node, so leave out node_limit")
        return self


def align(family: Family, options: ExactOptions, context: Context) -> Result:
    """Take a first alignment from divide and conquer; then find a better one, or prove it best."""
    block, tree = whole_block(family, options, context)
    started, limits = time.perf_counter(), options.limits(context)
    first = DivideAndConquer(block, limits, _FIRST_EFFORT * EFFORT_UNIT)
    # Short blocks, so that this stays a small part of the work on short sequences too.
    stop_length = int(np.clip(block.lengths.max() // 2, 1, dca.DEFAULT_STOP_LENGTH))
    first.conquer(stop_length)
    first.realign_cuts(stop_length)

    limits = replace(limits, nodes=options.node_limit or ENDLESS).shown("Searching")
    found = solve(block, first.columns, limits, options.strategy, options.bounds)
    details = {
        "strategy": options.strategy,
        "bounds": found.bounds,
        "nodes_expanded": found.expanded,
        "nodes_stored": found.stored,
        "first_score": block.score(block.cost(first.columns)),
        "first_bound": block.score(max(first.bound, found.first_bound)),
        "search_seconds": time.perf_counter() - started,
    }
    bound, stopped_by = max(first.bound, found.bound), found.stopped_by or first.stopped_by
    return proven_result(block, found.columns, bound, stopped_by, tree, details, context)


def _memory(family: Family, options: ExactOptions, threads: int) -> int:
    """The least that the search needs. It takes more as it goes, up to its limit."""
    instead = "-m dca" if len(family) <= dca.MOST_SEQUENCES else dca.ALTERNATIVES
    if len(family) > MOST_SEQUENCES:
        digits = np.log10(family.lengths + 1).sum()
        raise TooLargeError(
            f"exact takes at most {MOST_SEQUENCES} sequences. These {len(family):,} span about "
            f"10^{digits:,.0f} nodes, each with 2^{len(family)} neighbours. Use {instead}."
        )
    block, _ = whole_block(family, options)
    if options.strategy == "table":
        size, what, instead = len(block), "The full table", "strategy=astar"
    elif options.bounds == "triples" and len(block) > 2:
        size, what, instead = 3, "The tables of triples", "bounds=pairs"
    else:
        size, what, instead = 2, "The tables of pairs", dca.ALTERNATIVES
    tables, _ = table_size(block, size)
    if tables > parse_bytes(options.memory_limit):
        raise TooLargeError(
            f"{what} would take {format_bytes(tables)}, and memory_limit is "
            f"{options.memory_limit}. Use {instead}, or raise memory_limit."
        )
    return max(int(tables) + _ROOM_FOR_NODES, dca_memory(block, _FIRST_EFFORT))


METHOD = Method(
    "exact",
    "The best possible sum of pairs, proved; for a few short or similar sequences.",
    ExactOptions,
    align,
    _memory,
    pairs_for_weights,
)
