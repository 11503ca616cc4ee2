"""The median of one sequence's pairwise paths (Arribas-Gil and Matias 2017, section 2.3).

Paths are given as slots; see `star_merge`. The paper's two coordinates of a residue are
`slot // 2` and `(slot + 1) // 2`.
"""

import numpy as np

from msadb.core.arrays import Array
from msadb.kernels.jit import kernel


@kernel
def median_slots(slots: Array, weights: Array, medians: Array) -> None:
    """For each residue, the weighted median over partners of `slots` (partners × residues).

    Weights are whole numbers. Where two values share the middle, each coordinate is the floor of
    their mean.
    """
    partners, residues = slots.shape
    total, highest = 0, 0
    for partner in range(partners):
        total += weights[partner]
        highest = max(highest, slots[partner, residues - 1])
    tally = np.zeros(highest + 1, np.int64)
    for residue in range(residues):
        low = highest
        for partner in range(partners):
            tally[slots[partner, residue]] += weights[partner]
            low = min(low, slots[partner, residue])
        below = tally[low]
        while 2 * below < total:
            low += 1
            below += tally[low]
        high = low
        while 2 * below <= total:
            high += 1
            below += tally[high]
        medians[residue] = (low // 2 + high // 2) // 2 + ((low + 1) // 2 + (high + 1) // 2) // 2
        for partner in range(partners):
            tally[slots[partner, residue]] = 0


@kernel
def match_opposite_gaps(slots: Array, partner_lengths: Array) -> None:
    """Where a gap in one sequence touches a gap in the other, pair their residues from the left."""
    partners, residues = slots.shape
    for partner in range(partners):
        row = slots[partner]
        start, position = 0, 0
        for end in range(residues + 1):
            if end == residues or row[end] & 1:
                limit = partner_lengths[partner] if end == residues else row[end] // 2
                for residue in range(start, end):
                    row[residue] = min(2 * (position + residue - start) + 1, 2 * limit)
                start, position = end + 1, limit + 1
