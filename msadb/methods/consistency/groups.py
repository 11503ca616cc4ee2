"""Groups of aligned sequences, and how two of them merge; see `kernels.merging`."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from msadb.core.arrays import Array
from msadb.core.family import Family
from msadb.methods.consistency.evidence import LandmarkPosteriors
from msadb.methods.consistency.kernels import merging
from msadb.methods.consistency.kernels.merging import Group, MergeModel
from msadb.methods.consistency.parameters import Parameters
from msadb.pairwise.annotated_profiles import TypePlaces
from msadb.pairwise.annotation_prior import Factors
from msadb.pairwise.divergence import level_tables
from msadb.pairwise.profiles import LARGEST_BAND, profile_of, state_log_odds
from msadb.pairwise.sparse_scores import SparseScores
from msadb.trees.clustered import FRAGMENT_SHARE

__all__ = ["Group", "Join", "Merger"]

# The certain links that an end of a path needs, by the bit length of the gap that parts it from the
# rest. A fragment was cut at random, so it is far less likely to end just past a long gap.
_END_COSTS = 0.18 * (np.arange(64) - 1).clip(0)
_FRAGMENT_END_COSTS = _END_COSTS + 0.6 * (np.arange(64) - 3).clip(0)
_NO_PATH = np.empty(0, np.uint8)


class Join(NamedTuple):
    """A merge's path, and for each matched column its support and the two sides' weights in it."""

    steps: Array
    matches: Array


class Merger:
    """Makes and merges the groups of one family. Threads may share it."""

    def __init__(
        self, family: Family, row_weights: Array, parameters: Parameters, factors: Factors
    ) -> None:
        self.self_share, self.row_weights = parameters.self_share, row_weights
        is_annotated = any(family.segments)
        self.types = TypePlaces(family, factors) if is_annotated else None
        self.model = MergeModel(
            row_weights,
            self.types.log_odds if self.types else state_log_odds(family.alphabet),
            level_tables(family.alphabet)[1][0],
            parameters.for_kernel,
            float(parameters.anchor),
            LARGEST_BAND,
            np.array([_END_COSTS, _FRAGMENT_END_COSTS]),
            FRAGMENT_SHARE,
        )

    def single(self, posteriors: LandmarkPosteriors, member: int, weight: float) -> Group:
        """The group of one member of the posteriors' family."""
        found = posteriors.evidence(member, weight, self.self_share)
        profile = profile_of(posteriors.family, member, weight)
        if self.types:
            self.types.mark(profile, posteriors.family, member)
        return Group(found.starts, found.columns, found.weights, *profile, float(found.width))

    def merge(
        self, first: Group, second: Group, steps: Array | None = None, is_close: bool = False
    ) -> tuple[Group, Join]:
        """The merged group along the best path, or along a given one."""
        path = _NO_PATH if steps is None else steps
        merged, path, matches = merging.merge_groups(first, second, path, is_close, self.model)
        return merged, Join(path, matches)

    def scores(
        self, first: Group, second: Group, limited: Callable[[SparseScores], SparseScores]
    ) -> SparseScores:
        """What each two columns gain by a match. `limited` edits what the landmarks say first."""
        cells = merging.landmark_cells(first, second, self.row_weights, merging.PRUNE_CELLS)
        cells = limited(SparseScores._make((*cells, second.width)))[:3]
        cells = merging.with_profiles(cells, first, second, self.model)
        return SparseScores._make((*cells, second.width))
