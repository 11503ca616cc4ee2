"""Writing an alignment, or the annotations of a project or run, to a file."""

import os
from collections.abc import Sequence as ListLike
from pathlib import Path

from msadb.core import public
from msadb.core.alignment import Alignment, as_internal
from msadb.core.errors import InputError
from msadb.core.layout import Layout
from msadb.core.monitor import Monitor, WarningMonitor
from msadb.core.records import MemberSegments
from msadb.core.segment import Segments
from msadb.core.sequence import Sequence
from msadb.formats.output import atomic_output
from msadb.formats.write import choose_format, write_alignment


def write(
    alignment: public.Alignment,
    path: str | os.PathLike[str],
    format: str | None = None,
    *,
    monitor: Monitor | None = None,
) -> None:
    """Write an alignment to a file, as `msadb export` does. It appears whole or not at all.

    Parameters
    ----------
    alignment
        An alignment from `align` or from a workspace.
    path
        The file to write, or "-" for standard output. An extension such as `.gz` compresses it.
    format
        One of the formats in docs/formats.md; "newick" writes the guide tree. By default the
        extension decides, and FASTA is the fallback.
    monitor
        Receives notices, such as that names were shortened. By default they are warnings.

    Raises
    ------
    InputError
        If the format is unknown or cannot hold this alignment, or the path is invalid.

    Examples
    --------
    >>> import msadb
    >>> from pathlib import Path
    >>> msadb.write(msadb.align({"a": "MKVLAWEEDQ", "b": "MKVLWEEDQ"}), "pair.fasta")
    >>> Path("pair.fasta").read_text().split()
    ['>a', 'MKVLAWEEDQ', '>b', 'MKVL-WEEDQ']
    """
    whole, chosen = as_internal(alignment), choose_format(Path(path), format)
    with atomic_output(Path(path)) as stream:
        notices = write_alignment(whole, stream, chosen)
    for notice in notices:
        (monitor or WarningMonitor()).notice(notice)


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
    from msadb.formats.annotations import choose_annotation_format, write_annotations

    chosen = choose_annotation_format(path, format)
    with atomic_output(path) as stream:
        return write_annotations(sequences, segments, stream, chosen, layout)
