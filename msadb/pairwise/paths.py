"""Optimal pairwise paths under a scoring scheme."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from msadb.core.arrays import Array
from msadb.core.errors import InputError
from msadb.core.family import Family, digest
from msadb.core.path import Path
from msadb.kernels.scratch import scratch
from msadb.kernels.vector import shape_of
from msadb.pairwise.kernels import pair_alignment
from msadb.pairwise.kernels.path_records import HEADER_WORDS, STEP_BITS, STEP_MASK
from msadb.pairwise.records import Batch, Packed, PairRecords
from msadb.pairwise.scoring import Scoring

Mode = Literal["global", "overlap", "local"]

_KERNEL_VERSION = 1
_MODES = {
    "global": pair_alignment.GLOBAL,
    "overlap": pair_alignment.OVERLAP,
    "local": pair_alignment.LOCAL,
}
_LANES, _LONG_PAIR_LANES = 16, 2
_LONG_PAIR_CELLS = 32_000_000


@dataclass(frozen=True, eq=False)
class PathScheme:
    """Global, overlap (free end gaps) or local alignment. The query is the path's first side."""

    scoring: Scoring
    mode: Mode = "global"

    @cached_property
    def digest(self) -> bytes:
        """See `PairScheme`."""
        matrix, gap_open, gap_extend = self.scoring.integers
        head = f"path {_KERNEL_VERSION} {self.mode} {gap_open} {gap_extend} "
        return digest(head.encode() + matrix.astype("<i4").tobytes())

    @property
    def label(self) -> str:
        """See `PairScheme`."""
        return f"{self.mode} paths, gaps {self.scoring.gap_open:g} + {self.scoring.gap_extend:g}"

    def work(self, family: Family, first: Array, second: Array) -> Array:
        """See `PairScheme`."""
        return family.lengths[first] * family.lengths[second]

    def compute(self, family: Family, batch: Batch) -> Packed:
        """See `PairScheme`."""
        matrix, gap_open, gap_extend = self.scoring.integers
        query, lengths = family[batch.query], family.lengths[batch.targets]
        cells = len(query) * int(lengths[-1])
        highest = int(matrix.max(axis=1).clip(0)[query].sum())
        margin = gap_open + 2 * gap_extend + int(np.abs(matrix).max())
        lowest = -(3 * margin + gap_extend * (len(query) + int(lengths[-1])))
        extent = max(highest, margin - lowest, len(query) + 1)
        if extent >= 2**31:
            raise InputError("These scores overflow on sequences so long. Use smaller ones.")
        is_long = cells > _LONG_PAIR_CELLS
        dtype = np.int32 if is_long or extent >= 2**15 else np.int16
        lanes = _LONG_PAIR_LANES if is_long else _LANES
        capacity = int(lengths.sum()) + len(lengths) * (len(query) + HEADER_WORDS)
        words, sizes = scratch("words", capacity, np.uint16), np.empty(len(lengths), np.uint32)
        used = pair_alignment.align_batch(
            shape_of(dtype, lanes),
            query,
            family.codes,
            family.offsets[batch.targets],
            lengths,
            matrix,
            gap_open + gap_extend,
            gap_extend,
            _MODES[self.mode],
            lowest,
            scratch("rows", lanes * (2 * len(query) + len(matrix) + 4), dtype),
            scratch("table", cells, np.uint8 if is_long else np.int64),
            words,
            sizes,
        )
        return Packed(words[:used].copy(), sizes)


def path_memory(family: Family, pairs: int, threads: int) -> int:
    """Bytes needed to compute and hold `pairs` paths of a family."""
    cells = int(np.sort(family.lengths)[-2:].prod())
    table = max(cells, 8 * min(cells, _LONG_PAIR_CELLS))
    return min(threads, len(family)) * table + int(pairs * (130 + 0.5 * family.lengths.mean()))


@dataclass(frozen=True, eq=False)
class Paths:
    """Path records, read. In each pair the member that sorts first is the path's first side."""

    records: PairRecords
    scale: int = 1

    def __getitem__(self, pair: int) -> Path:
        runs = self.records[pair][HEADER_WORDS:]
        return Path(runs & STEP_MASK, runs >> STEP_BITS)

    @property
    def scores(self) -> Array:
        """Each pair's optimal score."""
        return self.records.header(0) / self.scale

    @property
    def identical(self) -> Array:
        """Matched positions with the same letter."""
        return self.records.header(1)

    @property
    def matched(self) -> Array:
        """Positions without a gap."""
        return self.records.header(2)
