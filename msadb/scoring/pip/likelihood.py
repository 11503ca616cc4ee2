"""The marginal likelihood of an alignment under the Poisson Indel Process.

Bouchard-Côté and Jordan (2013), Evolutionary inference via the Poisson Indel Process, PNAS 110.

An alignment of k columns on a tree of total length |τ| has the probability

    |ν|^k · exp(|ν| · (p(c∅) - 1)) / k! · Π p(c),    |ν| = λ · (|τ| + 1/μ),

where p(c) is a column's probability, and c∅ the column of gaps alone. Each p(c) is the probability
of the column's gap pattern times that of its letters, with gaps as missing data. Both are computed
in logs, in one walk up the tree that visits only the nodes above a column's residues.

In `score` and `compare`:

- This score uses the branch lengths, as substitutions per site. A given tree must have them all. A
  run's own tree has them in that unit only if `pip` or `simulate` made it.
- A rate that is not given is estimated from the alignment by maximum likelihood. `scheme.pip` in
  JSON has the model and the rates. `compare` uses those of a set's first run for the whole set.
- Columns without a residue do not count. A row without residues is missing data, not a deletion.
"""

from dataclasses import dataclass, replace
from typing import Any

from msadb.core.alignment import Alignment
from msadb.core.monitor import Monitor
from msadb.core.tree import Tree
from msadb.scoring.pip.gaps import GapFactor
from msadb.scoring.pip.letters import Peeling
from msadb.scoring.pip.options import ProcessOptions
from msadb.scoring.pip.rates import Rates, fitted_rates
from msadb.trees.joins import paths_within
from msadb.trees.substitution import SubstitutionModel

# Sequences that differ cannot be a distance of zero apart. Inner branches may stay zero.
SHORTEST_LEAF_BRANCH = 1e-9
# Far beyond saturation; it keeps rate × length within the range in which sums are exact.
LONGEST_BRANCH = 1000.0


def with_usable_lengths(tree: Tree) -> Tree:
    """The tree on which every alignment has a finite log-likelihood."""
    lengths = tree.lengths.clip(0, LONGEST_BRANCH)
    lengths[: tree.leaves] = lengths[: tree.leaves].clip(SHORTEST_LEAF_BRANCH)
    return replace(tree, lengths=lengths)


@dataclass(frozen=True, eq=False)
class Process:
    """Substitutions, insertions and deletions along a tree whose leaf i is row i.

    >>> from msadb.core.alphabet import Alphabet
    >>> from msadb.trees.given import given_tree
    >>> alignment = Alignment.from_rows([("a", "AC-T"), ("b", "A-GT")], Alphabet.NUCLEOTIDE)
    >>> options = ProcessOptions(model="jc69", insertion_rate=2, deletion_rate=0.4)
    >>> process = Process.fitted(alignment, given_tree("(a:0.1,b:0.2);", "ab"), options)
    >>> round(process.log_likelihood(alignment), 6)
    -13.018275
    """

    tree: Tree
    model: SubstitutionModel
    rates: Rates

    @classmethod
    def fitted(
        cls,
        alignment: Alignment,
        tree: Tree,
        options: ProcessOptions,
        monitor: Monitor | None = None,
    ) -> "Process":
        """The process that the options name. Rates that they omit are estimated from the data."""
        model, layout = options.substitution_model(alignment.alphabet), alignment.layout
        tree, monitor = with_usable_lengths(tree), monitor or Monitor()
        paths = paths_within(layout, tree, monitor)
        return cls(tree, model, fitted_rates(tree, paths, layout.lengths, options, monitor))

    def log_likelihood(self, alignment: Alignment, monitor: Monitor | None = None) -> float:
        """In nats, in time linear in columns and nodes. Columns without a residue do not count."""
        layout, monitor = alignment.layout, monitor or Monitor()
        monitor.begin("Computing the likelihood", 2 * len(self.tree.children))
        paths = paths_within(layout, self.tree, monitor)
        gaps = GapFactor.of(self.tree, paths, layout.lengths, self.rates.deletion, monitor)
        letters = Peeling(self.tree, self.model, alignment.residue_codes(), layout.offsets, monitor)
        return gaps.log_likelihood(self.rates.insertion) + letters.log_likelihood(paths)

    def described(self, options: ProcessOptions) -> dict[str, Any]:
        """The model and the rates as JSON values, with the names of those that were estimated."""
        rates = {"insertion_rate": self.rates.insertion, "deletion_rate": self.rates.deletion}
        estimated = [name for name in rates if getattr(options, name) is None]
        return {"model": self.model.name, **rates, "estimated": estimated}
