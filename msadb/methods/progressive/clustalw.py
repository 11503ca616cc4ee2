"""ClustalW's scores for one merge: the matrix by divergence, and gap costs by position."""

from functools import lru_cache
from math import log

import numpy as np

from msadb.core.alphabet import Alphabet
from msadb.core.arrays import Array
from msadb.methods.progressive.group import Group
from msadb.methods.progressive.options import ProgressiveOptions
from msadb.pairwise.matrices import load_matrix

# The least identity at which each matrix is used.
_SERIES = {
    "blosum": ((0.8, "BLOSUM80"), (0.6, "BLOSUM62"), (0.3, "BLOSUM45"), (0.0, "BLOSUM30")),
    "pam": ((0.8, "PAM20"), (0.6, "PAM60"), (0.4, "PAM120"), (0.0, "PAM350")),
    "pfasum": ((0.8, "PFASUM78"), (0.6, "PFASUM60"), (0.3, "PFASUM43"), (0.0, "PFASUM31")),
}
# How readily a gap opens beside each residue (Pascarella and Argos 1992); lower is readier.
_GAP_FACTORS = {
    "A": 1.13, "C": 1.13, "D": 0.96, "E": 1.31, "F": 1.20, "G": 0.61, "H": 1.00,
    "I": 1.32, "K": 0.96, "L": 1.21, "M": 1.29, "N": 0.63, "P": 0.74, "Q": 1.07,
    "R": 0.72, "S": 0.76, "T": 0.89, "V": 1.25, "W": 1.23, "Y": 1.00,
}  # fmt: skip
_GAP_SEPARATION = 8
_GAP_OPEN, _GAP_EXTEND = 10.0, 0.3
# Gap costs are in the units of a matrix whose mean match is this far above its mean mismatch.
_MATRIX_SPREAD = 7.5
_MEAN_MISMATCH = 2.0
# Between close groups a mismatch is rarer than a gap in an unlikely place. So from the first of
# these identities to the second, the residues' factors fade, and an end gap comes to pay for its
# opening. If it were free, the last few residues would rather mismatch than cross a gap.
_REMOTE, _CLOSE = 0.5, 0.8


def clustalw_costs(
    first: Group, second: Group, identity: float, options: ProgressiveOptions, alphabet: Alphabet
) -> tuple[Array, Array, Array, Array]:
    """The arguments of `profile_path`, for groups whose members are about that identical."""
    scores = _scaled_matrix(_matrix_name(identity, options, alphabet), alphabet)
    shorter, longer = sorted((first.mean_length, second.mean_length))
    opening = _GAP_OPEN if options.gap_open is None else options.gap_open
    extension = _GAP_EXTEND if options.gap_extend is None else options.gap_extend
    # Rounded, as the last bit of a logarithm differs between systems.
    opening = round((opening + log(shorter)) * (0.75 + identity), 4)
    extension = round(extension * (1 + log(longer / shorter)), 4)
    closeness = min(max((identity - _REMOTE) / (_CLOSE - _REMOTE), 0), 1)
    gaps = [
        _gap_table(group, opening, extension, closeness, options, alphabet)
        for group in (first, second)
    ]
    return first.shares, np.einsum("ab,jb->aj", scores, second.shares), gaps[0], gaps[1]


def _matrix_name(identity: float, options: ProgressiveOptions, alphabet: Alphabet) -> str | None:
    if options.matrix or options.scheme == "unit":
        return options.matrix
    if alphabet is Alphabet.NUCLEOTIDE:
        return "EDNAFULL"
    return next(name for least, name in _SERIES[options.series] if identity >= least)


@lru_cache(maxsize=32)
def _scaled_matrix(name: str | None, alphabet: Alphabet) -> Array:
    """The matrix on a common scale, raised so that a residue against a gap is a poor pair."""
    matrix = load_matrix(name, alphabet) if name else np.eye(len(alphabet.letters))
    states = matrix[: len(alphabet.states), : len(alphabet.states)]
    mismatch = states[~np.eye(len(states), dtype=bool)].mean()
    spread = max(states.diagonal().mean() - mismatch, 1e-3)
    return (matrix - mismatch) * (_MATRIX_SPREAD / spread) + _MEAN_MISMATCH


def _gap_table(
    group: Group,
    opening: float,
    extension: float,
    closeness: float,
    options: ProgressiveOptions,
    alphabet: Alphabet,
) -> Array:
    columns = len(group.letters)
    opens, extends = np.ones(columns), np.ones(columns)
    if options.position_gaps:
        gaps = group.inner_gaps
        if alphabet is Alphabet.PROTEIN:
            factors = [_GAP_FACTORS.get(letter, 1.0) for letter in alphabet.letters]
            by_residue = (group.letters * factors).sum(axis=1) / group.letters.sum(axis=1)
            opens = np.where(group.in_loop > 0, 2 / 3, by_residue)
            opens += closeness * (1 - opens)
        distance = _distance_to(gaps > 0)
        near = 2 + 2 * (_GAP_SEPARATION - distance) / _GAP_SEPARATION
        opens = np.where(distance <= _GAP_SEPARATION, near, opens)
        opens = np.where(gaps > 0, 0.3 * (1 - gaps / len(group.members)), opens)
        extends = np.where(gaps > 0, 0.5, 1.0)
    table = np.zeros((3, columns + 1))
    table[0, [0, -1]] = opening * closeness
    table[0, 1:-1] = opening * np.minimum(opens[:-1], opens[1:])
    table[1, 1:-1] = extension * np.minimum(extends[:-1], extends[1:])
    table[2] = 1
    return table


def _distance_to(marked: Array) -> Array:
    positions, far = np.arange(len(marked)), len(marked) + _GAP_SEPARATION + 1
    before = np.maximum.accumulate(np.where(marked, positions, -far))
    after = np.minimum.accumulate(np.where(marked, positions, 2 * far)[::-1])[::-1]
    return np.minimum(positions - before, after - positions)
