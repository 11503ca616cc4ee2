"""FASTQ, also with wrapped lines. Qualities serve only to find where a record ends."""

from collections.abc import Iterator

from msadb.formats import limits
from msadb.formats.records import Record, too_long
from msadb.formats.text import Text, excerpt, place

_REMEDY = "Check that the file is complete, and that each record has its four lines."


def read(text: Text) -> Iterator[Record]:
    """The reads, under their whole headers."""
    lines = ((number, line.strip()) for number, line in text.lines())
    started = False
    for number, header in lines:
        if not header.startswith("@"):
            if started and not header.startswith("#"):
                raise text.error(number, f"{excerpt(header)} is not a FASTQ header. {_REMEDY}")
            continue
        started = True
        name, pieces, length = header[1:], [], 0
        for _, line in lines:
            if line.startswith("+"):
                break
            pieces.append(line)
            length += len(line)
            if length > limits.MAX_SEQUENCE_LENGTH:
                raise too_long(name, place(text.origin, number))
        else:
            raise text.error(number, f"{excerpt(name)} has no '+' line. {_REMEDY}")
        # A line of qualities may start with '@' or '+', so only their count tells where they end.
        qualities = 0
        while qualities < length and (quality := next(lines, None)):
            qualities += len(quality[1])
        if qualities != length:
            raise text.error(
                number,
                f"{excerpt(name)} has {length:,} bases but {qualities:,} qualities. {_REMEDY}",
            )
        yield name, "\n".join(pieces), number + 1
