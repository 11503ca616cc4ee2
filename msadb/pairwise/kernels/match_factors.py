"""Factors on the pair-HMM's match odds, from a vector for each residue.

    factor[i,j] = exp(target[i] · query[j] + added[i,j])

The exponential is (1 + x/256)^256, whose bits are the same on every processor.
"""

from typing import Any, NamedTuple

import numpy as np

from msadb.core.arrays import Array
from msadb.kernels.jit import helper
from msadb.kernels.vector import fma, load, maximum, splat, store, transpose_into

OCTET = 8
# A larger exponent could overflow between two rows that are rescaled.
LARGEST_EXPONENT, SMALLEST_EXPONENT = 5.0, -12.0
_SQUARINGS = 8


class Vectors(NamedTuple):
    """Float32 rows in whole octets. `query` is padded to whole octets of rows too.

    `targets` and `added_rows` have a row for each residue of the family, and one that pads short
    lanes. `added` has a column for each row of `query`, or no row if nothing is added.
    """

    query: Array
    targets: Array
    added: Array = np.empty((0, 0), np.float32)
    added_rows: Array = np.empty(0, np.int64)


@helper
def _exponential(shape: Any, exponent: Any) -> Any:
    negated = maximum(exponent, splat(shape, SMALLEST_EXPONENT)) * splat(shape, -1)
    negated = maximum(negated, splat(shape, -LARGEST_EXPONENT))
    value = fma(negated, splat(shape, -(0.5**_SQUARINGS)), splat(shape, 1))
    for _ in range(_SQUARINGS):
        value = value * value
    return value


@helper
def fill_factors(
    shape: Any, vectors: Vectors, residues: Array, rows: Array, factors: Array, row_at: int
) -> None:
    """The factors of one residue per lane with the whole query, from vector `row_at` on.

    `rows` is scratch, and so are the last vectors of `factors`, one for each dimension.
    """
    query, targets, added, added_rows = vectors
    lanes, (m, size) = len(shape), query.shape
    own = len(factors) // lanes - size
    for lane in range(lanes):
        rows[lane] = residues[lane] * (size // OCTET)
    for part in range(size // OCTET):
        transpose_into(shape, factors, own + part * OCTET, targets, rows, part)
    if len(added):
        for lane in range(lanes):
            rows[lane] = added_rows[residues[lane]] * (m // OCTET)
        for part in range(m // OCTET):
            transpose_into(shape, factors, row_at + part * OCTET, added, rows, part)
    else:
        for j in range(m):
            store(factors, row_at + j, splat(shape, 0))
    # Four sums at a time, so that each addition need not wait for the last.
    for quartet in range(m // 4):
        at, j = row_at + 4 * quartet, np.uint64(4 * quartet)
        sum0, sum1 = load(shape, factors, at), load(shape, factors, at + 1)
        sum2, sum3 = load(shape, factors, at + 2), load(shape, factors, at + 3)
        for unit in range(np.uint64(size)):
            value = load(shape, factors, own + np.int64(unit))
            sum0 = fma(value, splat(shape, query[j, unit]), sum0)
            sum1 = fma(value, splat(shape, query[j + np.uint64(1), unit]), sum1)
            sum2 = fma(value, splat(shape, query[j + np.uint64(2), unit]), sum2)
            sum3 = fma(value, splat(shape, query[j + np.uint64(3), unit]), sum3)
        store(factors, at, sum0)
        store(factors, at + 1, sum1)
        store(factors, at + 2, sum2)
        store(factors, at + 3, sum3)
    for at in range(row_at, row_at + m):
        store(factors, at, _exponential(shape, load(shape, factors, at)))
