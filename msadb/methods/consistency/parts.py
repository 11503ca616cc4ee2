"""A large, diverse family, aligned in parts that need nothing of each other.

All parts share the landmarks and the family's profile. Each finds its own clusters, pairs and tree,
and merges its members into one group. Only those groups are merged by the job's own process.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from msadb.core.alphabet import Alphabet
from msadb.core.arrays import Array
from msadb.core.layout import Layout
from msadb.core.monitor import Monitor
from msadb.core.tree import Tree
from msadb.kernels.scratch import release_memory
from msadb.methods.base import Context
from msadb.methods.consistency.aligner import LandmarkAligner, guide_tree_of_rows
from msadb.methods.consistency.assembly import leaf_tables
from msadb.methods.consistency.close.clusters import close_clusters
from msadb.methods.consistency.close.links import Links
from msadb.methods.consistency.groups import Group, Merger
from msadb.methods.consistency.kernels.descent import settle_part, spread_rows
from msadb.methods.consistency.merge_plan import MergePlan, Placing
from msadb.methods.consistency.part_choice import part_loads, part_size
from msadb.methods.consistency.schedule import TreeMerges
from msadb.methods.consistency.subtrees import FamilyMerges
from msadb.pairwise.described_posteriors import DescribedScheme
from msadb.pairwise.records import PairCache
from msadb.pairwise.source import PairSource
from msadb.pairwise.subtasks import Outcome, Subtasks, stored_by_part
from msadb.trees.building import average_linkage
from msadb.trees.clustered import full_length, quick_tree
from msadb.trees.from_alignment import RowDistances
from msadb.trees.partition import Partition, grafted
from msadb.trees.quick_distances import quick_distances

_CLOSE_SAMPLE = 32
# The quick distance of sequences that are about 65% identical.
_CLOSE = {Alphabet.PROTEIN: 0.33, Alphabet.NUCLEOTIDE: 0.24}
# The branch above a part, for its weight beside the others.
_STEM = 0.05


class AlignedPart(NamedTuple):
    """A part's group and tree, its members' weights, and its residues' columns and support."""

    group: Group
    tree: Tree
    weights: Array
    columns: Array
    support: Array


@dataclass(frozen=True, eq=False)
class _Part:
    """`aligner_in` makes the aligner of the landmarks and the part's members, which are its `rows`.

    If the whole family `is_close`, the part's tree is made from its finished rows.
    """

    aligner_in: Callable[..., LandmarkAligner]
    rows: Array
    merger: Merger
    is_close: bool

    def __call__(self, cache: PairCache | None, monitor: Monitor) -> Outcome:
        source = PairSource(monitor, cache=cache)
        result = self._aligned(self.aligner_in(context=Context(source)))
        return Outcome(result, source.computed, source.reused)

    def _aligned(self, aligner: LandmarkAligner) -> AlignedPart:
        family, monitor = aligner.family.take(self.rows), aligner.context.monitor
        links, nearest_share = Links.of(family, monitor), aligner.parameters.nearest_share
        clusters = close_clusters(family, links, monitor)
        placing = Placing.of(clusters, links.is_fragment)
        whole = placing.whole

        def merged_along(tree: Tree) -> tuple[Group, Array, Layout, Array]:
            plan = MergePlan.of(tree, whole, clusters, len(family))
            weights = plan.weights * ((tree.lengths.sum() + _STEM) / plan.weights.sum())
            if len(family) == 1:
                group = self.merger.single(posteriors, self.rows[0], weights[0])
                support = np.zeros(group.width, np.uint8)
                return group, weights, Layout.ungapped(family.offsets), support
            merges = FamilyMerges(replace(plan, weights=weights), self.merger, family.lengths)
            for stage, _ in merges.stages():
                merges.run(stage, posteriors, self.rows, monitor)
            return merges.root, weights, *merges.assembled(monitor)

        tree = quick_tree(family.take(whole), nearest_share, monitor)
        posteriors, _ = aligner.posteriors(self.rows)
        group, weights, layout, support = merged_along(tree)
        if self.is_close:
            rows = RowDistances(family, layout, whole, counts_gaps=True)
            tree = average_linkage(rows(np.arange(len(whole))))
        elif family.alphabet is Alphabet.NUCLEOTIDE:
            lengths = family.lengths[whole]
            rows = RowDistances(family, layout, whole[full_length(lengths)])
            tree = guide_tree_of_rows(rows, lengths, nearest_share, monitor)
            group, weights, layout, support = merged_along(tree)
        columns = layout.columns.astype(np.min_scalar_type(max(layout.width, 256)))
        group = group._replace(columns=group.columns.copy(), weights=group.weights.copy())
        return AlignedPart(group, placing.full_tree(tree), weights, columns, support)


def align_in_parts(aligner: LandmarkAligner, drafted: int) -> tuple[Layout, Array, Tree]:
    """The layout of the aligner's distinct sequences, its residues' support, and their tree."""
    family, context = aligner.family, aligner.context
    if drafted:
        aligner.add_family_profile(np.arange(len(family)), drafted)
    limits = part_loads(family.lengths), part_size(family.lengths)
    partition = Partition(family, *limits, context.monitor, context.threads)
    parts, top = partition.parts, partition.tree(aligner.parameters.nearest_share)
    merger = aligner.merger(np.ones(len(family)))

    columns = np.empty(len(family.codes), np.int32)
    support = np.empty(len(family.codes), np.uint8)
    groups, trees, weights = dict[int, Group](), dict[int, Tree](), dict[int, Array]()
    costs = [int(family.lengths[members].sum()) for members in parts]
    subtasks = _subtasks(aligner, parts, merger)
    release_memory()  # Other threads cannot use what this one has freed.
    for number, part in context.pairs.share_out(subtasks, costs, "Aligning the parts"):
        groups[number], trees[number], weights[number] = part.group, part.tree, part.weights
        spread_rows(part.columns, parts[number], family.offsets, columns)
        spread_rows(part.support, parts[number], family.offsets, support)

    release_memory()
    occupancies = {number: group.sums[:, -1].copy() for number, group in groups.items()}
    widths = np.array([groups[number].width for number in range(len(parts))])
    merges = TreeMerges(MergePlan.along(top), merger)
    context.monitor.begin("Joining the parts", 2 * len(parts) - 1)
    merges.run(top.depth_first_joins(), groups.pop, context.monitor, context.threads)
    for number, table in leaf_tables(top, merges.joins, widths):
        known = occupancies[number], parts[number], weights[number]
        settle_part(table, *known, family.offsets, columns, support)
        context.monitor.advance()
    tree = grafted(top, parts, [trees[number] for number in range(len(parts))])
    return Layout(columns, family.offsets, merges.root.width), support, tree


def _subtasks(aligner: LandmarkAligner, parts: list[Array], merger: Merger) -> Subtasks:
    family, scheme, pairs = aligner.family, aligner.scheme, aligner.context.pairs
    sample = family.take(np.flatnonzero(full_length(family.lengths))[:_CLOSE_SAMPLE])
    distances = quick_distances(sample, pairs.monitor)(np.arange(len(sample)))
    is_close = bool(np.median(distances) < _CLOSE[family.alphabet])

    def work(number: int) -> _Part:
        held = np.union1d(parts[number], aligner.landmarks)
        rows = np.searchsorted(held, parts[number])
        kept = {
            row: aligner.kept[member].detached()
            for row, member in zip(rows.tolist(), parts[number].tolist(), strict=True)
            if member in aligner.kept
        }
        landmarks = np.searchsorted(held, aligner.landmarks)
        given = family.take(held), landmarks, scheme, aligner.parameters
        own = partial(LandmarkAligner, *given, kept=kept, profile=aligner.profile)
        return _Part(own, rows, merger, is_close)

    pairs.save_deferred()
    schemes = [scheme, *([scheme.plain] if isinstance(scheme, DescribedScheme) else [])]
    stored = stored_by_part(pairs.cache, schemes, family, aligner.landmarks, parts)
    return Subtasks(work, stored, pairs.cache)
