"""The factor of the likelihood that depends on the letters: peeling, with gaps as missing data.

Partials are logs, with the axes columns, site rates and states, so that nothing underflows on any
tree, not even across a polytomy of thousands.
"""

import numpy as np

from msadb.core.arrays import Array, Codes
from msadb.core.monitor import Monitor
from msadb.core.path import FIRST_ONLY, SECOND_ONLY
from msadb.core.tree import Tree
from msadb.scoring.pip.kernels import peel_branch
from msadb.trees.joins import joins_of
from msadb.trees.substitution import SubstitutionModel

_ENTRIES_PER_CALL = 2_000_000
# Rounding can turn a tiny transition probability into zero, which would rule a column out.
_LEAST_TRANSITION = 1e-30


class Peeling:
    """Felsenstein's pruning: the partial likelihoods of subtrees that await their sibling."""

    def __init__(
        self, tree: Tree, model: SubstitutionModel, codes: Codes, offsets: Array, monitor: Monitor
    ) -> None:
        self.tree, self.model, self.monitor = tree, model, monitor
        self._codes, self._offsets = codes, offsets
        self._waiting: dict[int, Array] = {}
        allowed = np.where(model.alphabet.state_sets() > 0, 0.0, -np.inf)
        self._letters = allowed[:, None].repeat(len(model.site_rates), axis=1)
        self.log_prior = np.log(model.frequencies / len(model.site_rates))

    def from_above(self, node: int) -> Array:
        """A subtree's partials at the upper end of its branch. Each can be taken once."""
        branch = self.tree.lengths[node]
        if node >= self.tree.leaves:
            return self._peeled(self._waiting.pop(node), branch)
        codes = self._codes[self._offsets[node] : self._offsets[node + 1]]
        return self._peeled(self._letters, branch)[codes]

    def join(self, node: int, first: Array, second: Array, steps: Array) -> None:
        """Make a node's partials from those of its children, taken from above."""
        partials = np.zeros((len(steps), *first.shape[1:]))
        partials[steps != SECOND_ONLY] = first
        partials[steps != FIRST_ONLY] += second
        self._waiting[node] = partials

    def log_columns(self, partials: Array) -> Array:
        """The log-probability of each column's letters."""
        weighted = partials + self.log_prior
        top = weighted.max(axis=(1, 2), keepdims=True)
        weighted -= top
        return top.ravel() + np.log(np.exp(weighted, out=weighted).sum(axis=(1, 2)))

    def log_likelihood(self, paths: list[Array]) -> float:
        """The log-likelihood of the letters of a whole alignment."""
        for node, first, second in joins_of(self.tree):
            steps = paths[node - self.tree.leaves]
            self.join(node, self.from_above(first), self.from_above(second), steps)
            self.monitor.advance()
        return self.at_root()

    def at_root(self) -> float:
        """The log-likelihood of the letters, once every node has been joined."""
        return float(self.log_columns(self._waiting[self.tree.root]).sum())

    def _peeled(self, partials: Array, branch: float) -> Array:
        if not branch:
            return partials
        transitions = self.model.transitions(branch).clip(_LEAST_TRANSITION)
        peeled = np.empty_like(partials)
        stride = _ENTRIES_PER_CALL // self._letters[0].size
        for start in range(0, len(partials), stride):
            some = slice(start, start + stride)
            peel_branch(partials[some], transitions, peeled[some])
            self.monitor.advance(0)
        return peeled
