"""The factor of the likelihood that depends only on where the gaps are.

Deletion does not depend on the letter, and substitution is stationary. So a column's probability is
that of its gap pattern times that of its letters, and the rates can be fitted on patterns alone.
"""

from math import lgamma, log
from typing import NamedTuple

import numpy as np

from msadb.core.arrays import Array
from msadb.core.monitor import Monitor
from msadb.core.path import FIRST_ONLY, MATCH, SECOND_ONLY
from msadb.core.tree import Tree
from msadb.trees.joins import joins_of


class Patterns(NamedTuple):
    """The gap patterns below a point of the tree, as two logs per column.

    `inherited` is the pattern's probability if a residue is at that point. `inserted` is the
    expected number of insertions further down that give it, per unit of insertion rate. `lost` is
    the log-probability that a residue at that point reaches no leaf.
    """

    inherited: Array
    inserted: Array
    lost: float

    @classmethod
    def of_leaf(cls, length: int) -> "Patterns":
        """A sequence on its own."""
        return cls(np.zeros(length), np.full(length, -np.inf), -np.inf)

    def above(self, branch: float, deletion_rate: float) -> "Patterns":
        """The patterns at the upper end of a branch, given these at its lower end."""
        decay = deletion_rate * branch
        if not decay:
            return self
        deleted = log(-np.expm1(-decay))
        # Of the insertions on the branch, (1 - exp(-μb)) / μ arrive at its lower end.
        arriving = self.inherited + (deleted - log(deletion_rate))
        return Patterns(
            self.inherited - decay,
            np.logaddexp(self.inserted, arriving),
            float(np.logaddexp(deleted, self.lost - decay)),
        )

    def joined(self, other: "Patterns", steps: Array) -> "Patterns":
        """The patterns at the parent node of two branches."""
        firsts, others = np.full(len(steps), self.lost), np.full(len(steps), other.lost)
        inserted = np.empty(len(steps))
        in_first, in_second = steps != SECOND_ONLY, steps != FIRST_ONLY
        firsts[in_first], others[in_second] = self.inherited, other.inherited
        inserted[in_first], inserted[in_second] = self.inserted, other.inserted
        inserted[steps == MATCH] = -np.inf
        return Patterns(firsts + others, inserted, self.lost + other.lost)

    def at_root(self, deletion_rate: float, beside: float = 0.0) -> Array:
        """log(‖ν‖ · p(pattern) / λ) if this point is the root. `beside` is a sibling's `lost`."""
        return np.logaddexp(self.inherited + (beside - log(deletion_rate)), self.inserted)


class GapFactor(NamedTuple):
    """An alignment's gap patterns under one deletion rate, for any insertion rate λ.

    `exposure` is the expected number of columns over λ, that is ‖ν‖ · (1 - p(c∅)) / λ.
    """

    columns: int
    log_patterns: float
    exposure: float

    @classmethod
    def of(
        cls, tree: Tree, paths: list[Array], lengths: Array, deletion_rate: float, monitor: Monitor
    ) -> "GapFactor":
        """From each join's path and each leaf's number of residues."""
        waiting: dict[int, Patterns] = {}
        lost = np.full(tree.root + 1, -np.inf)

        def from_above(node: int) -> Patterns:
            patterns = Patterns.of_leaf(lengths[node]) if node < tree.leaves else waiting.pop(node)
            return patterns.above(tree.lengths[node], deletion_rate)

        for node, first, second in joins_of(tree):
            waiting[node] = from_above(first).joined(from_above(second), paths[node - tree.leaves])
            lost[node] = waiting[node].lost
            monitor.advance()
        arriving = -np.expm1(-deletion_rate * tree.lengths)
        arriving[tree.root] = 1.0
        exposure = (arriving * -np.expm1(lost)).sum() / deletion_rate
        columns = waiting[tree.root].at_root(deletion_rate)
        return cls(len(columns), float(columns.sum()), float(exposure))

    @property
    def best_insertion_rate(self) -> float:
        """The λ under which as many columns are expected as there are."""
        return self.columns / self.exposure

    def log_likelihood(self, insertion_rate: float) -> float:
        """log(φ · Π p(pattern)), with φ = ‖ν‖^k · exp(‖ν‖ · (p(c∅) - 1)) / k! for k columns."""
        count = self.columns * log(insertion_rate) - lgamma(self.columns + 1)
        return count - insertion_rate * self.exposure + self.log_patterns
