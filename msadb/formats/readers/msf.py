"""GCG MSF. Rows may stop early, and the stated lengths are not always right.

A wrong length in the header gives a notice.
"""

import re
from collections import Counter
from collections.abc import Iterator

from msadb.core.units import listed
from msadb.formats import limits
from msadb.formats.readers.interleaved import InterleavedRows, RowKey, name_and_rest
from msadb.formats.records import Record, too_many_records
from msadb.formats.text import Text, excerpt

_NAME = re.compile(r"\s*Name:\s*(\S+)(?:.*?\sLen:\s*(\d{1,12}))?")
_WIDTH = re.compile(r"\bMSF:\s*(\d{1,12})")
_NOT_A_ROW = re.compile(r"[\s\d]*$|\s*[!#]")


def read(text: Text) -> Iterator[Record]:
    """The rows in the order of the header, padded to one width."""
    text.refuse_short_lines(limits.MAX_PARSED_LINES)
    lines = text.lines()
    lengths, stated_width = _header(lines, text)
    rows = InterleavedRows(text)
    copies = Counter(name for name, _ in lengths)
    occurrences: Counter[str] = Counter()
    for number, line in lines:
        name, piece = name_and_rest(line)
        if (name, 0) in lengths and not piece.replace(" ", "").isdigit():
            # The header says how many rows share a name, so blank lines need not.
            occurrence = occurrences[name] % copies[name]
            occurrences[name] += 1
            rows.add_to((name, occurrence), piece, number)
        elif not _NOT_A_ROW.match(line):
            raise text.error(
                number, f"{excerpt(name)} has no 'Name:' line above. Add one, or mend the name."
            )
    found = {key: row.letters for key, row in rows.rows.items()}
    width = max(map(len, found.values()), default=0)
    short = [key[0] for key, length in lengths.items() if len(found.get(key, b"")) < length]
    if short and (width < stated_width or len(found) < len(lengths)):
        raise text.error(
            None,
            f"the rows of {listed(short)} end before their stated length. "
            "Check that the file is complete, or mend the lengths in its header.",
        )
    if stated_width not in (0, width):
        text.notice(
            f"the header gives a length of {stated_width:,}, but the rows have {width:,} columns. "
            "They were read as they are."
        )
    if short:
        text.notice(
            f"the rows of {listed(short)} are shorter than the header says, and were padded "
            "with gaps. Check that the file is complete."
        )
    for key in lengths:
        yield key[0], found.get(key, b"").decode().ljust(width, "-"), 0


def _header(lines: Iterator[tuple[int, str]], text: Text) -> tuple[dict[RowKey, int], int]:
    """The stated length of each row and of the alignment; 0 where there is none."""
    lengths: dict[RowKey, int] = {}
    seen: Counter[str] = Counter()
    width = 0
    for _, line in lines:
        if entry := _NAME.match(line):
            lengths[entry[1], seen[entry[1]]] = int(entry[2] or 0)
            seen[entry[1]] += 1
            if len(lengths) > limits.MAX_RECORDS:
                raise too_many_records(text.origin)
        elif stated := _WIDTH.search(line):
            width = int(stated[1])
        elif lengths and line.lstrip().startswith("//"):
            return lengths, width
    raise text.error(
        None, "MSF needs 'Name:' lines and then a line '//'. Check that the file is complete."
    )
