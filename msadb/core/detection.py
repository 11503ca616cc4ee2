"""Deciding whether a set of sequences is protein or nucleotide.

N, X, `?` and `*` are not counted. A sequence is clearly protein if at least three and a tenth of
its letters are no nucleotide codes (E, F, I, J, L, O, P, Q, Z), and clearly nucleotide if at least
30 and 85% are A, C, G, T or U. A set with both is refused. One clear protein makes the set protein,
so a short peptide such as `GATTACA` is safe among proteins. Otherwise the set is nucleotide if at
least half of all letters are bases and at most 5% are no nucleotide codes.
"""

import numpy as np

from msadb.core.alphabet import Alphabet
from msadb.core.arrays import Array, offsets_of, row_ranges
from msadb.core.errors import InputError
from msadb.core.sequence import Sequence

# N, X, `?` and `*` belong to no class: a run of unknowns says nothing about its alphabet.
_LETTER_CLASSES = ("ACGTU", "RYSWKMBDHV", "EFIJLOPQZ")
_CLASS_OF_BYTE = bytes(
    next((kind for kind, letters in enumerate(_LETTER_CLASSES) if letter in letters), 255)
    for letter in bytes(range(256)).upper().decode("latin-1")
)
_LONG = 4000  # From this length, a call for each sequence is quicker.
# A, C, G and T make up a fifth of natural proteins, so no peptide this long is all bases by chance.
_SHORTEST_CLEAR_NUCLEOTIDE = 30


def detect_alphabet(sequences: list[Sequence], chosen: str | None = None) -> Alphabet:
    """The alphabet of the whole set, whatever its order; or the one that the user has `chosen`.

    >>> detect_alphabet([Sequence("peptide", "GATTACA"), Sequence("kinase", "MLEIQFPKL")]).value
    'protein'
    """
    if chosen is not None and chosen.lower() != "auto":
        return Alphabet.named(chosen)
    counts = _class_counts(sequences)
    bases, _, amino_acids = counts
    known = counts.sum(axis=0)
    # The letters that only proteins use make up about a third of a natural one.
    proteins = (amino_acids >= 3) & (amino_acids >= 0.1 * known)
    if proteins.any():
        base_rich = (bases >= 0.85 * known) & (amino_acids <= 0.02 * known)
        candidates = np.flatnonzero(base_rich & (bases >= _SHORTEST_CLEAR_NUCLEOTIDE))
        nucleotides = [sequences[at] for at in candidates if _has_varied_bases(sequences[at])]
        if nucleotides:
            raise InputError(
                f"{_longest(nucleotides)!r} is a nucleotide sequence and "
                f"{_longest([sequences[at] for at in np.flatnonzero(proteins)])!r} is a protein. "
                "Align the two kinds separately, or choose one reading with --alphabet."
            )
        return Alphabet.PROTEIN
    if not known.any():
        has_n = any("N" in sequence.residues.upper() for sequence in sequences)
        return Alphabet.NUCLEOTIDE if has_n else Alphabet.PROTEIN
    if bases.sum() >= 0.5 * known.sum() and amino_acids.sum() <= 0.05 * known.sum():
        return Alphabet.NUCLEOTIDE
    return Alphabet.PROTEIN


def _class_counts(sequences: list[Sequence]) -> Array:
    """A classes × sequences table of letter counts."""
    counts = np.zeros((len(_LETTER_CLASSES), len(sequences)), dtype=np.int64)
    texts = [sequence.residues for sequence in sequences]
    # The separator gives an empty sequence a stretch of its own, which reduceat needs.
    offsets = offsets_of([len(residues) + 1 for residues in texts])
    for start, stop in row_ranges(offsets):
        text = ("?".join(texts[start:stop]) + "?").encode("ascii", "replace")
        classes = np.frombuffer(text.translate(_CLASS_OF_BYTE), np.uint8)
        starts = offsets[start:stop] - offsets[start]
        for kind, row in enumerate(counts):
            if len(text) < _LONG * len(starts):
                row[start:stop] = np.add.reduceat(classes == kind, starts, dtype="i4")
            else:
                row[start:stop] = list(map(np.count_nonzero, np.split(classes == kind, starts[1:])))
    return counts


def _has_varied_bases(sequence: Sequence) -> bool:
    """False for the Gly-Ala and poly-Ala repeats that real proteins have."""
    letters = Alphabet.NUCLEOTIDE.normalise(sequence.residues)
    return sum(base in letters for base in "ACGT") >= 3


def _longest(sequences: list[Sequence]) -> str:
    return min(sequences, key=lambda sequence: (-len(sequence), sequence.name)).name
