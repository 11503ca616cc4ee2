"""Hiding gappy and doubtful columns. Columns count in the alignment, and places on screen."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from msadb.core.arrays import Array
from msadb.tui.viewer.profile import Profile


@dataclass(frozen=True)
class Thresholds:
    """In percent, as `export --max-gaps` and `--min-confidence` have them in shares."""

    max_gaps: int = 100
    min_confidence: int = 0

    def kept(self, profile: Profile) -> Array:
        """A mask of the columns that pass. A codon passes only whole."""
        kept = 100 * profile.gaps <= self.max_gaps * profile.rows
        if profile.confidence is not None:
            kept &= profile.confidence >= self.min_confidence / 100
        return kept.reshape(-1, 3).all(axis=1).repeat(3) if profile.has_codons else kept


class ShownColumns:
    """The columns that are not hidden, of which there is at least one."""

    def __init__(self, width: int, kept: Array | None = None) -> None:
        self.width = width
        self.kept = np.ones(width, bool) if kept is None else kept
        self._columns = np.flatnonzero(self.kept)
        self.count = len(self._columns)
        self.hidden = width - self.count

    def place_of(self, column: int) -> int:
        """A column's place or, if it is hidden, that of the next one shown."""
        return min(int(np.searchsorted(self._columns, column)), self.count - 1)

    def column_at(self, place: int) -> int:
        """The column at a place, or at the nearest end."""
        return int(self._columns[min(max(place, 0), self.count - 1)])

    def nearest(self, column: int) -> int:
        """The column itself, unless it is hidden."""
        return self.column_at(self.place_of(column))

    def at(self, places: range) -> Sequence[int]:
        """The columns at some places. Those beyond the ends are left out."""
        start, stop = max(places.start, 0), min(places.stop, self.count)
        return self._columns[start:stop].tolist() if self.hidden else range(start, stop)

    def hidden_before(self, column: int) -> int:
        """How many columns are hidden just left of a shown one."""
        place = self.place_of(column)
        return column - (self.column_at(place - 1) + 1 if place else 0)
