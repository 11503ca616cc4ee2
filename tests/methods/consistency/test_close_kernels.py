"""A cluster's counts and the best path against them, beside slow twins."""

from functools import cache

import numba
import numpy as np
import pytest

from msadb.core.alphabet import Alphabet
from msadb.core.path import FIRST_ONLY, MATCH, SECOND_ONLY
from msadb.methods.consistency.close.kernels import viterbi as v
from msadb.methods.consistency.close.kernels.counts import FIELDS, add_row, occupancies
from msadb.methods.consistency.close.model import close_model
from msadb.pairwise.pair_model import letter_shares
from tests.families import mutated, random_residues

DNA = Alphabet.NUCLEOTIDE
CLOSE, DIVERGED, OPEN = "close", "diverged", 11 * v.BIT


def counts_of(rows):
    """Each row joins the columns that the rows before it use."""
    counts, used = np.zeros((0, 4 + FIELDS)), np.zeros(len(rows[0]), bool)
    for row in rows:
        filled, codes = (
            np.array([letter != "-" for letter in row]),
            DNA.to_codes(row.replace("-", "")),
        )
        steps = np.where(used & filled, MATCH, np.where(used, FIRST_ONLY, SECOND_ONLY))
        steps, types = steps[used | filled].astype(np.uint8), np.zeros(len(codes), np.int32)
        counts, used = add_row(counts, codes, types, steps, letter_shares(DNA), 1.0), used | filled
    return counts


def random_rows(rng, source):
    rows = []
    for _ in range(rng.integers(1, 6)):
        row = np.array(list(mutated(rng, source, DNA, 0.05, indel=0)))
        for start in rng.integers(-3, len(row), 3):
            row[max(start, 0) : start + rng.integers(3, 8)] = "-"
        rows.append(row)
    return ["".join(row) for row in np.array(rows)[:, (np.array(rows) != "-").any(axis=0)]]


@pytest.mark.parametrize("seed", range(10))
def test_counts_are_those_of_the_rows(seed):
    rng = np.random.default_rng(seed)
    rows = random_rows(rng, random_residues(rng, 40, DNA))
    for column, found in enumerate(counts_of(rows)):
        sides = [(row[:column], row[column + 1 :]) for row in rows if row[column] != "-"]
        expected = [2 * sum(row[column] == base for row in rows) for base in "ACGT"] + [
            len(sides),
            sum(not left.strip("-") for left, _ in sides),
            sum(not right.strip("-") for _, right in sides),
            sum(right.startswith("-") and bool(right.strip("-")) for _, right in sides),
            sum(left.endswith("-") and bool(left.strip("-")) for left, _ in sides),
        ]
        assert found[:-1].tolist() == expected


@numba.njit
def unbanded_path(query, counts, odds):
    lows, highs = np.zeros(len(query) + 1, np.int64), np.full(len(query) + 1, len(counts))
    scores = v.column_scores(counts, occupancies(counts), lows, highs, query, odds, OPEN)
    return scores, *v.best_path(
        query, np.zeros(len(query), np.int32), counts, occupancies(counts), scores, lows, highs
    )


def slow_score(query, scores, steps=None):
    """The recurrence as it is written. With `steps`, only that path's cells are open."""
    _, _, matches, opens, closes, is_usual = scores
    n, width, never = len(query), len(opens) - 2, -np.inf
    if steps is not None:
        ends = zip((steps != FIRST_ONLY).cumsum(), (steps != SECOND_ONLY).cumsum(), strict=True)
        taken = dict(zip(ends, steps, strict=True))

    def is_open(i, j, step):
        return i > 0 and j > 0 and (steps is None or taken.get((i, j)) == step)

    def scaled(cost, kind):
        return cost * v.DIVERGED_QUARTERS // 4 if kind == DIVERGED else cost

    def extension(kind):
        return v.LONG_EXTEND if kind == "long" else v.EXTEND

    def gap_kinds(regime):
        return [DIVERGED] if regime == DIVERGED else ["short", "long"]

    @cache
    def match(i, j, regime):
        if not is_open(i, j, MATCH):
            return never
        switched = ready(i - 1, j - 1, CLOSE) - v.SWITCH * (regime == DIVERGED)
        score = matches[int(regime == DIVERGED), query[i - 1], j]
        return score + max(switched, ready(i - 1, j - 1, DIVERGED))

    @cache
    def passed(i, j, regime):
        if not is_open(i, j, FIRST_ONLY) or is_usual[j]:
            return never
        return max(match(i, j - 1, regime), passed(i, j - 1, regime))

    def before_gap(i, j, kind):
        regimes = [DIVERGED] if kind == DIVERGED else [CLOSE, DIVERGED]
        best = max(state(i, j, regime) for state in (match, passed) for regime in regimes)
        return best - v.LONG_OPEN * (kind == "long")

    @cache
    def deleted(i, j, kind):
        if not is_open(i, j, FIRST_ONLY):
            return never
        opened = before_gap(i, j - 1, kind) - scaled(opens[j - 1], kind)
        return max(opened, deleted(i, j - 1, kind)) - extension(kind) * is_usual[j]

    def closed(i, j, regime):
        return max(deleted(i, j, kind) - scaled(closes[j], kind) for kind in gap_kinds(regime))

    @cache
    def inserted(i, j, kind):
        if not is_open(i, j, SECOND_ONLY):
            return never
        skipped = closed(i - 1, j, kind) - v.LONG_OPEN * (kind == "long")
        opened = max(before_gap(i - 1, j, kind), skipped) - scaled(OPEN, kind)
        return max(opened, inserted(i - 1, j, kind)) - extension(kind)

    def ready(i, j, regime):
        if i == 0 or j == 0:
            return -v.OVERHANG * (i + j > 0) if regime == CLOSE else never
        entry = (OPEN - v.SEEN) * (not is_usual[j + 1])
        return max(
            match(i, j, regime) - entry * is_usual[j],
            max(passed(i, j, regime), closed(i, j, regime)) - entry,
            -v.CLIP if regime == CLOSE else never,
            *(inserted(i, j, kind) for kind in gap_kinds(regime)),
        )

    return max(
        match(i, j, regime) - [v.CLIP, v.OVERHANG, 0][(i == n) + (j == width)]
        for i in range(n + 1)
        for j in range(width + 1)
        for regime in (CLOSE, DIVERGED)
    )


def test_the_path_has_the_best_score_of_the_recurrence():
    rng, model = np.random.default_rng(1), close_model(DNA)
    odds = np.stack(
        [model.unchanged + share * (model.substituted - model.unchanged) for share in (0.02, 0.4)]
    )
    for _ in range(16):
        source = random_residues(rng, 75, DNA)
        counts, (cut, length) = counts_of(random_rows(rng, source)), rng.integers(0, 30, 2)
        parts = (
            source[: 20 + cut],
            random_residues(rng, rng.choice((0, 4, 25)), DNA),
            source[20 + cut + length :],
        )
        query = DNA.to_codes(mutated(rng, "".join(parts), DNA, rng.choice((0, 0.3)), 0.01))
        scores, steps, score = unbanded_path(query, counts, odds)
        assert score == slow_score(query, scores) == slow_score(query, scores, steps)
