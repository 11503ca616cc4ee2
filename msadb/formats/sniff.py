"""Telling the format of a sequence file from its content."""

import re

from msadb.core.errors import InputError
from msadb.formats.text import COLOUR_CODE, Text, excerpt

CLUSTAL_TITLE = (
    r"(?:CLUSTAL|MUSCLE \(|PROBCONS|MSAPROBS|Kalign \(|T-COFFEE).*$"
    r"|.*\d.* multiple sequence alignment[ \t]*$"
)
STRUCTURE_MARKS = {
    "pdb": r"HEADER {4}.{40}\d\d-[A-Z]{3}-\d\d|SEQRES [ \d]{3} . [ \d]{4}  "
    r"|(?:ATOM  |HETATM)[ \d]{5} .{10}[ \d-]{3}\d.{4}[ \d-]{4}\.\d{3}",
    "mmcif": r"data_\S*+[ \t]*+\n(?:[ \t]*+(?:#.*+)?\n){0,200}+[ \t]*+(?:_\w|loop_)",
}
# A line of bases, and under it one of dots and brackets.
_DOT_BRACKET = re.compile(
    r"^[ \t]*+[A-Za-z.~-]++[ \t\d.-]*+\n\s*+"
    r"[.,:_~-]*+[(<\[{][][(){}<>.,:_~A-Da-d-]{4,}+(?!\S)",
    re.MULTILINE,
)
# The mark that comes first in the text decides, so a title above it does no harm.
_CLEAR_MARKS = {
    "pir": r">(?:P1|F1|D[1LC]|R[LC]|N[13]|XX);.*\n.*\n[^>*]*+\*",
    "fasta": r">",
    "fastq": r"@.*\n(?:[^>@+\n].*\n|\n){0,5000}+[ \t]*\+",
    "stockholm": r"(?i:#\s?STOCKHOLM)[ \t]+\d",
    "nexus": r"(?i:#NEXUS)\b",
    "genbank": r"LOCUS {2,}\S",
    "uniprot": r"ID   .*\d AA\.[ \t]*$",
    "embl": r"ID   \S.*\n+[ \t]*(?:XX|AC|DE|SV|SQ|FH|FT)\b",
    "json": r'\{\s*"',
    **STRUCTURE_MARKS,
}
# A title could look like one of these, so they yield to a clear mark further down.
_FAINT_MARKS = {
    "msf": r"!![AN]A_MULTIPLE_ALIGNMENT|.*\bMSF:\s*\d+.*\.\.|Name:\s+\S+.*\bLen:",
    "clustal": CLUSTAL_TITLE,
    "phylip": r"\d+[ \t]+\d+(?:[ \t]+[A-Za-z])*[ \t]*$",
    "stockholm": r"#=G[FSRC][ \t]",
}
# A row of an alignment could look like one of these, if its name is `LOCUS`, `ID` or `@1`.
_LIKE_A_ROW = ("fastq", "genbank", "uniprot", "embl", "json")


def sniff_format(text: Text) -> str:
    """The name of the reader for this text."""
    if text.binary_format or text.sheets:
        return text.binary_format or _workbook_format(text)
    head = COLOUR_CODE.sub("", text.head)
    clear = first_mark(_CLEAR_MARKS, head)
    if clear in _LIKE_A_ROW:
        clear = first_mark({**_FAINT_MARKS, clear: _CLEAR_MARKS[clear]}, head)
    if clear in ("fasta", None) and is_dot_bracket(head):
        return "vienna"
    if clear:
        return clear
    faint = first_mark(_FAINT_MARKS, head)
    if faint:
        return faint
    if re.search(r"[,;\t|]", head):
        return "table"
    raise unknown_format(text)


def is_dot_bracket(head: str) -> bool:
    """Whether a text that may look like FASTA has an RNA's structure under a sequence."""
    return bool(_DOT_BRACKET.search(head))


def _workbook_format(text: Text) -> str:
    """FASTA is sometimes pasted into a sheet, a line to a cell."""
    lines = [line.strip() for line in text.head.strip().split("\n")]
    is_fasta = lines[0].startswith(">") and not any("\t" in line for line in lines)
    return "fasta" if is_fasta and len(text.sheets) == 1 else "table"


def first_mark(marks: dict[str, str], head: str) -> str | None:
    """The name of the pattern that starts the earliest line."""
    choices = "|".join(f"(?P<{name}>{mark})" for name, mark in marks.items())
    found = re.search(rf"^[ \t]*+(?:{choices})", head.replace("\xa0", " "), re.MULTILINE)
    return found.lastgroup if found else None


def unknown_format(text: Text) -> InputError:
    """The error for a text in no known format."""
    start = text.head.lstrip().partition("\n")[0].strip()
    line = text.head.count("\n", 0, text.head.find(start)) + 1
    if re.fullmatch(r"[A-Za-z*-]{10,}", start):
        advice = "If these are residues, put a line such as '>name' above each sequence."
    elif re.match(r"(?i)<!doctype|<html|<\?xml", start):
        advice = "This looks like a web page or XML: download the sequences as FASTA."
    else:
        advice = "In FASTA, each name follows a '>'. For another format, give --input-format."
    return text.error(line, f"{excerpt(start)} starts no known sequence format. {advice}")
