"""A rectangle of an alignment, small enough for a screen."""

import numpy as np
from pydantic import Field

from msadb.core.alignment import GAP, Alignment
from msadb.core.arrays import Array, offsets_of
from msadb.core.records import Record
from msadb.core.segment import Segment


class Window(Record):
    """Some `rows` over the columns from `start` to before `stop`, all counted from 0.

    `residues_before` is each row's number of residues left of the window. `confidence` and `core`
    have a value per column, and `residue_confidence` one per residue shown (255 is certain).
    `segments` are those that reach into the window, in residues of the whole sequence.
    `numbering` has each row's first number and the step to the next, as `NAME/27-137` may set them.
    """

    rows: list[int]
    start: int
    stop: int
    names: list[str]
    letters: list[str]
    residues_before: list[int]
    confidence: list[float] | None
    core: list[bool] | None
    residue_confidence: list[list[int]] | None
    segments: list[list[Segment]] | None
    numbering: list[list[int]] = Field(default=[])


def cut_window(alignment: Alignment, rows: list[int], start: int, stop: int) -> Window:
    """The window of an alignment that holds just the given rows of its run."""
    layout, row_of = alignment.layout, alignment.layout.residue_rows()
    inside = (layout.columns >= start) & (layout.columns < stop)
    before = np.bincount(row_of[layout.columns < start], minlength=len(rows)).tolist()
    shown = np.bincount(row_of[inside], minlength=len(rows))
    joined = "".join(sequence.residues for sequence in alignment.sequences).encode("ascii")
    table = np.full((len(rows), stop - start), GAP, np.uint8)
    table[row_of[inside], layout.columns[inside] - start] = np.frombuffer(joined, np.uint8)[inside]
    per_residue = segments = None
    if alignment.residue_confidence is not None:
        parts = np.split(alignment.residue_confidence[inside], offsets_of(shown)[1:-1])
        per_residue = [part.tolist() for part in parts]
    if alignment.segments is not None:
        segments = [
            [segment for segment in row if segment.start < first + count and segment.end > first]
            for row, first, count in zip(alignment.segments, before, shown.tolist(), strict=True)
        ]
    return Window(
        rows=rows,
        start=start,
        stop=stop,
        names=alignment.names,
        letters=[row.tobytes().decode("ascii") for row in table],
        residues_before=before,
        confidence=_part(alignment.confidence, start, stop),
        core=_part(alignment.core, start, stop),
        residue_confidence=per_residue,
        segments=segments,
        numbering=_numbering(alignment),
    )


def _numbering(alignment: Alignment) -> list[list[int]]:
    rows = np.split(alignment.numbers.residues, alignment.layout.offsets[1:-1])[: len(alignment)]
    return [[int(row[0]), -1 if row[-1] < row[0] else 1] if len(row) else [1, 1] for row in rows]


def _part(track: Array | None, start: int, stop: int) -> list | None:
    return None if track is None else track[start:stop].tolist()
