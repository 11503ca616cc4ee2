"""A search's result, with what is proved about it."""

from typing import Any

from msadb.core.arrays import Array
from msadb.core.layout import Layout
from msadb.core.tree import Tree
from msadb.methods.base import Context, Result
from msadb.methods.exact.block import Block
from msadb.methods.exact.limits import Limit

_REMEDIES = {
    "time": "raise time_limit with --set",
    "memory": "raise memory_limit with --set, if the machine and --memory allow it",
    "nodes": "raise node_limit with --set",
}


def proven_result(
    block: Block,
    columns: Array,
    bound: int,
    stopped_by: Limit | None,
    tree: Tree | None,
    details: dict[str, Any],
    context: Context,
) -> Result:
    """The result, whose record has the score and what is proved about it."""
    cost = block.cost(columns)
    score, gap = block.score(cost), float(block.unit * (cost - bound))
    if stopped_by is not None:
        context.monitor.notice(
            f"The search stopped at its {stopped_by.removesuffix('s')} limit, so this is the "
            f"best alignment so far. To search on, {_REMEDIES[stopped_by]}."
        )
    proof = {"optimal": cost == bound, "score": score, "bound": block.score(bound), "gap": gap}
    return Result(
        Layout.from_mask(columns),
        tree,
        {**proof, "stopped_by": stopped_by, **details},
        complete=stopped_by is None,
    )
