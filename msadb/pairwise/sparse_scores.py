"""Sparse tables of match scores, and the best path through one."""

from typing import NamedTuple

import numpy as np

from msadb.core.arrays import Array
from msadb.pairwise.kernels.chain import chain_steps, heaviest_chain, link_scores


class Chain(NamedTuple):
    """Each row's partner among `width` columns, or -1, and the score of that link."""

    partners: Array
    scores: Array
    width: int

    def steps(self, packs: bool = True) -> Array:
        """The path, a step per column; see `pairwise.kernels.chain.chain_steps`."""
        steps = np.empty(len(self.partners) + self.width, np.uint8)
        return steps[: chain_steps(self.partners, self.width, packs, steps)]


class SparseScores(NamedTuple):
    """Row r has the cells `starts[r]` to `starts[r + 1]` (int64, with int32 and float32)."""

    starts: Array
    columns: Array
    scores: Array
    width: int

    @classmethod
    def empty(cls, rows: int, width: int) -> "SparseScores":
        """A table without any cell."""
        return cls(
            np.zeros(rows + 1, np.int64), np.empty(0, np.int32), np.empty(0, np.float32), width
        )

    def best_chain(self) -> Chain:
        """The rising chain of cells with the largest sum."""
        rows = len(self.starts) - 1
        partners, linked = np.empty(rows, np.int32), np.empty(rows, np.float32)
        heaviest_chain(*self, partners, linked)
        return Chain(partners, linked, self.width)

    def along(self, partners: Array) -> Chain:
        """A given chain, with this table's scores."""
        linked = np.empty(len(partners), np.float32)
        link_scores(self.starts, self.columns, self.scores, partners, linked)
        return Chain(partners, linked, self.width)
