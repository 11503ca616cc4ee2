"""The tree and the rates for the first round, before there is an alignment.

The pairs are global, and are stored and reused like all pairs. Proteins use the default scores, and
nucleotides 5/-4 with 10 for each gapped residue. A given tree needs one pair for each inner node,
and none if a rate is given too. With the tree and both rates given there is only one round.
"""

import numpy as np

from msadb.core.alphabet import Alphabet
from msadb.core.family import Family
from msadb.core.tree import Tree
from msadb.methods.base import PairRequest
from msadb.pairwise.paths import PathScheme
from msadb.pairwise.scoring import ScoringOptions
from msadb.pairwise.source import PairSource, all_pairs
from msadb.scoring.pip.distances import distance_tree, model_distances
from msadb.scoring.pip.options import ProcessOptions
from msadb.scoring.pip.rates import DELETION_RANGE, Rates, rounded
from msadb.trees.building import square
from msadb.trees.substitution import SubstitutionModel


def wanted_pairs(family: Family, tree: Tree | None, options: ProcessOptions) -> list[PairRequest]:
    """All pairs for a tree; on a given tree, one pair across each join, if that is needed."""
    if tree is None:
        return [PairRequest(_scheme(family), *all_pairs(len(family)))]
    if options.insertion_rate or options.deletion_rate:
        return []
    leftmost = tree.leaf_order()[tree.first_positions()]
    return [PairRequest(_scheme(family), *leftmost[tree.children].T)]


def initial_estimates(
    family: Family,
    tree: Tree | None,
    model: SubstitutionModel,
    options: ProcessOptions,
    source: PairSource,
) -> tuple[Tree, Rates]:
    """What the options give, and the rest from optimal pairs."""
    length = float(family.lengths.mean())
    insertion, deletion = options.insertion_rate, options.deletion_rate
    if insertion and not deletion:
        deletion = _in_range(insertion / length)  # The mean length is λ / μ.
    for request in wanted_pairs(family, tree, options):
        first, second = request.first, request.second
        paths = source.paths(_scheme(family), family, first, second)
        if tree is None:
            distances = model_distances(paths.identical, paths.matched, model)
            tree = distance_tree(square(distances, len(family)), length, source.monitor)
        else:
            depths = tree.sums_from_root(tree.lengths)
            distances = depths[first] + depths[second] - 2 * depths[tree.leaves :]
        # Over a distance d, a share exp(-μ d) of the residues keeps its partner.
        residues = (family.lengths[first] + family.lengths[second]) / 2
        decay = np.log((residues + 1) / (paths.matched + 0.5))
        deletion = deletion or _in_range(decay.sum() / distances.sum())
    assert tree is not None and deletion is not None
    return tree, Rates(insertion or rounded(deletion * length), deletion)


def _scheme(family: Family) -> PathScheme:
    # The usual cheap extension lets distant DNA slip, which inflates the rates manyfold.
    is_protein = family.alphabet is Alphabet.PROTEIN
    scores = ScoringOptions() if is_protein else ScoringOptions(gap_open=0, gap_extend=10)
    return PathScheme(scores.scoring(family.alphabet), "global")


def _in_range(deletion_rate: float) -> float:
    return rounded(np.clip(deletion_rate, *DELETION_RANGE))
