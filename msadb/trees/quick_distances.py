"""Distances between members of a family that cost far less than aligning them."""

from typing import Protocol

import numpy as np

from msadb.core.alphabet import Alphabet
from msadb.core.arrays import Array
from msadb.core.family import Family
from msadb.core.monitor import Monitor
from msadb.core.threads import threaded_map
from msadb.trees.kernels.similarity import (
    LANES,
    kmer_sketches,
    mirror,
    shared_kmers,
    subsequence_distances,
)

# Beyond this mean length, comparing k-mers is both quicker and more telling.
_LONG = {Alphabet.PROTEIN: 3000, Alphabet.NUCLEOTIDE: 600}
_KMER_SIZE = {Alphabet.PROTEIN: 5, Alphabet.NUCLEOTIDE: 12}
_LARGEST_SKETCH = 1024
_CELLS_PER_CALL = 1_000_000_000


class Distances(Protocol):
    """Gives a queries × targets table of distances from 0 to 1. `targets` defaults to `queries`."""

    def __call__(self, queries: Array, targets: Array | None = None) -> Array: ...


def quick_distances(family: Family, monitor: Monitor, threads: int = 1) -> Distances:
    """The measure that suits the family."""
    if family.lengths.mean() > _LONG[family.alphabet]:
        return KmerDistances(family)
    return SubsequenceDistances(family, monitor, threads)


class SubsequenceDistances:
    """By the longest common subsequence, relative to the geometric mean of the lengths."""

    def __init__(self, family: Family, monitor: Monitor, threads: int = 1) -> None:
        self.family, self.monitor, self.threads = family, monitor, threads

    def __call__(self, queries: Array, targets: Array | None = None) -> Array:
        if targets is None:
            return self._table(queries)
        # The longest query among a vector's lanes sets the cost of all.
        order = np.argsort(self.family.lengths[queries], kind="stable")
        return self._table(queries[order], targets)[np.argsort(order)]

    def _table(self, queries: Array, targets: Array | None = None) -> Array:
        family, others = self.family, queries if targets is None else targets
        table = np.empty((len(queries), len(others)), np.float32)
        cells = LANES * int(family.lengths[queries].max() * family.lengths[others].sum())
        stride = LANES * max(1, _CELLS_PER_CALL // cells)
        # The last rows of a triangle are the longest, and should not be left to one thread.
        starts = range(0, len(queries), stride)[::-1]

        def fill(start: int) -> None:
            rows, diagonal = slice(start, start + stride), start if targets is None else len(others)
            subsequence_distances(
                family.codes, family.offsets, queries[rows], others, diagonal, table[rows]
            )

        for _ in threaded_map(fill, starts, self.threads):
            self.monitor.advance(0)
        if targets is None:
            mirror(table)
        return table


class KmerDistances:
    """By the share of the smaller sketch of k-mers that the other sequence lacks."""

    def __init__(self, family: Family) -> None:
        words = min(_LARGEST_SKETCH, int(family.lengths.max()) // 8 + 1)
        self._sketches = np.zeros((len(family), words), np.uint64)
        states = len(family.alphabet.states)
        slots = 64 * (int(family.lengths.max()) // 8 + 1)  # About one bit in eight gets set.
        size = _KMER_SIZE[family.alphabet]
        kmer_sketches(family.codes, family.offsets, states, size, slots, self._sketches)
        self._sizes = np.bitwise_count(self._sketches).sum(axis=1)

    def __call__(self, queries: Array, targets: Array | None = None) -> Array:
        others = queries if targets is None else targets
        shared = np.empty((len(queries), len(others)), np.int32)
        shared_kmers(self._sketches, queries, others, shared)
        smaller = np.minimum.outer(self._sizes[queries], self._sizes[others])
        return (1 - shared / np.maximum(smaller, 1)).astype(np.float32)
