"""What `exact` and `dca` share: the block to be aligned, and the result with its bound."""

from typing import Any

import numpy as np

from msadb.core.arrays import Array
from msadb.core.errors import InputError
from msadb.core.family import Family
from msadb.core.layout import Layout
from msadb.core.tree import Tree
from msadb.methods.base import Context, PairRequest, Result
from msadb.methods.exact.block import Block
from msadb.methods.exact.limits import Limit
from msadb.methods.exact.options import SearchOptions
from msadb.pairwise.paths import PathScheme
from msadb.pairwise.source import all_pairs
from msadb.scoring.weights import Weights, read_weights
from msadb.trees.building import neighbour_joining, square
from msadb.trees.given import given_tree
from msadb.trees.rooting import midpoint_rooted
from msadb.trees.weights import branch_sharing_weights


def whole_block(
    family: Family, options: SearchOptions, context: Context | None = None
) -> tuple[Block, Tree | None]:
    """The whole family as a block, and the tree behind its weights.

    Without a context no pair is computed, and the block only serves to estimate sizes.
    """
    kind, tree = options.weights or "equal", None
    if options.tree is not None:
        if kind != "tree":
            raise InputError("The tree serves only for weights. Add weights=tree, or leave it out.")
        tree = given_tree(options.tree, family.names, family.empty_names)
    elif context is not None and (requests := pairs_for_weights(family, options)):
        scheme = PathScheme(options.scoring(family.alphabet), options.mode)
        paths = context.pairs.paths(scheme, family, requests[0].first, requests[0].second)
        distances = square(1 - paths.identical / paths.matched.clip(1), len(family))
        tree = midpoint_rooted(neighbour_joining(distances, context.monitor))
    if tree is not None:
        weights = Weights.rounded(branch_sharing_weights(tree))
    elif kind == "tree":
        # As fine-grained as a tree's, for tables with entries as wide.
        weights = Weights.rounded(np.linspace(1.01, 2, len(family)))
    elif kind == "equal":
        weights = Weights.equal(len(family))
    else:
        weights = read_weights(kind, family.names, family.empty_names)
    scoring = options.scoring(family.alphabet)
    return Block.of(family, scoring, weights.square(), options.mode == "overlap"), tree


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


def pairs_for_weights(family: Family, options: SearchOptions) -> list[PairRequest]:
    """The search builds its own tables; only a tree for the weights needs stored pairs."""
    if options.weights != "tree" or options.tree is not None:
        return []
    scheme = PathScheme(options.scoring(family.alphabet), options.mode)
    return [PairRequest(scheme, *all_pairs(len(family)))]
