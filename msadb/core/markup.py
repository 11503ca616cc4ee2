"""What a Stockholm file says about a whole alignment and about its columns.

An imported Stockholm file keeps its `#=GF` lines and its `#=GC` lines, such as `SS_cons` and `RF`,
and writes them again in Stockholm format. `SQ` is brought up to date, and `PP_cons` is not kept. A
file with several alignments keeps no markup.

The `#=GC` lines follow their columns through `extend` and trimming, and a new column gets a dot.
After `refine`, a mark goes to the column that has over half of its old column's residues, if there
is one. A base pair that loses one side becomes unpaired.
"""

import json
from dataclasses import dataclass, replace
from string import ascii_lowercase, ascii_uppercase

import numpy as np

from msadb.core.alphabet import Alphabet
from msadb.core.arrays import Array

_BLANK = ord(".")
# WUSS notation: brackets pair bases, and letters such as `A` and `a` pair those of a pseudoknot.
_OPENING = dict(zip(">)]}" + ascii_lowercase, "<([{" + ascii_uppercase, strict=True))


@dataclass(frozen=True)
class Markup:
    """The `#=GF` and `#=GC` lines as `(tag, text)`. A `#=GC` text is ASCII, one letter a column."""

    features: tuple[tuple[str, str], ...] = ()
    columns: tuple[tuple[str, str], ...] = ()

    def encoded(self) -> bytes:
        """The form in which it is stored."""
        return json.dumps([self.features, self.columns]).encode()

    @classmethod
    def decoded(cls, content: bytes) -> "Markup":
        """The inverse of `encoded`."""
        return cls(*(tuple(map(tuple, lines)) for lines in json.loads(content)))

    def moved(self, places: Array, width: int, alphabet: Alphabet) -> "Markup":
        """With column c at `places[c]`, or gone if that is -1. Other columns get a dot.

        A base pair that loses one side is unpaired.

        >>> hairpin = Markup(columns=(("SS_cons", "<<.>>"),))
        >>> hairpin.moved(np.array([-1, 0, 1, 3, 4]), 5, Alphabet.NUCLEOTIDE).columns
        (('SS_cons', '<..>.'),)
        """
        lines = []
        for tag, text in self.columns:
            stays = places >= 0
            if tag.startswith("SS_cons") and alphabet is Alphabet.NUCLEOTIDE:
                pairs = base_pairs(text)
                stays[pairs[~stays[pairs].all(axis=1)]] = False
            letters = np.full(width, _BLANK, np.uint8)
            letters[places[stays]] = np.frombuffer(text.encode(), np.uint8)[stays]
            lines.append((tag, letters.tobytes().decode()))
        return replace(self, columns=tuple(lines))


def base_pairs(structure: str) -> Array:
    """The two columns of each pair."""
    waiting: dict[str, list[int]] = {letter: [] for letter in _OPENING.values()}
    pairs = []
    for column, letter in enumerate(structure):
        if letter in waiting:
            waiting[letter].append(column)
        elif letter in _OPENING and (opened := waiting[_OPENING[letter]]):
            pairs.append((opened.pop(), column))
    return np.array(pairs, np.int64).reshape(-1, 2)
