"""The matrix of a Nexus DATA or CHARACTERS block."""

import re
from collections.abc import Iterator

from msadb.core.alphabet import Alphabet
from msadb.formats import limits
from msadb.formats.nexus_syntax import QUOTED, Command, commands, unquoted
from msadb.formats.records import Record, fill_from_first_row, too_many_records
from msadb.formats.text import Text, excerpt

_SETTING = re.compile(rf"(\w+)(?:\s*=\s*({QUOTED}|\S+))?")
_NAMED_LINE = re.compile(rf"\s*({QUOTED}|\S+)(.*)")
_STATE_SET = re.compile(r"[{(]([A-Za-z,/]+)[})]")
_CODE_OF_BASES = {
    frozenset(Alphabet.NUCLEOTIDE.meaning(code)): code for code in Alphabet.NUCLEOTIDE.letters
}


def read(text: Text) -> Iterator[Record]:
    """The rows of the first matrix of sequences."""
    settings: dict[str, str] = {}
    records: list[Record] = []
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
            settings |= {k.lower(): unquoted(v) for k, v in _SETTING.findall(command.body)}
        elif command.keyword == "matrix" and command.block in ("data", "characters", "unaligned"):
            kind = settings.get("datatype", "dna").lower()
            if records or kind in ("standard", "continuous", "restriction"):
                why = "only one is read" if records else f"its data are {kind}, not sequences"
                text.notice(f"left out the matrix on line {command.line}: {why}.")
            else:
                records = _matrix(command, settings, text)
    if not records:
        raise text.error(
            None, "this Nexus file has no DNA, RNA or protein matrix. Export the sequences too."
        )
    return iter(records)


def _matrix(command: Command, settings: dict[str, str], text: Text) -> list[Record]:
    if any(settings.get(key, "no").lower() != "no" for key in ("transpose", "nolabels")):
        raise text.error(
            command.line, "the matrix is transposed or unlabelled. Export one named row per taxon."
        )
    count, width = (_count(settings, key, command.line, text) for key in ("ntax", "nchar"))
    if count > limits.MAX_RECORDS:
        raise too_many_records(text.origin)
    body = command.body.replace(",", "\n") if command.block == "unaligned" else command.body
    lines = [pair for pair in enumerate(body.split("\n"), command.line) if pair[1].strip()]
    protein = settings.get("datatype", "").lower() == "protein"
    readings = [_by_name(lines, protein), _by_length(lines, width, protein)]
    if settings.get("interleave", "no").lower() == "no" and width:
        readings.reverse()
    first_fault = None
    for records in map(list, readings):
        if fault := _fault(records, count, width, command.line):
            first_fault = first_fault or fault
            continue
        if any(_STATE_SET.search(_split(line)[1]) for _, line in lines):
            text.notice("sets of states, such as {AG}, were read as ambiguity codes.")
        return _with_plain_symbols(records, settings)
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


def _split(line: str) -> tuple[str, str]:
    named = _NAMED_LINE.match(line)
    assert named  # Blank lines have been left out.
    return unquoted(named[1]), named[2]


def _letters(piece: str, protein: bool) -> str:
    if piece.isalpha():
        return piece

    def code(states: re.Match[str]) -> str:
        bases = frozenset(Alphabet.NUCLEOTIDE.normalise(states[1])) - set(",/")
        return "X" if protein else _CODE_OF_BASES.get(bases, "N")

    return _STATE_SET.sub(code, "".join(piece.split()))


def _fault(records: list[Record], count: int, width: int, line: int) -> tuple[int, str] | None:
    for name, row, number in records:
        if width and len(row) != width:
            return number, f"{excerpt(name)} has {len(row):,} columns, but NCHAR is {width:,}"
    if count and len(records) != count:
        return line, f"the matrix has {len(records):,} rows, but NTAX is {count:,}"
    return None


def _with_plain_symbols(records: list[Record], settings: dict[str, str]) -> list[Record]:
    """The rows with the file's own match, gap and missing symbols replaced."""
    if len(mark := settings.get("matchchar", "")) == 1 and len({len(r[1]) for r in records}) == 1:
        records = fill_from_first_row(records, mark)
    plain = {
        ord(symbol): usual
        for key, usual in (("missing", "?"), ("gap", "-"))
        if len(symbol := settings.get(key, "")) == 1 and not symbol.isalpha() and symbol != "-"
    }
    return [(name, row.translate(plain), line) for name, row, line in records]
