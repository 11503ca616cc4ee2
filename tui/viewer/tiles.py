"""The parts of an alignment that are near the screen, in the order that the rows are shown.

The viewer fetches tiles of 64 rows by 256 columns near the screen, and holds 96, or as many as one
screen spans. Search and sorting run beside the store. Above 8 million cells, the consensus,
conservation, logo and shares of gaps come from evenly spread blocks of rows and carry a `~`; `=`
counts every row. `]` compares 1,000 rows at a time, and `T` takes up to 60 million cells.
Comparing, sorting by quality, exporting the whole, and viewing a file hold whole alignments in
memory.
"""

from collections import OrderedDict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import groupby, product

import numpy as np

from msadb.core.arrays import Array
from msadb.core.segment import Segment
from msadb.core.window import Window

TILE_ROWS, TILE_COLUMNS = 64, 256
MOST_TILES = 96
NOT_YET = " "

Tile = tuple[int, int]


@dataclass(frozen=True)
class Cell:
    """What is known about one place. `residue` is its number; at a gap, it is the one before."""

    name: str
    letter: str
    residue: int
    confidence: float | None
    segments: list[Segment]


class Tiles:
    """A bounded cache of windows. A line is a place on the screen, and a row one in the source."""

    def __init__(self, height: int, width: int, order: Array | None = None) -> None:
        self.height, self.width = height, width
        self.order = np.arange(height) if order is None else order
        self.line_of = np.empty(height, np.int64)
        self.line_of[self.order] = np.arange(height)
        self._held: OrderedDict[Tile, Window] = OrderedDict()
        self._room = MOST_TILES

    def missing(self, lines: range, columns: Sequence[int]) -> Tile | None:
        """The first tile of these cells that is not cached. Those before it count as used."""
        top, bottom = max(lines.start, 0), min(lines.stop, self.height)
        tile_rows = range(top // TILE_ROWS, -(-bottom // TILE_ROWS))
        wanted = list(product(tile_rows, _by_tile(columns)))
        # Between hidden columns, one screen can span any number of tiles.
        self._room = max(self._room, len(wanted))
        for tile in wanted:
            if tile not in self._held:
                return tile
            self._held.move_to_end(tile)
        return None

    def extent(self, tile: Tile) -> tuple[list[int], range]:
        """The rows and columns to ask the source for."""
        top, left = tile[0] * TILE_ROWS, tile[1] * TILE_COLUMNS
        return self.order[top : top + TILE_ROWS].tolist(), range(left, left + TILE_COLUMNS)

    def keep(self, tile: Tile, window: Window) -> None:
        """Cache a tile, evicting the least recently used one if the cache is full."""
        self._held[tile] = window
        while len(self._held) > self._room:
            self._held.popitem(last=False)

    def pieces(
        self, line: int, columns: Sequence[int]
    ) -> Iterator[tuple[Window | None, int, list[int]]]:
        """The tiles across a line, left to right: the window, the row within it, its columns."""
        for tile_column, part in _by_tile(columns).items():
            yield self._held.get((line // TILE_ROWS, tile_column)), line % TILE_ROWS, part

    def name(self, line: int, columns: Sequence[int]) -> str | None:
        """A line's whole header."""
        return next((tile.names[at] for tile, at, _ in self.pieces(line, columns) if tile), None)

    def letters(self, line: int, columns: Sequence[int]) -> str:
        """A line's letters, with `NOT_YET` for those that are still on their way."""
        return "".join(
            "".join(map(window.letters[at].__getitem__, part)) if window else NOT_YET * len(part)
            for window, at, part in self.pieces(line, columns)
        )

    def letter(self, line: int, column: int) -> str:
        """One letter, or `NOT_YET`."""
        window = self._held.get((line // TILE_ROWS, column // TILE_COLUMNS))
        return window.letters[line % TILE_ROWS][column % TILE_COLUMNS] if window else NOT_YET

    def column_track(self, track: str, line: int, columns: Sequence[int]) -> list[float | None]:
        """`confidence` or `core`, which any line's windows have."""
        values: list[float | None] = []
        for window, _, part in self.pieces(line, columns):
            held = getattr(window, track, None)
            values += [held[place] if held else None for place in part]
        return values

    def confidences(self, line: int, columns: Sequence[int]) -> list[float | None]:
        """Each residue's own confidence or, if the run has none, its column's."""
        values: list[float | None] = []
        for window, at, part in self.pieces(line, columns):
            letters = window.letters[at] if window else NOT_YET * TILE_COLUMNS
            tile_values: list[float | None] = [None] * len(letters)
            if window and window.residue_confidence:
                of_residues = iter(window.residue_confidence[at])
                tile_values = [
                    None if letter == "-" else next(of_residues) / 255 for letter in letters
                ]
            elif window and window.confidence:
                both = zip(letters, window.confidence, strict=True)
                tile_values = [None if letter == "-" else value for letter, value in both]
            values += map(tile_values.__getitem__, part)
        return values

    def segment_types(self, line: int, columns: Sequence[int]) -> list[str | None]:
        """The type of each residue's segment; where several overlap, of the shortest."""
        types: list[str | None] = []
        for window, at, part in self.pieces(line, columns):
            tile_types: list[str | None] = [None] * TILE_COLUMNS
            if window and window.segments:
                places = [place for place, letter in enumerate(window.letters[at]) if letter != "-"]
                before = window.residues_before[at]
                for segment in sorted(window.segments[at], key=lambda one: one.start - one.end):
                    for place in places[max(segment.start - before, 0) : segment.end - before]:
                        tile_types[place] = segment.type
            types += map(tile_types.__getitem__, part)
        return types

    def cell(self, line: int, column: int) -> Cell | None:
        """One place, if its tile is held."""
        columns = range(column, column + 1)
        window, at, part = next(self.pieces(line, columns))
        if window is None:
            return None
        left = window.letters[at][: part[0] + 1]
        residue = window.residues_before[at] + len(left) - left.count("-")
        segments = window.segments[at] if window.segments and left[-1] != "-" else []
        first, step = window.numbering[at] if window.numbering else (1, 1)
        return Cell(
            window.names[at],
            left[-1],
            first + step * (residue - 1),
            self.confidences(line, columns)[0],
            [segment for segment in segments if segment.start < residue <= segment.end],
        )


def _by_tile(columns: Sequence[int]) -> dict[int, list[int]]:
    """For each tile that some rising columns lie in, their places within it."""
    return _grouped(tuple(columns))


@lru_cache(maxsize=8)  # Every line of a screen has the same columns.
def _grouped(columns: tuple[int, ...]) -> dict[int, list[int]]:
    groups = groupby(columns, lambda column: column // TILE_COLUMNS)
    return {tile: [column % TILE_COLUMNS for column in group] for tile, group in groups}
