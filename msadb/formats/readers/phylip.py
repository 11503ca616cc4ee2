"""PHYLIP. A file does not say its dialect, so each is tried against the counts in its header.

It may be strict or relaxed, and interleaved or sequential. Where rows are mostly dots, a dot is the
first row's letter.
"""

import re
from collections.abc import Callable, Iterator
from itertools import product

import numpy as np

from msadb.core.alphabet import GAP_LETTERS, RESIDUE_LETTERS
from msadb.core.units import listed
from msadb.formats import limits
from msadb.formats.readers.interleaved import name_and_rest
from msadb.formats.records import Record, fill_from_first_row, tidy_piece, too_many_records
from msadb.formats.text import Text, excerpt

Line = tuple[int, str]
Splitter = Callable[[str], tuple[str, str]]
_Draft = list[tuple[str, list[Line]]]  # Each name with its pieces.

_HEADER = re.compile(r"\s*(\d{1,12})\s+(\d{1,12})(?:\s+[A-Za-z])*\s*$")
_COMMENT = re.compile(r"\s*(?:#\s|//)")
_WIDE_SPACE = re.compile(r"\s\s|\t")
_EXPECTED = f"{RESIDUE_LETTERS}{GAP_LETTERS} \t".encode()
_UNCOUNTED = str.maketrans("", "", "0123456789 \t\xa0")


def read(text: Text) -> Iterator[Record]:
    """The rows of the data set."""
    text.refuse_short_lines(limits.MAX_REPARSED_LINES)
    lines = text.lines()
    for header_line, line in lines:  # noqa: B007
        if header := _HEADER.match(line):
            break
    else:
        raise text.error(
            None, "PHYLIP starts with the numbers of rows and columns. Check --input-format."
        )
    count, width = int(header[1]), int(header[2])
    if count > limits.MAX_RECORDS:
        raise too_many_records(text.origin)
    body = []
    for number, line in lines:
        if (another := _HEADER.match(line)) and int(another[1]) == count and not line[-1].isalpha():
            raise text.error(number, "a second data set starts. Give each a file of its own.")
        if not _COMMENT.match(line):
            body.append((number, line))
    if not (count and body):
        return iter(())
    draft = _fitting_dialect(body, count, width, header_line, text)
    records = [
        (
            name,
            b"".join(tidy_piece(name, piece, at, text.origin) for at, piece in pieces).decode(),
            0,
        )
        for name, pieces in draft
    ]
    return iter(_with_dots_filled(records, text))


def _fitting_dialect(body: list[Line], count: int, width: int, line: int, text: Text) -> _Draft:
    fitting: list[_Draft] = []
    closest: _Draft = []
    fewest_faults = 0
    for split, arrange in product((name_and_rest, _strict, _spaced), (_interleaved, _sequential)):
        draft = arrange(body, count, width, split)
        faults = 3 * abs(len(draft) - count) + sum(_length(pieces) != width for _, pieces in draft)
        if not faults and len(body) == count and not any(_implausibility(draft, body)):
            return draft
        if not faults:
            fitting.append(draft)
        elif not closest or faults < fewest_faults:
            closest, fewest_faults = draft, faults
    if fitting:
        return _most_plausible(fitting, body, text)
    remedy = "Mend the header or the row, and check that the file is complete."
    for name, pieces in closest:
        if _length(pieces) != width:
            raise text.error(
                pieces[0][0],
                f"{excerpt(name)} has {_length(pieces):,} columns, but the PHYLIP header promises "
                f"{count:,} rows of {width:,}. {remedy}",
            )
    raise text.error(
        line, f"the PHYLIP header promises {count:,} rows, but {len(closest):,} follow. {remedy}"
    )


def _most_plausible(fitting: list[_Draft], body: list[Line], text: Text) -> _Draft:
    """Choose among dialects that all fit the header's counts, which can happen by chance."""
    oddities = [_implausibility(draft, body) for draft in fitting]
    best = [draft for draft, odd in zip(fitting, oddities, strict=True) if odd == min(oddities)]
    if len({tuple(name for name, _ in draft) for draft in best}) > 1:
        text.notice(
            "fits more than one PHYLIP dialect, and was read as the rows "
            f"{listed([name for name, _ in best[0]])}. If that is wrong, save it as FASTA."
        )
    return best[0]


def _implausibility(draft: _Draft, body: list[Line]) -> tuple[int, int]:
    """How many characters in the rows are not residues, and how many names are indented."""
    letters = "".join(piece for _, pieces in draft for _, piece in pieces).encode()
    name_lines = {pieces[0][0] for _, pieces in draft}
    indented = sum(number in name_lines and line[0].isspace() for number, line in body)
    return len(letters.translate(None, _EXPECTED)), indented


def _strict(line: str) -> tuple[str, str]:
    """A name of exactly ten characters."""
    return line[:10].strip(), line[10:]


def _spaced(line: str) -> tuple[str, str]:
    """A name of several words, which a tab or two spaces end."""
    name, *rest = _WIDE_SPACE.split(line.strip(), maxsplit=1)
    return name, "".join(rest)


def _interleaved(body: list[Line], count: int, _width: int, split: Splitter) -> _Draft:
    draft = []
    for row, (number, line) in enumerate(body[:count]):
        name, piece = split(line)
        later = body[row + count :: count]
        if all(split(line)[0] == name and split(line)[1].strip() for _, line in later):
            # Some programs repeat the names in every block.
            later = [(at, split(line)[1]) for at, line in later]
        draft.append((name, [(number, piece), *later]))
    return draft


def _sequential(body: list[Line], _count: int, width: int, split: Splitter) -> _Draft:
    draft: _Draft = []
    missing = 0
    for number, piece in body:
        if missing <= 0:
            name, piece = split(piece)
            draft.append((name, []))
            missing = width
        draft[-1][1].append((number, piece))
        missing -= len(piece if piece.isalpha() else piece.translate(_UNCOUNTED))
    return draft


def _length(pieces: list[Line]) -> int:
    return len("".join(piece for _, piece in pieces).translate(_UNCOUNTED))


def _with_dots_filled(records: list[Record], text: Text) -> list[Record]:
    """PAML and old PHYLIP write a dot for the first row's letter. Elsewhere a dot is a gap."""
    first = records[0][1]
    dots = np.array([row.count(".") for _, row, _ in records[1:]])
    if "." in first or not dots.size or np.median(dots) <= len(first) / 2:
        return records
    text.notice("the rows are mostly dots, which were read as the letters of the first row.")
    return fill_from_first_row(records, ".")
