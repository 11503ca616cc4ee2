"""A protein-coding gene on a sequence, as a CDS feature describes it.

A set of annotations holds each part of a CDS as a segment with a reserved type. So it is matched,
checked, stored and removed with the set, but no method and no listing of segments sees it.
"""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from hashlib import blake2b

import numpy as np

from msadb.core.arrays import Array
from msadb.core.segment import Segment

PART_PREFIX = "cds-part/"
_PART_TYPE = re.compile(PART_PREFIX + r"(\w+)/(\d{1,6})/([+-])/(\d{1,2})/(.+)")
_LONGEST_NAME = 100

# Residues as a Python slice, and 1 or -1 for the strand.
Span = tuple[int, int, int]


@dataclass(frozen=True, order=True)
class Cds:
    """`parts` are in the order of reading, from the first whole codon."""

    parts: tuple[Span, ...]
    name: str
    genetic_code: int = 1

    @classmethod
    def of(cls, name: str, parts: list[Span], phase: int, genetic_code: int) -> "Cds":
        """From a file's feature, whose first `phase` bases end a codon that it lacks."""
        whole = []
        for start, end, strand in parts:
            skipped = min(phase, end - start)
            phase -= skipped
            if skipped < end - start:
                whole.append((start + skipped * (strand > 0), end - skipped * (strand < 0), strand))
        label = "".join(filter(str.isprintable, " ".join(name.split())))[:_LONGEST_NAME]
        return cls(tuple(whole), label or "CDS", genetic_code)

    def bases(self) -> tuple[Array, Array]:
        """The position of each base in the order of reading, and whether it is complemented."""
        spans = [np.arange(start, end)[::strand] for start, end, strand in self.parts]
        is_minus = [strand < 0 for _, _, strand in self.parts]
        return np.concatenate(spans), np.repeat(is_minus, list(map(len, spans)))

    def as_segments(self) -> list[Segment]:
        """The form in which a set of annotations holds it."""
        key = blake2b(repr((self.parts, self.name)).encode(), digest_size=5).hexdigest()
        rest = f"{self.genetic_code}/{self.name}"
        return [
            Segment(start, end, f"{PART_PREFIX}{key}/{rank}/{'+' if strand > 0 else '-'}/{rest}")
            for rank, (start, end, strand) in enumerate(self.parts)
        ]


def is_cds_part(segment_type: str) -> bool:
    """Whether a segment of this type is part of a `Cds`."""
    return segment_type.startswith(PART_PREFIX)


def genes_among(segments: Iterable[Segment]) -> tuple[Cds, ...]:
    """The inverse of `Cds.as_segments`. Other segments are passed over."""
    found: dict[tuple[str, str, int], dict[int, Span]] = defaultdict(dict)
    for segment in segments:
        if fields := _PART_TYPE.fullmatch(segment.type):
            key, rank, strand, code, name = fields.groups()
            found[key, name, int(code)][int(rank)] = segment.start, segment.end, int(strand + "1")
    return tuple(
        sorted(
            Cds(tuple(parts[rank] for rank in sorted(parts)), name, code)
            for (_, name, code), parts in found.items()
        )
    )
