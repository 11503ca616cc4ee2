"""What counts as close, and the odds of substitutions between close sequences."""

from functools import cache
from typing import Any

import numpy as np

from msadb.core.alphabet import Alphabet
from msadb.methods.consistency.close.kernels.placement import LEAST_SLIPS, CloseModel, Fit
from msadb.pairwise.divergence import WORD_SIZE, substitution_odds
from msadb.pairwise.pair_model import by_letter

_SHORT = {Alphabet.PROTEIN: 25, Alphabet.NUCLEOTIDE: 50}
_DIVERGED = {Alphabet.PROTEIN: 0.6, Alphabet.NUCLEOTIDE: 0.4}
# The least identity of close sequences. It is lower where they share only a part of the longer
# one, since then the main question is where that part lies, and one best path answers it well.
LEAST_IDENTITY = {Alphabet.PROTEIN: 0.8, Alphabet.NUCLEOTIDE: 0.86}
_LEAST_IDENTITY_OF_PART = {Alphabet.PROTEIN: 0.7, Alphabet.NUCLEOTIDE: 0.75}
_PART = 0.6
_LEAST_SHARED, _SHARE_OF_SHORT = {Alphabet.PROTEIN: 10, Alphabet.NUCLEOTIDE: 18}, 0.7
# The bits that a path needs beyond those that name its place.
_LEAST_BITS = 3
# So many mismatches are what a further gap counts as, and a crowded one; see `placement`.
_MISMATCHES_PER_GAP, _MISMATCHES_PER_CROWDED_GAP = 10, 400
_MOST_CHANGED_AMONG_REMOTE = {Alphabet.PROTEIN: 0.12, Alphabet.NUCLEOTIDE: 0.015}


def is_close(same: Any, compared: Any, longer: Any, alphabet: Alphabet) -> Any:
    """Whether so many equal letters among those compared suffice. It takes arrays too."""
    is_part = compared < _PART * longer
    as_part = is_part & (same >= _LEAST_IDENTITY_OF_PART[alphabet] * compared)
    return as_part | (same >= LEAST_IDENTITY[alphabet] * compared)


def is_enough(same: Any, shorter: Any, alphabet: Alphabet) -> Any:
    """Whether so many equal letters are more than a chance overlap. It takes arrays too."""
    return same >= np.minimum(_LEAST_SHARED[alphabet], _SHARE_OF_SHORT * shorter)


def may_join(fit: Fit, residues: int, alphabet: Alphabet, has_remote: bool) -> bool:
    """Whether a sequence's path is no chance, and so clear that no other relative need be asked.

    That is not so where gaps and mismatches meet, as they do in a variable loop. If the family
    `has_remote` members, they know more of such places, and get the say sooner.
    """
    if not is_enough(fit.agreeing, min(residues, fit.length), alphabet) or not fit.compared:
        return False
    longer, mismatches = max(residues, fit.length), fit.compared - fit.agreeing
    if fit.compared < _PART * longer:
        if fit.bits < _LEAST_BITS + (residues + fit.length).bit_length():
            return False
        return bool(is_close(fit.agreeing, fit.compared, longer, alphabet))
    # Evolution makes far more substitutions than gaps. Where it is otherwise, a sequencer erred.
    if fit.slips >= max(LEAST_SLIPS, mismatches / 4):
        return bool(is_close(fit.agreeing, fit.compared, longer, alphabet))
    if has_remote and fit.gaps and mismatches > _MOST_CHANGED_AMONG_REMOTE[alphabet] * fit.compared:
        return False
    penalty = (
        _MISMATCHES_PER_GAP * min(max(fit.gaps - 1, 0), mismatches)
        + _MISMATCHES_PER_CROWDED_GAP * fit.crowded_gaps
    )
    return bool(is_close(fit.agreeing - penalty, fit.compared, longer, alphabet))


@cache
def close_model(alphabet: Alphabet) -> CloseModel:
    """Which state replaces which follows the pair model; how often, the sequences themselves."""
    tables = (by_letter(odds, alphabet, unknown=1).round(6) for odds in substitution_odds(alphabet))
    return CloseModel._make((*tables, _DIVERGED[alphabet], WORD_SIZE[alphabet], _SHORT[alphabet]))
