"""Dot-bracket files, as RNAfold and bpRNA write them: a name, an RNA, and its structure.

Energies and further structures are left out. Without a header, the file gives the name.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from msadb.core.annotation import AnnotatedSegment, AnnotationEntry
from msadb.core.segment import MAX_WEIGHT
from msadb.core.units import listed
from msadb.formats import limits
from msadb.formats.brackets import Brackets
from msadb.formats.counting import StructureTally, check_segments
from msadb.formats.records import Record, tidy_row, too_long
from msadb.formats.text import Text, excerpt, place

_HEADER = re.compile(r"(?:>|#\s*Name:)(.*)")
# An energy may follow, as in `((...)) ( -1.20)`.
_STRUCTURE = re.compile(r"((?=[\w.,:~|-]*+[][(){}<>]|[.,:_]++(?!\S))[][\w(){}<>.,:~|-]++)(?:\s|$)")
_ENERGIES = re.compile(r"(?<!\s)(?:\s++-?\d++\.\d++){1,2}$")
_SUMMARY = "frequency of mfe structure"


@dataclass
class _Rna:
    """A record's lines so far, and where its residues and its structure start."""

    name: str | None
    line: int = 0
    residues: list[str] = field(default_factory=list)
    structure_line: int = 0
    structure: list[str] = field(default_factory=list)
    lacking: int = 0


def read(text: Text) -> Iterator[Record]:
    """The sequences. Of several structures under one, the first counts."""
    tally, segments, knotted = StructureTally(text), 0, []
    for count, rna in enumerate(_rnas(text), 1):
        name = rna.name if rna.name is not None else text.stem + f"_{count}" * (count > 1)
        record = (name, "\n".join(rna.residues), rna.line)
        if rna.structure:
            row = tidy_row(record, text.origin)[0]
            tally.add(1, len(row), rna.line)
            brackets = _brackets(rna, name, row, text)
            knotted += [name] * brackets.has_pseudoknot
            stems = brackets.stems(row)
            check_segments(segments := segments + len(stems), text)
            own = tuple(AnnotatedSegment(*stem, MAX_WEIGHT, rna.structure_line) for stem in stems)
            labels = tuple(dict.fromkeys([name, *name.split()[:1]]))
            residues = re.sub(r"[.~-]", "", row)
            text.annotations.append(
                AnnotationEntry(labels, own, text.origin, rna.line, residues, by_residues=True)
            )
        yield record
    if knotted:
        text.notice(f"left out the pseudoknots of {listed(knotted)}.")


def _rnas(text: Text) -> Iterator[_Rna]:
    text.refuse_short_lines(limits.MAX_PARSED_LINES)
    rna = _Rna(None)
    for number, padded in text.lines():
        line = padded.strip()
        structure = _STRUCTURE.match(line) if rna.residues else None
        goes_on = bool(rna.structure) and rna.lacking > 0
        if (header := _HEADER.match(line)) and not (goes_on and not re.search(r"[^\W_]", line)):
            if rna.name is not None or rna.structure:
                yield rna
            elif rna.residues:
                text.notice(
                    f"left out the text above the first record, {excerpt(rna.residues[0])}."
                )
            rna = _Rna(header[1].strip(), number + 1)
        elif structure or (goes_on and line):
            if goes_on or not rna.structure:
                rna.structure.append(structure[1] if structure else line)
                rna.structure_line = rna.structure_line or number
                rna.lacking -= len(rna.structure[-1])
        elif line and not line.startswith(("#", ";", _SUMMARY)):
            if rna.structure:  # RNAfold writes no header if it was given none.
                yield rna
                rna = _Rna(None)
            rna.line = rna.line if rna.residues else number
            rna.residues.append(_ENERGIES.sub("", line))
            rna.lacking += sum(map(len, rna.residues[-1].split()))
            if rna.lacking > limits.MAX_SEQUENCE_LENGTH:
                raise too_long(rna.name or text.stem, place(text.origin, rna.line))
    if rna.name is not None or rna.residues:
        yield rna


def _brackets(rna: _Rna, name: str, row: str, text: Text) -> Brackets:
    structure = "".join(rna.structure)
    if len(structure) != len(row):
        raise text.error(
            rna.structure_line,
            f"the structure has {len(structure):,} characters and the sequence {excerpt(name)} "
            f"has {len(row):,}. Make them equally long.",
        )
    brackets = Brackets.of(structure)
    if brackets.unmatched:
        at = brackets.unmatched[0]
        raise text.error(
            rna.structure_line,
            f"in the structure of {excerpt(name)}, the {structure[at]!r} at position {at + 1:,} "
            "has no partner. Add one, or write a dot.",
        )
    return brackets
