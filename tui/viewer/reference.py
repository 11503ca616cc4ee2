"""The row whose residues number the columns, and the columns where others differ from it."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence

import numpy as np

from msadb.core.errors import InputError
from msadb.core.window import cut_window
from msadb.tui.viewer.tiles import Tiles
from msadb.workspace.sources import Source


class Reference:
    """One whole row. `numbers` has its residue's number for each column, or 0."""

    def __init__(self, source: Source, row: int) -> None:
        self.row, self._alone = row, source.alignment([row])
        self.name, self.letters = self._alone[0]
        self.numbers, self._columns = self._alone.numbering(0), self._alone.layout.row(0)
        if not len(self._columns):
            raise InputError("This row has no residues. Choose another reference.")
        self._tiles = Tiles(1, source.width)

    def tiles(self, columns: Sequence[int]) -> Tiles:
        """The row as the only line of tiles that hold these columns."""
        while (tile := self._tiles.missing(range(1), columns)) is not None:
            span = self._tiles.extent(tile)[1]
            stop = min(span.stop, self._alone.width)
            self._tiles.keep(tile, cut_window(self._alone, [self.row], span.start, stop))
        return self._tiles

    def spans(self, column: int) -> bool:
        """Whether the column lies between the first residue and the last."""
        return bool(self._columns[0] <= column <= self._columns[-1])

    def position(self, column: int) -> str:
        """Such as `K57`; in an insertion, `57+2` for the second column after that residue."""
        if self.numbers[column]:
            return f"{self.letters[column]}{self.numbers[column]}"
        if (before := int(np.searchsorted(self._columns, column)) - 1) < 0:
            return f"{self._columns[0] - column} before {self.numbers[self._columns[0]]}"
        return f"{self.numbers[self._columns[before]]}+{column - self._columns[before]}"


def next_stop(stops: list[int], here: int, direction: int) -> int:
    """The index of the next of some rising stops, going round at the ends."""
    return (bisect_right(stops, here) if direction > 0 else bisect_left(stops, here) - 1) % len(
        stops
    )
