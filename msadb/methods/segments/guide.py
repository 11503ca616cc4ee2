"""Step 10 (i): the distances for the guide tree."""

import numpy as np

from msadb.core.arrays import Array


def blended_distances(by_segments: Array, by_identity: Array, share: float) -> Array:
    """A mix of both, and identity alone for pairs about which segments say nothing (NaN).

    The segments' distances get the mean and the spread that identity has on the same pairs, so
    that annotated and other sequences stand on one scale.
    """
    known = ~np.isnan(by_segments) & ~np.eye(len(by_segments), dtype=bool)
    distances = by_identity.copy()
    if known.any() and (spread := by_segments[known].std()) > 0:
        own, other = by_segments[known], by_identity[known]
        scaled = other.mean() + (own - own.mean()) * (other.std() / spread)
        # Rounded, as the last bits of a long sum differ between processors.
        distances[known] = (share * scaled.clip(0) + (1 - share) * other).round(9)
    return distances
