"""Changes to sequences that a user asked for, and the check that there are no others."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from msadb.core.alignment import Alignment
from msadb.core.cds import Cds
from msadb.core.errors import JobError
from msadb.core.segment import STEM_3P, STEM_5P, Segment, Segments
from msadb.core.sequence import Sequence

_TO_DNA = str.maketrans("ACGTURYKMBVDHacgturykmbvdh", "TGCAAYRMKVBHDtgcaayrmkvbhd")
_TO_RNA = str.maketrans("ACGTURYKMBVDHacgturykmbvdh", "UGCAAYRMKVBHDugcaayrmkvbhd")
_OTHER_SIDE = {STEM_5P: STEM_3P, STEM_3P: STEM_5P}


def reverse_complement(residues: str) -> str:
    """The other strand, in the same case, and as RNA if the sequence has U and no T."""
    upper = residues.upper()
    return residues.translate(_TO_RNA if "U" in upper and "T" not in upper else _TO_DNA)[::-1]


@dataclass(frozen=True)
class Edits:
    """What was done to rows, in this order.

    Some were reverse-complemented. The `rotated` ones had so many residues moved from their start
    to their end. Then the ranges `(start, end)` in `dropped` were cut out.
    """

    reversed: frozenset[int] = frozenset()
    dropped: dict[int, list[tuple[int, int]]] = field(default_factory=dict)
    rotated: dict[int, int] = field(default_factory=dict)

    @classmethod
    def joined(cls, parts: list[tuple[int, "Edits"]]) -> "Edits":
        """The edits of several stretches of rows, each given with its first row."""
        return cls(
            frozenset(first + row for first, part in parts for row in part.reversed),
            {first + row: spans for first, part in parts for row, spans in part.dropped.items()},
            {first + row: shift for first, part in parts for row, shift in part.rotated.items()},
        )

    @property
    def rows(self) -> frozenset[int]:
        """The rows that were changed."""
        return self.reversed.union(self.dropped, self.rotated)

    def renumbered(self, rows: Mapping[int, int]) -> "Edits":
        """The edits of the rows that are keys of `rows`, under their new numbers."""
        return Edits(
            frozenset(rows[row] for row in self.reversed if row in rows),
            {rows[row]: spans for row, spans in self.dropped.items() if row in rows},
            {rows[row]: shift for row, shift in self.rotated.items() if row in rows},
        )

    def __or__(self, other: "Edits") -> "Edits":
        return Edits(
            self.reversed | other.reversed,
            self.dropped | other.dropped,
            self.rotated | other.rotated,
        )

    def apply(self, row: int, sequence: Sequence) -> Sequence:
        """What the alignment shows of the input sequence in that row."""
        if row not in self.reversed and row not in self.dropped and row not in self.rotated:
            return sequence
        residues = sequence.residues
        if row in self.reversed:
            residues = reverse_complement(residues)
        if shift := self.rotated.get(row):
            residues = residues[shift:] + residues[:shift]
        for start, end in reversed(self.dropped.get(row, [])):
            residues = residues[:start] + residues[end:]
        return Sequence(sequence.name, residues)

    def applied(self, sequences: list[Sequence]) -> list[Sequence]:
        """What the alignment shows of each of its input sequences."""
        shown = list(sequences)
        for row in self.rows:
            shown[row] = self.apply(row, shown[row])
        return shown

    def move(self, row: int, segments: Segments, length: int) -> Segments:
        """The segments of an input sequence of that length, on what the alignment shows of it."""

        def shown(position: int) -> int:
            gone = self.dropped.get(row, [])
            return position - sum(max(0, min(position, end) - start) for start, end in gone)

        if row in self.reversed:
            segments = tuple(
                Segment(length - s.end, length - s.start, _OTHER_SIDE.get(s.type, s.type), s.weight)
                for s in segments
            )
        if shift := self.rotated.get(row):
            segments = tuple(
                replace(segment, start=start, end=end)
                for segment in segments
                for start, end in _rotated(segment.start, segment.end, shift, length)
            )
        if row in self.dropped:
            segments = tuple(replace(s, start=shown(s.start), end=shown(s.end)) for s in segments)
        return tuple(segment for segment in segments if segment.start < segment.end)

    def restore(self, row: int, segments: Segments, length: int) -> Segments:
        """The inverse of `move`. A row that was shortened loses its segments."""
        back = Edits(rotated={row: -self.rotated.get(row, 0) % max(length, 1)})
        segments = () if row in self.dropped else back.move(row, segments, length)
        return Edits(self.reversed).move(row, segments, length)

    def move_genes(self, row: int, genes: tuple[Cds, ...], length: int) -> tuple[Cds, ...]:
        """Like `move`. A row that was shortened has lost its reading frames, and so its genes."""
        moved = []
        for gene in () if row in self.dropped else genes:
            parts = gene.parts
            if row in self.reversed:
                parts = tuple((length - end, length - start, -way) for start, end, way in parts)
            parts = tuple(
                (*span, way)
                for start, end, way in parts
                for span in _rotated(start, end, self.rotated.get(row, 0), length)[::way]
            )
            moved.append(replace(gene, parts=parts))
        return tuple(moved)


def _rotated(start: int, end: int, shift: int, length: int) -> list[tuple[int, int]]:
    """A range after the rotation: in two parts if the new origin lies inside it."""
    if start < shift < end:
        return [(start - shift + length, length), (0, end - shift)]
    offset = -shift if start >= shift else length - shift
    return [(start + offset, end + offset)]


def check_faithful(alignment: Alignment, given: list[Sequence], edits: Edits, method: str) -> None:
    """Promise 1: each row is its input sequence, letter for letter, in input order."""
    expected = tuple(edits.applied(given))
    if not (
        alignment.sequences == expected
        and np.array_equal(alignment.layout.lengths, [len(row.residues) for row in expected])
        and alignment.layout.is_valid()
    ):
        raise unfaithful(method)


def unfaithful(method: str) -> JobError:
    """The error for a result that breaks promise 1."""
    return JobError(
        f"The method {method} returned rows that are not the input's sequences, so its result "
        "was discarded. This is a fault in the method: please report it, and use another."
    )
