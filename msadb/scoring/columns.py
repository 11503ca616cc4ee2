"""An alignment's residues sorted by column, and the statistics that need only their counts."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from msadb.core.alignment import Alignment
from msadb.core.arrays import Array, Codes, offsets_of
from msadb.core.monitor import Monitor
from msadb.pairwise.scoring import Scoring
from msadb.scoring.kernels.column_sums import sort_by_column

_RESIDUES_PER_CALL = 4_000_000


@dataclass(frozen=True, eq=False)
class Columns:
    """Column c holds `codes[starts[c]:starts[c + 1]]`, from the same stretch of `rows`.

    `counts` is columns × codes, with one more code at the end for the gap.
    """

    alignment: Alignment
    rows: Array
    codes: Codes
    starts: Array
    counts: Array
    monitor: Monitor

    @classmethod
    def of(cls, alignment: Alignment, monitor: Monitor | None = None) -> "Columns":
        """Sort an alignment's residues by column, in linear time."""
        layout, monitor = alignment.layout, monitor or Monitor()
        occupancy, codes = layout.occupancy(), alignment.residue_codes()
        starts = offsets_of(occupancy)
        rows, by_column = np.empty(len(codes), np.int32), np.empty_like(codes)
        counts = np.zeros((layout.width, len(alignment.alphabet.letters) + 1), np.int32)
        counts[:, -1] = len(layout) - occupancy
        cursors = starts.copy()
        for first, end in stretches(layout.offsets, _RESIDUES_PER_CALL, "Reading columns", monitor):
            sort_by_column(
                layout.columns, layout.offsets, codes, first, end, cursors, rows, by_column, counts
            )
        return cls(alignment, rows, by_column, starts, counts, monitor)

    @property
    def occupancy(self) -> Array:
        """Residues per column."""
        return np.diff(self.starts)

    @property
    def state_counts(self) -> Array:
        """`counts` of the unambiguous letters."""
        return self.counts[:, : len(self.alignment.alphabet.states)].astype(np.float64)

    def slices(self, stage: str, residues: int = _RESIDUES_PER_CALL) -> Iterator[tuple[int, int]]:
        """Ranges of columns, each short enough for one call of a kernel."""
        return stretches(self.starts, residues, stage, self.monitor)

    def residue_columns(self, first: int, end: int) -> Array:
        """The column of each residue in a range of columns."""
        return np.repeat(np.arange(first, end), np.diff(self.starts[first : end + 1]))

    def identical_pairs(self) -> tuple[Array, Array]:
        """Per column, the pairs of equal unambiguous letters, and all pairs of such letters."""
        counts = self.state_counts
        known = counts.sum(axis=1)
        return (counts * (counts - 1)).sum(axis=1) / 2, known * (known - 1) / 2

    def entropy(self) -> Array:
        """Per column, the bits of its unambiguous letters."""
        counts = self.state_counts
        shares = counts / counts.sum(axis=1, keepdims=True).clip(1)
        return -(shares * np.log2(np.where(shares > 0, shares, 1))).sum(axis=1)

    def conservation(self) -> Array:
        """Per column: 1 for one letter in every row, less for variety, gaps and unknowns."""
        counts = self.state_counts
        filled = counts.sum(axis=1) / len(self.alignment)
        return filled * (1 - self.entropy() / np.log2(counts.shape[1]))


def stretches(offsets: Array, size: int, stage: str, monitor: Monitor) -> Iterator[tuple[int, int]]:
    """Ranges of a ragged array's rows that hold about `size` items each, with progress."""
    inner = np.searchsorted(offsets, np.arange(size, offsets[-1], size))
    monitor.begin(stage, offsets[-1])
    for first, end in pairwise(sorted({0, *inner.tolist(), len(offsets) - 1})):
        yield first, end
        monitor.advance(offsets[end] - offsets[first])


def matrix_with_gap(scoring: Scoring, gap_pair_score: float = 0.0) -> Array:
    """The matrix with the gap as one more letter.

    A score that sees one column at a time cannot tell where a gap opens, so it charges each gap
    as a gap of one residue.
    """
    matrix, gap_open, gap_extend = scoring.integers
    extended = np.pad(matrix.astype(np.float64), (0, 1), constant_values=-gap_open - gap_extend)
    extended /= scoring.scale
    extended[-1, -1] = round(gap_pair_score, 2)
    return extended


def label_codes(alignment: Alignment) -> Array:
    """What a consensus or an ancestor may hold: an unambiguous letter, or the gap."""
    alphabet = alignment.alphabet
    return np.append(np.arange(len(alphabet.states)), len(alphabet.letters))
