"""The kernels of the Poisson Indel Process against obvious versions."""

import numpy as np
import pytest
from scipy.special import logsumexp

from msadb.methods.pip.kernels import passes as pip_passes
from msadb.scoring.pip.kernels import peel_branch


def test_peeling_a_branch_is_a_sum_in_logs():
    rng = np.random.default_rng(1)
    partials, transitions = rng.normal(-5000, 300, (9, 3, 4)), rng.random((3, 4, 4))
    partials[0, :, 1:] = partials[1, 0] = -np.inf
    peeled = np.empty_like(partials)
    peel_branch(partials, transitions, peeled)
    assert np.allclose(peeled, logsumexp(partials[:, :, None] + np.log(transitions), axis=3))


def test_the_logarithm_is_far_more_exact_than_the_rounding_of_gains():
    rng = np.random.default_rng(4)
    edges = [1e-300, 0.5, np.sqrt(0.5), np.nextafter(np.sqrt(0.5), 0), 1, 2, 1e300]
    values = np.concatenate([edges, np.exp(rng.uniform(-690, 690, 10_000))])
    expected = np.log(values)
    pip_passes.take_logs(values)
    assert np.abs(values - expected).max() < 1e-12


def test_odds_are_a_matrix_product():
    rng = np.random.default_rng(2)
    first, second, odds = rng.random((5, 20)), rng.random((20, 37)), np.empty((5, 37))
    pip_passes.match_odds(first, second, odds)
    assert np.allclose(odds, first @ second)


@pytest.mark.parametrize("slack", [0.0, 1.0])
def test_a_pass_marks_the_steps_within_the_slack_and_the_cells_that_they_reach(slack):
    rng = np.random.default_rng(3)
    odds, row_terms, other = (
        rng.integers(-2, 2, shape).astype(float) for shape in ((12, 17), 12, 17)
    )
    best, expected = np.zeros((13, 18)), np.zeros((13, 18), np.uint8)
    for i, j in list(np.ndindex(13, 18))[1:]:
        match = odds[i - 1, j - 1] + row_terms[i - 1] + other[j - 1] + 2
        offers = [
            best[i - 1, j - 1] + match if i and j else -np.inf,
            best[i - 1, j] if i else -np.inf,
            best[i, j - 1] if j else -np.inf,
        ]
        best[i, j] = max(offers)
        expected[i, j] = sum(1 << step for step in range(3) if offers[step] >= best[i, j] - slack)

    rows, moves = np.zeros((3, 18)), expected.copy()
    moves[1:] = 0
    for some in (slice(0, 5), slice(5, 12)):
        pip_passes.fill_rows(odds[some], row_terms[some], other, 2.0, slack, rows, moves[1:][some])
    assert np.array_equal(rows[0], best[-1])
    assert np.array_equal(moves, expected)

    reached, pending = set(), [(12, 17)]
    while pending:
        if (cell := pending.pop()) not in reached:
            reached.add(cell)
            backs = enumerate([(1, 1), (1, 0), (0, 1)])
            pending += [(cell[0] - a, cell[1] - b) for s, (a, b) in backs if moves[cell] >> s & 1]
    moves[-1, -1] |= pip_passes.REACHED
    pip_passes.mark_reached(moves, 6, 13)
    pip_passes.mark_reached(moves, 0, 6)
    assert set(map(tuple, np.argwhere(moves >= pip_passes.REACHED).tolist())) == reached
