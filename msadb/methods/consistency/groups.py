"""Groups of aligned sequences, and how two of them merge."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from msadb.core.arrays import Array
from msadb.core.family import Family
from msadb.core.path import FIRST_ONLY, MATCH, SECOND_ONLY
from msadb.methods.consistency.evidence import Evidence, LandmarkPosteriors
from msadb.methods.consistency.kernels.descent import tabulate_matches
from msadb.methods.consistency.parameters import Parameters
from msadb.pairwise.annotated_profiles import TypePlaces
from msadb.pairwise.annotation_prior import Factors, fitted_factors
from msadb.pairwise.kernels.chain import drop_stranded_ends
from msadb.pairwise.kernels.group_profiles import add_profiles
from msadb.pairwise.profiles import LARGEST_BAND, Band, Profile, profile_of, with_posteriors
from msadb.pairwise.sparse_scores import SparseScores
from msadb.trees.clustered import FRAGMENT_SHARE

# Evidence below this share of a group's weight is forgotten, which keeps it sparse.
_PRUNE = 0.06
# A match below this share of its column's best is not worth the path search's time.
_PRUNE_CELLS = 0.1
# The certain links that an end of a path needs, by the bit length of the gap that parts it from the
# rest. A fragment was cut at random, so it is far less likely to end just past a long gap.
_END_COSTS = 0.18 * (np.arange(64) - 1).clip(0)
_FRAGMENT_END_COSTS = _END_COSTS + 0.6 * (np.arange(64) - 3).clip(0)
# The support that a close path has of itself, beside the landmarks' total of at most 1.
_PRIOR_SUPPORT = 0.02
_SWAPPED = np.array([MATCH, SECOND_ONLY, FIRST_ONLY], np.uint8)


@dataclass(frozen=True, eq=False)
class Group:
    """What the landmarks say about a group's columns, and what its own residues say."""

    evidence: Evidence
    profile: Profile
    # The members' mean number of residues.
    length: float

    @property
    def width(self) -> int:
        """The number of columns."""
        return self.evidence.width

    @property
    def weight(self) -> float:
        """The members' total weight."""
        return self.evidence.weight


class Join(NamedTuple):
    """A merge's path, and for each matched column its support and the two sides' weights in it."""

    steps: Array
    matches: Array


def _is_gapless(steps: Array | None) -> bool:
    """Whether a path has no inner gap, and so nothing that could lie elsewhere."""
    matched = np.flatnonzero(steps == MATCH)
    return not len(matched) or matched[-1] - matched[0] + 1 == len(matched)


class Merger:
    """Makes and merges the groups of one family. Threads may share it."""

    def __init__(
        self,
        family: Family,
        row_weights: Array,
        parameters: Parameters,
        factors: Factors | None = None,
    ) -> None:
        self.parameters, self.alphabet = parameters, family.alphabet
        self.row_weights = row_weights
        is_annotated = any(family.segments)
        self.types = TypePlaces(family, factors or fitted_factors()) if is_annotated else None

    def single(self, posteriors: LandmarkPosteriors, member: int, weight: float) -> Group:
        """The group of one member of the posteriors' family."""
        evidence = posteriors.evidence(member, weight, self.parameters.self_share)
        profile = profile_of(posteriors.family, member, weight)
        if self.types:
            self.types.mark(profile, posteriors.family, member)
        return Group(evidence, profile, evidence.width)

    def merge(
        self, first: Group, second: Group, steps: Array | None = None, is_close: bool = False
    ) -> tuple[Group, Join]:
        """The merged group along the best path, or along a given one.

        A path between close sequences stands on its own, and the landmarks can only cast doubt on
        it: a link's support is its share of all that they say about its column.
        """
        if first.width > second.width:
            swapped = None if steps is None else _SWAPPED[steps]
            merged, join = self.merge(second, first, swapped, is_close)
            return merged, Join(_SWAPPED[join.steps], join.matches.take((0, 2, 1), axis=1))
        if is_close and _is_gapless(steps):
            cells = SparseScores.empty(first.width, second.width)
        elif is_close:
            cells = first.evidence.shared_with(second.evidence, self.row_weights)
        else:
            cells = self.scores(first, second)
        sides = first.profile.sums, second.profile.sums, first.weight * second.weight
        if steps is None:
            chain = cells.best_chain()
            is_fragment = first.width < FRAGMENT_SHARE * second.length
            costs = _FRAGMENT_END_COSTS if is_fragment else _END_COSTS
            drop_stranded_ends(chain.partners, chain.scores, *sides, costs)
            steps = chain.steps()
        matches = np.empty((first.width, 3), np.float32)
        count = tabulate_matches(steps, *cells[:3], *sides, _PRIOR_SUPPORT * is_close, matches)
        return self.joined(first, second, steps), Join(steps, matches[:count])

    def joined(self, first: Group, second: Group, steps: Array) -> Group:
        """The group along a path."""
        profile = np.empty((len(steps), first.profile.sums.shape[1]), np.float32)
        moves = np.empty(first.width, np.int32), np.empty(second.width, np.int32)
        add_profiles(first.profile.sums, second.profile.sums, steps, profile, *moves)
        evidence = first.evidence.plus(second.evidence, *moves, len(steps), _PRUNE)
        length = (first.length * first.weight + second.length * second.weight) / evidence.weight
        return Group(evidence, Profile(profile, evidence.weight), length)

    def scores(
        self,
        first: Group,
        second: Group,
        limited: Callable[[SparseScores], SparseScores] | None = None,
    ) -> SparseScores:
        """What each two columns gain by a match. `limited` edits what the landmarks say first."""
        cells = first.evidence.shared_with(second.evidence, self.row_weights, _PRUNE_CELLS)
        cells = limited(cells) if limited else cells
        if not self.parameters.share:
            return cells
        profiles = first.profile, second.profile
        band = Band.around(cells.best_chain(), *profiles, self.parameters.anchor)
        if band.size > LARGEST_BAND:
            return cells
        given, log_odds = self.parameters.for_kernel, self.types.log_odds if self.types else None
        return with_posteriors(cells, *profiles, band, self.alphabet, given, log_odds)
