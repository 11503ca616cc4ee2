"""Aligning a family of distinct sequences: its tree, its landmarks' posteriors, and the merges."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from msadb.core.alphabet import Alphabet
from msadb.core.arrays import Array
from msadb.core.family import Family
from msadb.core.layout import Layout
from msadb.core.tree import Tree
from msadb.methods.base import Context
from msadb.methods.consistency.assembly import assemble
from msadb.methods.consistency.evidence import LandmarkPosteriors, landmark_pairs
from msadb.methods.consistency.groups import Group, Join, Merger
from msadb.methods.consistency.parameters import Parameters
from msadb.methods.consistency.schedule import in_stages, run_joins
from msadb.pairwise.posteriors import PosteriorScheme, bit_scores, sharpness
from msadb.pairwise.records import PairRecords, PairScheme
from msadb.trees.building import average_linkage
from msadb.trees.clustered import quick_tree
from msadb.trees.weights import branch_sharing_weights

if TYPE_CHECKING:
    from msadb.methods.consistency.anchor_keeper import AnchorKeeper

# Posteriors are held for this many residue-landmark pairs at a time: about 250 MB.
STAGE_RESIDUES = 40_000_000
# About what a residue scores against itself.
_BITS_PER_IDENTITY = {Alphabet.PROTEIN: 2.2, Alphabet.NUCLEOTIDE: 1.0}


@dataclass(eq=False)
class Progression:
    """One family's way to an alignment. `landmarks` are members, in rising order."""

    family: Family
    landmarks: Array
    scheme: PairScheme
    parameters: Parameters
    context: Context

    def guide_tree(self) -> Tree:
        """From the posteriors if every pair has them in full, else from quick distances."""
        count, nearest_share = len(self.family), self.parameters.nearest_share
        if len(self.landmarks) < count or not isinstance(self.scheme, PosteriorScheme):
            return quick_tree(self.family, nearest_share, self.context.monitor)
        first, second = landmark_pairs(self.family, self.landmarks, np.arange(count))
        shorter = np.minimum(self.family.lengths[first], self.family.lengths[second])
        scores = bit_scores(self._all_records) / _BITS_PER_IDENTITY[self.family.alphabet]
        share = self.parameters.score_share
        alike = share * np.minimum(scores, shorter) + (1 - share) * sharpness(self._all_records)
        distances = np.zeros((count, count))
        distances[first, second] = 1 - alike / shorter
        return average_linkage(distances, nearest_share)

    def posteriors(self, members: Array) -> tuple[LandmarkPosteriors, Array]:
        """The posteriors of some members, and the members of the whole that their family has."""
        held = np.union1d(members, self.landmarks)
        if len(held) == len(self.family):
            return self._all_posteriors, held
        part = self.family.take(held)
        landmarks, own = np.searchsorted(held, self.landmarks), np.searchsorted(held, members)
        records = self.context.pairs.records(
            self.scheme, part, *landmark_pairs(part, landmarks, own)
        )
        return LandmarkPosteriors(part, landmarks, own, records), held

    def merger(self, weights: Array) -> Merger:
        """What merges this family's groups, given its members' weights."""
        factors = self.scheme.factors if isinstance(self.scheme, PosteriorScheme) else None
        return Merger(
            self.family, self.landmarks, weights[self.landmarks], self.parameters, factors
        )

    def align(
        self, tree: Tree, paths: list[Array] | None = None, keeper: "AnchorKeeper | None" = None
    ) -> tuple[Layout, Array]:
        """The layout and its residues' support. Given `paths` are followed instead of the best."""
        weights, monitor = branch_sharing_weights(tree), self.context.monitor
        merger, children = self.merger(weights), tree.children.tolist()
        groups: dict[int, Group] = {}
        joins: dict[int, Join] = {}

        def merge(join: int) -> None:
            first, second = (
                groups.pop(node)
                if node in groups
                else merger.single(posteriors, local[node], weights[node])
                for node in children[join]
            )
            node, steps = tree.leaves + join, None if paths is None else paths[join]
            groups[node], joins[join] = (
                keeper.merge(merger, first, second, children[join], node)
                if keeper
                else merger.merge(first, second, steps)
            )

        stages = self._stages(tree)
        for number, stage in enumerate(stages, start=1):
            nodes = tree.children[stage].ravel()
            with monitor.part(number, len(stages)):
                posteriors, held = self.posteriors(np.sort(nodes[nodes < tree.leaves]))
                local = {member: position for position, member in enumerate(held.tolist())}
                monitor.begin("Merging", len(stage))
                run_joins(tree, stage, merge, 1 if keeper else self.context.threads, monitor)
            posteriors = None  # type: ignore[assignment]  # Freed before the next stage's are made.
        return assemble(tree, joins, self.family.offsets, monitor)

    def _stages(self, tree: Tree) -> list[list[int]]:
        is_all = len(self.landmarks) == len(self.family)
        costs = self.family.lengths * len(self.landmarks)
        return in_stages(tree, costs, costs.sum() if is_all else STAGE_RESIDUES)

    @cached_property
    def _all_records(self) -> PairRecords:
        pairs = landmark_pairs(self.family, self.landmarks, np.arange(len(self.family)))
        return self.context.pairs.records(self.scheme, self.family, *pairs)

    @cached_property
    def _all_posteriors(self) -> LandmarkPosteriors:
        everyone = np.arange(len(self.family))
        return LandmarkPosteriors(self.family, self.landmarks, everyone, self._all_records)
