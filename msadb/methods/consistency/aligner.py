"""Aligning a family of distinct sequences: its tree, its landmarks' posteriors, and the merges."""

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from msadb.core.alphabet import Alphabet
from msadb.core.arrays import Array, offsets_of
from msadb.core.family import Family
from msadb.core.layout import Layout
from msadb.core.monitor import Monitor
from msadb.core.tree import Tree
from msadb.methods.base import Context
from msadb.methods.consistency.evidence import (
    LandmarkPosteriors,
    MemberRecords,
    landmark_pairs,
    records_by_member,
)
from msadb.methods.consistency.groups import Merger
from msadb.methods.consistency.merge_plan import MergePlan
from msadb.methods.consistency.parameters import Parameters
from msadb.methods.consistency.subtrees import FamilyMerges
from msadb.pairwise.annotation_prior import fitted_factors
from msadb.pairwise.described_posteriors import DescribedScheme
from msadb.pairwise.family_profile import FamilyProfile
from msadb.pairwise.posteriors import PosteriorScheme, bit_scores, sharpness
from msadb.pairwise.profiles import Profile
from msadb.pairwise.records import PairRecords, PairScheme
from msadb.trees.building import average_linkage
from msadb.trees.clustered import clustered_tree, full_length, quick_tree, with_fragments
from msadb.trees.from_alignment import RowDistances

if TYPE_CHECKING:
    from msadb.methods.consistency.anchor_constraints import AnchorConstraints

# Posteriors are held for this many residue-landmark pairs at a time: about 250 MB.
STAGE_RESIDUES = 40_000_000
# About what a residue scores against itself.
_BITS_PER_IDENTITY = {Alphabet.PROTEIN: 2.2, Alphabet.NUCLEOTIDE: 1.0}


def guide_tree_of_rows(
    rows: RowDistances, lengths: Array, nearest_share: float, monitor: Monitor
) -> Tree:
    """A guide tree from `rows`, which are the full-length ones among sequences of these lengths."""
    count = int(full_length(lengths).sum())
    return with_fragments(clustered_tree(count, rows, nearest_share, monitor), lengths)


@dataclass(eq=False)
class LandmarkAligner:
    """One family's way to an alignment. `landmarks` are members, in rising order.

    `kept` has the pairs of members that are needed more than once. `drafted` is the number of
    members that gave `profile`, and `founders` has the founder of each member's cluster.
    `emphasis` is a power on the annotations' factors in the merges.
    """

    family: Family
    landmarks: Array
    scheme: PairScheme
    parameters: Parameters
    context: Context
    kept: dict[int, MemberRecords] = field(default_factory=dict)
    profile: FamilyProfile | None = None
    drafted: int = 0
    founders: Array | None = None
    emphasis: float = 1.0
    _trees: dict[bytes, Tree] = field(init=False, default_factory=dict)

    def guide_tree(self, members: Array) -> Tree:
        """From the posteriors if every pair has them in full, else from quick distances."""
        key = members.tobytes()
        if key not in self._trees:
            self._trees[key] = self._built_tree(members)
        return self._trees[key]

    def _built_tree(self, members: Array) -> Tree:
        family, nearest_share = self.family, self.parameters.nearest_share
        if len(self.landmarks) < len(family) or not isinstance(self.scheme, PosteriorScheme):
            monitor, threads = self.context.monitor, self.context.threads
            return quick_tree(self._part(members), nearest_share, monitor, threads)
        words, starts, ends, _ = zip(*self._records(family, self.landmarks), strict=True)
        records = PairRecords(words[0], np.concatenate(starts), np.concatenate(ends))
        shorter = np.minimum.outer(family.lengths, family.lengths).ravel()
        scores = bit_scores(records) / _BITS_PER_IDENTITY[family.alphabet]
        share = self.parameters.score_share
        alike = share * np.minimum(scores, shorter) + (1 - share) * sharpness(records)
        distances = (1 - alike / shorter).reshape(len(family), -1)
        return average_linkage(distances[np.ix_(members, members)], nearest_share)

    def add_family_profile(self, members: Array, most: int) -> None:
        """Align the first few of these members, and let their profile count as one more landmark.

        Fragments are left out, since they would make the rest of each column look rare. If the
        draft has all other members, their guide tree is made from it.
        """
        lengths, monitor = self.family.lengths[members], self.context.monitor
        whole = members[full_length(lengths)]
        sample = np.union1d(whole[:most], self.landmarks)
        part = self._part(sample)
        records = self._records(part, sample, keeps=True)
        # A draft by the landmarks alone takes half the time, and gives as good a profile.
        draft = LandmarkAligner(
            *(part, np.searchsorted(sample, self.landmarks), self.scheme),
            *(replace(self.parameters, share=0.0), self.context, dict(enumerate(records))),
        )
        tree = (self if part is self.family else draft).guide_tree(np.arange(len(part)))
        merges = draft._merged(MergePlan.along(tree), "Drafting")
        root, types = merges.root, merges.merger.types
        self.profile = FamilyProfile.of(
            Profile(root.sums, root.weight), self.family.alphabet, types
        )
        self.drafted = min(len(whole), most)
        if len(whole) <= most:
            layout, _ = merges.assembled(monitor)
            rows = RowDistances(part, layout, np.searchsorted(sample, whole))
            self._trees[members.tobytes()] = self._tree_of_rows(rows, lengths)

    def better_tree(self, members: Array, layout: Layout) -> Tree | None:
        """A guide tree from a first alignment, where that is worth merging again.

        Four letters saturate early, so quick distances mislead among remote nucleotide sequences.
        """
        lengths = self.family.lengths[members]
        whole = members[full_length(lengths)]
        is_quick = len(self.landmarks) < len(self.family) and 0 < self.drafted < len(whole)
        if self.family.alphabet is Alphabet.PROTEIN or not is_quick:
            return None
        return self._tree_of_rows(RowDistances(self.family, layout, whole), lengths)

    def _tree_of_rows(self, rows: RowDistances, lengths: Array) -> Tree:
        return guide_tree_of_rows(
            rows, lengths, self.parameters.nearest_share, self.context.monitor
        )

    def posteriors(self, members: Array, keeps: bool = False) -> tuple[LandmarkPosteriors, Array]:
        """The posteriors of some members, and the members of the whole that their family has.

        With `keeps`, their pairs stay in memory for later calls.
        """
        held = np.union1d(members, self.landmarks)
        part, rows = self._part(held), np.searchsorted(held, members)
        records = dict(zip(rows.tolist(), self._records(part, members, keeps), strict=True))
        if self.founders is not None:
            # In one cluster, two sequences that are not alike do not overlap at all.
            in_cluster = self.founders[members, None] == self.founders[self.landmarks]
            in_cluster &= members[:, None] != self.landmarks
            for row in np.flatnonzero(in_cluster.any(axis=1)).tolist():
                records[rows[row]] = records[rows[row]].without_remote(in_cluster[row])
        if self.profile is None:
            return LandmarkPosteriors(part, offsets_of(self._widths()), records), held
        with_profile = self.profile.records(part, rows, self.context.threads, self.context.monitor)
        return LandmarkPosteriors(part, offsets_of(self._widths()), records, with_profile), held

    def merger(self, weights: Array) -> Merger:
        """What merges this family's groups, given its members' weights."""
        shares = weights[self.landmarks] / weights[self.landmarks].sum()
        if self.profile:
            share = self.parameters.profile_share
            shares = np.append(shares * (1 - share), share)
        row_weights = np.repeat(shares.astype(np.float32), self._widths())
        scheme = self.scheme
        factors = scheme.factors if isinstance(scheme, PosteriorScheme) else fitted_factors()
        factors = replace(factors, in_profiles=self.emphasis * factors.in_profiles)
        return Merger(self.family, row_weights, self.parameters, factors)

    def align(
        self, plan: MergePlan, constraints: "AnchorConstraints | None" = None
    ) -> tuple[Layout, Array]:
        """The layout and its residues' support."""
        return self._merged(plan, "Merging", constraints).assembled(self.context.monitor)

    def _merged(
        self, plan: MergePlan, label: str, constraints: "AnchorConstraints | None" = None
    ) -> FamilyMerges:
        monitor, lengths, count = self.context.monitor, self.family.lengths, len(self.landmarks)
        merger = self.merger(plan.weights)
        merges = FamilyMerges(plan, merger, lengths, self.context.threads, constraints)
        stages = merges.stages(np.inf if count == len(lengths) else STAGE_RESIDUES / count)
        for number, (stage, members) in enumerate(stages, start=1):
            with monitor.part(number, len(stages)):
                posteriors, held = self.posteriors(members)
                rows = held.searchsorted(np.arange(len(lengths)))
                merges.run(stage, posteriors, rows, monitor, label)
            del posteriors  # Before the next stage's are made.
        return merges

    def _widths(self) -> Array:
        """The rows of evidence of each landmark."""
        lengths = self.family.lengths[self.landmarks]
        return np.append(lengths, self.profile.width) if self.profile else lengths

    def _part(self, members: Array) -> Family:
        return self.family if len(members) == len(self.family) else self.family.take(members)

    def _records(self, part: Family, members: Array, keeps: bool = False) -> list[MemberRecords]:
        """Each member's pairs with the landmarks. `part` is the family of both together."""
        found = self.kept if keeps or part is self.family else dict(self.kept)
        if missing := [member for member in members.tolist() if member not in found]:
            held, scheme = np.union1d(members, self.landmarks), self.scheme
            if isinstance(scheme, DescribedScheme) and not part.is_described.all():
                chosen = [member for member in missing if self.family.is_described[member]]
                few = np.union1d(chosen, self.landmarks).astype(np.int64)
                found.update(self._computed(scheme, self._part(few), few, chosen))
                scheme, missing = scheme.plain, [m for m in missing if m not in found]
            found.update(self._computed(scheme, part, held, missing))
        return [found[member] for member in members.tolist()]

    def _computed(
        self, scheme: PairScheme, part: Family, held: Array, members: list[int]
    ) -> dict[int, MemberRecords]:
        """The records of some members. `part` is the family of those that are `held`."""
        sides = part, np.searchsorted(held, self.landmarks), np.searchsorted(held, members)
        records = self.context.pairs.records(scheme, part, *landmark_pairs(*sides))
        return dict(zip(members, records_by_member(*sides, records), strict=True))
