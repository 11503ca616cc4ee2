"""Missing data, stops, and letters that the next program would refuse."""

from dataclasses import replace

import numpy as np

from msadb.core.alignment import Alignment
from msadb.core.alphabet import Alphabet
from msadb.core.coding import recognised_code, stop_codons
from msadb.core.sequence import Sequence
from msadb.core.units import listed

_STOPS = "*$#"  # `#` is a broken codon, which says no more about a residue than a stop does.
_NO_BASES = "EFJLOPQZ$#"
_HMMER = ("HMMER and Infernal refuse", "?$#", _NO_BASES + "?")
_PHYLIP = ("IQ-TREE, RAxML or codeml refuse", "BZJUO$#", _NO_BASES + "IX*")
# A format's usual readers, and the letters that they refuse in proteins and in nucleotides.
_REFUSED = {
    "nexus": ("MrBayes refuses", "BZJUO*$#", _NO_BASES + "IX*"),
    "phylip": _PHYLIP,
    "phylip-strict": _PHYLIP,
    "stockholm": _HMMER,
    "a2m": _HMMER,
}


def mask_stops(alignment: Alignment) -> tuple[Alignment, list[str]]:
    """With X or N for each stop, and a notice if stop codons could not be looked for."""
    layout, unknown = alignment.layout, alignment.alphabet.letters[-1]
    letters = np.frombuffer(
        bytearray("".join(s.residues for s in alignment.sequences), "ascii"), "B"
    )
    letters[np.isin(letters, list(_STOPS.encode()))] = ord(unknown)
    notices = []
    if code := alignment.genetic_code or recognised_code(alignment):
        stops = stop_codons(alignment, code)
        letters[stops[layout.residue_rows(), layout.columns // 3]] = ord(unknown)
    elif alignment.alphabet is Alphabet.NUCLEOTIDE:
        notices.append(
            "This is not a codon alignment, so no stop codon was masked. "
            "Align coding DNA with --set codons=true."
        )
    text = letters.tobytes().decode()
    spans = zip(alignment.names, layout.offsets, layout.offsets[1:], strict=False)
    sequences = tuple(Sequence(name, text[start:end]) for name, start, end in spans)
    return replace(alignment, sequences=sequences), notices


def stop_codon_notices(alignment: Alignment, format: str) -> list[str]:
    """A notice if a codon alignment takes stop codons to codeml, which halts at them."""
    if not (alignment.genetic_code and format.startswith("phylip")):
        return []
    rows = np.flatnonzero(stop_codons(alignment, alignment.genetic_code).any(axis=1))
    if not len(rows):
        return []
    return [
        f"There are stop codons in {listed([alignment.sequences[row].name for row in rows])}, "
        "at which codeml halts. --stops mask writes them as missing data."
    ]


def letter_notices(alignment: Alignment, format: str) -> list[str]:
    """A notice about the letters that the format's usual readers refuse."""
    if format not in _REFUSED:
        return []
    readers, in_proteins, in_nucleotides = _REFUSED[format]
    refused = in_proteins if alignment.alphabet is Alphabet.PROTEIN else in_nucleotides
    allowed = bytes(set(range(256)) - set((refused + refused.lower()).encode()))
    found: set[str] = set()
    names = []
    for sequence in alignment.sequences:
        if letters := sequence.residues.encode().translate(None, allowed):
            found.update(letters.decode().upper())
            names.append(sequence.name)
    if not found:
        return []
    notice = f"{readers} {' '.join(sorted(found))}, found in {listed(names, 3)}."
    if stops := sorted(found.intersection(_STOPS)):
        notice += f" --stops mask writes {' '.join(stops)} as missing data."
    if others := sorted(found.difference(_STOPS)):
        notice += f" Replace {' '.join(others)} with {alignment.alphabet.letters[-1]} if need be."
    return [notice]


def empty_rows(alignment: Alignment) -> list[int]:
    """The rows with nothing but gaps and missing data."""
    missing = "Xx?" + _STOPS + ("Nn" if alignment.alphabet is Alphabet.NUCLEOTIDE else "")
    return [row for row, s in enumerate(alignment.sequences) if not s.residues.lstrip(missing)]
