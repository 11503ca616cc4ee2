"""Step 1: the informative segments, and the sequences that they make up."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from msadb.core.arrays import Array, Codes, offsets_of
from msadb.core.family import Family
from msadb.core.segment import Segments


class Selection(NamedTuple):
    """What makes a segment informative; see `SegmentOptions`."""

    alpha: float
    min_length: int
    merge_below: int


def informative_spans(segments: Segments, selection: Selection) -> list[tuple[int, int, str]]:
    """Start, end and type of one sequence's informative segments, in order and without overlap.

    Where segments overlap, the shorter one has the residues, as a motif within a domain.
    """
    heavy = [
        segment
        for segment in segments
        if segment.weight >= selection.alpha and segment.end - segment.start >= selection.min_length
    ]
    heavy.sort(key=lambda segment: segment.start - segment.end)
    owners = np.full(max((segment.end for segment in heavy), default=0), -1)
    for number, segment in enumerate(heavy):
        owners[segment.start : segment.end] = number
    borders = np.flatnonzero(np.diff(owners, prepend=-1, append=-1)).tolist()
    spans: list[tuple[int, int, str]] = []
    for start, end in pairwise(borders):
        if owners[start] < 0:
            continue
        kind = heavy[owners[start]].type
        if spans and spans[-1][2] == kind and start - spans[-1][1] < selection.merge_below:
            start = spans.pop()[0]
        spans.append((start, end, kind))
    return [span for span in spans if span[1] - span[0] >= selection.min_length]


@dataclass(frozen=True, eq=False)
class InformativeSegments:
    """A family's informative segments. Member m has those from `firsts[m]` to `firsts[m + 1]`.

    Segment s begins at `starts[s]` in its sequence, and reads `codes[borders[s]:borders[s + 1]]`.
    """

    firsts: Array
    starts: Array
    types: Array
    borders: Array
    codes: Codes

    @classmethod
    def of(cls, family: Family, selection: Selection) -> "InformativeSegments":
        """Worked out once for all of a family's batches."""
        known = _found.setdefault(family, {})
        if selection not in known:
            by_member = [informative_spans(row, selection) for row in family.segments]
            numbers = {
                name: n for n, name in enumerate(sorted({s[2] for row in by_member for s in row}))
            }
            spans = [(start, end, numbers[kind]) for row in by_member for start, end, kind in row]
            starts, ends, types = np.array(spans, np.int64).reshape(-1, 3).T.copy()
            counts, borders = [len(row) for row in by_member], offsets_of(ends - starts)
            shifts = np.repeat(family.offsets[:-1], counts) + starts - borders[:-1]
            codes = family.codes[np.repeat(shifts, ends - starts) + np.arange(borders[-1])]
            known[selection] = cls(offsets_of(counts), starts, types, borders, codes)
        return known[selection]

    def __len__(self) -> int:
        return len(self.starts)

    def letters(self, segment: int) -> Codes:
        """One segment's residues."""
        return self.codes[self.borders[segment] : self.borders[segment + 1]]

    @cached_property
    def lengths(self) -> Array:
        """Residues per segment."""
        return np.diff(self.borders)

    @cached_property
    def members(self) -> Array:
        """Each segment's member."""
        return np.repeat(np.arange(len(self.firsts) - 1), np.diff(self.firsts))

    @cached_property
    def sequence_lengths(self) -> Array:
        """Informative residues per member."""
        return np.diff(self.borders[self.firsts])


_found: WeakKeyDictionary[Family, dict[Selection, InformativeSegments]] = WeakKeyDictionary()
