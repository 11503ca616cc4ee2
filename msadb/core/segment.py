"""A typed stretch of a sequence: a helix, a strand, a domain, a motif."""

from dataclasses import dataclass

HELIX = "helix"
STRAND = "strand"
MAX_WEIGHT = 10.0


@dataclass(frozen=True, slots=True, order=True)
class Segment:
    """Residues `start` to `end`, from 0 and without the end, with a weight from 1 to 10."""

    start: int
    end: int
    type: str
    weight: float = MAX_WEIGHT


Segments = tuple[Segment, ...]
