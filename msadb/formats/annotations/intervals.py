"""Files with one segment to a line: GFF3, BED and the plain table."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, islice
from urllib.parse import unquote

from msadb.core.annotation import (
    MIN_WEIGHT,
    AnnotatedSegment,
    AnnotationEntry,
    weight_of_share,
)
from msadb.core.errors import InputError
from msadb.core.segment import MAX_WEIGHT
from msadb.core.units import counted
from msadb.formats import limits
from msadb.formats.annotations.features import uniprot_gff_type
from msadb.formats.annotations.gff import GffSpans
from msadb.formats.annotations.types import segment_type
from msadb.formats.counting import check_segments, count_ahead
from msadb.formats.delimited import SUMMARY_ROW, TableRow, column_key, delimited_rows
from msadb.formats.text import Text, excerpt

BED_FULL_SCORE = 1000
COLUMN_COORDINATES = "# positions are alignment columns"

_SAMPLED_ROWS = 1000
_Labelled = tuple[str, AnnotatedSegment]
_TITLES = {
    "name": ("name", "sequence", "seq", "id", "seqid", "sequenceid", "sequencename", "seqname",
             "accession", "protein", "header", "chrom", "label"),
    "start": ("start", "begin", "from", "first", "startpos", "startposition"),
    "end": ("end", "stop", "to", "last", "endpos", "endposition"),
    "type": ("type", "feature", "kind", "segment", "segmenttype", "class", "ss", "annotation"),
    "weight": ("weight", "score", "confidence"),
}  # fmt: skip
_NO_VALUE = ("", ".", "-", "na", "n/a", "#n/a", "nan", "null", "none")
# Spreadsheets add thousands separators and decimal zeros. `1.234` could be either, and is refused.
_POSITION = re.compile(r"\+?(-?\d{1,12}|\d{1,3}(?:[,' \xa0\u202f]\d{3}){1,3})(?:[.,]00?)?")
# R writes 100000 as 1e+05. With decimals, as in a spreadsheet's 1.23E+05, digits may be lost.
_ROUND_POSITION = re.compile(r"\d[eE]\+?0?\d")
_SEPARATORS = str.maketrans("", "", ",' \xa0\u202f")
_FORMULA_GUARD = re.compile(r"^'(?=[=+@-])")  # What `spreadsheet_safe` adds.
_ROW_OF_NUMBERS = re.compile(r"^[^#>\n].*?\d[^\w\n]++\d", re.MULTILINE)
_BED_USES_SCORES = re.compile(r"^track\b.*\buseScore=1", re.MULTILINE)
_BED_PREAMBLE = re.compile(r"track\s+\w+=|browser\s+(?:position|hide|pack|dense|full)\b")


def read_gff(text: Text) -> list[AnnotationEntry]:
    """GFF counts from 1 and includes the end. Its scores are weights if they fit that scale."""
    _check_ahead(text)
    labelled: list[_Labelled] = []
    left_out = 0
    spans = GffSpans(text, text.read_ahead(limits.MAX_PARSED_LINES))
    for line, cells in _data_rows(text, _until_fasta(delimited_rows(text, 5)), 3, "GFF"):
        cells = [*cells, "", "", "", ""][:9]
        label, source, kind, start, end, score, _, _, attributes = cells
        if source == "UniProtKB":
            kind = uniprot_gff_type(kind, attributes) or ""
            if not kind:
                left_out += 1
                continue
        weight = _number(score, MAX_WEIGHT, line, text)
        for first, last in spans.of(
            cells, line, _position(start, line, text), _position(end, line, text)
        ):
            segment = _segment(str(first), str(last), 1, unquote(kind), weight, line, text)
            labelled.append((unquote(label), segment))
    spans.report()
    if left_out:
        text.notice(f"left out {counted(left_out, 'feature')} such as variants and whole chains.")
    if odd := next((s for _, s in labelled if not MIN_WEIGHT <= s.weight <= MAX_WEIGHT), None):
        text.notice(
            f"the score {odd.weight:g} on line {odd.line} is not a weight from 1 to 10, "
            "so scores were ignored and every segment has weight 10."
        )
        labelled = _at_full_weight(labelled)
    genes = spans.genes.by_sequence()
    return [
        replace(entry, genes=tuple(genes.get(entry.labels[0], ())))
        for entry in _entries(labelled, text)
    ]


def read_bed(text: Text) -> list[AnnotationEntry]:
    """BED counts from 0 and leaves out the end. The name is the type; scores run to 1,000."""
    _check_ahead(text)
    return _bed_entries(delimited_rows(text, 3), text)


def read_table(text: Text, *, may_be_bed: bool = False) -> list[AnnotationEntry]:
    """Name, start, end, type and weight, in that order or under titles; counted as in GFF."""
    _check_ahead(text)
    rows = delimited_rows(text, 3)
    sample = list(islice(rows, _SAMPLED_ROWS))
    for at, (line, cells) in enumerate(sample):
        keys = [column_key(cell) for cell in cells]
        if "startcolumn" in keys:
            raise _columns_error(text, line)
        if "chromstart" in keys and may_be_bed:
            return _bed_entries(chain(sample, rows), text)
        if columns := _titled_columns(keys):
            body = (row for row in chain(sample[at + 1 :], rows) if row[1] != cells)
            return _table_entries(body, columns, text)
    if may_be_bed and _looks_like_bed(sample):
        text.notice("read as BED: positions count from 0, and scores run to 1,000.")
        return _bed_entries(chain(sample, rows), text)
    entries = _table_entries(chain(sample, rows), list(range(len(_TITLES))), text)
    if may_be_bed:
        text.notice(
            "read as name, start, end, type and weight, with positions that count from 1. "
            "If it is BED, end its name in .bed."
        )
    return entries


def has_segments(text: Text) -> bool:
    """Whether a table, among others, has titles of positions or rows of name, start, end, type."""
    return any(
        _titled_columns([column_key(cell) for cell in cells])
        or ([cell.isdecimal() for cell in cells[1:4]] == [True, True, False] and cells[3])
        for _, cells in islice(delimited_rows(text, 3), _SAMPLED_ROWS)
    )


def _titled_columns(keys: list[str]) -> list[int] | None:
    """Where each field is, with -1 for one that is missing; None if these are not titles."""
    name, start, end, kind, weight = (
        next((keys.index(title) for title in titles if title in keys), -1)
        for titles in _TITLES.values()
    )
    if start < 0 or end < 0:
        return None
    unclaimed = (at for at, key in enumerate(keys) if key and at not in (name, start, end, weight))
    if name < 0:
        name = next((at for at in unclaimed if at != kind), -1)
    return [name, start, end, kind if kind >= 0 else next(unclaimed, -1), weight]


def _looks_like_bed(sample: list[TableRow]) -> bool:
    return any(
        _BED_PREAMBLE.match(" ".join(cells))
        or (cells[5:6] in (["+"], ["-"], ["."]) and _is_position(cells[1]))
        or (len(cells) > 4 and re.fullmatch(r"(?:[1-9]\d\d|1000)(?:\.0+)?", cells[4]))
        for _, cells in sample
    )


def _bed_entries(rows: Iterable[TableRow], text: Text) -> list[AnnotationEntry]:
    labelled: list[_Labelled] = []
    weights: dict[str, float] = {}
    empty = 0
    for line, cells in _data_rows(text, rows, 1, "BED"):
        label, start, end, kind, score = [*cells, "", ""][:5]
        if score not in weights:
            share = _number(score, BED_FULL_SCORE, line, text) / BED_FULL_SCORE
            if not 0 <= share <= 1:
                raise text.error(line, f"the score is {score}. BED scores run from 0 to 1,000.")
            weights[score] = weight_of_share(share)
        if start == end and start.isdecimal():
            empty += 1
            continue
        whole = _segment(start, end, 0, kind, weights[score], line, text)
        labelled += [(label, block) for block in _blocks(whole, cells[9:12], text)]
        check_segments(len(labelled), text)
    if empty:
        text.notice(f"left out {counted(empty, 'feature')} of zero length.")
    all_zero = labelled and all(segment.weight == MIN_WEIGHT for _, segment in labelled)
    if all_zero and not _BED_USES_SCORES.search(text.head):
        text.notice("every score is 0, which BED uses for none, so every segment has weight 10.")
        labelled = _at_full_weight(labelled)
    return _entries(labelled, text)


def _blocks(whole: AnnotatedSegment, cells: list[str], text: Text) -> list[AnnotatedSegment]:
    """The blocks of BED12, from their count, sizes and starts; for other BED, the whole."""
    if len(cells) < 3 or not all(re.fullmatch(r"\d[\d, ]*+", cell) for cell in cells):
        return [whole]
    check_segments(max(cell.count(",") for cell in cells), text)
    count, sizes, starts = (
        [_position(number, whole.line, text) for number in re.findall(r"\d+", cell)]
        for cell in cells
    )
    blocks = [
        replace(whole, start=whole.start + start, end=whole.start + start + size)
        for start, size in zip(starts, sizes, strict=False)
    ]
    if count == [len(sizes)] == [len(starts)] and all(block.end <= whole.end for block in blocks):
        return [block for block in blocks if block.start < block.end]
    if not any("," in cell for cell in cells):
        return [whole]  # Other programs keep their own numbers in these columns.
    raise text.error(
        whole.line, "the blocks do not fit their count or their feature. Check columns 10 to 12."
    )


def _table_entries(
    rows: Iterable[TableRow], columns: list[int], text: Text
) -> list[AnnotationEntry]:
    picked = (
        (line, [cells[at] if 0 <= at < len(cells) else "" for at in columns])
        for line, cells in rows
        if not cells[0].startswith("#") or (len(cells) > columns[1] and cells[columns[1]].isdigit())
    )
    labelled: list[_Labelled] = []
    for line, cells in _data_rows(text, picked, 1, "table"):
        label, start, end, kind, value = cells
        label, kind = _FORMULA_GUARD.sub("", label), _FORMULA_GUARD.sub("", kind)
        weight = _number(value, MAX_WEIGHT, line, text)
        if not MIN_WEIGHT <= weight <= MAX_WEIGHT:
            raise text.error(line, f"the weight is {value}. Give one from 1 to 10, or none.")
        labelled.append((label, _segment(start, end, 1, kind, weight, line, text)))
    return _entries(labelled, text)


def _until_fasta(rows: Iterable[TableRow]) -> Iterator[TableRow]:
    for line, cells in rows:
        if cells[0].startswith(("##FASTA", ">")):
            return
        yield line, cells


def _data_rows(text: Text, rows: Iterable[TableRow], start: int, format: str) -> Iterator[TableRow]:
    """The rows whose cells `start` and `start + 1` are positions, without titles and comments."""
    count = 0
    for line, cells in rows:
        positions = cells[start : start + 2]
        numbers = 0
        for cell in positions:
            numbers += cell.isdigit() or _is_position(cell)
        if cells[0].startswith("#") and (format == "GFF" or numbers < 2):
            continue
        if numbers < 2 and _BED_PREAMBLE.match(" ".join(cells)):
            continue
        if format == "table" and count and SUMMARY_ROW.fullmatch(cells[0]) and not cells[3]:
            text.notice(f"left out line {line}, {excerpt(cells[0])}, which sums up the table.")
            continue
        if not count and not numbers and not any(re.match(r"-?\d", cell) for cell in positions):
            text.notice(f"line {line}, {excerpt(' '.join(cells).strip())}, was taken for a title.")
            continue
        if len(positions) < 2 or not all(positions) or not cells[0]:
            raise text.error(
                line,
                f"{excerpt(' '.join(cells).strip())} lacks a name, a start or an end. "
                f"Check that the cells of this {format} row are separated like the others.",
            )
        count += 1
        check_segments(count, text)
        yield line, cells


def _segment(
    start: str, end: str, first: int, kind: str, weight: float, line: int, text: Text
) -> AnnotatedSegment:
    """A segment from positions that count from `first`."""
    positions = _position(start, line, text), _position(end, line, text)
    if positions[0] < first:
        advice = " If the file is BED, end its name in .bed." if positions[0] == 0 else ""
        raise text.error(line, f"the start is {start}, but positions count from {first}.{advice}")
    if positions[1] <= positions[0] - first:
        raise text.error(line, f"{start} to {end} holds no residue. Put the start before the end.")
    kind = "segment" if kind in ("", ".") else segment_type(kind)
    return AnnotatedSegment(positions[0] - first, positions[1], kind, weight, line)


def _is_position(cell: str) -> bool:
    return bool(_POSITION.fullmatch(cell) or _ROUND_POSITION.fullmatch(cell))


def _position(cell: str, line: int, text: Text) -> int:
    if cell.isdecimal() and len(cell) <= 12:
        return int(cell)
    if _ROUND_POSITION.fullmatch(cell):
        return int(float(cell))
    if not (position := _POSITION.fullmatch(cell)):
        raise text.error(line, f"{excerpt(cell)} is not a position. Give a whole number.")
    return int(position[1].translate(_SEPARATORS))


def _number(cell: str, default: float, line: int, text: Text) -> float:
    if cell.casefold() in _NO_VALUE:
        return default
    if default == BED_FULL_SCORE and cell.translate(_SEPARATORS) == "1000":
        return BED_FULL_SCORE
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        raise text.error(
            line, f"{excerpt(cell)} is not a weight. Give a number, or none."
        ) from None


def _at_full_weight(labelled: list[_Labelled]) -> list[_Labelled]:
    return [
        (
            label,
            AnnotatedSegment(segment.start, segment.end, segment.type, MAX_WEIGHT, segment.line),
        )
        for label, segment in labelled
    ]


def _entries(labelled: list[_Labelled], text: Text) -> list[AnnotationEntry]:
    by_label: dict[str, list[AnnotatedSegment]] = {}
    for label, segment in labelled:
        by_label.setdefault(label, []).append(segment)
    return [
        AnnotationEntry((label,), tuple(segments), text.origin, segments[0].line)
        for label, segments in by_label.items()
    ]


def _check_ahead(text: Text) -> None:
    count_ahead(text, _ROW_OF_NUMBERS)
    if (mark := text.head.find(COLUMN_COORDINATES)) >= 0:
        raise _columns_error(text, text.head.count("\n", 0, mark) + 1)


def _columns_error(text: Text, line: int) -> InputError:
    return text.error(
        line, "these positions are alignment columns. Export them in sequence coordinates."
    )
