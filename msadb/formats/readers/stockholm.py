"""Stockholm, with the descriptions and the secondary structure lines."""

import re
from collections import defaultdict
from collections.abc import Iterator

from msadb.formats import limits
from msadb.formats.readers.interleaved import InterleavedRows, RowKey, name_and_rest
from msadb.formats.records import Record
from msadb.formats.text import Text

_HEADER = re.compile(r"^[^\S\n]*+#\s?STOCKHOLM", re.IGNORECASE | re.MULTILINE)


class StockholmAlignment:
    """One alignment of a file. `structures` has pieces of SS lines; under None, of SS_cons."""

    def __init__(self, text: Text) -> None:
        self.rows = InterleavedRows(text)
        self.descriptions: dict[str, list[str]] = defaultdict(list)
        self.structures: dict[RowKey | None, list[tuple[int, str]]] = defaultdict(list)

    def take_markup(self, line: str, number: int) -> None:
        """Keep what msadb uses of a line that starts with `#`."""
        match line.split(maxsplit=3):
            case ["#=GS", name, "DE", description]:
                self.descriptions[name].append(description.strip())
            case ["#=GR", name, "SS", piece]:
                self.structures[self.rows.latest(name)].append((number, piece.strip()))
            case ["#=GC", "SS_cons", piece]:
                self.structures[None].append((number, piece))


def read(text: Text) -> Iterator[Record]:
    """The rows of every alignment. A header is a row's name and its DE lines."""
    count = 0
    for alignment in alignments(text):
        count += 1
        for name, row, line in alignment.rows.records():
            yield " ".join([name, *alignment.descriptions.get(name, ())]), row, line
    if count > 1:
        text.notice(f"holds {count:,} alignments, whose sequences were all read.")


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
