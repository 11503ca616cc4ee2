"""A group's profile: for each column, weighted sums over its residues.

A row holds the residue features of `pair_hmm`, then one sum per state, and last the weight itself.
"""

import numpy as np

from msadb.core.arrays import Array
from msadb.core.path import FIRST_ONLY, SECOND_ONLY
from msadb.kernels.jit import brief_kernel
from msadb.kernels.vector import load, splat, store
from msadb.pairwise.kernels.pair_hmm import FEATURES, LANES

SHAPE = (np.float32(0),) * LANES


@brief_kernel
def sequence_profile(
    codes: Array, features: Array, letter_rows: Array, weight: float, profile: Array
) -> None:
    """The profile of one sequence. `letter_rows` has each letter's part of a row."""
    vectors, factor = profile.shape[1] // LANES, splat(SHAPE, weight)
    for residue in range(len(codes)):
        store(profile, residue * vectors, load(SHAPE, features, residue) * factor)
        for part in range(vectors - FEATURES // LANES):
            letter = load(SHAPE, letter_rows, codes[residue] * (vectors - 1) + part)
            store(profile, residue * vectors + 1 + part, letter * factor)


@brief_kernel
def add_profiles(
    first: Array,
    second: Array,
    steps: Array,
    profile: Array,
    first_moves: Array,
    second_moves: Array,
) -> None:
    """The profile of two groups merged along a path, and the new place of each one's columns."""
    vectors, one, two = profile.shape[1] // LANES, 0, 0
    for column in range(len(steps)):
        has_first, has_second = steps[column] != SECOND_ONLY, steps[column] != FIRST_ONLY
        for part in range(vectors):
            summed = load(SHAPE, first, one * vectors + part) if has_first else splat(SHAPE, 0)
            if has_second:
                summed = summed + load(SHAPE, second, two * vectors + part)
            store(profile, column * vectors + part, summed)
        if has_first:
            first_moves[one] = column
            one += 1
        if has_second:
            second_moves[two] = column
            two += 1
