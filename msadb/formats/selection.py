"""Choosing the columns to write: those of a reference, a range, and those that are trusted."""

import re
from dataclasses import dataclass, replace

import numpy as np

from msadb.core.alignment import Alignment
from msadb.core.arrays import Array
from msadb.core.errors import InputError
from msadb.core.ranges import parse_range
from msadb.core.sequence import NameIndex, Sequence, first_word
from msadb.core.units import counted, format_ranges, listed

_LISTED_PLACES = 10
_STATED_RANGE = re.compile(r"/(\d{1,9})-(\d{1,9})$")


@dataclass(frozen=True)
class Selection:
    """`range` counts the residues of the row `relative_to`, or without one, the columns."""

    relative_to: str | None = None
    range: str | None = None
    min_confidence: float | None = None
    max_gaps: float | None = None

    @property
    def trims(self) -> bool:
        """Whether columns are dropped for their quality."""
        return self.min_confidence is not None or self.max_gaps is not None

    def reference(self, alignment: Alignment) -> int | None:
        """The reference's row."""
        if self.relative_to is None:
            return None
        row = NameIndex(alignment.names).find(self.relative_to)
        if not len(alignment.sequences[row]):
            raise InputError(f"{self.relative_to!r} has no residues. Choose another reference.")
        return row

    def in_range(self, alignment: Alignment) -> Array:
        """A mask of the columns from the range's first position to its last."""
        if self.range is None:
            return np.ones(alignment.width, bool)
        if (row := self.reference(alignment)) is None:
            numbers, owner = np.arange(1, alignment.width + 1), "the alignment's columns"
        else:
            numbers, owner = alignment.numbering(row), f"the residues of {self.relative_to!r}"
        held = numbers[numbers > 0].tolist() or [0]
        first, last = parse_range(self.range, min(held), max(held), owner)
        inside = (numbers >= first) & (numbers <= last)
        return np.maximum.accumulate(inside) & np.maximum.accumulate(inside[::-1])[::-1]

    def columns(self, alignment: Alignment) -> tuple[Array, list[str]]:
        """A mask of the columns in the range that the reference has, and a notice of its others."""
        inside = self.in_range(alignment)
        if (row := self.reference(alignment)) is None:
            return inside, []
        numbers, layout = alignment.numbering(row), alignment.layout
        dropped = inside & (numbers == 0)
        if not dropped.any():
            return inside, []
        lost_rows = layout.residue_rows()[dropped[layout.columns]]
        notice = (
            f"Dropped {counted(int(dropped.sum()), 'column')} in which {self.relative_to!r} "
            "has no residue"
        )
        if len(lost_rows):
            before = np.unique(np.searchsorted(layout.row(row), np.flatnonzero(dropped)))
            places = np.r_[0, numbers[numbers > 0]][before].tolist()
            more = len(places) - _LISTED_PLACES
            names = [alignment.sequences[lost].name for lost in np.unique(lost_rows).tolist()]
            notice += (
                f", with {counted(len(lost_rows), 'residue')} of {listed(names, 3)}. They lie "
                f"after position {', '.join(map(str, places[:_LISTED_PLACES]))}"
                + f" and {more:,} more"
                * (more > 0)
            )
        return inside & ~dropped, [notice + "."]


def trimming_notice(kept: Array) -> str:
    """Which columns are left."""
    numbers = (np.flatnonzero(kept) + 1).tolist()
    ranges = format_ranges(numbers) or "none"
    return f"Kept {len(numbers):,} of {counted(len(kept), 'column')}: {ranges}."


def cut_out(alignment: Alignment, kept: Array, reference: int | None = None) -> Alignment:
    """The columns where `kept` is true, with what is left of the rows' segments.

    With a `reference`, the columns take the numbers of that row's residues.
    """
    if reference is not None:
        numbers = alignment.numbers._replace(columns=alignment.numbering(reference))
        alignment = replace(alignment, cut_from=numbers)
    if kept.all():
        return alignment
    rows = []
    for row, segments in enumerate(alignment.segments or ()):
        before = np.r_[0, kept[alignment.layout.row(row)].cumsum()] if segments else np.empty(0)
        moved = (replace(s, start=int(before[s.start]), end=int(before[s.end])) for s in segments)
        rows.append(tuple(segment for segment in moved if segment.start < segment.end))
    return replace(alignment.keep_columns(kept), segments=tuple(rows) or None)


def named_by_range(part: Alignment, whole: Alignment) -> Alignment:
    """A part of the same rows, named as in `name/120-180` unless no column was dropped.

    A range that a name had already is replaced, and a row without residues keeps its name.
    """
    if part.width == whole.width:
        return part
    numbers, offsets = part.numbers.residues, part.layout.offsets.tolist()
    sequences = []
    for row, sequence in enumerate(part.sequences):
        name, word = sequence.name, first_word(sequence.name)
        if len(sequence):
            stated = _STATED_RANGE.search(word)
            had_range = stated and abs(int(stated[2]) - int(stated[1])) + 1 == len(
                whole.sequences[row]
            )
            stem = word[: stated.start()] if stated and had_range else word
            first, last = numbers[offsets[row]], numbers[offsets[row + 1] - 1]
            name = name.replace(word, f"{stem}/{first}-{last}", 1)
        sequences.append(Sequence(name, sequence.residues))
    return replace(part, sequences=tuple(sequences), origin=None)
