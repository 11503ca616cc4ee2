"""The Poisson Indel Process straight from the paper's equations, with none of the fast code.

The gap is one more state of the chain, and nothing is factored, rounded or pruned.
"""

from itertools import combinations, count
from math import lgamma, log

import numpy as np
from scipy.linalg import expm

from msadb.core.alphabet import Alphabet
from msadb.formats.newick import write_newick
from msadb.methods.base import Context
from msadb.methods.registry import find_method
from msadb.pipeline.plan import make_plan, run_plan
from msadb.simulate.family import simulate
from msadb.simulate.options import SimulateOptions
from msadb.trees.substitution import SubstitutionOptions


class SlowPip:
    """The process on the subtree below `root`. A column maps leaves to letters, without gaps."""

    def __init__(self, tree, model, insertion, deletion, root=None, number=float):
        self.tree, self.model, self.number = tree, model, number
        self.root = tree.root if root is None else root
        self.leaves = {}
        self._collect(self.root)
        lengths = {node: tree.lengths[node] for node in self.leaves if node != self.root}
        total = sum(lengths.values()) + 1 / deletion
        self.intensity = insertion * total
        self.iota = {node: b / total for node, b in lengths.items()}
        self.iota[self.root] = 1 / deletion / total
        self.beta = {
            node: -np.expm1(-deletion * b) / (deletion * b) if b else 1.0
            for node, b in lengths.items()
        } | {self.root: 1.0}
        size, self.transitions = len(model.frequencies), []
        for rate in model.site_rates:
            chain = np.zeros((size + 1, size + 1))
            chain[:size, :size] = rate * model.rate_matrix - deletion * np.eye(size)
            chain[:size, size] = deletion
            self.transitions.append(
                {node: self._numbers(expm(b * chain)) for node, b in lengths.items()}
            )

    def children(self, node):
        is_leaf = node < self.tree.leaves
        return [] if is_leaf else self.tree.children[node - self.tree.leaves].tolist()

    def probability(self, column):
        total, prior = 0, self._numbers(self.model.frequencies)
        for transitions in self.transitions:
            peeled = {}
            for node, leaves in self.leaves.items():
                if self.children(node):
                    first, second = (transitions[w] @ peeled[w] for w in self.children(node))
                    peeled[node] = first * second
                else:
                    peeled[node] = self._numbers(self._indicator(column.get(node)))
                iota, beta = self.number(self.iota[node]), self.number(self.beta[node])
                below = prior @ peeled[node][:-1]
                if not column:
                    total += iota * (1 + beta * (below - 1))
                elif leaves.issuperset(column):
                    total += iota * beta * below
        return total / len(self.transitions)

    def log_phi(self, columns):
        unseen = self.intensity * (float(self.probability({})) - 1)
        return columns * log(self.intensity) + unseen - lgamma(columns + 1)

    def log_likelihood(self, columns):
        ln = getattr(self.number, "ln", log)
        return self.log_phi(len(columns)) + sum(float(ln(self.probability(c))) for c in columns)

    def columns(self, rows, node=None):
        """The columns of gapped rows that have a residue below a node."""
        leaves = self.leaves[self.root if node is None else node]
        every = (
            {leaf: letters[leaf] for leaf in leaves if letters[leaf] != "-"}
            for letters in zip(*rows, strict=True)
        )
        return [column for column in every if column]

    def merge_tables(self, rows):
        """log p of each match of the root's two sides, and of each side's columns alone."""
        first, second = (self.columns(rows, child) for child in self.children(self.root))
        both = np.log([[self.probability(x | y) for y in second] for x in first])
        return both, *(np.log([self.probability(c) for c in side]) for side in (first, second))

    def every_merge(self, rows):
        """The log-likelihood of each way to match the two sides' columns."""
        both, first, second = self.merge_tables(rows)
        added, scores = both - first[:, None] - second, []
        for matches in range(min(both.shape) + 1):
            one, other = (np.array(list(combinations(range(n), matches)), int) for n in both.shape)
            base = self.log_phi(sum(both.shape) - matches) + first.sum() + second.sum()
            table = np.full((len(one), len(other)), base)
            for match in range(matches):
                table += added[one[:, match]][:, other[:, match]]
            scores.append(table.ravel())
        return np.concatenate(scores)

    def best_merge(self, rows):
        return self.log_phi(0) + cubic_table(*self.merge_tables(rows), log(self.intensity))

    def _collect(self, node):
        below = [self._collect(child) for child in self.children(node)]
        self.leaves[node] = set().union(*below) if below else {node}
        return self.leaves[node]

    def _indicator(self, letter):
        alphabet = self.model.alphabet
        meaning = "-" if letter is None else alphabet.meaning(alphabet.normalise(letter))
        return np.array([float(state in meaning) for state in alphabet.states + "-"])

    def _numbers(self, array):
        return array if self.number is float else np.vectorize(self.number, otypes="O")(array)


def cubic_table(both, first, second, log_intensity=0.0):
    """Equations 4 to 6 in logs, from S[0, 0, 0] = 0; the best entry of the last cell."""
    n, m = both.shape
    factor = log_intensity - np.log(np.arange(1, n + m + 1))
    matched, gap_x, gap_y = tables = np.full((3, n + 1, m + 1, n + m + 1), -np.inf)
    tables[:, 0, 0, 0] = 0.0
    for i in range(n + 1):
        for j in range(m + 1):
            if i and j:
                before = tables[:, i - 1, j - 1, :-1].max(axis=0)
                matched[i, j, 1:] = factor + both[i - 1, j - 1] + before
            if i:
                gap_x[i, j, 1:] = factor + first[i - 1] + tables[:, i - 1, j, :-1].max(axis=0)
            if j:
                gap_y[i, j, 1:] = factor + second[j - 1] + tables[:, i, j - 1, :-1].max(axis=0)
    return tables[:, n, m].max()


def small_tree_experiment(leaves, seed):
    """Align 5 to 8 bases per leaf with the true tree and rates.

    Returns how many merges were tried, at how many nodes one was better than the method's, and the
    error of the recorded log-likelihood.
    """
    deletion = (0.1, 1.0)[seed % 2]
    rates = {"insertion_rate": 6.5 * deletion, "deletion_rate": deletion}
    for attempt in count(10_000 * seed):
        truth = simulate(SimulateOptions(process="pip", count=leaves, seed=attempt, **rates))
        if all(5 <= len(sequence) <= 8 for sequence in truth.sequences):
            break
    outcome = aligned(truth.sequences, tree=write_newick(truth.tree, truth.names), **rates)
    tree, rows = outcome.alignment.tree, outcome.alignment.rows
    model = SubstitutionOptions().substitution_model(Alphabet.NUCLEOTIDE)
    tried = missed = 0
    for node in range(tree.leaves, tree.root + 1):
        slow = SlowPip(tree, model, *rates.values(), root=node)
        scores, reached = slow.every_merge(rows), slow.log_likelihood(slow.columns(rows))
        tried, missed = tried + len(scores), missed + int(abs(scores.max() - reached) > 1e-7)
    return tried, missed, abs(outcome.details["pip_log_likelihood"] - reached)


def aligned(sequences, alphabet="dna", context=None, **options):
    plan = make_plan(list(sequences), find_method("pip"), options, alphabet)
    return run_plan(plan, context or Context())
