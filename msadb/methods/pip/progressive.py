"""One walk up the tree, in which each merge is the most likely one for its subtree."""

from dataclasses import dataclass

import numpy as np

from msadb.core.arrays import Array
from msadb.core.errors import JobError
from msadb.core.family import Family
from msadb.core.units import format_bytes
from msadb.methods.base import Context
from msadb.methods.pip.gains import Gains
from msadb.methods.pip.merge import Merge, best_merge
from msadb.scoring.pip.gaps import GapFactor, Patterns
from msadb.scoring.pip.letters import Peeling
from msadb.scoring.pip.likelihood import Process
from msadb.trees.joins import joins_of


@dataclass(frozen=True, eq=False)
class ProgressiveAlignment:
    """The merge of each join, and the log-likelihood of the whole alignment."""

    process: Process
    merges: list[Merge]
    log_likelihood: float

    @property
    def paths(self) -> list[Array]:
        """The steps of each join."""
        return [merge.steps for merge in self.merges]


def align_along_tree(
    family: Family, process: Process, seed: int, context: Context
) -> ProgressiveAlignment:
    """Align the family along the process's tree."""
    tree, rates, monitor = process.tree, process.rates, context.monitor
    peeling = Peeling(tree, process.model, family.codes, family.offsets, monitor)
    waiting: dict[int, Patterns] = {}
    merges: dict[int, Merge] = {}

    def from_above(node: int) -> Patterns:
        below = Patterns.of_leaf(family.lengths[node]) if node < tree.leaves else waiting.pop(node)
        return below.above(tree.lengths[node], rates.deletion)

    monitor.begin("Merging", 2 * len(tree.children))
    for node, first, second in joins_of(tree):
        partials = peeling.from_above(first), peeling.from_above(second)
        left, right = from_above(first), from_above(second)
        gains = Gains.of(peeling, partials, (left, right), rates)
        _check_memory(*gains.shape, context.memory_limit)
        # The sides share the residues of this node that are lost on neither side.
        shared = family.lengths.mean() * np.expm1(left.lost) * np.expm1(right.lost)
        expected = sum(gains.shape) - min(shared, *gains.shape)
        merges[node] = best_merge(gains, expected, np.random.default_rng([seed, node]), monitor)
        peeling.join(node, *partials, merges[node].steps)
        waiting[node] = left.joined(right, merges[node].steps)
        monitor.advance()

    in_order = [merges[node] for node in sorted(merges)]
    paths = [merge.steps for merge in in_order]
    gaps = GapFactor.of(tree, paths, family.lengths, rates.deletion, monitor)
    log_likelihood = gaps.log_likelihood(rates.insertion) + peeling.at_root()
    return ProgressiveAlignment(process, in_order, log_likelihood)


def _check_memory(height: int, width: int, memory_limit: int) -> None:
    """How wide the alignments grow cannot be known before the job starts."""
    if height * width > memory_limit:
        raise JobError(
            f"Merging alignments of {height:,} and {width:,} columns would need "
            f"{format_bytes(height * width)}, and {format_bytes(memory_limit)} is available. "
            "The family has more gaps than foreseen: allow more memory, or use -m auto."
        )
