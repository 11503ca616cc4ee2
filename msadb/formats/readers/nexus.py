"""The matrix of a Nexus DATA or CHARACTERS block.

The first DNA, RNA or protein matrix is read. `MATCHCHAR`, `EQUATE`, `GAP` and `MISSING` are spelled
out, and `{AG}` becomes `R`. The matrix may be transposed or unlabelled. Of mixed data, the columns
of the first type of sequence are read. `TOKENS` and counts of states are refused.
"""

import re
from collections.abc import Iterator

from msadb.formats import limits
from msadb.formats.nexus_syntax import QUOTED, Command, commands, unquoted
from msadb.formats.readers.nexus_format import (
    STATE_SET,
    data_type,
    is_set,
    parse_settings,
    sequence_columns,
    set_code,
    with_plain_symbols,
)
from msadb.formats.records import Record, too_many_records
from msadb.formats.text import Text, excerpt

_NAMED_LINE = re.compile(rf"\s*({QUOTED}|\S+)(.*)")
_WORD = re.compile(rf"{QUOTED}|\S+")


def read(text: Text) -> Iterator[Record]:
    """The rows of the first matrix of sequences."""
    settings: dict[str, str] = {}
    records: list[Record] = []
    taxa: list[str] = []
    text.refuse_short_lines(limits.MAX_REPARSED_LINES)
    document = "".join(text.blocks())
    if document.count(";") + document.count("[") > limits.MAX_SYNTAX_MARKS:
        raise text.error(
            None,
            f"past the limit of {limits.MAX_SYNTAX_MARKS:,} commands and comments. "
            "Export the matrix alone.",
        )
    for command in commands(document, text.origin):
        if command.keyword == "begin":
            settings = {key: value for key, value in settings.items() if key == "ntax"}
        elif command.keyword in ("dimensions", "format"):
            settings |= parse_settings(command.body)
        elif command.keyword == "taxlabels":
            taxa = [unquoted(word) for word in _WORD.findall(command.body)]
        elif command.keyword == "matrix" and command.block in ("data", "characters", "unaligned"):
            kind = data_type(settings)
            if records or kind in ("standard", "continuous", "restriction"):
                why = "only one is read" if records else f"its data are {kind}, not sequences"
                text.notice(f"left out the matrix on line {command.line}: {why}.")
            else:
                records = _matrix(command, settings, taxa, text)
    if not records:
        raise text.error(
            None, "this Nexus file has no DNA, RNA or protein matrix. Export the sequences too."
        )
    return iter(records)


def _matrix(
    command: Command, settings: dict[str, str], taxa: list[str], text: Text
) -> list[Record]:
    states = settings.get("statesformat", "statespresent"), settings.get("items", "states")
    if is_set(settings, "tokens") or not all("states" in value.lower() for value in states):
        raise text.error(
            command.line, "the matrix holds words or counts. Export it with a letter per residue."
        )
    count, width = (_count(settings, key, command.line, text) for key in ("ntax", "nchar"))
    if count > limits.MAX_RECORDS:
        raise too_many_records(text.origin)
    body = command.body.replace(",", "\n") if command.block == "unaligned" else command.body
    lines = [pair for pair in enumerate(body.split("\n"), command.line) if pair[1].strip()]
    protein, interleaved = data_type(settings) == "protein", is_set(settings, "interleave")
    transposed = is_set(settings, "transpose")
    unlabelled = is_set(settings, "nolabels") or not is_set({"labels": ""} | settings, "labels")
    if transposed or unlabelled:
        count = count or len(taxa)
        if not (count and width and count == len(taxa)):
            raise text.error(
                command.line,
                "the matrix is transposed or unlabelled, and its taxa are not all named. "
                "Give TAXLABELS and NCHAR, or export one named row per taxon.",
            )
    if transposed:
        count, width = width, count
    readings = [_by_name(lines, protein), _by_length(lines, width, protein)]
    if unlabelled:
        readings = [_by_order(lines, count if interleaved else 0, width, protein)]
    elif width and not interleaved:
        readings.reverse()
    first_fault = None
    for records in map(list, readings):
        if fault := _fault(records, count, width, command.line):
            first_fault = first_fault or fault
            continue
        if any(STATE_SET.search(_split(line)[1]) for _, line in lines):
            text.notice("sets of states, such as {AG}, were read as ambiguity codes.")
        if transposed or unlabelled:
            rows = [row for _, row, _ in records]
            rows = list(map("".join, zip(*rows, strict=True))) if transposed else rows
            records = [(name, row, command.line) for name, row in zip(taxa, rows, strict=True)]
        records = with_plain_symbols(sequence_columns(records, settings, text), settings)
        _refuse_digits(records, text)
        return records
    assert first_fault
    line, cause = first_fault
    raise text.error(line, f"{cause}. Mend DIMENSIONS or the row, and quote names with spaces.")


def _count(settings: dict[str, str], key: str, line: int, text: Text) -> int:
    value = settings.get(key, "0")
    if not re.fullmatch(r"\d{1,12}", value):
        raise text.error(line, f"{key.upper()} is {excerpt(value)}. Give a whole number.")
    return int(value)


def _by_name(lines: list[tuple[int, str]], protein: bool) -> Iterator[Record]:
    """Every line starts with a name. To Nexus, an underscore and a space are the same."""
    rows: dict[str, tuple[str, list[str], int]] = {}
    for number, line in lines:
        name, piece = _split(line)
        _, pieces, _ = rows.setdefault(name.replace("_", " "), (name, [], number))
        pieces.append(_letters(piece, protein))
    for name, pieces, number in rows.values():
        yield name, "".join(pieces), number


def _by_length(lines: list[tuple[int, str]], width: int, protein: bool) -> Iterator[Record]:
    """A row runs on over as many lines as it needs."""
    rows: list[tuple[str, list[str], int]] = []
    missing = 0
    for number, piece in lines:
        if missing <= 0:
            name, piece = _split(piece)
            rows.append((name, [], number))
            missing = width
        rows[-1][1].append(_letters(piece, protein))
        missing -= len(rows[-1][1][-1])
    for name, pieces, number in rows:
        yield name, "".join(pieces), number


def _by_order(
    lines: list[tuple[int, str]], interleaved_rows: int, width: int, protein: bool
) -> Iterator[Record]:
    """Rows without names take turns line by line, or else follow each other."""
    pieces = [_letters(line, protein) for _, line in lines]
    if interleaved_rows:
        turns = range(min(interleaved_rows, len(pieces)))
        rows = ["".join(pieces[turn::interleaved_rows]) for turn in turns]
    else:
        whole = "".join(pieces)
        rows = [whole[start : start + width] for start in range(0, len(whole), width)]
    for number, row in enumerate(rows, 1):
        yield f"row {number}", row, lines[0][0]


def _refuse_digits(records: list[Record], text: Text) -> None:
    """A digit in a matrix is a state, which must not be dropped as a position number."""
    for name, row, line in records:
        if digit := re.search(r"\d", row):
            raise text.error(
                line,
                f"{excerpt(name)} holds the state {digit[0]!r}, which is no residue. "
                "Say in EQUATE what it stands for, or export the sequences alone.",
            )


def _split(line: str) -> tuple[str, str]:
    named = _NAMED_LINE.match(line)
    assert named  # Blank lines have been left out.
    return unquoted(named[1]), named[2]


def _letters(piece: str, protein: bool) -> str:
    if piece.isalpha():
        return piece

    return STATE_SET.sub(lambda states: set_code(states[1], protein), "".join(piece.split()))


def _fault(records: list[Record], count: int, width: int, line: int) -> tuple[int, str] | None:
    for name, row, number in records:
        if width and len(row) != width:
            return number, f"{excerpt(name)} has {len(row):,} columns, but NCHAR is {width:,}"
    if count and len(records) != count:
        return line, f"the matrix has {len(records):,} rows, but NTAX is {count:,}"
    return None
