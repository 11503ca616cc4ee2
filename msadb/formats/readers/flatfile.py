"""GenBank, EMBL and UniProt flat files. Biopython's readers of these do not keep the case.

The header is the accession and the description.
"""

import re
from collections import defaultdict
from collections.abc import Iterator

from msadb.core.annotation import AnnotatedSegment, AnnotationEntry
from msadb.formats import limits
from msadb.formats.cds import flat_file_genes
from msadb.formats.readers.flatfile_fields import source_fields
from msadb.formats.records import Record, tidy_piece, too_long
from msadb.formats.text import Text, excerpt, place

_START = re.compile(r"LOCUS\s|ID   \S")
_SEQUENCE_START = re.compile(r"ORIGIN\s*$|SQ   \S")
_STATED_LENGTH = re.compile(r"\s(\d{1,12}) (?:bp|aa)\b", re.IGNORECASE)
_QUALIFIER_COLUMN = 20
_KEY_INDENT = 5
_KEPT_KEYS = {
    "ACCESSION": "AC", "VERSION": "SV", "DEFINITION": "DE", "FEATURES": "FT",
    "AC": "AC", "SV": "SV", "DE": "DE", "FT": "FT",
    "SOURCE": "OS", "OS": "OS", "OX": "OX", "GN": "GN",
}  # fmt: skip


class FlatEntry:
    """One entry. `fields` has the numbered lines of the sections in use, under EMBL's keys."""

    def __init__(self, first_line: str, number: int) -> None:
        self.first_line = first_line
        self.locus = "".join(first_line.split()[1:2])
        self.line = number
        self.fields: dict[str, list[tuple[int, str]]] = defaultdict(list)
        self.letters = bytearray()

    @property
    def is_uniprot(self) -> bool:
        """Whether the entry is in UniProt's dialect."""
        return self.first_line.rstrip().endswith(" AA.")

    @property
    def is_protein(self) -> bool:
        """Whether the length is given in amino acids."""
        return self.is_uniprot or " aa " in self.first_line

    def identifiers(self) -> list[str]:
        """The names that the entry goes by, the most exact first."""
        locus = [self.locus.rstrip(";")] if self.locus else []
        accession = [word.rstrip(";") for word in self._text("AC").split()[:1]]
        version = self._text("SV").split()[:1]
        if stated := re.search(r"; SV (\d+);", self.first_line):
            version = [f"{name}.{stated[1]}" for name in locus]
        names = [name for name in version + accession + locus if name.strip(".")]
        return list(dict.fromkeys(names))

    def header(self) -> str:
        """The identifier and the description, as in the database's own FASTA."""
        description = self._text("DE")
        if self.is_uniprot:
            full = re.search(r"Full=([^;{]+)", description)
            description = f"{self.locus} {full[1] if full else description}"
        return " ".join([*self.identifiers()[:1], description.strip().removesuffix(".")]).strip()

    def features(self) -> Iterator[tuple[int, str, str]]:
        """The line, the key and all the rest of each feature."""
        features: list[tuple[int, list[str]]] = []
        for number, line in self.fields["FT"]:
            if line[: _KEY_INDENT + 1].strip():
                features.append((number, line.split(maxsplit=1)))
            elif features:
                features[-1][1].append(line)
        for number, (key, *rest) in features:
            yield number, key, " ".join(part.strip() for part in rest)

    def genes(self) -> tuple[AnnotatedSegment, ...]:
        """The parts of its CDS features."""
        return () if self.is_protein else flat_file_genes(self.features(), len(self.letters))

    def _text(self, key: str) -> str:
        return " ".join(line.strip() for _, line in self.fields[key])


def read(text: Text) -> Iterator[Record]:
    """The sequence of every entry. Its genes go to `text.annotations`."""
    for entry in entries(text):
        text.metadata.append(source_fields(entry.fields))
        header, residues = entry.header(), entry.letters.decode()
        if residues and (genes := entry.genes()):
            text.annotations.append(
                AnnotationEntry((header,), (), text.origin, entry.line, residues, (), True, genes)
            )
        yield header, residues, entry.line


def entries(text: Text) -> Iterator[FlatEntry]:
    """Each entry in turn. Lines of features keep their indentation."""
    text.refuse_short_lines(limits.MAX_PARSED_LINES)
    entry = None
    section, in_source = "", False
    for number, pasted in text.lines():
        line = pasted.replace("\xa0", " ")
        if _START.match(line):
            if entry:
                yield _finished(entry, text, closed=False)
            entry, section = FlatEntry(line, number), ""
        elif entry is None and _SEQUENCE_START.match(line):
            raise text.error(
                number, "this sequence has no 'LOCUS' or 'ID' line above it. Mend its entry."
            )
        elif entry is None or line.startswith("#"):
            continue
        elif line.lstrip().startswith("//"):
            yield _finished(entry, text, closed=True)
            entry = None
        elif section in ("ORIGIN", "SQ"):
            entry.letters += tidy_piece(entry.locus, line, number, text.origin)
            if len(entry.letters) > limits.MAX_SEQUENCE_LENGTH:
                raise too_long(entry.header(), place(text.origin, entry.line))
        else:
            if not line[0].isspace():
                section = line.split(maxsplit=1)[0]
                line = "" if section == "FEATURES" else " " * len(section) + line[len(section) :]
            key = _KEPT_KEYS.get(section)
            if key and line.strip():
                entry.fields[key].append((number, line))
            if key == "FT" and line.strip():
                if feature := line[:_QUALIFIER_COLUMN].split():
                    in_source = feature[0] == "source" and not entry.fields["source"]
                if in_source:
                    entry.fields["source"].append((number, line))
    if entry:
        yield _finished(entry, text, closed=False)


def _finished(entry: FlatEntry, text: Text, *, closed: bool) -> FlatEntry:
    stated = _STATED_LENGTH.search(entry.first_line)
    found = len(entry.letters)
    if not closed and (not found or (stated and found < int(stated[1]))):
        raise text.error(
            entry.line,
            f"the entry {excerpt(entry.header())} stops before its sequence is complete. "
            "Download the file again.",
        )
    if stated and found != int(stated[1]):
        text.notice(
            f"the entry on line {entry.line} gives a length of {int(stated[1]):,} and holds "
            f"{found:,} residues." + ("" if found else " Download it with its sequence.")
        )
    return entry
