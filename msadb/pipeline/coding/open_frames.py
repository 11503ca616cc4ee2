"""What a sequence alone says about its reading frame: where it has no stop codons."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from msadb.core.arrays import Array, Codes
from msadb.core.coding import codon_table

# Codons are numbered in base 4. This stands for any that has an ambiguous base.
AMBIGUOUS = 64
# The usual codes' stops are spelled out, so that DNA that is no gene never loads Biopython.
_STOPS = {1: "TAA TAG TGA", 2: "TAA TAG AGA AGG", 5: "TAA TAG", 6: "TGA"}
_DIGITS = str.maketrans("ACGT", "0123")


def codon_number(codon: str) -> int:
    """The number of three bases."""
    return int(codon.translate(_DIGITS), 4)


def words_of(codes: Codes, size: int) -> Array:
    """The number of the word that starts at each base, or 4 ** size if a base is ambiguous."""
    count = max(len(codes) - size + 1, 0)
    words, is_unclear = np.zeros(count, np.int32), np.zeros(count, bool)
    for place in range(size):
        words = 4 * words + (codes[place : place + count] & 3)
        is_unclear |= codes[place : place + count] > 3
    words[is_unclear] = 4**size
    return words


@cache
def stop_table(genetic_code: int) -> Array:
    """Whether each codon is a stop."""
    if genetic_code not in _STOPS:
        return np.r_[codon_table(genetic_code)[:4, :4, :4].ravel() == ord("*"), False]
    stops = list(map(codon_number, _STOPS[genetic_code].split()))
    return np.isin(np.arange(AMBIGUOUS + 1), stops)


@dataclass(frozen=True, slots=True)
class OpenFrame:
    """A sequence's longest stretch without a stop, from `start` to before `end`, of `length` bases.

    A stop that ends it belongs to it. It `is_only` if no other frame is open for nearly as long.
    """

    start: int
    end: int
    length: int
    is_only: bool

    @classmethod
    def longest(cls, codons: Array, genetic_code: int) -> "OpenFrame":
        """From the codon at each base. A tie goes to the first frame."""
        is_stop, length, spans = stop_table(genetic_code)[codons], len(codons) + 2, []
        for frame in range(3):
            stops = frame + 3 * np.flatnonzero(is_stop[frame::3]) + 3
            borders = np.concatenate([[frame], stops, [length - (length - frame) % 3]])
            at = int(np.diff(borders).argmax())
            spans.append((int(borders[at]), int(borders[at + 1])))
        (start, end), second, _ = sorted(spans, key=lambda span: span[0] - span[1])
        return cls(start, end, length, second[1] - second[0] < end - start - 3)

    @property
    def size(self) -> int:
        """Its bases."""
        return self.end - self.start

    @property
    def is_whole(self) -> bool:
        """Whether the sequence is nothing but its codons."""
        return self.size == self.length

    @property
    def is_throughout(self) -> bool:
        """Whether it leaves only partial codons at the ends."""
        return self.start < 3 and self.length - self.end < 3


def likely_code(sample: list[Array], given: int, others: tuple[int, ...]) -> int:
    """The `given` code, or one of the `others` if that opens most sequences much further.

    `sample` has each sequence's codons. The first code that does so wins.
    """

    def sizes(code: int) -> Array:
        return np.array([OpenFrame.longest(codons, code).size for codons in sample])

    own, lengths = sizes(given), np.array([len(codons) + 2 for codons in sample])
    if given != 1 or 2 * (own >= lengths - 4).sum() >= len(sample):
        return given
    for code in others:
        theirs = sizes(code)
        # With fewer stops, frames are longer by chance too, but do not reach from end to end.
        if 3 * ((theirs >= lengths - 4) & (theirs > own + 30)).sum() >= 2 * len(sample):
            return code
    return given
