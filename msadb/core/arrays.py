"""Names for the array types that cross module borders, and helpers for ragged arrays."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]
Codes = NDArray[np.uint8]

_VALUES_PER_BLOCK = 1 << 18


def offsets_of(lengths: ArrayLike) -> Array:
    """Where each of several concatenated rows starts, with the total at the end."""
    return np.concatenate([[0], np.cumsum(lengths, dtype=np.int64)]).astype(np.int64)


def ragged_take(offsets: Array, rows: Array) -> tuple[Array, Array]:
    """The flat positions of the given rows of a ragged array, and the selection's offsets."""
    lengths = offsets[rows + 1] - offsets[rows]
    taken = offsets_of(lengths)
    return np.repeat(offsets[rows] - taken[:-1], lengths) + np.arange(taken[-1]), taken


def ragged_rows(values: Array, offsets: Array, rows: Array) -> Array:
    """The values of the given rows. Unlike `ragged_take`, it needs no memory but the result's."""
    starts, ends = offsets[rows], offsets[rows + 1]
    taken = offsets_of(ends - starts)
    result = np.empty((taken[-1], *values.shape[1:]), values.dtype)
    if not result.size:
        return result
    # Slices of bytes cost a fraction of NumPy's.
    source, target = (np.ascontiguousarray(v).reshape(-1).view(np.uint8) for v in (values, result))
    content, size = source.data, result[:1].nbytes
    for first, last in row_ranges(taken):
        spans = ((bounds[first:last] * np.int64(size)).tolist() for bounds in (starts, ends))
        joined = b"".join([content[start:end] for start, end in zip(*spans, strict=True)])
        target[taken[first] * size : taken[last] * size] = np.frombuffer(joined, np.uint8)
    return result


def row_ranges(offsets: Array) -> Iterator[tuple[int, int]]:
    """The first row and the last plus one of blocks with a quarter of a million values each."""
    marks = np.arange(_VALUES_PER_BLOCK, offsets[-1], _VALUES_PER_BLOCK)
    return pairwise(sorted({0, *np.searchsorted(offsets, marks).tolist(), len(offsets) - 1}))
