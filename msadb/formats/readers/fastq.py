"""FASTQ, also with wrapped lines. Qualities are Phred+33, and serve only for trimming."""

from collections.abc import Iterator

import numpy as np

from msadb.formats import limits
from msadb.formats.quality import Trimmer
from msadb.formats.records import Record, too_long
from msadb.formats.text import Text, excerpt, place

_REMEDY = "Check that the file is complete, and that each record has its four lines."


def read(text: Text) -> Iterator[Record]:
    """The reads, under their whole headers."""
    lines = ((number, line.strip()) for number, line in text.lines())
    started = False
    trimmer = None if text.trim_quality is None else Trimmer(text.trim_quality)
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
        qualities, marks = 0, []
        while qualities < length and (quality := next(lines, None)):
            qualities += len(quality[1])
            marks.append(quality[1])
        if qualities != length:
            raise text.error(
                number,
                f"{excerpt(name)} has {length:,} bases but {qualities:,} qualities. {_REMEDY}",
            )
        if trimmer:
            codes = np.frombuffer("".join(marks).encode("ascii", "replace"), np.uint8)
            yield *trimmer.trim(name, "".join(pieces), codes - 33.0), number + 1
        else:
            yield name, "\n".join(pieces), number + 1
    if trimmer:
        text.notice(trimmer.summary())
