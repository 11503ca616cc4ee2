"""Anchors: lines of residues that are to share a column, such as `seq1:42 seq2:H57`."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from msadb.core.errors import InputError
from msadb.formats.delimited import data_lines, splittings
from msadb.formats.text import excerpt

_RANGE = re.compile(r"(?P<name>.+):(?P<letter>[A-Za-z])?(?P<first>\d{1,9})(?:-(?P<last>\d{1,9}))?")
# A position, or two bare numbers as in `seq1 42 seq2 57`: such a line is no title.
_POSITION = re.compile(r":[A-Za-z]?\d|[\s,;|]\d++[\s,;|].*[\s,;|]\d++[\s,;|]*+$")
_HELP = "Write each anchor as a line like `seq1:42 seq2:H57`, or `seq1:10-14 seq2:20-24`."


class ResidueRange(NamedTuple):
    """Residues `first` to `last`, counted from 1. `letter` is what the first is said to be."""

    name: str
    letter: str | None
    first: int
    last: int
    text: str


def parse_anchors(text: str) -> Iterator[tuple[int, list[ResidueRange]]]:
    """Each anchor's line number and ranges. Titles above the first anchor are skipped."""
    lines = list(data_lines(text))
    start = next((at for at, (_, line) in enumerate(lines) if _POSITION.search(line)), 0)
    for number, line in lines[start:]:
        where = f"The anchors, line {number}"
        filled = (list(filter(None, cells)) for cells in splittings(line, " ,;|"))
        readings = [cells for cells in filled if len(cells) > 1]
        if not readings:
            raise InputError(
                f"{where}: {excerpt(line)} is neither an existing file nor an anchor of two "
                f"or more residues. {_HELP}"
            )
        cells = min(readings, key=lambda cells: sum(not _RANGE.fullmatch(cell) for cell in cells))
        yield number, [_residue_range(cell, where) for cell in cells]


def _residue_range(cell: str, where: str) -> ResidueRange:
    if not (found := _RANGE.fullmatch(cell)):
        raise InputError(f"{where}: {excerpt(cell)} is no NAME:POSITION. {_HELP}")
    first, last = int(found["first"]), int(found["last"] or found["first"])
    return ResidueRange(found["name"], found["letter"], first, last, cell)
