"""The annotation prior in the direct comparison of two profiles, and against a family's profile.

A profile's row has three unused places between its states and its weight. They take the shares of
three types of segment, which then count as further states.
"""

from collections import Counter

import numpy as np

from msadb.core.arrays import Array
from msadb.core.family import Family
from msadb.pairwise.annotation_prior import Factors, annotation_prior
from msadb.pairwise.kernels.pair_hmm import FEATURES, GAP_AFTER
from msadb.pairwise.profiles import Profile, state_log_odds

_PLACES = 3
# A smaller share of annotated rows does not speak for a whole family.
_LEAST_ANNOTATED = 0.2


class TypePlaces:
    """The three types that cover the most residues of a family, and the log odds with them."""

    def __init__(self, family: Family, factors: Factors) -> None:
        prior, self.factors = annotation_prior(family), factors
        covered = np.bincount(prior.types[prior.kinds[prior.kinds > 0]])
        counts = Counter(dict(zip(prior.type_names, covered.tolist(), strict=False)))
        self.names = sorted(+counts, key=lambda name: (-counts[name], name))[:_PLACES]
        numbers = np.array([prior.type_names.index(name) for name in self.names], np.int64)
        plain = state_log_odds(family.alphabet)
        self.states, end = len(plain), len(plain) + len(numbers)
        self.log_odds = np.pad(plain, ((0, len(numbers)), (0, 0)))
        among = np.log(factors.between(numbers, numbers)).round(6)
        self.log_odds[self.states :, self.states : end] = factors.in_profiles * among

    def shares(self, sums: Array) -> Array:
        """Columns × types, as if all rows were annotated like those that are."""
        first = FEATURES + self.states
        shares = sums[:, first : first + len(self.names)] / sums[:, -1:]
        return shares / max(shares.sum(axis=1).max(), _LEAST_ANNOTATED)

    def factors_against(self, shares: Array, family: Family) -> Array:
        """For columns with these `shares`, the factor against each kind of a family's residues."""
        prior = annotation_prior(family)
        numbers = np.array([[*prior.type_names, name].index(name) for name in self.names], np.int64)
        gains = prior.trust * (self.factors.between(numbers, prior.types) - 1)
        return (1 + (shares[:, :, None] * gains).sum(axis=1)).astype(np.float32)

    def mark(self, profile: Profile, family: Family, member: int) -> None:
        """Put a member's annotations into its own profile. `family` may be a part of the whole."""
        if not family.segments[member]:
            return
        prior, residues = annotation_prior(family), slice(*family.offsets[member : member + 2])
        kinds = prior.kinds[residues]
        profile.sums[:, GAP_AFTER] *= prior.gap_factors(residues, self.factors)
        for place, name in enumerate(self.names, start=FEATURES + self.states):
            if name in prior.type_names:
                shares = prior.trust * (prior.types == prior.type_names.index(name))
                profile.sums[:, place] = profile.weight * shares[kinds]
