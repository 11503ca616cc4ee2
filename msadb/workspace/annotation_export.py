"""Writing the annotations of a project or of a run to a file."""

from collections.abc import Sequence as ListLike
from pathlib import Path

from msadb.core.alignment import Alignment
from msadb.core.errors import InputError
from msadb.core.layout import Layout
from msadb.core.records import MemberSegments
from msadb.core.segment import Segments
from msadb.core.sequence import Sequence
from msadb.formats.annotations import choose_annotation_format, write_annotations
from msadb.formats.output import atomic_output


def export_members(members: list[MemberSegments], path: Path, format: str | None) -> list[str]:
    """Write members' segments, counting residues. Returns notices."""
    named = [Sequence(member.name, "") for member in members]
    return _write(named, [member.segments for member in members], None, path, format)


def export_rows(
    alignment: Alignment, run: int, in_columns: bool, path: Path, format: str | None
) -> list[str]:
    """Write the segments that a run used, counting columns or residues. Returns notices."""
    if not alignment.segments:
        raise InputError(
            f"Run {run} used no annotations. Add some with `msadb annotate`, and align with "
            "the method auto, consistency or segments."
        )
    layout = alignment.layout if in_columns else None
    return _write(alignment.sequences, alignment.segments, layout, path, format)


def _write(
    sequences: ListLike[Sequence],
    segments: ListLike[Segments],
    layout: Layout | None,
    path: Path,
    format: str | None,
) -> list[str]:
    chosen = choose_annotation_format(path, format)
    with atomic_output(path) as stream:
        return write_annotations(sequences, segments, stream, chosen, layout)
