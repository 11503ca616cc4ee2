"""What the symbols of a Nexus matrix mean, by FORMAT (Maddison, Swofford and Maddison 1997)."""

import re

import numpy as np

from msadb.core.alphabet import Alphabet
from msadb.formats.nexus_syntax import QUOTED, unquoted
from msadb.formats.records import Record, fill_from_first_row
from msadb.formats.text import Text, excerpt

Settings = dict[str, str]
SEQUENCE_TYPES = ("dna", "rna", "nucleotide", "protein")
STATE_SET = re.compile(r"[{(]([^{}()]++)[})]")

_SETTING = re.compile(rf'(\w++)(?:\s*+=\s*+((?i:mixed)\s*+\([^()]*+\)|"[^"]*+"|{QUOTED}|\S+))?')
_EQUATION = re.compile(r"(\S)\s*+=\s*+([{(][^{}()]*+[})]|\S)")
_RANGE = re.compile(r"(?:([a-z]+):)?(\d{1,9})(?:-(\d{1,9}|\.)(?:\\([1-9]\d{0,8}))?)?")
_CODE_OF_BASES = {
    frozenset(Alphabet.NUCLEOTIDE.meaning(code)): code for code in Alphabet.NUCLEOTIDE.letters
}
_CODE_OF_AMINO_ACIDS = {frozenset("DN"): "B", frozenset("EQ"): "Z", frozenset("IL"): "J"}


def parse_settings(body: str) -> Settings:
    """The subcommands of FORMAT or DIMENSIONS. EQUATE may come several times."""
    settings: Settings = {}
    equations = []
    for key, value in _SETTING.findall(body):
        settings[key.lower()] = unquoted(value)
        if key.lower() == "equate":
            equations.append(unquoted(value))
    return settings | ({"equate": " ".join(equations)} if equations else {})


def is_set(settings: Settings, key: str) -> bool:
    """Whether a switch such as INTERLEAVE is on."""
    return settings.get(key, "no").lower() not in ("no", "false")


def data_type(settings: Settings) -> str:
    """The type in lower case; of MrBayes's `mixed(...)`, the first that is a sequence."""
    stated = settings.get("datatype", "dna").lower()
    kinds = re.findall(r"\b([a-z]++)\s*+:", stated) or [stated]
    return next((kind for kind in kinds if kind in SEQUENCE_TYPES), kinds[0])


def set_code(states: str, protein: bool) -> str:
    """The ambiguity code for a set of states."""
    letters = frozenset(filter(str.isalpha, states.upper()))
    if len(letters) == 1:
        return next(iter(letters))
    if protein:
        return _CODE_OF_AMINO_ACIDS.get(letters, "X")
    return _CODE_OF_BASES.get(frozenset("".join(letters).replace("U", "T")), "N")


def with_plain_symbols(records: list[Record], settings: Settings) -> list[Record]:
    """The rows with the file's own match, gap, missing and equated symbols replaced."""
    protein = data_type(settings) == "protein"

    def spellings(symbol: str) -> str:
        if len(symbol) != 1:
            return ""
        return symbol if is_set(settings, "respectcase") else symbol + symbol.swapcase()[0]

    if len({len(row) for _, row, _ in records}) == 1:
        for mark in set(spellings(settings.get("matchchar", ""))):
            records = fill_from_first_row(records, mark)
    plain = dict.fromkeys(spellings(settings.get("gap", "")), "-")
    missing = settings.get("missing", "")
    if missing.upper() not in ("-", "X", "X" if protein else "N"):
        plain |= dict.fromkeys(spellings(missing), "?")
    equated = {
        symbol: set_code(meaning, protein) if len(meaning) > 1 else plain.get(meaning, meaning)
        for symbol, meaning in _EQUATION.findall(settings.get("equate", ""))
    }
    either_case = {other: code for symbol, code in equated.items() for other in spellings(symbol)}
    table = {ord(symbol): code for symbol, code in (either_case | equated | plain).items()}
    return [(name, row.translate(table), line) for name, row, line in records]


def sequence_columns(records: list[Record], settings: Settings, text: Text) -> list[Record]:
    """The rows of a matrix of mixed types, with only the columns of `data_type`."""
    stated = "".join(settings.get("datatype", "").lower().split())
    if not stated.startswith("mixed") or not records:
        return records
    wanted, width = data_type(settings), min(len(row) for _, row, _ in records)
    kept = np.zeros(width, bool)
    kind = ""
    for part in dict.fromkeys(stated.removeprefix("mixed").strip("()").split(",")):
        found = _RANGE.fullmatch(part)
        last = found and (width if found[3] == "." else int(found[3] or found[2]))
        if not (found and last and 1 <= int(found[2]) <= last <= width):
            raise text.error(
                None, f"{excerpt(part)} in DATATYPE is no range of columns. Write it like dna:1-9."
            )
        kind = found[1] or kind
        if kind in SEQUENCE_TYPES and (kind == "protein") == (wanted == "protein"):
            kept[int(found[2]) - 1 : last : int(found[4] or 1)] = True
    if not kept.all():
        text.notice(
            f"the matrix has mixed data types. Only its {kept.sum():,} {wanted} columns were read."
        )
    selected = []
    for name, row, line in records:
        letters = np.frombuffer(row[:width].encode("utf-32-le"), np.uint32)
        selected.append((name, letters[kept].tobytes().decode("utf-32-le"), line))
    return selected
