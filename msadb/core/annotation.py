"""Annotations as a file gives them, before they are matched to sequences. All fields are plain."""

from dataclasses import dataclass

from msadb.core.segment import MAX_WEIGHT

MIN_WEIGHT = 1.0


@dataclass(frozen=True, slots=True)
class AnnotatedSegment:
    """A `Segment`, with the line that it came from."""

    start: int
    end: int
    type: str
    weight: float
    line: int


@dataclass(frozen=True, slots=True)
class Fragment:
    """An unbroken stretch from `start` in an entry's residues, likely at `hint` in a sequence."""

    start: int
    hint: int


@dataclass(frozen=True, slots=True)
class AnnotationEntry:
    """What the file `origin` says about one sequence, from `line` on.

    `labels` are alternatives, the best first. `residues` are the whole sequence, unless
    `fragments` cuts them into stretches that are to be found in it; segments then count in
    `residues`. With `by_residues` the labels are guesses, and the residues alone may match.
    `genes` are the parts of its CDS features, as `core.cds` spells them.
    """

    labels: tuple[str, ...]
    segments: tuple[AnnotatedSegment, ...]
    origin: str
    line: int
    residues: str | None = None
    fragments: tuple[Fragment, ...] = ()
    by_residues: bool = False
    genes: tuple[AnnotatedSegment, ...] = ()


@dataclass(frozen=True)
class AnnotationFile:
    """One entry per annotated sequence, and what the user should know about the reading."""

    entries: list[AnnotationEntry]
    notices: list[str]


def weight_of_share(share: float) -> float:
    """A confidence from 0 to 1 as a weight."""
    return round(MIN_WEIGHT + (MAX_WEIGHT - MIN_WEIGHT) * share, 2)
