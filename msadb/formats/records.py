"""From a reader's raw records to checked names and rows. Every format passes through here."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator

import numpy as np

from msadb.core.alphabet import GAP_LETTERS, RESIDUE_LETTERS
from msadb.core.errors import InputError
from msadb.core.sequence import Sequence
from msadb.core.units import counted, listed
from msadb.formats import limits
from msadb.formats.text import COLOUR_CODE, excerpt, place

# A name, its letters as the file has them, and the line on which those start (0 if unknown).
Record = tuple[str, str, int]
Row = tuple[str, str]

_ROW_BYTES = (RESIDUE_LETTERS + GAP_LETTERS).encode()
_GAP_BYTES = GAP_LETTERS.encode()
_ASCII_SPACES = b" \t\n\r\v\f"
_DIGITS = b"0123456789"
# Text that was pasted from a web page or a word processor.
_PASTED_SPACE = re.compile(r"[^\S\n]|[\u200b-\u200f\u2060\ufeff]")
_PASTED_DASH = re.compile(r"[\u2010-\u2013\u2212]")
_STRAY = re.compile(r"[^A-Za-z*?#$.~0-9\s-]", re.ASCII)
_NUMBER_AFTER_LETTER = re.compile(r"\d(?<=[^\s\d]\d)\d*")
_UNSTORABLE = re.compile(r"[\0\ud800-\udfff]")
_LINE_BREAK = re.compile(r"[\r\n]+")


def checked_rows(records: Iterable[Record], origin: str, notices: list[str]) -> Iterator[Row]:
    """Each record's name and row of letters and gaps. Adds to `notices` once exhausted."""
    names = []
    unnamed, numbered, broken = [], [], []
    for position, (name, raw, line) in enumerate(records, 1):
        if position > limits.MAX_RECORDS:
            raise too_many_records(origin)
        if len(name) > limits.MAX_HEADER_LENGTH:
            raise InputError(
                f"{origin}, record {position}: the header {excerpt(name)} is longer than the limit "
                f"of {limits.MAX_HEADER_LENGTH:,} characters. Shorten it."
            )
        name = name.strip()
        if not name:
            name = f"unnamed_{position}"
            unnamed.append(name)
        elif not name.isprintable():
            if unstorable := _UNSTORABLE.search(name):
                raise InputError(
                    f"{origin}, record {position}: the name {excerpt(name)} holds "
                    f"{unstorable[0]!r}, which is not text. Remove it."
                )
            name, breaks = _LINE_BREAK.subn(" ", name)
            if breaks:
                broken.append(name)
        row = raw.replace("\n", "")
        if not row.isascii() or row.encode().translate(None, _ROW_BYTES):
            row, had_numbers = tidy_row((name, raw, line), origin)
            if had_numbers:
                numbered.append(name)
        if len(row) > limits.MAX_SEQUENCE_LENGTH:
            raise too_long(name, place(origin, line))
        names.append(name)
        yield name, row
    if not names:
        raise InputError(f"{origin} holds no sequences. Check that it is the right input.")
    if unnamed:
        notices.append(f"{origin}: records without a name are called {listed(unnamed)}.")
    if broken:
        notices.append(f"{origin}: line breaks became spaces in the names {_some(broken)}.")
    if numbered:
        notices.append(f"{origin}: position numbers were left out of {_some(numbered)}.")
    if len(set(names)) < len(names):
        repeated = [name for name, count in Counter(names).items() if count > 1]
        notices.append(
            f"{origin}: duplicate names, each used more than once: {_some(repeated)}. "
            "All of the records are kept."
        )


def tidy_row(record: Record, origin: str) -> tuple[str, bool]:
    """A record's letters and gaps without spaces and position numbers, and whether it had any."""
    name, raw, line = record
    if len(raw) > 3 * limits.MAX_SEQUENCE_LENGTH:
        raise too_long(name, place(origin, line))
    raw = COLOUR_CODE.sub("", raw)
    if not raw.isascii():
        raw = _PASTED_DASH.sub("-", _PASTED_SPACE.sub(" ", raw))
    packed = raw.encode("ascii", "backslashreplace").translate(None, _ASCII_SPACES)
    if not packed.translate(None, _ROW_BYTES):
        return packed.decode(), False
    if stray := _STRAY.search(raw) or _misplaced_number(raw):
        where = place(origin, line and line + raw.count("\n", 0, stray.start()))
        remedy = (
            "A header must start a line of its own: add a line break before it."
            if stray[0] == ">"
            else "Remove it, or write X or N for an unknown residue."
        )
        raise InputError(
            f"{where}: the sequence {excerpt(name)} holds {excerpt(stray[0])}, "
            f"which is neither a residue nor a gap. {remedy}"
        )
    return packed.translate(None, _DIGITS).decode(), True


def tidy_piece(name: str, piece: str, line: int, origin: str) -> bytes:
    """`tidy_row` for one line of a row. Most need no tidying, and there may be millions."""
    letters = piece.encode()
    if letters.translate(None, _ROW_BYTES):
        return tidy_row((name, piece, line), origin)[0].encode()
    return letters


def _misplaced_number(raw: str) -> re.Match[str] | None:
    """Digits that cannot be a position: a typing slip, or a header that has lost its `>`."""
    for number in _NUMBER_AFTER_LETTER.finditer(raw):
        if raw[number.end() : number.end() + 1].strip() or len(number[0]) > 12:
            return number
        before = raw[raw.rfind("\n", 0, number.start()) + 1 : number.start()]
        if int(number[0]) < len(before.encode().translate(None, _ASCII_SPACES + _DIGITS)):
            return number
    return None


def ungapped_sequences(rows: Iterable[Row], origin: str, notices: list[str]) -> list[Sequence]:
    """The rows as sequences to be aligned."""
    sequences = []
    gapped = 0
    for name, row in rows:
        if "-" in row or "." in row or "~" in row:
            row = row.encode().translate(None, _GAP_BYTES).decode()
            gapped += 1
        sequences.append(Sequence(name, row))
    if gapped:
        notices.append(f"{origin}: gaps were removed from {counted(gapped, 'sequence')}.")
    if empty := [sequence.name for sequence in sequences if not sequence.residues]:
        notices.append(
            f"{origin}: {counted(len(empty), 'empty record')}, kept as gaps only: {_some(empty)}."
        )
    return sequences


def fill_from_first_row(records: list[Record], mark: str) -> list[Record]:
    """Equally long rows, with every `mark` spelled out."""
    first = np.frombuffer(records[0][1].encode("utf-32-le"), np.uint32)
    filled = []
    for name, row, line in records:
        letters = np.frombuffer(row.encode("utf-32-le"), np.uint32)
        row = np.where(letters == ord(mark), first, letters).tobytes().decode("utf-32-le")
        filled.append((name, row, line))
    return filled


def too_long(name: str, where: str) -> InputError:
    """The error for a sequence past the limit."""
    return InputError(
        f"{where}: the sequence {excerpt(name)} is longer than the limit of "
        f"{limits.MAX_SEQUENCE_LENGTH:,} residues. Cut out the region to be aligned."
    )


def too_many_records(origin: str) -> InputError:
    """The error for a file past the limit."""
    return InputError(
        f"{origin} holds more than the limit of {limits.MAX_RECORDS:,} sequences. "
        "Split it, or remove redundant sequences."
    )


def _some(names: list[str]) -> str:
    return listed([name if len(name) <= 60 else name[:60] + "…" for name in names])
