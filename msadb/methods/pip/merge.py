"""The maximum-likelihood merge of two alignments, with a proof.

With t matches a merge has k = n + m - t columns, and scores Σ gains + L(t), where L(t) = -log k! is
concave. A two-dimensional pass with a bonus s per match finds V(s) = max(Σ gains + s · t). So no
merge with t matches scores more than V(s) - s · t + L(t). If s is a slope of L at the t of the
pass's own path, that bound proves the path the best.

1. Guess k, and run a pass with s = log(k + ½). If its path has k columns, it is the best merge.
2. Otherwise take the path's length as k, and repeat. If the passes circle, take for s the slope
   between the two nearest paths.
3. If some ceiling is still above the best path, keep the cells that a better path could visit, and
   fill the three-dimensional table for them alone.

Scores are rounded to 2⁻³⁰ nats, so that ties are exact, and a merge is the best to within that
rounding. The pruned table is limited to 2²⁰ cells and 2²⁴ entries. It outgrows that when nearly all
paths tie, as they can in long runs of N. The merge is then chosen among the tied paths for its
length. If that does not meet the ceiling, a notice says how much likelihood may be lost.

A pass takes time and one byte for each pair of columns, and runs on one thread. The memory estimate
has to guess how wide the alignments will grow. A merge that would not fit ends the job with a
message.
"""

from dataclasses import dataclass
from math import log

import numpy as np

from msadb.core.arrays import Array
from msadb.core.monitor import Monitor
from msadb.methods.pip.corridor import best_in_corridor
from msadb.methods.pip.gains import Gains, quantised
from msadb.methods.pip.kernels.passes import QUANTUM, trace_moves

_MOST_PASSES = 12
_BISECTION_STEPS = 24


@dataclass(frozen=True, eq=False)
class Merge:
    """The path of a merge, with a step per column, and the work that finding it took.

    Its log-likelihood is at most `shortfall` below the optimum.
    """

    steps: Array
    passes: int
    table_entries: int = 0
    shortfall: float = 0.0


def best_merge(
    gains: Gains, expected: float, random: np.random.Generator, monitor: Monitor
) -> Merge:
    """`expected` is a guess at the number of columns; a good one saves a pass."""
    search = _Search(gains, random, monitor)
    bonus: float | None = _tangent(expected)
    while bonus is not None and len(search.passes) < _MOST_PASSES:
        search.run_pass(bonus)
        if not search.shortfall():
            return Merge(search.steps, len(search.passes))
        bonus = search.next_bonus()
    return search.search_corridor()


@dataclass(frozen=True)
class _Pass:
    bonus: float
    best: float
    matches: int

    @property
    def gain(self) -> float:
        return self.best - self.bonus * self.matches


def _tangent(columns: float) -> float:
    """A slope of L at this length: between log k and log(k + 1)."""
    return float(quantised(log(columns + 0.5)))


class _Search:
    """The best merge so far, and an upper bound on the score of each number of matches."""

    def __init__(self, gains: Gains, random: np.random.Generator, monitor: Monitor) -> None:
        self.gains, self.random, self.monitor = gains, random, monitor
        height, width = gains.shape
        self.longest = height + width
        self.moves = np.empty((height + 1, width + 1), np.uint8)
        self.draws = random.random((self.longest + 1, 2))
        self.counts = np.arange(min(height, width) + 1)
        # L(t) - L(0), from rounded slopes, so that it is exactly concave and its sums are exact.
        slopes = quantised(np.log(self.longest - self.counts[:-1]))
        self.length_terms = np.concatenate([[0.0], slopes.cumsum()])
        self.upper_bounds = np.full(len(self.counts), np.inf)
        self.tolerance = 4 * QUANTUM * self.longest
        self.passes: list[_Pass] = []
        self.steps, self.score = np.empty(0, np.uint8), -np.inf

    def run_pass(self, bonus: float) -> None:
        best = self.gains.fill(self.moves, bonus, 0.0, self.monitor)
        steps = self._traced(0.5)
        found = _Pass(bonus, best, self.longest - len(steps))
        self.passes.append(found)
        self.upper_bounds = np.minimum(self.upper_bounds, self._bounds(found))
        self._keep_if_better(steps, found.gain)

    def shortfall(self) -> float:
        gap = float(self.upper_bounds.max()) - self.score
        return gap if gap > self.tolerance else 0.0

    def next_bonus(self) -> float | None:
        """The tangent at the last path; if the passes go round in a circle, the chord across it."""
        bonus = _tangent(self.longest - self.passes[-1].matches)
        wanted = int(self.upper_bounds.argmax())
        fewer = [earlier for earlier in self.passes if earlier.matches < wanted]
        more = [earlier for earlier in self.passes if earlier.matches > wanted]
        if fewer and more:
            low = max(fewer, key=lambda earlier: (earlier.matches, earlier.bonus))
            high = min(more, key=lambda earlier: (earlier.matches, earlier.bonus))
            if not low.bonus < bonus < high.bonus:
                bonus = float(quantised((low.gain - high.gain) / (high.matches - low.matches)))
        return None if any(bonus == earlier.bonus for earlier in self.passes) else bonus

    def search_corridor(self) -> Merge:
        """Search the paths that lose so little in one pass that they might still win."""
        is_open = self.upper_bounds > self.score + self.tolerance
        tightest = min(self.passes, key=lambda earlier: self._bounds(earlier)[is_open].max())
        slack = self._bounds(tightest)[is_open].max() - self.score + self.tolerance
        self.gains.fill(self.moves, tightest.bonus, float(slack), self.monitor)
        passes = len(self.passes) + 1
        found = best_in_corridor(
            self.gains, self.moves, self.length_terms, self.random, self.monitor
        )
        if found is None:
            self._bisect_ties(tightest.bonus)
            return Merge(self.steps, passes + 1, shortfall=self.shortfall())
        steps, entries = found
        self._keep_if_better(steps, self.gains.along(steps, self.monitor))
        return Merge(self.steps, passes, entries)

    def _bisect_ties(self, bonus: float) -> None:
        """A corridor is huge when most paths tie, as in runs of N. Then one of them will do."""
        self.gains.fill(self.moves, bonus, self.tolerance / self.longest, self.monitor)
        wanted, low, high = int(self.upper_bounds.argmax()), 0.0, 1.0
        for _ in range(_BISECTION_STEPS):
            chance = (low + high) / 2
            steps = self._traced(chance)
            self._keep_if_better(steps, self.gains.along(steps, self.monitor))
            low, high = (chance, high) if self.longest - len(steps) < wanted else (low, chance)

    def _bounds(self, found: _Pass) -> Array:
        return found.best - found.bonus * self.counts + self.length_terms

    def _traced(self, match_chance: float) -> Array:
        steps = np.empty(self.longest, np.uint8)
        return steps[trace_moves(self.moves, self.draws, match_chance, steps) :]

    def _keep_if_better(self, steps: Array, gain: float) -> None:
        score = gain + float(self.length_terms[self.longest - len(steps)])
        if score > self.score:
            self.steps, self.score = steps, score
