"""Changes to sequences that a user asked for, and the check that there are no others."""

from dataclasses import dataclass, field, replace

import numpy as np

from msadb.core.alignment import Alignment
from msadb.core.errors import JobError
from msadb.core.segment import Segments
from msadb.core.sequence import Sequence

_TO_DNA = str.maketrans("ACGTURYKMBVDHacgturykmbvdh", "TGCAAYRMKVBHDtgcaayrmkvbhd")
_TO_RNA = str.maketrans("ACGTURYKMBVDHacgturykmbvdh", "UGCAAYRMKVBHDugcaayrmkvbhd")


def reverse_complement(residues: str) -> str:
    """The other strand, in the same case, and as RNA if the sequence has U and no T."""
    upper = residues.upper()
    return residues.translate(_TO_RNA if "U" in upper and "T" not in upper else _TO_DNA)[::-1]


@dataclass(frozen=True)
class Edits:
    """The rows that were reverse-complemented, and the ranges `(start, end)` then cut from rows."""

    reversed: frozenset[int] = frozenset()
    dropped: dict[int, list[tuple[int, int]]] = field(default_factory=dict)

    def apply(self, row: int, sequence: Sequence) -> Sequence:
        """What the alignment shows of the input sequence in that row."""
        if row not in self.reversed and row not in self.dropped:
            return sequence
        residues = sequence.residues
        if row in self.reversed:
            residues = reverse_complement(residues)
        for start, end in reversed(self.dropped.get(row, [])):
            residues = residues[:start] + residues[end:]
        return Sequence(sequence.name, residues)

    def move(self, row: int, segments: Segments, length: int) -> Segments:
        """The segments of an input sequence of that length, on what the alignment shows of it."""

        def shown(position: int) -> int:
            gone = self.dropped.get(row, [])
            return position - sum(max(0, min(position, end) - start) for start, end in gone)

        if row in self.reversed:
            segments = tuple(
                replace(s, start=length - s.end, end=length - s.start) for s in segments
            )
        if row in self.dropped:
            segments = tuple(replace(s, start=shown(s.start), end=shown(s.end)) for s in segments)
        return tuple(segment for segment in segments if segment.start < segment.end)


def check_faithful(alignment: Alignment, given: list[Sequence], edits: Edits, method: str) -> None:
    """Promise 1: each row is its input sequence, letter for letter, in input order."""
    expected = tuple(edits.apply(row, sequence) for row, sequence in enumerate(given))
    if not (
        alignment.sequences == expected
        and np.array_equal(alignment.layout.lengths, [len(sequence) for sequence in expected])
        and alignment.layout.is_valid()
    ):
        raise JobError(
            f"The method {method} returned rows that are not the input's sequences, so its result "
            "was discarded. This is a fault in the method: please report it, and use another."
        )
