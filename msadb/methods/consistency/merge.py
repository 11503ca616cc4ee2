"""Joining alignments, each of which keeps its columns.

All rows are compared with the landmarks, as in a full run. The merges within each alignment follow
its own columns, so only those between alignments are searched for. Where two alignments hold close
sequences, the path between those comes first, again as in a full run.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from msadb.core.alphabet import Alphabet
from msadb.core.arrays import Array, offsets_of
from msadb.core.family import Family
from msadb.core.tree import Tree
from msadb.methods.base import Context, Method, Result, Start
from msadb.methods.consistency.close.clusters import Cluster, close_clusters, founders_of
from msadb.methods.consistency.close.links import Links
from msadb.methods.consistency.confidence import confidences
from msadb.methods.consistency.corridor import Corridor
from msadb.methods.consistency.groups import Group, Merger
from msadb.methods.consistency.merge_plan import MergePlan
from msadb.methods.consistency.setup import LandmarkOptions, Setup
from msadb.methods.shared.merging import child_columns, merged_columns
from msadb.pairwise.sparse_scores import SparseScores
from msadb.trees.joins import paths_within
from msadb.trees.weights import branch_sharing_weights

# Given alignments each span the family's diversity, unlike the clades that a full run merges. So
# their columns match less sharply. Chosen on halves of SABmark's and HOMSTRAD's references.
_SHARPNESS_FACTOR, _EXTRA_OFFSET = 0.75, 0.2


@dataclass(frozen=True, eq=False)
class Alignments(Start):
    """Several alignments side by side. `parts` has the number of the one that each row is from."""

    parts: Array


class MergeOptions(LandmarkOptions):
    """Options of `merge`."""


def align(family: Family, options: MergeOptions, context: Context) -> Result:
    """Join the alignments of `context.start`, which has a row for every member."""
    assert isinstance(context.start, Alignments)
    setup, everyone = Setup.of(family, options), np.arange(len(family))
    aligner = setup.aligner(everyone, context)
    if family.alphabet is Alphabet.PROTEIN:
        usual = aligner.parameters
        aligner.parameters = replace(
            usual,
            sharpness=usual.sharpness * _SHARPNESS_FACTOR,
            offset=usual.offset + _EXTRA_OFFSET,
        )
    clusters = close_clusters(family, Links.of(family, context.monitor), context.monitor)
    aligner.founders = founders_of(clusters, len(family))
    if setup.drafted and aligner.founders.min() < aligner.founders.max():
        aligner.add_family_profile(everyone, setup.drafted)
    tree = aligner.guide_tree(everyone)
    plan, tops = _plan(tree, context.start)
    shared = [c for c in clusters if np.ptp(context.start.parts[c.founders + c.added])]
    links: Any = _CloseLinks(shared, context.start, tops) if shared else None
    layout, support = aligner.align(plan, links)
    details = setup.details(aligner.drafted)
    return Result(layout, tree, details, *confidences(layout, support, aligner.parameters))


def _plan(tree: Tree, start: Alignments) -> tuple[MergePlan, list[int]]:
    """Each alignment first, and then they join as their longest rows do; and each one's node."""
    count, lengths = tree.leaves, start.layout.lengths
    children, paths, tops = list[list[int]](), list[Array](), dict[int, int]()

    def join_along(subtree: Tree, leaves: Array) -> int:
        nodes = np.r_[leaves, count + len(children) + np.arange(len(leaves) - 1)]
        children.extend(nodes[subtree.children].tolist())
        return int(nodes[-1])

    for part in np.unique(start.parts):
        members = np.flatnonzero(start.parts == part)
        subtree = tree.restricted(members)
        paths += paths_within(start.layout.take(members), subtree)
        tops[members[lengths[members].argmax()]] = join_along(subtree, members)
    longest = sorted(tops)
    join_along(tree.restricted(np.array(longest)), np.array([tops[row] for row in longest]))
    order = Tree(np.array(children, np.int32), np.zeros(2 * count - 1))
    return MergePlan(order, branch_sharing_weights(tree), dict(enumerate(paths))), list(
        tops.values()
    )


class _CloseLinks:
    """Steers merges as `AnchorConstraints` does, by the clusters that span several alignments.

    `places` has, for a node, its column for each of the clusters' columns, or -1.
    """

    def __init__(self, clusters: list[Cluster], start: Alignments, tops: list[int]) -> None:
        firsts = offsets_of([len(cluster.paths[-1]) for cluster in clusters])
        numbers = np.unique(start.parts, return_inverse=True)[1]
        # Side by side, the alignments' used columns follow each other.
        layout = start.layout.compacted()
        lefts = np.full(len(tops), layout.width)
        np.minimum.at(lefts, numbers, layout.columns[layout.offsets[:-1]])
        self.places = {top: np.full(firsts[-1], -1) for top in tops}
        for cluster, first in zip(clusters, firsts, strict=False):
            members = cluster.founders + cluster.added
            rows = merged_columns(Tree.ladder(len(members)), cluster.paths)
            # The most typical member comes last, so that it has the say.
            for member, columns in reversed(list(zip(members, rows, strict=True))):
                part = numbers[member]
                self.places[tops[part]][first + columns] = layout.row(member) - lefts[part]

    def path(self, merger: Merger, first: Group, second: Group, sides: list[int]) -> Array | None:
        """The best path through as many links as agree, or None if there is no link."""
        pairs = np.column_stack([self.places[node] for node in sides])
        pairs, votes = np.unique(pairs[pairs.min(axis=1) >= 0], axis=0, return_counts=True)
        if not len(pairs):
            return None
        starts = offsets_of(np.bincount(pairs[:, 0], minlength=first.width))
        cells = pairs[:, 1].astype(np.int32), votes.astype(np.float32)
        partners = SparseScores(starts, *cells, second.width).best_chain().partners
        return Corridor.through(partners, second.width).best_path(merger, first, second)

    def follow(self, sides: list[int], node: int, steps: Array) -> None:
        """Carry the places into a merged group."""
        if sides[0] in self.places:
            first, second = (
                np.r_[moves, -1][self.places.pop(side)]
                for side, moves in zip(sides, child_columns(steps), strict=True)
            )
            self.places[node] = np.where(first >= 0, first, second)


def _memory(family: Family, options: MergeOptions, threads: int) -> int:
    # Unlike in a full run, copies are aligned too.
    setup = Setup.of(family, options)
    return setup.memory(threads) * len(family) // len(setup.distinct)


METHOD = Method(
    "merge", "Alignments joined into one.", MergeOptions, align, _memory, uses_segments=True
)
