from itertools import combinations, product

import numpy as np
import pytest

from msadb.core.family import Family
from msadb.core.layout import Layout
from msadb.core.sequence import Sequence
from msadb.methods.exact import best_first, tables
from msadb.methods.exact.block import Block
from msadb.methods.exact.divide import DivideAndConquer, c_optimal_cut
from msadb.methods.exact.limits import Limits
from msadb.methods.exact.search import solve
from msadb.methods.exact.tables import AdditionalCosts, group_states, state_count
from msadb.pairwise.scoring import Scoring, ScoringOptions
from tests.families import family_of, random_residues, related_sequences, rows_of
from tests.slow_scores import DNA, all_alignments, slow_sum_of_pairs

UNIT, AFFINE = Scoring.unit(DNA), ScoringOptions(gap_open=4, gap_extend=1).scoring(DNA)
SEARCHES = [
    ("table", "auto"),
    ("dijkstra", "auto"),
    ("bounding", "auto"),
    ("carrillo-lipman", "auto"),
    ("astar", "pairs"),
    ("astar", "triples"),
    ("astar", "auto"),
]


def block_of(strings, scoring=UNIT, weights=None, free_ends=False):
    """The strings in the given order, which a family would not keep."""
    family, order = Family.of([Sequence("", string) for string in strings], DNA)
    weights = 1 - np.eye(len(strings)) if weights is None else weights
    return Block.of(family.take(np.argsort(order)), scoring, weights, free_ends)


def columns_of(rows):
    return np.array([[letter != "-" for letter in row] for row in rows], dtype=bool)


def worst(block):
    return np.repeat(np.eye(len(block), dtype=bool), block.lengths, axis=1)


def random_setting(rng, count, is_affine):
    matrix = np.triu(rng.integers(-12, 8, UNIT.matrix.shape)) / 2
    scoring = Scoring(
        matrix + np.triu(matrix, 1).T, is_affine * rng.integers(1, 9), rng.integers(3)
    )
    weights = np.triu(rng.integers(1, 9, (count, count)) / 4, 1)
    return scoring, weights + weights.T, bool(rng.integers(2))


def random_strings(rng, lengths):
    return [random_residues(rng, length, DNA) for length in lengths]


@pytest.mark.parametrize("is_affine", [False, True])
@pytest.mark.parametrize("lengths", [(5, 4), (3, 2, 3), (1, 4, 2), (2, 1, 2, 1), (1, 1, 1, 1, 1)])
@pytest.mark.parametrize("seed", range(2))
def test_every_strategy_equals_brute_force(lengths, is_affine, seed):
    rng = np.random.default_rng([seed, *lengths])
    strings = random_strings(rng, lengths)
    scoring, weights, free_ends = random_setting(rng, len(lengths), is_affine)
    setting, block = (
        (scoring, DNA, free_ends, weights),
        block_of(strings, scoring, weights, free_ends),
    )
    best = max(slow_sum_of_pairs(rows, *setting) for rows in all_alignments(strings))
    for strategy, bounds in SEARCHES:
        found = solve(block, worst(block), Limits(), strategy, bounds)
        rows = rows_of(Layout.from_mask(found.columns), strings, DNA)
        assert slow_sum_of_pairs(rows, *setting) == block.score(found.bound) == best


@pytest.mark.parametrize("is_affine", [False, True])
@pytest.mark.parametrize("seed", [0, 2])
def test_strategies_agree_on_longer_strings_however_the_work_is_sliced(
    is_affine, seed, monkeypatch
):
    rng = np.random.default_rng(seed)
    strings = random_strings(rng, rng.integers(3, 7, 4))
    block = block_of(strings, *random_setting(rng, 4, is_affine))
    searches = [search for search in SEARCHES if search[1] != "auto" or search[0] != "astar"]
    whole = [solve(block, block.ungapped(), Limits(), *search) for search in searches]
    assert len({found.cost for found in whole}) == 1
    monkeypatch.setattr(tables, "WORK_PER_SLICE", 1000)
    monkeypatch.setattr(best_first, "WORK_PER_SLICE", 9_999)
    monkeypatch.setattr(best_first, "_FIRST_ROWS", 128)
    monkeypatch.setattr(best_first, "_LARGEST_COPY_BYTES", 10_000)
    for search, expected in zip(searches, whole, strict=True):
        found = solve(block, block.ungapped(), Limits(), *search)
        assert np.array_equal(found.columns, expected.columns)
        assert (found.expanded, found.stored) == (expected.expanded, expected.stored)


def test_keys_of_several_words():
    strings = [s.residues for s in related_sequences(1, 8, 24, DNA, substitution=0.05, indel=0.02)]
    block = block_of(strings, AFFINE)
    assert sum(length.bit_length() + 3 for length in block.lengths.tolist()) > 63
    pairs, triples = (solve(block, worst(block), Limits(), bounds=b) for b in ("pairs", "triples"))
    assert pairs.cost == triples.cost >= triples.first_bound
    assert np.array_equal(pairs.columns.sum(axis=1), block.lengths)


def test_costs_beyond_32_bits():
    strings, scoring = ["ACG", "CG", "TTA"], Scoring(AFFINE.matrix * 1000, 4000.5, 999)
    weights = np.array([[0, 99.9999, 1], [99.9999, 0, 50], [1, 50, 0]])
    block = block_of(strings, scoring, weights)
    found = solve(block, worst(block), Limits(), "table")
    scores = (slow_sum_of_pairs(rows, scoring, weights=weights) for rows in all_alignments(strings))
    assert found.cost > 2**32
    assert block.score(found.cost) == pytest.approx(max(scores))


@pytest.mark.parametrize("seed", range(12))
def test_a_window_is_solved_with_regard_to_the_gaps_around_it(seed):
    rng = np.random.default_rng(seed)
    strings = random_strings(rng, (5, 5, 4))
    scoring, weights, free_ends = random_setting(rng, 3, True)
    whole = block_of(strings, scoring, weights, free_ends)
    columns = np.array([rng.permutation(8) < len(string) for string in strings])
    left, middle, right = np.split(columns, [2, 5], axis=1)
    window = whole.part(left.sum(axis=1), whole.lengths - right.sum(axis=1), left, right)

    def score(inner):
        rows = rows_of(Layout.from_mask(np.hstack([left, inner, right])), strings, DNA)
        return slow_sum_of_pairs(rows, scoring, DNA, free_ends, weights)

    fillings = all_alignments(["x" * length for length in window.lengths])
    best = max(score(columns_of(rows)) for rows in fillings)
    for search in (SEARCHES[0], *SEARCHES[-3:]):
        assert score(solve(window, middle, Limits(), *search).columns) == best


@pytest.mark.parametrize("scoring", [UNIT, AFFINE])
@pytest.mark.parametrize("seed", range(4))
def test_theorem_7_on_node_counts(scoring, seed):
    block = block_of(random_strings(np.random.default_rng(seed), (6, 5, 6, 7)), scoring)
    start = solve(block, block.ungapped(), Limits()).columns
    start[:, [0, -1]] = start[:, [-1, 0]]  # Nearly optimal, as a heuristic's would be.
    found = [solve(block, start, Limits(), *search) for search in SEARCHES[:-1]]
    table, dijkstra, bounding, carrillo_lipman, pairs, triples = found
    assert table.stored >= dijkstra.stored >= carrillo_lipman.stored >= bounding.stored
    assert carrillo_lipman.stored > pairs.stored and bounding.stored >= pairs.stored
    assert dijkstra.expanded >= carrillo_lipman.expanded >= bounding.expanded >= pairs.expanded
    assert pairs.first_bound <= triples.first_bound <= table.cost


def test_the_states_are_the_rankings_with_ties():
    assert [len(group_states(size, True).ranks) for size in range(2, 6)] == [3, 13, 75, 541]
    assert [state_count(size, True) for size in range(2, 6)] == [3, 13, 75, 541]


def additional_matrices(block):
    costs = AdditionalCosts.of(block, lambda: None)
    matrices = {}
    for pair in combinations(range(len(block)), 2):
        shape = block.lengths[list(pair)] + 1
        matrices[pair] = costs.entries[costs.first_cells[pair] :][: shape.prod()].reshape(shape)
    return costs, matrices


def test_the_texts_additional_costs():
    _, matrices = additional_matrices(block_of(["CT", "AGT", "G"]))
    assert matrices[0, 1].T.tolist() == [[0, 1, 3], [0, 0, 2], [1, 0, 1], [3, 2, 0]]
    assert matrices[0, 2].T.tolist() == [[0, 0, 1], [1, 0, 0]]
    assert matrices[1, 2].T.tolist() == [[0, 0, 1, 2], [2, 1, 0, 0]]


def test_the_texts_cuts_and_the_window_that_mends_the_worse():
    whole, nothing = block_of(["CT", "AGT", "G"]), np.zeros((3, 0), bool)

    def through(cut):
        halves = whole.part(0 * cut, cut, nothing), whole.part(cut, whole.lengths, nothing)
        return np.hstack([solve(half, worst(half), Limits()).columns for half in halves])

    assert whole.cost(through(np.array([1, 1, 0]))) == 7
    assert whole.cost(through(np.array([1, 2, 1]))) == 6
    division = DivideAndConquer(whole, Limits(), 10**6)
    division.conquer(2)
    division.columns = through(np.array([1, 1, 0]))
    division.realign_cuts(4)
    assert whole.cost(division.columns) == 6


def test_pryors_pair():
    block = block_of(["ACAATCC", "AGCATGC"])
    assert solve(block, worst(block), Limits()).cost == 3


@pytest.mark.parametrize("seed", range(6))
def test_affine_additional_costs_equal_brute_force(seed, monkeypatch):
    monkeypatch.setattr(tables, "WORK_PER_SLICE", 50)
    rng = np.random.default_rng(seed)
    strings = random_strings(rng, (4, 5))
    whole = block_of(strings, *random_setting(rng, 2, True))
    left = columns_of([["x", "-"], ["-", "x"], ["x", "x"]][seed % 3])
    block = whole.part(left.sum(axis=1), whole.lengths, left)
    expected = np.full(block.lengths + 1, 10**9)
    for rows in all_alignments(["x" * length for length in block.lengths]):
        visited = np.pad(columns_of(rows).cumsum(axis=1), ((0, 0), (1, 0)))
        np.minimum.at(expected, tuple(visited), block.cost(columns_of(rows)))
    costs, matrices = additional_matrices(block)
    assert costs.pair_bound == expected.min()
    assert np.array_equal(matrices[0, 1], expected - expected.min())


@pytest.mark.parametrize("seed", range(10))
def test_the_cut_is_the_cheapest_through_the_middle(seed, monkeypatch):
    monkeypatch.setattr(tables, "_CELLS_PER_BATCH", 100)
    rng = np.random.default_rng(seed)
    block = block_of(random_strings(rng, (6, 5, 9, 7, 4)), *random_setting(rng, 5, seed % 2))
    costs, matrices = additional_matrices(block)

    def loss(cut):
        return sum(matrix[cut[a], cut[b]] for (a, b), matrix in matrices.items())

    cut, proved = c_optimal_cut(block, costs)
    assert proved and cut[2] == 5
    assert loss(cut) == min(map(loss, product(range(7), range(6), [5], range(8), range(5))))


def test_every_stop_leaves_a_true_bound():
    family, _ = family_of(random_strings(np.random.default_rng(0), [14] * 5), DNA)
    block = Block.of(family, AFFINE, 1 - np.eye(5), False)
    optimum = solve(block, block.ungapped(), Limits()).cost
    for search, nodes in product(SEARCHES[1:], (1, 10, 100)):
        found = solve(block, block.ungapped(), Limits(nodes=nodes), *search)
        assert (found.stopped_by, found.expanded) == ("nodes", nodes)
        assert found.first_bound <= found.bound <= optimum < found.cost


def test_beams_improve_a_stopped_search_and_leave_the_optimum_alone():
    block = block_of(random_strings(np.random.default_rng(2), [24] * 5))
    optimum = solve(block, worst(block), Limits(), bounds="triples").cost
    whole = solve(block, block.ungapped(), Limits(), bounds="pairs")
    assert whole.cost == optimum
    stopped = solve(block, block.ungapped(), Limits(nodes=whole.expanded - 1), bounds="pairs")
    assert stopped.stopped_by == "nodes"
    assert stopped.bound <= optimum <= stopped.cost == block.cost(stopped.columns)
    assert stopped.cost < block.cost(block.ungapped())
