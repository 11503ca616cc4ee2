"""An alignment from a user's file, as a layout over a family."""

from collections import defaultdict

from msadb.core.errors import InputError
from msadb.core.family import Family
from msadb.core.layout import Layout
from msadb.core.units import listed
from msadb.formats.read import read_alignment
from msadb.formats.text import Content


def given_layout(text: str, family: Family) -> Layout:
    """Each member's row, found by its residues; names decide among identical sequences."""
    if "\n" not in text:
        raise InputError(f"The alignment {text[:80]!r} is no file that exists. Check the path.")
    alignment = read_alignment(
        Content("the given alignment", text), None, family.alphabet
    ).alignment
    rows: dict[bytes, dict[str, int]] = defaultdict(dict)
    for row, sequence in enumerate(alignment.sequences):
        rows[family.alphabet.to_codes(sequence.residues).tobytes()][sequence.name] = row
    found = [rows.get(family[member].tobytes()) for member in range(len(family))]
    missing = [name for name, own in zip(family.names, found, strict=True) if not own]
    if missing:
        raise InputError(
            f"The given alignment has no row with the residues of {listed(missing)}. "
            "Give an alignment of these sequences."
        )
    named = zip(family.names, found, strict=True)
    return alignment.layout.take([own.get(name, own[min(own)]) for name, own in named if own])
