"""What each match adds to a merge's log-likelihood, compared with leaving both columns alone."""

from dataclasses import dataclass
from math import log

import numpy as np

from msadb.core.arrays import Array
from msadb.core.monitor import Monitor
from msadb.core.path import FIRST_ONLY, MATCH, SECOND_ONLY
from msadb.methods.pip.kernels.passes import BY_SECOND, ROUNDER, fill_rows, match_odds, take_logs
from msadb.scoring.pip.gaps import Patterns
from msadb.scoring.pip.letters import Peeling
from msadb.scoring.pip.rates import Rates

# A block of odds should stay in the processor's cache between the steps that work on it.
_CELLS_PER_BLOCK = 32_768
_CELLS_PER_REPORT = 250_000
# No bonus makes up for this, and it keeps gains within the range in which they can be rounded.
_LOWEST_GAIN = -1e5


def quantised(nats: Array | float) -> Array:
    """Rounded as the kernels round."""
    return np.add(nats, ROUNDER) - ROUNDER


@dataclass(frozen=True, eq=False)
class Gains:
    """gain[i, j] = log Σ_s first[i, s] · second[s, j] + first_terms[i] + second_terms[j].

    A merge of k columns has the log-likelihood Σ gains of its matches - log k! + a constant.
    """

    first: Array
    second: Array
    first_terms: Array
    second_terms: Array

    @classmethod
    def of(
        cls,
        peeling: Peeling,
        partials: tuple[Array, Array],
        patterns: tuple[Patterns, Patterns],
        rates: Rates,
    ) -> "Gains":
        """From two subtrees, as seen from the node that joins them and counts as the root."""
        first, second = (
            np.exp(side + peeling.log_prior / 2 - peeling.log_columns(side)[:, None, None])
            for side in partials
        )
        first_terms, second_terms = (
            (side.inherited - side.at_root(rates.deletion, beside=other.lost)).clip(_LOWEST_GAIN)
            for side, other in (patterns, patterns[::-1])
        )
        return cls(
            first.reshape(len(first), -1),
            np.ascontiguousarray(second.reshape(len(second), -1).T),
            first_terms - log(rates.insertion) - log(rates.deletion),
            second_terms,
        )

    @property
    def shape(self) -> tuple[int, int]:
        """The columns of each side."""
        return len(self.first_terms), len(self.second_terms)

    def at(self, rows: Array, columns: Array, monitor: Monitor) -> Array:
        """The gains of single cells."""
        odds = np.full(len(rows), 1e-300)
        for state in range(len(self.second)):
            odds += self.first[rows, state] * self.second[state, columns]
            monitor.advance(0)
        take_logs(odds)
        return quantised(odds + self.first_terms[rows] + self.second_terms[columns])

    def along(self, steps: Array, monitor: Monitor) -> float:
        """The sum over a path's matches."""
        rows = np.flatnonzero(steps[steps != SECOND_ONLY] == MATCH)
        columns = np.flatnonzero(steps[steps != FIRST_ONLY] == MATCH)
        return float(self.at(rows, columns, monitor).sum())

    def fill(self, moves: Array, bonus: float, slack: float, monitor: Monitor) -> float:
        """One two-dimensional pass with a bonus per match; see `fill_rows`. Returns its best."""
        height, width = self.shape
        stride = max(1, _CELLS_PER_BLOCK // width)
        blocks_per_report = max(1, _CELLS_PER_REPORT // (stride * width))
        block, rows = np.empty((stride, width)), np.zeros((3, width + 1))
        moves[0] = BY_SECOND
        for number, start in enumerate(range(0, height, stride)):
            some = slice(start, min(start + stride, height))
            odds = block[: some.stop - start]
            match_odds(self.first[some], self.second, odds)
            take_logs(odds.ravel())
            terms = self.first_terms[some]
            fill_rows(odds, terms, self.second_terms, bonus, slack, rows, moves[1:][some])
            if number % blocks_per_report == 0:
                monitor.advance(0)
        return float(rows[0, -1])
