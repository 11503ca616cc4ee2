"""Writing segment annotations as GFF3, BED or a table, all of which msadb reads back."""

import csv
import io
from collections import Counter
from collections.abc import Mapping
from collections.abc import Sequence as ListLike
from pathlib import Path
from typing import BinaryIO
from urllib.parse import quote

from msadb.core.annotation import MIN_WEIGHT
from msadb.core.errors import InputError
from msadb.core.escaping import spreadsheet_safe
from msadb.core.layout import Layout
from msadb.core.segment import MAX_WEIGHT, Segment, Segments
from msadb.core.sequence import Sequence, first_word
from msadb.core.units import listed
from msadb.formats.annotations.intervals import BED_FULL_SCORE, COLUMN_COORDINATES
from msadb.formats.output import COMPRESSED_SUFFIXES

EXPORT_FORMATS = {"gff3": (".gff3", ".gff"), "bed": (".bed",), "table": (".tsv", ".tab", ".txt")}

_BY_EXTENSION = {suffix: name for name, suffixes in EXPORT_FORMATS.items() for suffix in suffixes}
_GFF_PLAIN = ".:^*$@!+_?-|"


def choose_annotation_format(path: Path | None, format: str | None) -> str:
    """The format that the user named, else the one of the file's extension, else GFF3."""
    if format is not None:
        name = _BY_EXTENSION.get(f".{format.lower()}", format.lower())
        if name not in EXPORT_FORMATS:
            raise InputError(
                f"Annotations cannot be written as {format!r}. "
                f"Use one of {', '.join(EXPORT_FORMATS)}."
            )
        return name
    if path is not None and path.suffix.lower() in COMPRESSED_SUFFIXES:
        path = Path(path.stem)
    return _BY_EXTENSION.get(path.suffix.lower(), "gff3") if path else "gff3"


def write_annotations(
    sequences: ListLike[Sequence],
    segments: Mapping[int, Segments] | ListLike[Segments],
    stream: BinaryIO,
    format: str = "gff3",
    layout: Layout | None = None,
) -> list[str]:
    """Write each sequence's segments, given by position. Returns notices for the user.

    With the `layout` of an alignment of these sequences, positions are its columns.
    """
    format = choose_annotation_format(None, format)
    words = Counter(first_word(sequence.name) for sequence in sequences)
    headers = Counter(sequence.name for sequence in sequences)
    stream.write(_preamble(format, in_columns=layout is not None).encode())
    by_row = sorted(segments.items()) if isinstance(segments, Mapping) else [*enumerate(segments)]
    if format == "bed" and {_bed_score(item) for _, items in by_row for item in items} == {0}:
        stream.write(b"track useScore=1\n")  # Otherwise BED's 0 stands for no score.
    format_line = {"gff3": _gff_line, "bed": _bed_line, "table": _table_line}[format]
    ambiguous = []
    for row, row_segments in by_row:
        name = sequences[row].name
        label = first_word(name) if words[first_word(name)] == 1 else name
        if row_segments and headers[name] > 1:
            ambiguous.append(name)
        for segment in sorted(row_segments):
            if layout is not None:
                start, last = layout.row(row)[[segment.start, segment.end - 1]].tolist()
                segment = Segment(start, last + 1, segment.type, segment.weight)
            stream.write(format_line(label, segment).encode())
    if not ambiguous:
        return []
    return [
        f"Several sequences are named {listed(sorted(set(ambiguous)))}: their lines look alike."
    ]


def _preamble(format: str, *, in_columns: bool) -> str:
    if format == "table":
        positions = "start_column\tend_column" if in_columns else "start\tend"
        return f"name\t{positions}\ttype\tweight\n"
    version = "##gff-version 3\n" if format == "gff3" else ""
    return version + (f"{COLUMN_COORDINATES}\n" if in_columns else "")


def _gff_line(label: str, segment: Segment) -> str:
    name, kind = quote(label, safe=_GFF_PLAIN), quote(segment.type, safe=_GFF_PLAIN + " /(),'")
    span = f"{segment.start + 1}\t{segment.end}"
    phase = "0" if segment.type == "CDS" else "."  # GFF3 requires one of every CDS.
    return f"{name}\tmsadb\t{kind}\t{span}\t{segment.weight:g}\t.\t{phase}\t.\n"


def _bed_score(segment: Segment) -> int:
    return round((segment.weight - MIN_WEIGHT) / (MAX_WEIGHT - MIN_WEIGHT) * BED_FULL_SCORE)


def _bed_line(label: str, segment: Segment) -> str:
    name, kind = _bed_cell(label), _bed_cell(segment.type)
    return f"{name}\t{segment.start}\t{segment.end}\t{kind}\t{_bed_score(segment)}\t.\n"


def _bed_cell(text: str) -> str:
    """BED has no quoting, so it is used only where msadb would read something else without."""
    return '"' + text.replace('"', '""') + '"' if text.startswith('"') or "\t" in text else text


def _table_line(label: str, segment: Segment) -> str:
    line = io.StringIO()
    name, kind = spreadsheet_safe(label), spreadsheet_safe(segment.type)
    cells = [name, segment.start + 1, segment.end, kind, f"{segment.weight:g}"]
    csv.writer(line, delimiter="\t", lineterminator="\n").writerow(cells)
    return line.getvalue()
