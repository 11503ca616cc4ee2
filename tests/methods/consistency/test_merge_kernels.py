"""The kernels of a merge, against dense tables."""

import numpy as np
import pytest

from msadb.core.alphabet import Alphabet
from msadb.core.arrays import offsets_of
from msadb.core.path import MATCH
from msadb.methods.consistency.evidence import (
    Evidence,
    LandmarkPosteriors,
    landmark_pairs,
    records_by_member,
)
from msadb.methods.consistency.kernels.descent import descend, tabulate_matches
from msadb.methods.shared.merging import child_columns
from msadb.pairwise.anchored import AnchoredScheme
from msadb.pairwise.kernels.chain import drop_stranded_ends
from msadb.pairwise.kernels.pair_hmm import BEGIN, END, FEATURES, GAP_AFTER
from msadb.pairwise.pair_model import pair_model
from msadb.pairwise.posteriors import PosteriorScheme
from msadb.pairwise.profiles import Band, Profile, profile_of, with_posteriors
from msadb.pairwise.source import PairSource, all_pairs
from msadb.pairwise.sparse_scores import SparseScores
from tests.families import family_of, related_sequences
from tests.pairwise.test_posteriors import dense, log_forward

PROTEIN = Alphabet.PROTEIN


def random_table(rng, rows, columns):
    return (rng.random((rows, columns)) * (rng.random((rows, columns)) < 0.3)).astype(np.float32)


def sparse(table):
    return (
        offsets_of((table > 0).sum(axis=1)),
        table.nonzero()[1].astype(np.int32),
        table[table > 0],
    )


def table_of(starts, columns, values, width):
    table = np.zeros((len(starts) - 1, width))
    table[np.repeat(np.arange(len(table)), np.diff(starts)), columns] = values
    return table


def evidence_of(table, weight):
    starts, *rest = sparse(table)
    return Evidence(starts.astype(np.int32), *rest, table.shape[1], weight)


def test_the_chain_has_the_sum_of_the_full_table():
    rng = np.random.default_rng(1)
    for _ in range(50):
        table = random_table(rng, *rng.integers(1, 20, 2))
        best = np.zeros(np.add(table.shape, 1))
        for (i, j), score in np.ndenumerate(table):
            best[i + 1, j + 1] = max(best[i, j] + score, best[i, j + 1], best[i + 1, j])
        chain = SparseScores(*sparse(table), table.shape[1]).best_chain()
        for packs in (False, True):
            steps = chain.steps(packs)
            rows, columns = (np.flatnonzero(steps[side] == MATCH) for side in child_columns(steps))
            assert tuple(map(len, child_columns(steps))) == table.shape
            assert table[rows, columns].sum() == pytest.approx(best[-1, -1], rel=1e-5)


@pytest.mark.parametrize("strength", [1, 0.1])
def test_only_a_weak_end_across_a_gap_is_unlinked(strength):
    partners = np.array([0, 1, *range(100, 110), *range(200, 215)], np.int32)
    scores = np.array([0.1, 0.1] + [strength] * 25, np.float32)
    profiles = (np.full((columns, 1), 2, np.float32) for columns in (27, 215))
    drop_stranded_ends(partners, scores, *profiles, 4.0, 0.1 * np.arange(64))
    assert partners.tolist() == [-1, -1, *range(100, 110), *range(200, 215)]


def test_evidence_multiplies_and_adds_as_matrices():
    rng = np.random.default_rng(2)
    first, second = random_table(rng, 400, 30), random_table(rng, 400, 200)
    weights = rng.random(400).astype(np.float32)
    cells = evidence_of(first, 2.0).shared_with(evidence_of(second, 3.0), weights)
    product = first.T @ (weights[:, None] * second) / 6
    assert table_of(*cells) == pytest.approx(product, abs=1e-4)
    pruned = evidence_of(first, 2.0).shared_with(evidence_of(second, 3.0), weights, 0.6)
    is_kept = product > 0.6 * product.max(axis=1, keepdims=True)
    assert table_of(*pruned) == pytest.approx(product * is_kept, abs=1e-4)

    moves = [np.sort(rng.choice(210, width, replace=False)).astype(np.int32) for width in (30, 200)]
    expected = np.zeros((400, 210), np.float32)
    expected[:, moves[0]] += first
    expected[:, moves[1]] += second
    summed = evidence_of(first, 2.0).plus(evidence_of(second, 3.0), *moves, 210, 0.04)
    found = table_of(summed.starts, summed.columns, summed.weights, 210)
    assert found == pytest.approx(expected * (expected >= 0.2))


def test_a_sequences_evidence_is_its_posteriors_with_each_landmark():
    family, _ = family_of(related_sequences(3, 3, 30, substitution=0.6))
    everyone, lengths = np.arange(3), family.lengths
    pairs = landmark_pairs(family, everyone, everyone)
    records = PairSource().records(PosteriorScheme(PROTEIN), family, *pairs)
    by_member = dict(enumerate(records_by_member(family, everyone, everyone, records)))
    offsets, as_profile = offsets_of([*lengths, lengths[0]]), {1: records[2]}
    evidence = LandmarkPosteriors(family, offsets, by_member, as_profile).evidence(1, 2.0, 0.5)
    parts = (
        dense(records[2], *lengths[:2]),
        0.5 * np.eye(lengths[1]),
        dense(records[3], *lengths[1:]).T,
        dense(records[2], *lengths[:2]),
    )
    found = table_of(evidence.starts, evidence.columns, evidence.weights, lengths[1])
    assert found == pytest.approx(2 * np.vstack(parts), abs=1e-6)


def test_profile_posteriors_match_the_formula_within_a_band():
    rng = np.random.default_rng(4)
    family, _ = family_of(related_sequences(4, 4, 45, substitution=0.6, indel=0))
    rows = [profile_of(family, member, 1.0).sums for member in range(4)]
    rows[1][20:26] = 0
    first, second = Profile(rows[0] + rows[1], 2.0), Profile(rows[2] + rows[3], 2.0)
    lows = np.arange(45).clip(8, 32) // 8 * 8 - 8
    band, support = Band(lows, offsets_of([24] * 45)), random_table(rng, 45, 45)
    share, sharpness, context, offset, landmarks, gaps, edge_gaps = given = rng.random(7)
    found = with_posteriors(SparseScores(*sparse(support), 45), first, second, band, PROTEIN, given)

    model = pair_model(PROTEIN)
    x, y = (profile.sums.astype(float) / profile.sums[:, -1:] for profile in (first, second))
    filled = [profile.sums[:, -1] / 2 for profile in (first, second)]
    both, states = np.outer(*filled), slice(FEATURES, FEATURES + 20)
    classes = x[:, :4] @ y[:, :4].T
    scores = sharpness * x[:, states] @ np.log(model.odds[:20, :20]) @ y[:, states].T
    logs = both * (scores + context * 2 * (classes - 1) / (classes + 1) + offset)
    inside = (np.arange(45) >= lows[:, None]) & (np.arange(45) < lows[:, None] + 24)
    odds = np.where(inside, 64 * np.log1p((logs + landmarks * support) / 64), -300)
    after = [
        np.log(gaps * means[:, GAP_AFTER] + edge_gaps * np.abs(np.diff(full, append=full[-1])))
        for means, full in zip((x, y), filled, strict=True)
    ]
    before = [np.roll(weights, 1)[::-1] for weights in after]
    begins, ends = (np.log(np.outer(x[:, side], y[:, side])) for side in (BEGIN, END))
    forward = log_forward(odds, begins, *after, model.gaps)
    backward = np.flip(log_forward(np.flip(odds), np.flip(ends), *before, model.gaps))
    posterior = np.exp(forward + backward - odds - np.logaddexp.reduce(forward + ends, axis=None))
    expected = inside * ((1 - share) * support + share * both * posterior)
    assert table_of(*found) == pytest.approx(expected, abs=0.003)


def test_anchored_posteriors_are_close_to_the_full_ones():
    alphabet = Alphabet.NUCLEOTIDE
    sequences = related_sequences(5, 2, 600, alphabet, substitution=0.08, indel=0.005)
    family, _ = family_of(sequences, alphabet)
    full, anchored = (
        dense(PairSource().records(scheme(alphabet), family, *all_pairs(2))[0], *family.lengths)
        for scheme in (PosteriorScheme, AnchoredScheme)
    )
    assert np.abs(full - anchored).max() < 0.08


def test_a_matchs_support_is_its_score_among_the_residues_present():
    rng = np.random.default_rng(6)
    table, sides = random_table(rng, 20, 30), [random_table(rng, n, 2) + 0.1 for n in (20, 30)]
    steps = SparseScores(*sparse(table), 30).best_chain().steps()
    matches = np.empty((20, 3), np.float32)
    count = tabulate_matches(steps, *sparse(table), *sides, 6.0, 0.0, matches)
    rows, columns = (np.flatnonzero(steps[side] == MATCH) for side in child_columns(steps))
    weights = sides[0][rows, -1], sides[1][columns, -1]
    expected = 6 * table[rows, columns] / (weights[0] * weights[1]), *weights
    assert matches[:count] == pytest.approx(np.column_stack(expected), rel=1e-5)

    tabulate_matches(steps, *sparse(table), *sides, 6.0, 0.1, matches)
    trust = 0.1 * weights[0] * weights[1] / 6
    share = (table[rows, columns] + trust) / (table[rows].sum(axis=1) + trust)
    assert matches[:count, 0] == pytest.approx(share, rel=1e-4)


def test_descent_weighs_support_by_the_other_side():
    steps, matches = np.array([1, 0, 2], np.uint8), np.array([[0.5, 2, 3]], np.float32)
    merged = np.array([[4, 0, 0], [6, 1, 1], [9, 0, 0]], np.float32)
    first, second = np.empty((2, 2, 3), np.float32)
    descend(steps, matches, merged, first, second)
    assert first.tolist() == [[4, 0, 0], [6, 2.5, 4]]
    assert second.tolist() == [[6, 2, 3], [9, 0, 0]]
