"""Each step of the heuristic, against the paper's definitions worked out by enumeration."""

from functools import cache
from itertools import combinations, product
from math import inf

import numpy as np
import pytest

from msadb.core.alphabet import Alphabet
from msadb.core.family import Family
from msadb.core.monitor import Monitor
from msadb.core.path import FIRST_ONLY, MATCH, SECOND_ONLY
from msadb.core.segment import Segment
from msadb.methods.segments.informative import InformativeSegments, Selection, informative_spans
from msadb.methods.segments.method import blended_distances, segment_scheme
from msadb.methods.segments.neighbours import (
    BLOSUM_BITS,
    Neighbourhoods,
    SegmentScores,
    annotated_pairs,
    information_threshold,
)
from msadb.methods.segments.options import SegmentOptions
from msadb.methods.segments.segment_columns import SegmentColumns
from msadb.methods.segments.stitching import compatible_links, stitched_path
from msadb.pairwise.source import PairSource
from tests.families import mutated, random_residues, related_sequences

PROTEIN = Alphabet.PROTEIN
SCORINGS = list(product(("progressive", "linear", "quadratic"), ("zero", "max")))


def gap_cost(skipped):
    return 11 + skipped if skipped else 0


def slow_local_score(first, second, matrix):
    """The best chain of matches, with every possible predecessor of each tried."""

    @cache
    def ending_at(i, j):
        earlier = (
            ending_at(a, b) - gap_cost(i - a - 1) - gap_cost(j - b - 1)
            for a, b in product(range(i), range(j))
            if a == i - 1 or b == j - 1
        )
        return int(matrix[first[i], second[j]]) + max([0, *earlier])

    return max([0, *(ending_at(i, j) for i, j in product(range(len(first)), range(len(second))))])


def matchings(rows, columns):
    for size in range(min(len(rows), len(columns)) + 1):
        for chosen, others in product(combinations(rows, size), combinations(columns, size)):
            yield list(zip(chosen, others, strict=True))


class Paper:
    """Sections 2 and 3 for a small random family, as literally as can be, beside msadb's tables."""

    def __init__(self, seed):
        rng, sequences = (
            np.random.default_rng(seed),
            related_sequences(seed, 5, 40, substitution=0.4),
        )
        segments = [
            tuple(
                Segment(start, start + int(rng.integers(5, 7)), str(rng.choice(["a", "a", "b"])))
                for start in (0, 10, 20)
            )
            for _ in sequences[1:]
        ]
        self.family = family = Family.of(sequences, PROTEIN, [(), *segments])[0]
        self.scheme = scheme = segment_scheme(family, SegmentOptions())
        self.found = found = InformativeSegments.of(family, scheme.selection)
        self.records = PairSource().records(scheme, family, *annotated_pairs(found))
        self.around = Neighbourhoods.of(found, self.records, scheme.bits, 1.0)

        self.listed = [(m, segment) for m, row in enumerate(family.segments) for segment in row]
        self.of = [
            [s for s, (m, _) in enumerate(self.listed) if m == member] for member in range(5)
        ]
        letters = [family[m][segment.start : segment.end] for m, segment in self.listed]
        self.seg = {
            (s, t): slow_local_score(letters[s], letters[t], scheme.matrix) / 2
            for (s, (i, one)), (t, (j, other)) in product(enumerate(self.listed), repeat=2)
            if i != j and one.type == other.type
        }
        whole = {
            m: np.concatenate([letters[s] for s in row]) for m, row in enumerate(self.of) if row
        }
        self.whole_scores, least = [], {}
        for i, j in combinations(whole, 2):
            self.whole_scores.append(slow_local_score(whole[i], whole[j], scheme.matrix))
            divergence = self.whole_scores[-1] / 2 / min(len(whole[i]), len(whole[j]))
            least[i, j] = least[j, i] = min(BLOSUM_BITS, key=lambda bits: abs(bits - divergence))
        self.neighbours = {
            (s, t)
            for (s, t), bits in self.seg.items()
            if bits >= least[self.listed[s][0], self.listed[t][0]] * len(letters[s])
        }
        self.kept = sorted({t for _, t in self.neighbours})

    def score(self, s, t, kind):
        if (s, t) not in self.seg:
            return -inf
        closest = []
        for third in self.of:
            mutual = [u for u in third if {(s, u), (t, u)} <= self.neighbours]
            closest += [max(self.seg[s, u] + self.seg[t, u] for u in mutual)] if mutual else []
        if kind == "progressive":
            return self.seg[s, t]
        return (1 + len(closest)) ** (1 + (kind == "quadratic")) * (self.seg[s, t] + sum(closest))

    def gap(self, s, kind):
        return max([0, *(self.seg[pair] for pair in self.neighbours if pair[0] == s)]) * (
            kind == "max"
        )

    def best_alignment(self, i, j, pair_score, gap_score):
        rows, columns = ([s for s in self.of[member] if s in self.kept] for member in (i, j))
        return max(
            sum(self.score(s, t, pair_score) for s, t in matched)
            - sum(self.gap(s, gap_score) for s in {*rows, *columns} - {*np.ravel(matched)})
            for matched in matchings(rows, columns)
        )

    def scores(self, pair_score, gap_score):
        options = SegmentOptions(pair_score=pair_score, gap_score=gap_score)
        return SegmentScores.of(self.around, options, Monitor())


@pytest.fixture(scope="module", params=[1, 2, 3, 4])
def paper(request):
    return Paper(request.param)


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ([(0, 5, "h", 6), (9, 13, "h"), (20, 30, "h", 5.9)], [(0, 5, "h")]),
        ([(0, 5, "h"), (8, 14, "h"), (18, 24, "h")], [(0, 14, "h"), (18, 24, "h")]),
        ([(0, 5, "h"), (5, 10, "e")], [(0, 5, "h"), (5, 10, "e")]),
        ([(0, 30, "d"), (10, 16, "h")], [(0, 10, "d"), (10, 16, "h"), (16, 30, "d")]),
        ([(0, 9, "d"), (2, 8, "h")], [(2, 8, "h")]),
        ([(0, 8, "h"), (4, 14, "h")], [(0, 14, "h")]),
        ([], []),
    ],
)
def test_step_1_informative_segments(given, expected):
    assert (
        informative_spans(tuple(Segment(*fields) for fields in given), Selection(6, 5, 4))
        == expected
    )


def test_steps_2_and_3_local_scores(paper):
    found = {(s, t): paper.around.seg[s, t] for s, t in np.argwhere(paper.around.seg >= 0).tolist()}
    assert found == paper.seg
    assert paper.records.header(0).tolist() == paper.whole_scores


def test_local_alignments_reach_their_scores():
    rng, scheme, gapped = np.random.default_rng(0), Paper(1).scheme, 0
    for _ in range(25):
        text = random_residues(rng, 22)
        first, second = (PROTEIN.to_codes(mutated(rng, text, indel=0.06)) for _ in range(2))
        rows, columns = scheme.links(first, second)
        gaps = sum(gap_cost(step - 1) for step in [*np.diff(rows), *np.diff(columns)])
        score = scheme.matrix[first[rows], second[columns]].sum() - gaps
        assert score == slow_local_score(first, second, scheme.matrix)
        gapped += gaps > 0
    assert gapped > 5


def test_the_threshold_follows_the_blosum_series():
    found = information_threshold(np.array([0, 0.5, 0.7, 1.0, 2.0]))
    assert found.round(2).tolist() == [0.38, 0.48, 0.7, 0.99, 1.18]


def test_steps_4_and_5_neighbours(paper):
    assert {*map(tuple, np.argwhere(paper.around.is_neighbour).tolist())} == paper.neighbours
    assert 0 < len(paper.neighbours) < len(paper.seg)
    assert paper.scores("linear", "max").kept.tolist() == paper.kept


@pytest.mark.parametrize(("pair_score", "gap_score"), SCORINGS)
def test_steps_6_to_9_scores_and_global_alignments(paper, pair_score, gap_score):
    scores, kept = paper.scores(pair_score, gap_score), paper.kept
    expected = [[paper.score(s, t, pair_score) for t in kept] for s in kept]
    assert np.where(scores.pairs < 0, -inf, scores.pairs).tolist() == expected
    assert scores.gaps.tolist() == [paper.gap(s, gap_score) for s in kept]
    found, distances = scores.global_scores(), scores.distances()
    for i, j in combinations(range(5), 2):
        assert found[i, j] == found[j, i] == paper.best_alignment(i, j, pair_score, gap_score)
        both = all({*paper.of[member]} & {*kept} for member in (i, j))
        assert 0 <= distances[i, j] <= 1 if both else np.isnan(distances[i, j])


def test_step_10_distances_mix_on_the_scale_of_identity():
    by_identity = np.array([[0, 2, 4, 9], [2, 0, 6, 9], [4, 6, 0, 9], [9, 9, 9, 0]]) / 10
    by_segments = np.full((4, 4), np.nan)
    by_segments[:3, :3] = [[0, 1, 0.5], [1, 0, 0], [0.5, 0, 0]]
    found = blended_distances(by_segments, by_identity, 1.0)
    assert found[np.triu_indices(4, 1)] == pytest.approx([0.6, 0.4, 0.9, 0.2, 0.9, 0.9])
    assert blended_distances(by_segments, by_identity, 0.5)[0, 1] == pytest.approx(0.4)


@pytest.mark.parametrize(("pair_score", "gap_score"), SCORINGS)
def test_step_10_groups_merge_with_the_best_sum_of_pairs(paper, pair_score, gap_score):
    scores = paper.scores(pair_score, gap_score)
    places, members = np.arange(len(scores.kept)) % 3, [m for m in range(5) if paper.of[m]]
    owner = [paper.listed[s][0] for s in paper.kept]

    def joined(first, second):
        return first.joined(second, first.best_matches(second, scores), places)

    def sum_of_pairs(matched):
        together = [(s, t) for a, b in matched for s in first[a] for t in second[b]]
        total = 0
        for i, j in product(members[:2], members[2:]):
            pairs = [(s, t) for s, t in together if (owner[s], owner[t]) == (i, j)]
            alone = {s for s, member in enumerate(owner) if member in (i, j)} - {*np.ravel(pairs)}
            total += sum(float(scores.pairs[pair]) for pair in pairs) - scores.gaps[[*alone]].sum()
        return total

    singles = [SegmentColumns.single(scores, member) for member in members]
    first, second = joined(*singles[:2]), joined(*singles[2:])
    partners = first.best_matches(second, scores).partners.tolist()
    chosen = [(row, column) for row, column in enumerate(partners) if column >= 0]
    every = matchings(range(len(first)), range(len(second)))
    assert sum_of_pairs(chosen) == max(map(sum_of_pairs, every))

    whole = joined(first, second)
    assert len(whole) == len(first) + len(second) - len(chosen)
    for member, single in zip(members, singles, strict=True):
        assert [s for s in whole.segments if owner[s] == member] == single.segments.tolist()


def test_step_10_crossing_local_alignments_give_way_to_the_heavier():
    light, heavy = (np.array([0, 1]), np.array([3, 4]), 5), (np.array([2, 3]), np.array([0, 1]), 9)
    assert compatible_links([light, heavy], 4, 5).tolist() == [-1, -1, 0, 1]


def test_step_10_stitching_is_the_best_path_through_the_links():
    rng = np.random.default_rng(0)
    for _ in range(30):
        table = rng.integers(-4, 5, (6, 5)).astype(float)
        gaps = [np.array([[0], [1], [1]]) * np.ones(size + 1) for size in table.shape]
        size = rng.integers(0, 4)
        links = [*zip(*(np.sort(rng.choice(n, size, replace=False)) for n in (6, 5)), strict=True)]
        partners = np.array([dict(links).get(row, -1) for row in range(6)])
        steps = stitched_path(partners, (np.eye(6), table, *gaps), Monitor())
        rows, columns = ((steps != skip).cumsum() - 1 for skip in (SECOND_ONLY, FIRST_ONLY))
        found = [*zip(rows[steps == MATCH], columns[steps == MATCH], strict=True)]
        assert (rows[-1], columns[-1]) == (5, 4) and {*links} <= {*found}
        allowed = [
            matching for matching in matchings(range(6), range(5)) if {*links} <= {*matching}
        ]
        # Each match spares two gaps, which cost 1 each.
        best = max(sum(table[pair] + 2 for pair in matching) for matching in allowed)
        assert sum(table[pair] + 2 for pair in found) == best
