"""The two indel rates, and their maximum-likelihood estimates from an alignment."""

from collections.abc import Callable
from math import ceil, exp, log, sqrt
from typing import NamedTuple

from msadb.core.arrays import Array
from msadb.core.monitor import Monitor
from msadb.core.tree import Tree
from msadb.scoring.pip.gaps import GapFactor
from msadb.scoring.pip.options import ProcessOptions

# An alignment without gaps has its maximum at a deletion rate of zero.
DELETION_RANGE = 1e-6, 1000.0
_GOLDEN = (sqrt(5) - 1) / 2
_RELATIVE_ERROR = 0.002
_SEARCH_STEPS = ceil(log(_RELATIVE_ERROR / log(DELETION_RANGE[1] / DELETION_RANGE[0]), _GOLDEN))
_DIGITS = 6


class Rates(NamedTuple):
    """λ per sequence and μ per residue, both per unit of branch length."""

    insertion: float
    deletion: float


def fitted_rates(
    tree: Tree, paths: list[Array], lengths: Array, options: ProcessOptions, monitor: Monitor
) -> Rates:
    """The rates that the options give, and for the others those that suit the alignment best."""
    insertion, deletion = options.insertion_rate, options.deletion_rate
    if insertion and deletion:
        return Rates(insertion, deletion)

    def profile(log_deletion: float) -> float:
        gaps = GapFactor.of(tree, paths, lengths, exp(log_deletion), monitor)
        return gaps.log_likelihood(insertion or gaps.best_insertion_rate)

    evaluations = (0 if deletion else _SEARCH_STEPS + 2) + (0 if insertion else 1)
    monitor.begin("Estimating the rates", evaluations * len(paths))
    deletion = deletion or rounded(exp(_peak(profile, *map(log, DELETION_RANGE))))
    if not insertion:
        gaps = GapFactor.of(tree, paths, lengths, deletion, monitor)
        insertion = rounded(gaps.best_insertion_rate)
    return Rates(insertion, deletion)


def rounded(rate: float) -> float:
    """Round an estimate, so that typing the printed value back in gives the same result."""
    return float(f"{rate:.{_DIGITS}g}")


def _peak(function: Callable[[float], float], low: float, high: float) -> float:
    """Golden-section search. Importing SciPy's optimisers takes longer than most searches."""
    left, right = high - _GOLDEN * (high - low), low + _GOLDEN * (high - low)
    at_left, at_right = function(left), function(right)
    for _ in range(_SEARCH_STEPS):
        if at_left >= at_right:
            high, right, at_right = right, left, at_left
            left = high - _GOLDEN * (high - low)
            at_left = function(left)
        else:
            low, left, at_left = left, right, at_right
            right = low + _GOLDEN * (high - low)
            at_right = function(right)
    return (low + high) / 2
