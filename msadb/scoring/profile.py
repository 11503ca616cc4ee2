"""Scores from the letter frequencies of columns: the consensus and the profile.

A query is aligned globally. A letter x scores Σ p(y) · s(x, y) against a column in which letter or
gap y has frequency p(y). Its row shows inserted residues in lower case.
"""

from dataclasses import dataclass

import numpy as np

from msadb.core.alignment import GAP
from msadb.core.arrays import Array
from msadb.core.errors import TooLargeError
from msadb.core.path import FIRST_ONLY, SECOND_ONLY
from msadb.core.sequence import Sequence
from msadb.scoring.columns import Columns, label_codes
from msadb.scoring.kernels.profile_fit import fit_to_profile

_MOST_CELLS = 250_000_000


def consensus(columns: Columns, matrix: Array) -> tuple[str, Array]:
    """Each column's letter or gap with the least total distance to its rows, and that distance.

    The distance is d(x,y) = (s(x,x) + s(y,y)) / 2 - s(x,y), which is -s where matches score 0.
    """
    self_scores, labels = matrix.diagonal(), label_codes(columns.alignment)
    errors = columns.counts @ ((self_scores[:, None] + self_scores) / 2 - matrix)[:, labels]
    letters = np.frombuffer(f"{columns.alignment.alphabet.states}-".encode(), np.uint8)
    return letters[errors.round(6).argmin(axis=1)].tobytes().decode(), errors.min(axis=1)


@dataclass(frozen=True)
class ProfileFit:
    """A sequence aligned to a profile. `row` has inserted residues in lower case, as in A3M."""

    score: float
    row: str


class Profile:
    """The mean score of every letter, and of the gap, against the rows of each column."""

    def __init__(self, columns: Columns, matrix: Array) -> None:
        self._columns = columns
        self._insertion = float(matrix[0, -1])
        self._scores = np.ascontiguousarray(matrix @ columns.counts.T / len(columns.alignment))

    def column_scores(self) -> Array:
        """Per column, the sum over the alignment's own rows of their score against the profile."""
        return (self._columns.counts * self._scores.T).sum(axis=1)

    def fit(self, sequence: Sequence) -> ProfileFit:
        """The best global alignment of a sequence to the profile."""
        alignment = self._columns.alignment
        if len(sequence) * alignment.width > _MOST_CELLS:
            raise TooLargeError(
                f"{sequence.name!r} has {len(sequence):,} residues and the profile "
                f"{alignment.width:,} columns; their product may be {_MOST_CELLS:,} at most. "
                "Cut out the region of interest."
            )
        codes = alignment.alphabet.to_codes(sequence.residues)
        score, steps = fit_to_profile(codes, self._scores, self._insertion)
        upper, lower = (
            np.frombuffer(spelling.encode(), np.uint8)
            for spelling in (sequence.residues.upper(), sequence.residues.lower())
        )
        row, has_residue = np.full(len(steps), GAP, np.uint8), steps != SECOND_ONLY
        row[has_residue] = np.where(steps[has_residue] == FIRST_ONLY, lower, upper)
        return ProfileFit(score, row.tobytes().decode())
