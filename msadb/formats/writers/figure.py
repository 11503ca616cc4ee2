"""What the HTML page and the SVG figure have in common."""

import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from html import escape

from msadb.core.alignment import Alignment
from msadb.core.colours import segment_colours
from msadb.core.escaping import printable
from msadb.core.units import counted

_MOST_LANES = 6


@dataclass(frozen=True)
class Bar:
    """A segment in columns `start` to `end`, in a lane below its row."""

    start: int
    end: int
    lane: int
    type: str
    caption: str


def bars(alignment: Alignment, row: int) -> Iterator[Bar]:
    """A row's segments. Those that overlap get different lanes, while there are lanes left."""
    columns = alignment.layout.row(row)
    lane_ends = [0] * _MOST_LANES
    for segment in sorted(alignment.segments[row]) if alignment.segments else ():
        start, end = int(columns[segment.start]), int(columns[segment.end - 1]) + 1
        # Neighbours in a structure often share a residue, which is not worth a lane.
        shared = int(segment.end - segment.start > 2)
        free = (at for at, taken in enumerate(lane_ends) if taken <= segment.start + shared)
        lane = next(free, _MOST_LANES - 1)
        lane_ends[lane] = max(segment.end + (not shared), lane_ends[lane])
        first, last = segment.start + 1, segment.end
        if alignment.cut_from is not None:
            numbers = alignment.cut_from.residues[alignment.layout.offsets[row] :]
            first, last = numbers[first - 1], numbers[last - 1]
        caption = f"{segment.type} {first}–{last}, weight {segment.weight:g}"
        yield Bar(start, end, lane, segment.type, caption)


def bar_colours(alignment: Alignment) -> dict[str, str]:
    """The colour of each type of segment that the alignment has."""
    return segment_colours(segment.type for row in alignment.segments or () for segment in row)


def summary(alignment: Alignment) -> str:
    """Such as `4 protein sequences, 96 columns`."""
    sequences = counted(len(alignment), f"{alignment.alphabet.value} sequence")
    return f"{sequences}, {counted(alignment.width, 'column')}"


def markup_safe(text: str) -> str:
    """Text that stays text in an element or an attribute of HTML and XML."""
    return escape(printable(text))


def display_width(text: str) -> int:
    """The width in a fixed-width font, where East Asian characters take two places."""
    if text.isascii():
        return len(text)
    return len(text) + sum(unicodedata.east_asian_width(letter) in "WF" for letter in text)
