"""Stockholm, with the descriptions, the secondary structure lines and other markup.

The header is the name and its `DE` lines. An imported alignment keeps its `#=GF` and `#=GC` lines.
"""

import re
from collections import defaultdict
from collections.abc import Iterator

from msadb.core.annotation import AnnotatedSegment, AnnotationEntry
from msadb.core.markup import Markup
from msadb.core.segment import MAX_WEIGHT
from msadb.formats import limits
from msadb.formats.brackets import OPENING_BRACKET, Brackets
from msadb.formats.readers.interleaved import InterleavedRows, RowKey, name_and_rest
from msadb.formats.records import Record
from msadb.formats.text import Text, excerpt

_HEADER = re.compile(r"^[^\S\n]*+#\s?STOCKHOLM", re.IGNORECASE | re.MULTILINE)
_ASCII_WORD = re.compile(r"[!-~]+")


class StockholmAlignment:
    """One alignment of a file. `structures` has pieces of SS lines; under None, of SS_cons."""

    def __init__(self, text: Text) -> None:
        self.rows = InterleavedRows(text)
        self.descriptions: dict[str, list[str]] = defaultdict(list)
        self.structures: dict[RowKey | None, list[tuple[int, str]]] = defaultdict(list)
        self._features: list[tuple[str, str]] = []
        self._columns: dict[str, list[str]] = defaultdict(list)

    def take_markup(self, line: str, number: int) -> None:
        """Keep what msadb uses of a line that starts with `#`."""
        match line.split(maxsplit=2):
            case ["#=GF", tag, *words] if _ASCII_WORD.fullmatch(tag):
                self._features.append((tag, "".join(words).rstrip()))
            # PP_cons is another program's confidence, which no longer holds once rows are added.
            case ["#=GC", tag, piece] if tag != "PP_cons":
                self._columns[tag].append(piece.rstrip())
        match line.split(maxsplit=3):
            case ["#=GS", name, "DE", description]:
                self.descriptions[name].append(description.strip())
            case ["#=GR", name, "SS", piece]:
                self.structures[self.rows.latest(name)].append((number, piece.strip()))
            case ["#=GC", "SS_cons", piece]:
                self.structures[None].append((number, piece))

    def markup(self, width: int, text: Text) -> Markup | None:
        """The `#=GF` lines, and the `#=GC` lines that have a letter for each column."""
        columns = []
        for tag, pieces in self._columns.items():
            line = "".join(pieces)
            if len(line) == width and _ASCII_WORD.fullmatch(tag + line):
                columns.append((tag, line))
            else:
                text.notice(f"left out #=GC {excerpt(tag)}, which lacks one letter per column.")
        return Markup(tuple(self._features), tuple(columns)) if self._features or columns else None


def read(text: Text, found: list[StockholmAlignment] | None = None) -> Iterator[Record]:
    """The rows of every alignment. A header is a row's name and its DE lines.

    If the file holds just one alignment, that is added to `found`.
    """
    count = structured = 0
    for alignment in alignments(text):
        count += 1
        for key, (name, row, line) in zip(
            alignment.rows.rows, alignment.rows.records(), strict=True
        ):
            header = " ".join([name, *alignment.descriptions.get(name, ())])
            if pieces := alignment.structures.get(key):
                structured += len(row)
                if structured <= limits.MAX_STRUCTURE_RESIDUES:
                    _keep_stems(header, row, pieces, text)
            yield header, row, line
    if structured > limits.MAX_STRUCTURE_RESIDUES and text.annotations:
        text.annotations.clear()
        text.notice(
            f"left out the SS lines, which have over {limits.MAX_STRUCTURE_RESIDUES:,} columns."
        )
    if count == 1 and found is not None:
        found.append(alignment)
    if count > 1:
        text.notice(f"holds {count:,} alignments, whose sequences were all read.")


def _keep_stems(header: str, row: str, pieces: list[tuple[int, str]], text: Text) -> None:
    """An RNA's own structure comes along with it. SS_cons may be a mere prediction, so does not."""
    structure, line = "".join(piece for _, piece in pieces), pieces[0][0]
    if len(structure) == len(row) and OPENING_BRACKET.search(structure):
        stems = Brackets.of(structure).stems(row)
        segments = tuple(AnnotatedSegment(*stem, MAX_WEIGHT, line) for stem in stems)
        residues = re.sub(r"[.~-]", "", row)
        text.annotations.append(
            AnnotationEntry((header,), segments, text.origin, line, residues, by_residues=True)
        )


def alignments(text: Text) -> Iterator[StockholmAlignment]:
    """Each alignment in turn."""
    text.refuse_short_lines(limits.MAX_PARSED_LINES)
    header = _HEADER.search(text.head)
    header_line = text.head.count("\n", 0, header.start()) + 1 if header else 0
    alignment = StockholmAlignment(text)
    closed = False
    for number, indented in text.lines():
        alignment.rows.see(number)
        line = indented.lstrip()
        if number <= header_line:
            continue
        if line.startswith("//") or _HEADER.match(line):
            if alignment.rows.rows:
                yield alignment
                alignment = StockholmAlignment(text)
            closed = line.startswith("//")
        elif line.startswith("#"):
            alignment.take_markup(line, number)
        elif closed and len(line.split()) != 2:
            text.notice(f"left out line {number}, which follows the closing '//'.")
        else:
            closed = False
            alignment.rows.add(*name_and_rest(line), number)
    if alignment.rows.rows:
        text.notice("the closing '//' is missing. Check that the file is complete.")
        yield alignment
