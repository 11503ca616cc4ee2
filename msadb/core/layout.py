"""The gap pattern of an alignment, apart from its letters."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from msadb.core.arrays import Array, offsets_of, ragged_take


@dataclass(frozen=True, eq=False)
class Layout:
    """The column of every residue. Its size follows the residues, however many gaps there are.

    Row r's residues lie in `columns[offsets[r]:offsets[r + 1]]` (int32 and int64).
    """

    columns: Array
    offsets: Array
    width: int

    @classmethod
    def from_mask(cls, mask: Array) -> "Layout":
        """From a rows × columns table that is true at residues."""
        columns = np.nonzero(mask)[1].astype(np.int32)
        return cls(columns, offsets_of(mask.sum(axis=1)), mask.shape[1])

    @classmethod
    def from_columns(cls, rows: Iterable[ArrayLike], width: int) -> "Layout":
        """From one array of columns per row."""
        parts = [np.asarray(row, dtype=np.int32) for row in rows]
        columns = np.concatenate(parts) if parts else np.empty(0, np.int32)
        return cls(columns, offsets_of([len(part) for part in parts]), width)

    @classmethod
    def ungapped(cls, offsets: Array) -> "Layout":
        """Every row pushed to the left."""
        lengths = np.diff(offsets)
        columns = np.arange(offsets[-1]) - np.repeat(offsets[:-1], lengths)
        return cls(columns.astype(np.int32), offsets, int(lengths.max(initial=0)))

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Layout)
            and self.width == other.width
            and np.array_equal(self.offsets, other.offsets)
            and np.array_equal(self.columns, other.columns)
        )

    @property
    def lengths(self) -> Array:
        """Residues per row."""
        return np.diff(self.offsets)

    def row(self, index: int) -> Array:
        """The columns of one row's residues."""
        return self.columns[self.offsets[index] : self.offsets[index + 1]]

    def residue_rows(self) -> Array:
        """The row of every residue."""
        return np.repeat(np.arange(len(self), dtype=np.int32), self.lengths)

    def spread(self, values: Array, gap: float) -> Array:
        """A rows × columns table of one value per residue, with `gap` elsewhere."""
        table = np.full((len(self), self.width), gap, dtype=values.dtype)
        table[self.residue_rows(), self.columns] = values
        return table

    def occupancy(self) -> Array:
        """Residues per column."""
        counts = np.zeros(self.width, np.int64)
        np.add.at(counts, self.columns, 1)
        return counts

    def take(self, rows: ArrayLike) -> "Layout":
        """The given rows, in that order, over the same columns."""
        positions, offsets = ragged_take(self.offsets, np.asarray(rows, dtype=np.int64))
        return Layout(self.columns[positions], offsets, self.width)

    def compacted(self) -> "Layout":
        """Without the columns that hold no residue."""
        used = self.occupancy() > 0
        renumbered = np.cumsum(used, dtype=np.int32) - np.int32(1)
        return Layout(renumbered[self.columns], self.offsets, int(used.sum()))

    def is_valid(self) -> bool:
        """Whether each row's residues keep their order, one to a column, inside the width."""
        if len(self.columns) != self.offsets[-1]:
            return False
        if not len(self.columns):
            return True
        rising = np.ones(len(self.columns) + 1, dtype=bool)
        rising[1:-1] = self.columns[1:] > self.columns[:-1]
        rising[self.offsets] = True
        return bool(rising.all() and self.columns.min() >= 0 and self.columns.max() < self.width)
