"""The gap pattern of an alignment, apart from its letters."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from msadb.core.arrays import Array, offsets_of, ragged_rows, row_ranges

# Packing pays from this many residues, and from this mean length of a stretch.
_FEWEST_PACKED, _SHORTEST_PACKED = 1 << 17, 32


class Stretches(NamedTuple):
    """Rows as their stretches without a gap: the first column of each, and its residues (int32).

    Row r has the stretches from `bounds[r]` to `bounds[r + 1]`. None is empty.
    """

    starts: Array
    sizes: Array
    bounds: Array

    @classmethod
    def joined(cls, parts: list["Stretches"]) -> "Stretches":
        """The rows of all parts, one after the other."""
        return cls(
            np.concatenate([part.starts for part in parts]),
            np.concatenate([part.sizes for part in parts]),
            offsets_of(np.concatenate([np.diff(part.bounds) for part in parts])),
        )

    def columns(self) -> Array:
        """The column of every residue."""
        firsts = self.sizes.cumsum() - self.sizes
        # The differences may wrap around, and the sums then wrap back.
        columns = (self.starts - firsts).astype(np.int32).repeat(self.sizes)
        columns += np.arange(len(columns), dtype=np.int32)
        return columns

    def occupancy(self, width: int) -> Array:
        """Residues per column."""
        changes = np.bincount(self.starts, minlength=width + 1)
        changes -= np.bincount(self.starts + self.sizes, minlength=width + 1)
        return changes.cumsum()[:-1]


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

    @staticmethod
    def joined(parts: Iterable["Layout"], width: int) -> "Layout":
        """The rows of all parts, packed if that pays. Parts may be made one at a time."""
        kept = [part.packed() for part in parts]
        offsets = offsets_of(np.concatenate([np.empty(0, np.int64), *(p.lengths for p in kept)]))
        packed = sum(part.offsets[-1] for part in kept if isinstance(part, PackedLayout))
        if 2 * packed > offsets[-1]:
            return PackedLayout(Stretches.joined([part.stretches() for part in kept]), width)
        columns = np.concatenate([np.empty(0, np.int32), *(part.columns for part in kept)])
        return Layout(columns, offsets, width)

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

    def block(self, start: int, stop: int) -> "Layout":
        """Consecutive rows, without a copy."""
        offsets = self.offsets[start : stop + 1]
        return Layout(self.columns[offsets[0] : offsets[-1]], offsets - offsets[0], self.width)

    def stretches(self) -> Stretches:
        """The rows as their stretches without a gap."""
        begins = np.empty(len(self.columns) + 1, bool)
        np.not_equal(np.diff(self.columns), 1, out=begins[1:-1])
        begins[self.offsets] = True
        firsts = np.flatnonzero(begins)
        sizes, bounds = np.diff(firsts).astype(np.int32), np.searchsorted(firsts, self.offsets)
        return Stretches(self.columns[firsts[:-1]], sizes, bounds)

    def packed(self) -> "Layout":
        """The same as a `PackedLayout` if it is large and has few gaps; or else itself."""
        if len(self.columns) < _FEWEST_PACKED or len(self.columns) != self.offsets[-1]:
            return self
        parts, count = [], 0
        for start, stop in row_ranges(self.offsets):
            parts.append(self.block(start, stop).stretches())
            count += len(parts[-1].starts)
            if count * _SHORTEST_PACKED > self.offsets[stop]:
                return self
        return PackedLayout(Stretches.joined(parts), self.width)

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
        chosen = np.asarray(rows, dtype=np.int64)
        offsets = offsets_of(self.offsets[chosen + 1] - self.offsets[chosen])
        return Layout(ragged_rows(self.columns, self.offsets, chosen), offsets, self.width)

    def moved(self, places: Array, width: int) -> "Layout":
        """The same rows in a layout of that width, in which column c has become `places[c]`."""
        narrow = places.astype(np.int32)
        blocks = (self.block(start, stop) for start, stop in row_ranges(self.offsets))
        return Layout.joined((Layout(narrow[b.columns], b.offsets, width) for b in blocks), width)

    def compacted(self) -> "Layout":
        """Without the columns that hold no residue."""
        used = self.occupancy() > 0
        renumbered = np.cumsum(used, dtype=np.int32) - np.int32(1)
        return Layout(renumbered[self.columns], self.offsets, int(used.sum()))

    def is_valid(self) -> bool:
        """Whether each row's residues keep their order, one to a column, inside the width."""
        if len(self.columns) != self.offsets[-1]:
            return False
        blocks = (self.block(start, stop) for start, stop in row_ranges(self.offsets))
        return all(_are_in_order(b.columns, b.columns, b.offsets, self.width) for b in blocks)


class PackedLayout(Layout):
    """A layout that holds only its stretches, as near-identical genomes have few.

    Reading `columns` spells all of them out, for good. Work on many rows goes by `block` instead.
    """

    _stretches: Stretches

    def __init__(self, stretches: Stretches, width: int) -> None:
        _, sizes, bounds = stretches
        lengths = np.empty(len(bounds) - 1, np.int64)
        # In blocks, since the sums of all stretches would take twice their own memory.
        for start, stop in row_ranges(bounds):
            sums = offsets_of(sizes[bounds[start] : bounds[stop]])
            lengths[start:stop] = np.diff(sums[bounds[start : stop + 1] - bounds[start]])
        offsets = offsets_of(lengths)
        vars(self).update(_stretches=stretches, offsets=offsets, width=width)

    @cached_property
    def columns(self) -> Array:
        """The column of every residue."""
        columns = np.empty(self.offsets[-1], np.int32)
        for start, stop in row_ranges(self.offsets):
            residues = slice(self.offsets[start], self.offsets[stop])
            columns[residues] = self._stretches_of(start, stop).columns()
        return columns

    def row(self, index: int) -> Array:
        """See `Layout`."""
        return self._stretches_of(index, index + 1).columns()

    def block(self, start: int, stop: int) -> Layout:
        """See `Layout`."""
        return PackedLayout(self._stretches_of(start, stop), self.width)

    def stretches(self) -> Stretches:
        """See `Layout`."""
        return self._stretches

    def packed(self) -> Layout:
        """See `Layout`."""
        return self

    def occupancy(self) -> Array:
        """See `Layout`."""
        return self._stretches.occupancy(self.width)

    def take(self, rows: ArrayLike) -> Layout:
        """See `Layout`."""
        chosen, (*parts, bounds) = np.asarray(rows, dtype=np.int64), self._stretches
        starts, sizes = (ragged_rows(part, bounds, chosen) for part in parts)
        taken = offsets_of(bounds[chosen + 1] - bounds[chosen])
        return PackedLayout(Stretches(starts, sizes, taken), self.width)

    def is_valid(self) -> bool:
        """See `Layout`."""
        starts, sizes, bounds = self._stretches
        lasts = starts + sizes.astype(np.int64) - 1
        return bool((sizes > 0).all()) and _are_in_order(starts, lasts, bounds, self.width)

    def _stretches_of(self, start: int, stop: int) -> Stretches:
        starts, sizes, bounds = self._stretches
        bounds = bounds[start : stop + 1]
        own = slice(bounds[0], bounds[-1])
        return Stretches(starts[own], sizes[own], bounds - bounds[0])


def _are_in_order(firsts: Array, lasts: Array, bounds: Array, width: int) -> bool:
    """Whether ranges of columns lie inside the width, and follow each other within each row."""
    if not len(firsts):
        return True
    rising = np.empty(len(firsts) + 1, dtype=bool)
    np.greater(firsts[1:], lasts[:-1], out=rising[1:-1])
    rising[bounds] = True
    return bool(rising.all() and firsts.min() >= 0 and lasts.max() < width)
