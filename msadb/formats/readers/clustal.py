"""Clustal, and the variants of MUSCLE, Kalign, ProbCons, MSAProbs, T-Coffee and PROMALS."""

import re
from collections.abc import Iterator

from msadb.formats import limits
from msadb.formats.readers.interleaved import InterleavedRows, name_and_rest
from msadb.formats.records import Record
from msadb.formats.sniff import CLUSTAL_TITLE
from msadb.formats.text import COLOUR_CODE, Text

_NOT_A_ROW = re.compile(r"[\s*:.+]*$|\s[\s\d]*$|\s*(?:#|//|Conservation:|Consensus_(?:aa|ss):)")
_TITLE = re.compile(rf"^[^\S\n]*+(?:{CLUSTAL_TITLE})", re.MULTILINE)


def read(text: Text) -> Iterator[Record]:
    """The rows, without conservation marks and running counts."""
    text.refuse_short_lines(limits.MAX_PARSED_LINES)
    head = COLOUR_CODE.sub("", text.head).replace("\xa0", " ")
    title = _TITLE.search(head)
    title_line = head.count("\n", 0, title.start()) + 1 if title else 0
    rows = InterleavedRows(text)
    for number, line in text.lines():
        if "\x1b" in line and not (line := COLOUR_CODE.sub("", line)).strip():
            continue
        rows.see(number)
        if number <= title_line or _NOT_A_ROW.match(line):
            continue
        if title and line.strip() == title[0].strip():
            raise text.error(number, "a second alignment starts. Give each a file of its own.")
        rows.add(*name_and_rest(line), number)
    return rows.records()
