"""An RNA's structure in brackets, as segments whose sides nest.

The segments do not say which base pairs with which. That follows from their nesting, so only whole
pairs are kept, and none that crosses another.
"""

import re
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from msadb.core.alphabet import GAP_LETTERS
from msadb.core.arrays import Array
from msadb.core.segment import STEM_3P, STEM_5P

OPENING_BRACKET = re.compile(r"[<(\[{]")
_KINDS = ("()", "<>", "[]", "{}")
_IS_GAP = np.isin(np.arange(256), list(GAP_LETTERS.encode()))


@dataclass(frozen=True, eq=False)
class Brackets:
    """The two columns of each nested pair, and the columns of brackets that have no partner."""

    pairs: Array
    unmatched: list[int]
    has_pseudoknot: bool

    @classmethod
    def of(cls, structure: str) -> "Brackets":
        """From dot-bracket or WUSS notation. Where kinds of bracket cross, the commoner stays."""
        marks = np.frombuffer(structure.encode("ascii", "replace"), np.uint8)
        kinds = [_matched(marks, kind) for kind in _KINDS]
        found = sorted((pairs for pairs, _ in kinds if len(pairs)), key=len, reverse=True)
        nested = found[0] if found else np.empty((0, 2), np.int64)
        for pairs in found[1:]:
            loops = _loops(nested, len(marks))
            nested = np.concatenate([nested, pairs[loops[pairs[:, 0]] == loops[pairs[:, 1]]]])
        # Both notations write further pseudoknots as A…a, B…b and so on.
        has_letters = "A" in structure and "a" in structure
        unmatched = sorted(column for _, columns in kinds for column in columns.tolist())
        return cls(nested, unmatched, has_letters or len(nested) < sum(map(len, found)))

    def stems(self, row: str) -> list[tuple[int, int, str]]:
        """The start, end and type of each side of a stem, counting the residues of a gapped row."""
        is_residue = ~_IS_GAP[np.frombuffer(row.encode("ascii", "replace"), np.uint8)]
        sides = np.zeros(len(row), np.int8)
        sides[self.pairs[is_residue[self.pairs].all(axis=1)]] = (1, -1)
        sides = sides[is_residue]
        borders = np.flatnonzero(np.diff(sides, prepend=0, append=0)).tolist()
        return [
            (start, end, STEM_5P if sides[start] > 0 else STEM_3P)
            for start, end in pairwise(borders)
            if sides[start]
        ]


def _matched(marks: Array, kind: str) -> tuple[Array, Array]:
    """The pairs of one kind of bracket, and the columns that are left over."""
    columns = np.flatnonzero((marks == ord(kind[0])) | (marks == ord(kind[1])))
    opens = marks[columns] == ord(kind[0])
    levels = np.where(opens, 1, -1).cumsum() + ~opens
    # Among the brackets of one level, an opening one is followed by its partner.
    order = np.argsort(levels, kind="stable")
    firsts = np.flatnonzero(opens[order[:-1]] & (np.diff(levels[order]) == 0))
    pairs = columns[order][np.column_stack([firsts, firsts + 1])]
    return pairs, np.setdiff1d(columns, pairs)


def _loops(pairs: Array, width: int) -> Array:
    """For each unpaired column, a number that it shares with those inside the same pairs."""
    steps = np.zeros(width, np.int64)
    steps[pairs] = (1, -1)
    depths = steps.cumsum()
    order = np.argsort(depths, kind="stable")
    loops = np.empty(width, np.int64)
    loops[order] = (steps[order] > 0).cumsum()
    return loops
