"""From a language model's states to a few dozen bytes for each residue.

A residue's bytes are a direction, in which it is compared with others, and last the logarithm of
the weight of a gap after it. `fitting.embeddings` makes the projections.
"""

from functools import cache
from pathlib import Path

import numpy as np

from msadb.core.arrays import Array

PROJECTIONS = Path(__file__).with_name("projections")
BYTES_PER_RESIDUE = 48
DIRECTION_UNIT, GAP_UNIT = 200, 16
# What a residue shares with its surroundings tells its family, and not its place.
REACH, SHRINKAGE = 64, 10


@cache
def projection(model: str) -> Array:
    """An affine map: a row for each of the states' units, and a last one that is added."""
    return np.load(PROJECTIONS / f"{model}.npy").astype(np.float32)


def projected(states: Array, affine: Array) -> Array:
    """Residues × `BYTES_PER_RESIDUE`, as int8."""
    values = (states @ affine[:-1] + affine[-1]).astype(float)
    centred = values[:, :-1] - window_sums(values[:, :-1]) / window_sizes(len(values))
    directions = centred / (np.linalg.norm(centred, axis=1, keepdims=True) + 1e-9)
    scaled = np.column_stack([DIRECTION_UNIT * directions, GAP_UNIT * values[:, -1]])
    return scaled.round().clip(-127, 127).astype(np.int8)


def window_sums(values: Array) -> Array:
    """For each row, the sum of the rows within `REACH` of it."""
    sums, rows = np.vstack([0 * values[:1], values.cumsum(axis=0)]), np.arange(len(values))
    return sums[np.minimum(rows + REACH + 1, len(values))] - sums[np.maximum(rows - REACH, 0)]


def window_sizes(residues: int) -> Array:
    """What each window's sum is divided by. The mean of a peptide's few residues counts less."""
    return window_sums(np.ones((residues, 1))) + SHRINKAGE
