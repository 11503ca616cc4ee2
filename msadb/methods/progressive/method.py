"""Progressive alignment: distances, a guide tree, and profile merges from its leaves to its root.

Thompson, Higgins and Gibson (1994), CLUSTAL W: improving the sensitivity of progressive multiple
sequence alignment. Nucleic Acids Research 22:4673-4680. The plain form is that of Pryor (2021),
Comparison of algorithms for multiple sequence alignment.

The default form follows ClustalW:

1. Distances are one minus the identical residues over the shorter length. The neighbour-joining
   tree is rooted at its midpoint, and gives the sequence weights.
2. A sequence less than 30% identical to every other is added last (`delay`).
3. Each merge takes its matrix from a `series` by the two groups' mean identity. Opening a gap costs
   more in long and in similar sequences; extending one costs more when the lengths differ. End gaps
   are free between remote groups.
4. With `position_gaps`, a gap is cheap where the group has one already, dear within eight columns
   of one, cheaper in runs of five hydrophilic residues, and otherwise priced by the residues there.

From 50% to 80% identity, the residues' factors fade and an end gap comes to pay for its opening, so
that close sequences do not trade a gap for mismatches. It also departs from ClustalW in its
constants. The default series is PFASUM (`blosum` and `pam` are the original ones), and every matrix
is brought to one scale, on which gaps default to 10 and 0.3. That scale was chosen by a small grid
search on the HOMSTRAD families of the benchmarks.
"""

import numpy as np

from msadb.core.arrays import Array
from msadb.core.family import Family
from msadb.core.tree import Tree
from msadb.methods.base import Context, Method, PairRequest, Result
from msadb.methods.progressive.clustalw import clustalw_costs
from msadb.methods.progressive.group import Group
from msadb.methods.progressive.options import ProgressiveOptions
from msadb.methods.shared.merging import merged_layout
from msadb.methods.shared.profile_path import profile_path
from msadb.pairwise.paths import PathScheme, path_memory
from msadb.pairwise.scoring import Scoring
from msadb.pairwise.source import all_pairs
from msadb.trees.building import neighbour_joining, square
from msadb.trees.given import given_tree
from msadb.trees.rooting import midpoint_rooted
from msadb.trees.weights import branch_sharing_weights


def align(family: Family, options: ProgressiveOptions, context: Context) -> Result:
    """Merge groups from the tree's leaves to its root."""
    tree, identities = _given_tree(family, options), np.empty(0)
    if _pairs(family, options):
        identities, distances = _compare_all(family, options, context)
        if tree is None:
            tree = midpoint_rooted(neighbour_joining(distances, context.monitor))
    assert tree is not None
    is_weighted = not options.is_plain if options.weights is None else options.weights
    weights = branch_sharing_weights(tree) if is_weighted else np.ones(len(family))
    keeps_order = options.is_plain or options.tree is not None
    order = tree if keeps_order else delay_divergent(tree, identities, options.delay)

    scoring, alphabet = options.scoring(family.alphabet), family.alphabet
    groups: dict[int, Group] = {}
    paths = []
    context.monitor.begin("Merging", len(order.children))
    for node, children in enumerate(order.children.tolist(), start=len(family)):
        first, second = (
            groups.pop(child)
            if child in groups
            else Group.single(child, family[child], weights[child], alphabet)
            for child in children
        )
        if options.is_plain:
            costs = plain_costs(first, second, scoring)
        else:
            identity = float(identities[np.ix_(first.members, second.members)].mean())
            costs = clustalw_costs(first, second, identity, options, alphabet)
        paths.append(profile_path(*costs, monitor=context.monitor))
        groups[node] = first.joined(second, paths[-1])
        context.monitor.advance()
    return Result(merged_layout(order, paths), tree)


def plain_costs(first: Group, second: Group, scoring: Scoring) -> tuple[Array, Array, Array, Array]:
    """The arguments of `profile_path` in the plain form (Pryor 2021, algorithms 3 and 4).

    Two columns score the mean over all pairs of rows. A gap is one more letter, which is free
    only against a gap.
    """
    letters = len(scoring.matrix)
    scores = np.full((letters + 1, letters + 1), -scoring.gap_extend)
    scores[:letters, :letters], scores[letters, letters] = scoring.matrix, 0
    profiles, gaps = [], []
    for group in (first, second):
        filled = group.shares.sum(axis=1)
        profiles.append(np.column_stack([group.shares, 1 - filled]))
        table = np.zeros((3, len(filled) + 1))
        table[0], table[1], table[2, 1:] = scoring.gap_open, scoring.gap_extend, filled
        gaps.append(table)
    return profiles[0], np.einsum("ab,jb->aj", scores, profiles[1]), gaps[0], gaps[1]


def delay_divergent(tree: Tree, identities: Array, least: float) -> Tree:
    """The order of merges in which sequences without a relative of that identity come last."""
    nearest = identities.max(axis=1)
    kept = np.flatnonzero(nearest >= min(least, nearest.max()))
    delayed = np.setdiff1d(np.arange(tree.leaves), kept)
    if not len(delayed) or len(kept) < 2:
        return tree
    nodes = np.concatenate([kept, tree.leaves + np.arange(len(kept) - 1)])
    children = nodes[tree.restricted(kept).children].tolist()
    closeness = identities[kept].max(axis=0)
    while len(delayed):
        chosen = int(delayed[closeness[delayed].argmax()])
        children.append([tree.leaves + len(children) - 1, chosen])
        closeness, delayed = np.maximum(closeness, identities[chosen]), delayed[delayed != chosen]
    return Tree(np.array(children, dtype=np.int32), np.zeros(tree.root + 1))


def _scheme(family: Family, options: ProgressiveOptions) -> PathScheme:
    mode = options.mode or ("global" if options.is_plain else "overlap")
    return PathScheme(options.scoring(family.alphabet), mode)


def _compare_all(
    family: Family, options: ProgressiveOptions, context: Context
) -> tuple[Array, Array]:
    """Identities and distances. Under unit cost the distance is the edit distance."""
    first, second = all_pairs(len(family))
    paths = context.pairs.paths(_scheme(family, options), family, first, second)
    identities = paths.identical / np.minimum(family.lengths[first], family.lengths[second])
    distances = -paths.scores if options.scheme == "unit" else 1 - identities
    return square(identities, len(family)), square(distances, len(family))


def _given_tree(family: Family, options: ProgressiveOptions) -> Tree | None:
    if options.tree is None:
        return None
    return given_tree(options.tree, family.names, family.empty_names)


def _memory(family: Family, options: ProgressiveOptions, threads: int) -> int:
    _given_tree(family, options), _scheme(family, options)
    merges = int(1.5 * family.lengths.max()) ** 2 + 60 * len(family.codes)
    if options.is_plain and options.tree is not None:
        return merges
    pairs = len(family) * (len(family) - 1) // 2
    return max(merges, path_memory(family, pairs, threads)) + 48 * pairs


def _pairs(family: Family, options: ProgressiveOptions) -> list[PairRequest]:
    if options.is_plain and options.tree is not None:
        return []
    return [PairRequest(_scheme(family, options), *all_pairs(len(family)))]


METHOD = Method(
    "progressive",
    "ClustalW's scheme: a neighbour-joining tree, weights, and gap costs by position.",
    ProgressiveOptions,
    align,
    _memory,
    _pairs,
    version=2,
)
