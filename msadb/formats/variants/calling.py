"""A row's substitutions, deletions and insertions. Positions count the reference's residues from 0.

Missing data are no variants: a row's missing ends, its ambiguous letters, an insertion of only such
letters, and a gap beside a run of N, whose length nobody knows.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from msadb.core.alignment import GAP, Alignment
from msadb.core.alphabet import Alphabet
from msadb.core.arrays import Array


class Variant(NamedTuple):
    """The reference's residues from `start` to before `end` are replaced by `letters`.

    `column` is where it starts in the alignment, before any normalisation.
    """

    start: int
    end: int
    letters: str
    column: int

    @property
    def kind(self) -> str:
        """`substitution`, `deletion` or `insertion`."""
        if self.start == self.end:
            return "insertion"
        return "substitution" if self.letters else "deletion"


@dataclass(frozen=True, eq=False)
class Calls:
    """A row's variants in order, and a mask of the reference's residues for which it has no data.

    `ambiguous` counts its letters such as R, which say more than N and are missing data too.
    """

    variants: list[Variant]
    missing: Array
    ambiguous: int


class Reference:
    """One row of an alignment, against which the others are read. Case is ignored, and U is T."""

    def __init__(self, alignment: Alignment, row: int) -> None:
        self.alignment, self.row, alphabet = alignment, row, alignment.alphabet
        self.columns = alignment.layout.row(row)
        # Selenocysteine, pyrrolysine and a stop are as definite as the twenty.
        definite = alphabet.states + "UO*" * (alphabet is Alphabet.PROTEIN)
        self._is_definite = np.isin(np.arange(256), list(definite.encode()))
        self._spelled = np.frombuffer(alphabet.letters.encode(), np.uint8)
        self.letters = self._letters(row)
        self.text, self.is_known = self.letters.tobytes().decode(), self._is_definite[self.letters]
        self._before = np.searchsorted(self.columns, np.arange(alignment.width))
        self._is_own = np.bincount(self.columns, minlength=alignment.width) > 0

    def others(self) -> Iterator[tuple[int, Calls]]:
        """Every other row with its calls."""
        return ((row, self.calls(row)) for row in range(len(self.alignment)) if row != self.row)

    def calls(self, row: int) -> Calls:
        """A row's variants as they lie in the alignment, those where the reference has N too."""
        columns, letters = self.alignment.layout.row(row), self._letters(row)
        is_definite, is_unknown = self._is_definite[letters], letters == self._spelled[-1]
        places, is_matched = self._before[columns], self._is_own[columns]
        missing = np.ones(len(self.letters), bool)
        missing[places[is_matched & is_definite]] = False
        changed = np.flatnonzero(is_matched & is_definite)
        changed = changed[letters[changed] != self.letters[places[changed]]]
        text = letters.tobytes().decode()
        variants = [
            Variant(place, place + 1, text[at], column)
            for at, place, column in np.c_[changed, places[changed], columns[changed]].tolist()
        ]
        # Between two neighbours among the matched residues lies a deletion, an insertion or both.
        matched = np.flatnonzero(is_matched)
        residues, ends = np.r_[-1, matched, len(letters)], np.r_[-1, places[matched], len(missing)]
        in_run = np.r_[
            is_unknown & (np.r_[is_unknown[1:], False] | np.r_[False, is_unknown[:-1]]), 0
        ]
        for at in np.flatnonzero((np.diff(residues) > 1) | (np.diff(ends) > 1)).tolist():
            (left, right), (start, end) = residues[at : at + 2].tolist(), ends[at : at + 2].tolist()
            is_inner, start = 0 < at < len(matched), start + 1
            if is_inner and start < end and not in_run[left : right + 1].any():
                variants.append(Variant(start, end, "", int(self.columns[start])))
                missing[start:end] = False
            if len(matched) and is_definite[left + 1 : right].any():
                place = start if at == len(matched) else end
                variants.append(
                    Variant(place, place, text[left + 1 : right], int(columns[left + 1]))
                )
        return Calls(sorted(variants), missing, int((~is_definite & ~is_unknown).sum()))

    def known(self, variants: list[Variant]) -> list[Variant]:
        """Without the substitutions at which the reference itself has no data."""
        return [v for v in variants if v.kind != "substitution" or self.is_known[v.start]]

    def left_shifted(self, variants: list[Variant]) -> list[Variant]:
        """Each gap as far left as it gives the same sequence, but not past the variant before."""
        shifted, floor = [], 0
        for start, end, letters, column in variants:
            moved = "" if letters and start < end else letters or self.text[start:end]
            while moved and start > floor and self.text[start - 1] == moved[-1]:
                start, end, moved = start - 1, end - 1, moved[-1] + moved[:-1]
            shifted.append(Variant(start, end, moved if start == end else letters, column))
            floor = end
        return shifted

    def with_variants(self, variants: list[Variant]) -> Array:
        """The reference's letters, with the substitutions made and a gap at each deleted one."""
        letters = self.letters.copy()
        for start, end, replacement, _ in variants:
            letters[start:end] = ord(replacement[0]) if replacement else GAP
        return letters

    def _letters(self, row: int) -> Array:
        alignment = self.alignment
        return self._spelled[alignment.alphabet.to_codes(alignment.sequences[row].residues)]


def variant_columns(alignment: Alignment, reference: int) -> Array:
    """The rising columns at which a variant of any row starts."""
    against = Reference(alignment, reference)
    found = {v.column for _, calls in against.others() for v in against.known(calls.variants)}
    return np.array(sorted(found), np.int64)
