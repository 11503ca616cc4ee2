"""Alphabets: the mapping from letters to the small codes that kernels use."""

from enum import StrEnum
from functools import cache

import numpy as np

from msadb.core.arrays import Array, Codes, row_ranges
from msadb.core.errors import InputError

AMINO_ACIDS = "ARNDCQEGHILKMFPSTWYV"
BASES = "ACGT"
GAP_LETTERS = "-.~"
# Los Alamos HIV proteins have `#` for a broken codon and `$` for a stop.
RESIDUE_SYMBOLS = "*?#$"
RESIDUE_LETTERS = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz" + RESIDUE_SYMBOLS

_AMBIGUOUS_AMINO_ACIDS = {"B": "DN", "Z": "EQ", "J": "IL", "U": "C", "O": "K"}
_AMBIGUOUS_BASES = {
    "R": "AG", "Y": "CT", "S": "CG", "W": "AT", "K": "GT",
    "M": "AC", "B": "CGT", "D": "AGT", "H": "ACT", "V": "ACG",
}  # fmt: skip


class Alphabet(StrEnum):
    """Protein or nucleotide. DNA and RNA share one alphabet, in which U is T."""

    PROTEIN = "protein"
    NUCLEOTIDE = "nucleotide"

    @classmethod
    def named(cls, name: str) -> "Alphabet":
        """The alphabet for `protein`, `nucleotide`, `dna` or `rna`."""
        if name.lower() in ("dna", "rna", "nucleotide"):
            return cls.NUCLEOTIDE
        if name.lower() == "protein":
            return cls.PROTEIN
        raise InputError(f"Unknown alphabet {name!r}. Use protein, dna or rna.")

    @property
    def states(self) -> str:
        """The unambiguous letters. Their codes come first."""
        return AMINO_ACIDS if self is Alphabet.PROTEIN else BASES

    @property
    def letters(self) -> str:
        """Every letter that has a code of its own, in code order."""
        return self.states + ("BZJUO*X" if self is Alphabet.PROTEIN else "RYSWKMBDHVN")

    @property
    def unknown(self) -> int:
        """The code of X or N, which also stands for every letter outside the alphabet."""
        return len(self.letters) - 1

    def meaning(self, letter: str) -> str:
        """The states that an upper-case letter may stand for."""
        if letter in self.states:
            return letter
        ambiguous = _AMBIGUOUS_AMINO_ACIDS if self is Alphabet.PROTEIN else _AMBIGUOUS_BASES
        return ambiguous.get(letter, self.states)

    def state_sets(self) -> np.ndarray:
        """A letters × states table: 1 where the letter may stand for the state."""
        return np.array(
            [[state in self.meaning(letter) for state in self.states] for letter in self.letters],
            dtype=np.float64,
        )

    def normalise(self, residues: str) -> str:
        """The spelling that decides whether two sequences have the same content."""
        upper = residues.upper()
        return upper.replace("U", "T") if self is Alphabet.NUCLEOTIDE else upper

    def to_codes(self, residues: str) -> Codes:
        """One code per residue."""
        return np.frombuffer(
            bytearray(residues, "ascii").translate(self.code_table()), dtype=np.uint8
        )

    def joined_codes(self, texts: list[str], offsets: Array) -> Codes:
        """The codes of several sequences end to end, without a copy of all their letters."""
        codes = np.empty(offsets[-1], np.uint8)
        for start, stop in row_ranges(offsets):
            codes[offsets[start] : offsets[stop]] = self.to_codes("".join(texts[start:stop]))
        return codes

    def code_table(self) -> bytes:
        """The code of each of the 256 bytes."""
        return _code_table(self)


@cache
def _code_table(alphabet: Alphabet) -> bytes:
    spellings = alphabet.normalise(bytes(range(128)).decode()).replace("$", "*")
    found = map(alphabet.letters.find, spellings)
    known = bytes(code if code >= 0 else alphabet.unknown for code in found)
    return known.ljust(256, bytes([alphabet.unknown]))
