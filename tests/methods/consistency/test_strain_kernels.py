"""The kernels for long, close sequences, beside slow twins."""

from itertools import combinations, groupby

import numba
import numpy as np
import pytest

from msadb.core.alphabet import Alphabet
from msadb.core.layout import Layout
from msadb.core.path import FIRST_ONLY, SECOND_ONLY, Path
from msadb.methods.consistency.close.kernels import paths, placement, support
from msadb.methods.consistency.close.kernels.counts import consensus, occupancies
from msadb.methods.consistency.close.kernels.cuts import plain_stretches
from msadb.methods.consistency.close.model import close_model
from msadb.methods.consistency.kernels import tidying as t
from msadb.pairwise.kernels.kmer_band import band_around, mean_unanchored, pair_band
from msadb.pairwise.kernels.kmer_chains import chain_outside_repeats
from tests.families import mutated, random_residues
from tests.methods.consistency.test_close_kernels import OPEN, counts_of, random_rows

DNA = Alphabet.NUCLEOTIDE
MODEL = close_model(DNA)
every_seed = pytest.mark.parametrize("seed", range(12))


def odds_at(share):
    return MODEL.unchanged + share * (MODEL.substituted - MODEL.unchanged)


@numba.njit
def with_and_without_cuts(query, counts, odds):
    shares = occupancies(counts)
    letters, columns = consensus(counts, shares, 22)
    chain = chain_outside_repeats(query, letters, 4, 11)
    lows, highs = band_around(chain, query, letters, columns, shares, 4)
    cuts, types = plain_stretches(chain, query, letters, 4, 2), np.zeros(len(query), np.int32)
    given = query, types, counts, shares, columns, lows, highs
    cut, _ = placement.path_past_cuts(*given, cuts, odds, OPEN)
    return cuts, cut, placement.path_past_cuts(*given, cuts[:0], odds, OPEN)[0]


@every_seed
def test_cuts_leave_the_path_as_it_is(seed):
    rng = np.random.default_rng(seed)
    source = random_residues(rng, 2000, DNA)
    counts = counts_of([source, *(row for row in random_rows(rng, source) if len(row) == 2000)])
    query = mutated(rng, source, DNA, 0.01, 0.002)[rng.integers(50) :]
    query = query[:700] + "N" * (100 + seed % 3) + query[800:]
    cuts, cut, whole = with_and_without_cuts(
        DNA.to_codes(query), counts, np.stack([odds_at(0.01), odds_at(0.4)])
    )
    assert cuts[:, 2].sum() > 500
    assert cut.tolist() == whole.tolist()


@every_seed
def test_runs_give_the_columns_that_steps_do(seed):
    rng = np.random.default_rng(seed)
    steps = rng.integers(3, size=12).astype(np.uint8).repeat(rng.integers(1, 5, 12))
    path, places = Path.of(steps), np.sort(rng.choice(60, len(steps), replace=False))
    assert list(zip(path.steps, path.counts, strict=True)) == [
        (kind, len(list(run))) for kind, run in groupby(steps)
    ]
    for other in FIRST_ONLY, SECOND_ONLY:
        own = paths.places_of_side(path.steps, path.counts, np.arange(len(steps)), other)
        assert own.tolist() == np.flatnonzero(steps != other).tolist()
        expected = Layout.from_columns([places[own]], 60).stretches()
        assert [*map(list, paths.stretches_at(own, places))] == [*map(list, expected[:2])]


def slow_support(codes, columns, others, odds):
    """A row with one gap, against one other row: every place of the gap, and every clipped end."""
    n = len(codes)

    def weight(placed):
        return np.prod([odds[codes[i], others[j]] for i, j in enumerate(placed) if j >= 0])

    gap, cut = len(others) - n, int(np.flatnonzero(np.diff(columns) > 1)[0]) + 1
    slides = [np.arange(n) + gap * (np.arange(n) >= at) for at in range(n + 1)]
    heads = [np.where(np.arange(n) < at, -1, columns) for at in range(1, cut + 1)]
    tails = [np.where(np.arange(n) >= at, -1, columns) for at in range(cut, n)]
    shares = []
    for choices, prior in (slides, 1), (heads, support.CLIPPED), (tails, support.CLIPPED):
        moved = [placed for placed in choices if (placed != columns).any()]
        weights = np.array([prior * weight(placed) / weight(columns) for placed in moved])
        shares.append(1 - weights @ (np.array(moved) != columns) / (1 + weights.sum()))
    return support.CERTAIN * np.min(shares, axis=0)


@every_seed
def test_support_is_the_share_of_the_alignments_that_keep_a_residue(seed):
    rng = np.random.default_rng(seed)
    others = rng.integers(2, size=30).astype(np.uint8)
    columns = np.delete(np.arange(30, dtype=np.int32), slice(12, 13 + seed % 3))
    codes = np.where(rng.random(len(columns)) < 0.15, 3, others[columns]).astype(np.uint8)
    counts = np.zeros((30, 5), np.int32)
    support.count_letters(others, np.arange(30, dtype=np.int32), counts)
    support.count_letters(codes, columns, counts)
    profile = support.Profile(counts[:, :4].copy(), np.arange(30, dtype=np.int32), odds_at(0.05))
    found = np.empty(len(codes), np.uint8)
    support.own_support(codes, columns, profile, found)
    assert np.abs(found - slow_support(codes, columns, others, profile.odds)).max() < 0.6


def test_shared_support_is_a_residues_own_times_the_mean_of_the_others():
    rng = np.random.default_rng(1)
    own = np.where(rng.random((4, 50)) < 0.5, 255, rng.integers(256, size=(4, 50))).astype(np.uint8)
    columns, sums = np.arange(50, dtype=np.int32), np.zeros((50, 2), np.int64)
    for row in own:
        support.add_support(columns, row, sums)
    most, found = rng.integers(100, 256, 50).astype(np.uint8), own[0].copy()
    support.share_support(columns, sums, most, support.support_of_certain(sums, most), found)
    assert np.abs(found - np.minimum(own[0] * own[1:].mean(axis=0) / 255, most)).max() <= 0.5


def slow_cost(table):
    total = 0
    for one, two in combinations(table.tolist(), 2):
        pairs = [p for p in zip(one, two, strict=True) if max(p) < t.OUTSIDE and min(p) < t.GAP]
        for side, run in groupby(pairs, lambda pair: (pair[0] == t.GAP) - (pair[1] == t.GAP)):
            costs = [t.WITH_UNKNOWN if t.UNKNOWN in p else t.MISMATCH * (p[0] != p[1]) for p in run]
            total += t.OPENING + t.WITH_GAP * len(costs) if side else sum(costs)
    return total


@every_seed
def test_tidying_keeps_letters_and_ends_and_lowers_the_cost(seed):
    rng = np.random.default_rng(seed)
    table = np.where(rng.random((6, 30)) < 0.3, t.GAP, rng.integers(5, size=(6, 30)))
    table[0, :5], table[0, 5] = t.OUTSIDE, 0
    tidy = table.astype(np.uint8)
    assert t.tidy_window(tidy, np.arange(6)) > 0
    assert slow_cost(tidy) < slow_cost(table)
    assert [row[row != t.GAP].tolist() for row in tidy] == [r[r != t.GAP].tolist() for r in table]
    assert (tidy[:, [0, -1]] == table[:, [0, -1]]).all() and (tidy[0, :6] == table[0, :6]).all()


@every_seed
def test_tidying_finds_the_best_place_among_rows_without_gaps(seed):
    rng = np.random.default_rng(seed)
    table = np.where(rng.random((4, 11)) < 0.2, 3, rng.integers(3, size=11)).astype(np.uint8)
    residues, costs = table[0, :8].copy(), []
    for inner in combinations(range(1, 10), 6):
        table[0] = t.GAP
        table[0, [0, *inner, 10]] = residues
        costs.append(slow_cost(table))
    t.tidy_window(table, np.arange(4))
    assert slow_cost(table) == min(costs)


@every_seed
def test_the_mean_unanchored_stretch_is_that_of_the_chain(seed):
    rng = np.random.default_rng(seed)
    source = random_residues(rng, 400, DNA)
    query, target = (DNA.to_codes(mutated(rng, source, DNA, 0.1, 0.01)) for _ in range(2))
    chain = pair_band(query, target, 4, 11)[2]
    ends = np.vstack([[0, 0], chain[:, :2] + chain[:, 2:]])
    sides = (np.vstack([chain[:, :2], [len(query), len(target)]]) - ends).min(axis=1)
    expected = sides.repeat(sides).sum() / min(len(query), len(target))
    assert mean_unanchored(query, target, 4, 11) == pytest.approx(expected)
