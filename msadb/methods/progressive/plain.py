"""The plain form (Pryor 2021, algorithms 3 and 4): the mean score over all pairs of rows."""

import numpy as np

from msadb.core.arrays import Array
from msadb.methods.progressive.group import Group
from msadb.pairwise.scoring import Scoring


def plain_costs(first: Group, second: Group, scoring: Scoring) -> tuple[Array, Array, Array, Array]:
    """The arguments of `profile_path`. A gap is one more letter, free only against a gap."""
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
