"""A typed stretch of a sequence: a helix, a strand, a domain, a motif."""

from dataclasses import dataclass

HELIX = "helix"
STRAND = "strand"
# The two sides of an RNA's stems. They nest like brackets, which tells each base's partner.
STEM_5P, STEM_3P = "stem_5p", "stem_3p"
MAX_WEIGHT = 10.0


@dataclass(frozen=True, slots=True, order=True)
class Segment:
    """An annotated range of a sequence, as in `Alignment.segments`.

    Attributes
    ----------
    start, end
        The residues, as a Python slice: counted from 0, and without the end.
    type
        "helix", "strand", or any other name.
    weight
        How much the annotation is trusted, from 1 to 10.

    Examples
    --------
    >>> sequences = {"a": "MKVLAWEEDQ", "b": "MKVLWEEDQ"}
    >>> msadb.align(sequences, annotations={"a": [(1, 8, "helix")]}).segments[0]
    (Segment(start=1, end=8, type='helix', weight=10.0),)
    """

    start: int
    end: int
    type: str
    weight: float = MAX_WEIGHT


Segments = tuple[Segment, ...]
