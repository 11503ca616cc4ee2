"""Base-pairing probabilities by the inside-outside algorithm, within a band (McCaskill 1990).

A table has a row for each span d and a column for each start i, so that every inner loop runs
along a row. With j = i + d, `in` the context of (i, j) seen from inside and `out` from outside:

    P[i,j]   = HAIRPIN[in]·hairpins[d] + STACK[in]·P[i+1,j-1] + closing·MULTI[in]·M2[i+1,j-1]
               + Σ kind[in]·loops[a,b]·kind[out of k,l]·P[k,l]      k = i+1+a, l = j-1-b
    B[i,j]   = MULTI[out]·P[i,j] + unpaired·B[i,j-1]                 a branch that starts at i
    M1[i,j]  = B[i,j] + unpaired·M1[i+1,j]                           one branch
    M2[i,j]  = Σ M[i,k]·B[k+1,j],   M = M1 + M2                      two or more, and any number
    E[j+1]   = E[j] + Σ E[i]·EXTERIOR[out]·P[i,j]

`kind` is BULGE if a or b is 0, and otherwise INTERIOR. The outside pass is the derivative of
log E[n] by each entry, so a pair's probability is P times its derivative.
"""

from typing import NamedTuple

import numpy as np

from msadb.core.arrays import Array
from msadb.kernels.jit import helper, kernel

# The four bases, and one letter for all that is unknown or lies beyond an end.
LETTERS = 5
STACK, HAIRPIN, INTERIOR, BULGE, MULTI, EXTERIOR, KINDS = range(7)
# Each loop kind has two tables: pairs with their `out` weight, and the sum over loop sizes.
PAIRED, BRANCH, ONE, SEVERAL, ANY, AS_INTERIOR, AS_BULGE, INTERIORS, BULGES, TABLES = range(10)
LEAST_SPAN = 4


class Weights(NamedTuple):
    """`contexts` is kinds × LETTERS⁴: a pair's two bases, and the neighbour of each on one side.

    `hairpins` is by span, and `loops` by the unpaired bases on the two sides.
    """

    contexts: Array
    hairpins: Array
    loops: Array
    closing: float
    unpaired: float


@helper
def context(letters: Array, one: int, other: int) -> int:
    """The context of two bases: after `one` and before `other`. `letters` is padded by one."""
    pair = letters[one + 1] * LETTERS + letters[other + 1]
    return (pair * LETTERS + letters[one + 2]) * LETTERS + letters[other]


@helper
def _add_scaled(flat: Array, target: int, source: int, factor: float, count: int) -> None:
    to, of = np.uint64(target), np.uint64(source)
    for i in range(np.uint64(count)):
        flat[to + i] += factor * flat[of + i]


@helper
def _add_products(flat: Array, target: int, one: int, other: int, count: int) -> None:
    to, left, right = np.uint64(target), np.uint64(one), np.uint64(other)
    for i in range(np.uint64(count)):
        flat[to + i] += flat[left + i] * flat[right + i]


@kernel
def inside_outside(
    letters: Array, weights: Weights, pair_factors: Array, tables: Array, growth: Array
) -> None:
    """Fill `tables` (2 × TABLES × spans × bases, zero at first): inside, then its derivatives.

    `pair_factors` multiplies P, unless it is empty. `growth[j]` becomes E[j+1] / E[j].
    """
    contexts, hairpins, loops, closing, unpaired = weights
    _, _, spans, n = tables.shape
    inside, by, flat = tables[0], tables[1], tables.reshape(-1)
    size, outside = spans * n, TABLES * spans * n
    for d in range(LEAST_SPAN, spans):
        count, row = n - d, d * n
        for a in range(len(loops)):
            for b in range(min(len(loops) - a, d - 1 - LEAST_SPAN - a)):
                kind, inner = (0 if a and b else size), (d - 2 - a - b) * n + 1 + a
                target, source = INTERIORS * size + kind + row, AS_INTERIOR * size + kind + inner
                _add_scaled(flat, target, source, loops[a, b], count)
        for k in range(LEAST_SPAN, d - LEAST_SPAN):
            right = BRANCH * size + (d - k - 1) * n + k + 1
            _add_products(flat, SEVERAL * size + row, ANY * size + k * n, right, count)
        for i in range(count):
            within, paired = context(letters, i, i + d), 0.0
            if contexts[HAIRPIN, within]:
                paired = contexts[HAIRPIN, within] * hairpins[d]
                paired += contexts[STACK, within] * inside[PAIRED, d - 2, i + 1]
                paired += contexts[INTERIOR, within] * inside[INTERIORS, d, i]
                paired += contexts[BULGE, within] * inside[BULGES, d, i]
                paired += closing * contexts[MULTI, within] * inside[SEVERAL, d - 2, i + 1]
                paired *= pair_factors[d, i] if pair_factors.size else 1.0
            around = context(letters, i + d, i)
            inside[PAIRED, d, i] = paired
            inside[AS_INTERIOR, d, i] = paired * contexts[INTERIOR, around]
            inside[AS_BULGE, d, i] = paired * contexts[BULGE, around]
            branch = paired * contexts[MULTI, around] + unpaired * inside[BRANCH, d - 1, i]
            inside[BRANCH, d, i] = branch
            inside[ONE, d, i] = branch + unpaired * inside[ONE, d - 1, i + 1]
            inside[ANY, d, i] = inside[ONE, d, i] + inside[SEVERAL, d, i]

    # E itself would overflow, so only ratios within the band are formed.
    for j in range(n):
        ratio, growth[j] = 1.0, 1.0
        for d in range(1, min(spans, j + 1)):
            ratio /= growth[j - d]
            exterior = contexts[EXTERIOR, context(letters, j, j - d)]
            growth[j] += ratio * exterior * inside[PAIRED, d, j - d]
    reached = np.zeros(n + 1)
    reached[n] = 1.0
    for j in range(n - 1, -1, -1):
        ratio = reached[j + 1] / growth[j]
        reached[j] += ratio
        for d in range(1, min(spans, j + 1)):
            ratio /= growth[j - d]
            by[PAIRED, d, j - d] = ratio * contexts[EXTERIOR, context(letters, j, j - d)]
            reached[j - d] += by[PAIRED, d, j - d] * inside[PAIRED, d, j - d]

    for d in range(spans - 1, LEAST_SPAN - 1, -1):
        count, row = n - d, d * n
        for i in range(count):
            by[SEVERAL, d, i] += by[ANY, d, i]
            by[ONE, d, i] += by[ANY, d, i]
            by[ONE, d - 1, i + 1] += unpaired * by[ONE, d, i]
            by[BRANCH, d, i] += by[ONE, d, i]
            by[BRANCH, d - 1, i] += unpaired * by[BRANCH, d, i]
            within, around = context(letters, i, i + d), context(letters, i + d, i)
            if contexts[HAIRPIN, within]:
                paired = by[PAIRED, d, i] + by[BRANCH, d, i] * contexts[MULTI, around]
                paired += by[AS_INTERIOR, d, i] * contexts[INTERIOR, around]
                paired += by[AS_BULGE, d, i] * contexts[BULGE, around]
                by[PAIRED, d, i] = paired
                paired *= pair_factors[d, i] if pair_factors.size else 1.0
                by[PAIRED, d - 2, i + 1] += paired * contexts[STACK, within]
                by[SEVERAL, d - 2, i + 1] += paired * closing * contexts[MULTI, within]
                by[INTERIORS, d, i] = paired * contexts[INTERIOR, within]
                by[BULGES, d, i] = paired * contexts[BULGE, within]
        several = outside + SEVERAL * size + row
        for k in range(LEAST_SPAN, d - LEAST_SPAN):
            left, right = ANY * size + k * n, BRANCH * size + (d - k - 1) * n + k + 1
            _add_products(flat, outside + left, several, right, count)
            _add_products(flat, outside + right, several, left, count)
        for a in range(len(loops)):
            for b in range(min(len(loops) - a, d - 1 - LEAST_SPAN - a)):
                kind, inner = outside + (0 if a and b else size), (d - 2 - a - b) * n + 1 + a
                target, source = AS_INTERIOR * size + kind + inner, INTERIORS * size + kind + row
                _add_scaled(flat, target, source, loops[a, b], count)
