"""The parts of an alignment that are near the screen, in the order that the rows are shown."""

from collections import OrderedDict
from collections.abc import Iterator
from dataclasses import dataclass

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
    """What is known about one place. `residue` counts from 1; at a gap, it is the one before."""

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

    def missing(self, lines: range, columns: range) -> Tile | None:
        """The first tile of the rectangle that is not cached. Those before it count as used."""
        for tile_row in _spanned(lines, TILE_ROWS, self.height):
            for tile_column in _spanned(columns, TILE_COLUMNS, self.width):
                if (tile := (tile_row, tile_column)) not in self._held:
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
        while len(self._held) > MOST_TILES:
            self._held.popitem(last=False)

    def pieces(self, line: int, columns: range) -> Iterator[tuple[Window | None, int, slice]]:
        """The tiles across a line, left to right: the window, the row within it, its columns."""
        for tile_column in _spanned(columns, TILE_COLUMNS, self.width):
            left = tile_column * TILE_COLUMNS
            stop = min(columns.stop, left + TILE_COLUMNS, self.width)
            window = self._held.get((line // TILE_ROWS, tile_column))
            yield window, line % TILE_ROWS, slice(max(columns.start - left, 0), stop - left)

    def name(self, line: int, columns: range) -> str | None:
        """A line's whole header."""
        return next((tile.names[at] for tile, at, _ in self.pieces(line, columns) if tile), None)

    def letters(self, line: int, columns: range) -> str:
        """A line's letters, with `NOT_YET` for those that are still on their way."""
        return "".join(
            window.letters[at][part] if window else NOT_YET * (part.stop - part.start)
            for window, at, part in self.pieces(line, columns)
        )

    def column_track(self, track: str, line: int, columns: range) -> list[float | None]:
        """`confidence` or `core`, which any line's windows have."""
        values: list[float | None] = []
        for window, _, part in self.pieces(line, columns):
            held = getattr(window, track, None)
            values += held[part] if held else [None] * (part.stop - part.start)
        return values

    def confidences(self, line: int, columns: range) -> list[float | None]:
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
            values += tile_values[part]
        return values

    def segment_types(self, line: int, columns: range) -> list[str | None]:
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
            types += tile_types[part]
        return types

    def cell(self, line: int, column: int) -> Cell | None:
        """One place, if its tile is held."""
        columns = range(column, column + 1)
        window, at, part = next(self.pieces(line, columns))
        if window is None:
            return None
        left = window.letters[at][: part.stop]
        residue = window.residues_before[at] + len(left) - left.count("-")
        segments = window.segments[at] if window.segments and left[-1] != "-" else []
        return Cell(
            window.names[at],
            left[-1],
            residue,
            self.confidences(line, columns)[0],
            [segment for segment in segments if segment.start < residue <= segment.end],
        )


def _spanned(span: range, size: int, end: int) -> range:
    start, stop = max(span.start, 0), min(span.stop, end)
    return range(start // size, -(-stop // size)) if start < stop else range(0)
