"""Writing an alignment, or the annotations of a project or run, to a file."""

import os
from collections import Counter
from collections.abc import Mapping
from collections.abc import Sequence as ListLike
from pathlib import Path

from msadb.core import public
from msadb.core.alignment import Alignment, as_internal
from msadb.core.errors import InputError
from msadb.core.layout import Layout
from msadb.core.monitor import Monitor, WarningMonitor
from msadb.core.records import MemberSegments, Run
from msadb.core.segment import Segments
from msadb.core.sequence import NameIndex, Sequence
from msadb.formats.export import Export, ExportOptions
from msadb.formats.figure_style import FigureStyle
from msadb.formats.output import atomic_output
from msadb.formats.selection import Selection
from msadb.formats.write import choose_format


def write(
    alignment: public.Alignment | Mapping[str, public.Alignment],
    path: str | os.PathLike[str],
    format: str | None = None,
    *,
    names: str | None = None,
    name_map: str | os.PathLike[str] | None = None,
    stops: str = "keep",
    drop_empty: bool = False,
    threshold: float | None = None,
    partitions: str | os.PathLike[str] | None = None,
    colours: str | None = None,
    tracks: str | None = None,
    page_width: float | None = None,
    number_by: str | None = None,
    relative_to: str | None = None,
    range: str | None = None,
    translate: bool = False,
    monitor: Monitor | None = None,
) -> None:
    """Write an alignment to a file, as `msadb export` does. It appears whole or not at all.

    Parameters
    ----------
    alignment
        An alignment from `align` or from a workspace. A mapping of genes' names to alignments is
        joined side by side, with rows matched by header and `?` where a gene lacks one.
    path
        The file to write, or "-" for standard output. An extension such as `.gz` compresses it.
    format
        One of the formats in docs/formats.md; "newick" writes the guide tree. By default the
        extension decides, and FASTA is the fallback.
    names
        With "safe", each row gets one plain label, the same in every format, that tree programs
        read. With "short", that label has at most ten characters.
    name_map
        A file for a tab-separated table of the labels and their headers.
    stops
        With "mask", stops and the stop codons of a codon alignment are written as X or N.
    drop_empty
        If true, rows with only gaps or missing data are left out.
    threshold
        For the format "consensus", the share of a column's residues that its letter must cover.
    partitions
        A file for the genes' columns, as IQ-TREE and RAxML read it.
    colours, tracks, page_width, number_by
        For a figure: its colour scheme, its tracks (as in "logo,segments"), its greatest width in
        millimetres, and the sequence whose residues its ruler counts. See docs/howto/figures.md.
    relative_to
        A sequence's name. Only the columns in which it has a residue are written. It is the
        reference of the formats "variants" and "vcf".
    range
        Positions such as "266-21555", counted from 1 and with both ends: residues of the sequence
        `relative_to`, or else columns.
    translate
        If true, the proteins of a codon alignment, or of the gene in `range`, are written.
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
    if isinstance(alignment, Mapping):
        genes = [(str(title), as_internal(gene)) for title, gene in alignment.items()]
    else:
        genes = [("gene", as_internal(alignment))]
    map_file, partition_file = (Path(file) if file else None for file in (name_map, partitions))
    style = FigureStyle.chosen(colours, tracks, page_width, number_by)
    selection = Selection(relative_to, None if range is None else str(range))
    options = ExportOptions(
        names, map_file, stops, drop_empty, threshold, partition_file, style, selection, translate
    )
    chosen = choose_format(Path(path), format)
    options.check(Path(path), chosen)
    for notice in Export.of(genes, chosen, options).write(Path(path)):
        (monitor or WarningMonitor()).notice(notice)


def gene_titles(runs: list[Run]) -> list[str]:
    """Runs that are joined are named after their projects, with their numbers if those repeat."""
    if len({run.run for run in runs}) < len(runs):
        raise InputError("A run is named twice, so its columns would count double. Name it once.")
    counts = Counter(run.project for run in runs)
    return [run.project + f" run {run.run}" * (counts[run.project] > 1) for run in runs]


def reference_notices(run: Run, name: str) -> list[str]:
    """What a run did to its sequences that would mislead someone who counts in this one."""
    details, notices = run.details, []
    turned = [*details.get("reversed", ()), *(row["name"] for row in details.get("rotated", ()))]
    if NameIndex(turned).matches(name):
        notices.append(
            f"This run turned {name!r}, so its positions are not those of its file. "
            "`msadb align --to` with the reference's file keeps them."
        )
    if details.get("dropped"):
        notices.append(
            f"Run {run.run} kept its length, so it lacks the insertions that it dropped."
        )
    return notices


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
