"""What counts as close, and the odds of substitutions between close sequences."""

from functools import cache

from msadb.core.alphabet import Alphabet
from msadb.methods.consistency.close.kernels.joining import Limits
from msadb.methods.consistency.close.kernels.placement import CloseModel
from msadb.pairwise.divergence import WORD_SIZE, substitution_odds
from msadb.pairwise.pair_model import by_letter

_SHORT = {Alphabet.PROTEIN: 25, Alphabet.NUCLEOTIDE: 50}
_DIVERGED = {Alphabet.PROTEIN: 0.6, Alphabet.NUCLEOTIDE: 0.4}
LIMITS = {
    Alphabet.PROTEIN: Limits(0.8, 0.7, shared=10, changed_among_remote=0.12, has_domains=True),
    Alphabet.NUCLEOTIDE: Limits(
        0.86, 0.75, shared=18, changed_among_remote=0.015, has_domains=False
    ),
}


@cache
def close_model(alphabet: Alphabet) -> CloseModel:
    """Which state replaces which follows the pair model; how often, the sequences themselves."""
    tables = (by_letter(odds, alphabet, unknown=1).round(6) for odds in substitution_odds(alphabet))
    return CloseModel._make((*tables, _DIVERGED[alphabet], WORD_SIZE[alphabet], _SHORT[alphabet]))
