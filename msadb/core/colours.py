"""Colours of residues and segments, as plain data for the HTML, SVG and terminal views.

A scheme maps an upper-case letter to a background on which `TEXT_COLOUR` is readable. Letters that
it leaves out have none.
"""

from collections.abc import Iterable
from itertools import cycle

from msadb.core.alphabet import Alphabet
from msadb.core.errors import InputError
from msadb.core.segment import HELIX, STRAND

TEXT_COLOUR = "#1b1f24"
FAINT_TEXT_COLOUR = "#8c959f"
CONFIDENCE_COLOUR = "#4a6f96"

# Letters, what they have in common, and their colour. The colour-blind schemes are tints of the
# Okabe-Ito palette.
_GROUPS: dict[tuple[str, Alphabet], tuple[tuple[str, str, str], ...]] = {
    ("standard", Alphabet.PROTEIN): (
        ("AILMFWVJ", "hydrophobic", "#a9c8f5"),
        ("KRO", "positive", "#f5a09a"),
        ("DE", "negative", "#dba6e3"),
        ("NQST", "polar", "#a5dfa5"),
        ("HY", "aromatic", "#8fd9d9"),
        ("CU", "cysteine", "#f9cfdc"),
        ("G", "glycine", "#f8c48c"),
        ("P", "proline", "#efe97f"),
    ),
    ("standard", Alphabet.NUCLEOTIDE): (
        ("A", "adenine", "#a5dfa5"),
        ("C", "cytosine", "#a9c8f5"),
        ("G", "guanine", "#f8d48c"),
        ("TU", "thymine, uracil", "#f5a09a"),
    ),
    ("colour-blind", Alphabet.PROTEIN): (
        ("AILMVJCU", "aliphatic, cysteine", "#b3ddf5"),
        ("FWY", "aromatic", "#5aa2d6"),
        ("KRHO", "positive", "#e58a45"),
        ("DE", "negative", "#d99cbe"),
        ("NQST", "polar", "#59c0a4"),
        ("GP", "glycine, proline", "#f5ed7f"),
    ),
    ("colour-blind", Alphabet.NUCLEOTIDE): (
        ("A", "adenine", "#b3ddf5"),
        ("C", "cytosine", "#5aa2d6"),
        ("G", "guanine", "#f5ed7f"),
        ("TU", "thymine, uracil", "#e58a45"),
    ),
}
SCHEMES = ("standard", "colour-blind")

_STRUCTURE_COLOURS = {HELIX: "#d55e00", STRAND: "#0072b2"}
_OTHER_SEGMENT_COLOURS = ("#009e73", "#cc79a7", "#e69f00", "#6f4e9c", "#56b4e9", "#6e7781")


def colour_groups(alphabet: Alphabet, scheme: str = "standard") -> tuple[tuple[str, str, str], ...]:
    """The letters, description and colour of each group, for a legend."""
    if scheme not in SCHEMES:
        raise InputError(f"Unknown colour scheme {scheme!r}. Use {' or '.join(SCHEMES)}.")
    return _GROUPS[scheme, alphabet]


def residue_colours(alphabet: Alphabet, scheme: str = "standard") -> dict[str, str]:
    """The background of each upper-case letter that has one."""
    groups = colour_groups(alphabet, scheme)
    return {letter: colour for letters, _, colour in groups for letter in letters}


def segment_colours(types: Iterable[str]) -> dict[str, str]:
    """A colour for each type of segment. Helix and strand always have the same."""
    others = cycle(_OTHER_SEGMENT_COLOURS)
    return {kind: _STRUCTURE_COLOURS.get(kind) or next(others) for kind in sorted(set(types))}
