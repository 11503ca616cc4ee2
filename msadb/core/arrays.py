"""Names for the array types that cross module borders, and helpers for ragged arrays."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]
Codes = NDArray[np.uint8]


def offsets_of(lengths: ArrayLike) -> Array:
    """Where each of several concatenated rows starts, with the total at the end."""
    return np.concatenate([[0], np.cumsum(lengths, dtype=np.int64)]).astype(np.int64)


def ragged_take(offsets: Array, rows: Array) -> tuple[Array, Array]:
    """The flat positions of the given rows of a ragged array, and the selection's offsets."""
    lengths = offsets[rows + 1] - offsets[rows]
    taken = offsets_of(lengths)
    return np.repeat(offsets[rows] - taken[:-1], lengths) + np.arange(taken[-1]), taken
