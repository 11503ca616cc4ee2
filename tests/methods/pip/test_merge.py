"""Single merges against the full three-dimensional table."""

from math import lgamma

import numpy as np
import pytest

from msadb.core.monitor import Monitor
from msadb.core.path import FIRST_ONLY, MATCH, SECOND_ONLY
from msadb.methods.pip import corridor
from msadb.methods.pip.gains import Gains
from msadb.methods.pip.kernels.passes import BY_SECOND
from msadb.methods.pip.merge import best_merge
from tests.slow_pip import cubic_table


def gains_of(table):
    height, width = table.shape
    return Gains(np.exp(table), np.eye(width), np.zeros(height), np.zeros(width))


def score_of(table, steps):
    i = j = total = 0
    for step in steps:
        total += table[i, j] if step == MATCH else 0
        i, j = i + (step != SECOND_ONLY), j + (step != FIRST_ONLY)
    assert (i, j) == table.shape
    return total - lgamma(len(steps) + 1)


def optimum(table):
    return cubic_table(table, *(np.zeros(size) for size in table.shape))


def merged(table, seed=0):
    return best_merge(gains_of(table), max(table.shape), np.random.default_rng(seed), Monitor())


def test_merges_are_optimal_whether_or_not_the_passes_prove_it():
    rng = np.random.default_rng(1)
    needed_a_table = improved_by_it = 0
    for _ in range(250):
        shape = rng.integers(1, 22, 2)
        # Gains near minus the slope of log k! leave the number of matches wide open.
        table = rng.normal(-np.log(0.75 * shape.sum()), rng.choice([0, 0.01, 0.1, 1]), shape)
        merge = merged(table)
        best = optimum(table)
        assert score_of(table, merge.steps) == pytest.approx(best, abs=1e-7)
        assert merge.shortfall == 0
        if merge.table_entries:
            needed_a_table += 1
            with pytest.MonkeyPatch.context() as patch:
                patch.setattr(corridor, "MOST_ENTRIES", 0)
                without = merged(table)
            loss = best - score_of(table, without.steps)
            assert -1e-7 < loss <= without.shortfall + 1e-7
            improved_by_it += loss > 1e-6
    assert needed_a_table > 30
    assert improved_by_it > 3


def test_a_corridor_of_every_cell_is_the_full_table():
    rng = np.random.default_rng(2)
    for _ in range(20):
        height, width = rng.integers(1, 15, 2)
        table = rng.normal(-3, 1, (height, width))
        gains, moves = gains_of(table), np.full((height + 1, width + 1), BY_SECOND, np.uint8)
        gains.fill(moves, 0.0, 1e6, Monitor())
        terms = np.array([-lgamma(height + width - t + 1) for t in range(min(height, width) + 1)])
        steps, _ = corridor.best_in_corridor(gains, moves, terms, rng, Monitor())
        assert score_of(table, steps) == pytest.approx(optimum(table), abs=1e-7)


def test_when_every_path_ties_the_best_length_is_found_without_a_table():
    size = 1100
    ones, terms = np.ones((size, 1)), np.full(size, -np.log(1.5 * size + 0.5) / 2)
    gains = Gains(ones, ones.T.copy(), terms, terms)
    merge = best_merge(gains, size, np.random.default_rng(1), Monitor())
    assert merge.table_entries == 0
    assert abs(len(merge.steps) - 1.5 * size) <= 3
    assert merge.shortfall < 0.01
