"""Substitution matrices, built in or from a user's file, over an alphabet's codes."""

from functools import lru_cache

import numpy as np
from scoring_matrices import ScoringMatrix

from msadb.core.alphabet import Alphabet
from msadb.core.arrays import Array
from msadb.core.errors import InputError
from msadb.core.options import suggestion
from msadb.formats.matrix_text import parse_matrix

_NUCLEOTIDE_NAMES = ("EDNAFULL", "NUC.4.4")


def default_matrix(alphabet: Alphabet) -> str:
    """BLOSUM62, or 5 for a match and -4 for a mismatch."""
    return "BLOSUM62" if alphabet is Alphabet.PROTEIN else "EDNAFULL"


@lru_cache(maxsize=64)
def load_matrix(name_or_text: str, alphabet: Alphabet) -> Array:
    """Scores for every two codes, from a built-in name or a matrix in NCBI's text layout.

    A letter that the matrix lacks scores the mean of the states that it may stand for.
    """
    is_text = "\n" in name_or_text or not name_or_text
    letters, scores = parse_matrix(name_or_text) if is_text else _built_in(name_or_text, alphabet)
    letters = alphabet.normalise(letters)
    missing = [state for state in alphabet.states if state not in letters]
    if missing:
        raise InputError(
            f"The matrix has no scores for {', '.join(missing)}, which {alphabet} sequences need. "
            "Add them, or choose another matrix."
        )
    mixture = np.zeros((len(alphabet.letters), len(letters)))
    for code, letter in enumerate(alphabet.letters):
        # The PFASUM tables give ambiguity codes the odds of a rare letter, far below any state's.
        is_listed = letter in letters and (
            letter in alphabet.states or not _is_pfasum(name_or_text)
        )
        meant = letter if is_listed else alphabet.meaning(letter)
        mixture[code, [letters.index(state) for state in meant]] = 1 / len(meant)
    expanded = mixture @ scores @ mixture.T
    derived = mixture.max(axis=1) < 1
    precision = 0 if np.array_equal(scores, scores.round()) else 1
    rounded = np.where(derived[:, None] | derived, expanded.round(9).round(precision), expanded)
    rounded.setflags(write=False)
    return rounded


def _is_pfasum(name: str) -> bool:
    return name.upper().startswith("PFASUM")


def _built_in(name: str, alphabet: Alphabet) -> tuple[str, Array]:
    known = sorted(ScoringMatrix.BUILTIN_MATRICES)  # type: ignore[attr-defined]
    if name.upper() not in known:
        raise InputError(
            f"{name[:60]!r} is neither a matrix name nor a file.{suggestion(name.upper(), known)} "
            "Use BLOSUM30 to BLOSUM100, PAM10 to PAM500, PFASUM31 to PFASUM78, GONNET, EDNAFULL, "
            "or a file in NCBI's layout."
        )
    if (name.upper() in _NUCLEOTIDE_NAMES) != (alphabet is Alphabet.NUCLEOTIDE):
        raise InputError(
            f"The matrix {name} is not for {alphabet} sequences. Use {default_matrix(alphabet)}, "
            "or set the alphabet."
        )
    matrix = ScoringMatrix.from_name(name.upper())
    scores = np.array([list(matrix[row]) for row in range(len(matrix))])
    return matrix.alphabet, scores.round(1) if _is_pfasum(name) else scores.round(2)
