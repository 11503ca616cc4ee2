"""Moving to a position that the user types, or to the matches of a search."""

import re
from bisect import bisect_left, bisect_right
from collections import defaultdict

from msadb.core.arrays import Array
from msadb.core.errors import InputError
from msadb.core.units import counted
from msadb.core.views import Matches
from msadb.tui.viewer.view import View
from msadb.workspace.sources import row_named

_ADVICE = """\
r57       residue 57 of this row
NAME:57   residue 57 of that sequence
#300      row 300"""

_PLACE = re.compile(r"(?:(?P<kind>[cr#]?)|(?P<name>.+?)\s*[:\s])\s*(?P<number>[0-9][0-9,]{0,14})")


def advice(view: View) -> str:
    """The ways to write a position."""
    if view.reference:
        return f"120       position 120 of the reference\nc120      column 120\n{_ADVICE}"
    return f"120       column 120\n{_ADVICE}"


def resolve(text: str, view: View) -> tuple[int, int]:
    """The line and column that the text means."""
    source, place = view.source, _PLACE.fullmatch(text)
    if not place:
        raise InputError("That is not a position. Write it in one of the ways above.")
    number = int(place["number"].replace(",", ""))
    if place["kind"] == "" and view.reference:
        return view.line, _column_of(number, view.reference.numbers, "The reference")
    if place["kind"] in ("", "c"):
        return view.line, _index(number, source.width, "column")
    if place["kind"] == "#":
        return _index(number, source.height, "row"), view.column
    row = view.row if place["kind"] else row_named(source, place["name"])
    numbers = source.alignment([row]).numbering(0)
    return int(view.tiles.line_of[row]), _column_of(number, numbers, "That sequence")


def _index(number: int, count: int, noun: str) -> int:
    if not 1 <= number <= count:
        raise InputError(f"The alignment has {counted(count, noun)}, counted from 1.")
    return number - 1


def _column_of(number: int, numbers: Array, holder: str) -> int:
    if not number or number not in numbers:
        held = numbers[numbers > 0]
        span = f", from {held[0]:,} to {held[-1]:,}" if len(held) else ""
        raise InputError(f"{holder} has {counted(len(held), 'residue')}{span}.")
    return int((numbers == number).argmax())


class Search:
    """The matches of one search, to step through in the order that the rows are shown."""

    def __init__(self, text: str, matches: Matches) -> None:
        self.text, self._matches = text, matches
        self.by_row: dict[int, list[tuple[int, int]]] = defaultdict(list)
        for row, start, end in matches.places:
            self.by_row[row].append((start, end))

    def step(self, view: View, direction: int) -> tuple[int, int, str]:
        """The next match's line, column and caption. Direction 0 accepts one at the cursor."""
        line_of = view.tiles.line_of
        # A name matches at any column, so the cursor keeps its own.
        places = sorted(
            {
                (int(line_of[row]), view.shown.nearest(start) if end else view.column)
                for row, start, end in self._matches.places
            }
        )
        here = view.line, view.column
        index = (
            bisect_right(places, here) if direction > 0 else bisect_left(places, here) + direction
        )
        index %= len(places)
        total = f"{'' if self._matches.complete else 'the first '}{len(places):,}"
        return *places[index], f"match {index + 1:,} of {total}"
