import json
from itertools import combinations, product

import numpy as np
import pytest

from msadb.core.alphabet import Alphabet
from msadb.core.errors import CancelledError, InputError, TooLargeError
from msadb.core.monitor import Monitor
from msadb.core.sequence import Sequence
from msadb.formats.newick import write_newick
from msadb.pairwise.source import PairSource
from msadb.scoring import columns as columns_module
from msadb.scoring.columns import Columns
from msadb.scoring.options import ScoreOptions
from msadb.scoring.report import score_alignment
from msadb.scoring.weights import position_weights
from msadb.simulate.shapes import yule_tree
from tests.slow_scores import (
    DNA,
    alignment_of,
    all_alignments,
    matrix_text,
    pair_score,
    random_rows,
    slow_sum_of_pairs,
)

EXAMPLE = ["-GCTGATATAACT", "GGGTGAT-TAGCT", "AGCGGA-ACACCT"]


def scored(rows, alphabet=DNA, **values):
    options = ScoreOptions.parse(values, "score")
    return score_alignment(alignment_of(rows, alphabet), options, per_column=True)


def letter_score(x, y, gap=-3.0, gap_pair=0.0):
    return gap_pair if x == y == "-" else gap if "-" in (x, y) else 5 if x == y else -4


def test_the_texts_sum_of_pairs():
    report = scored(EXAMPLE, matrix=matrix_text(3, -2), gap_open=0, gap_extend=1)
    assert report["per_column"]["sum_of_pairs"] == [-4, 9, -1, -1, 9, 9, 1, 1, -1, 9, -6, 9, 9]
    assert report["sum_of_pairs"] == 43


def test_the_texts_consensus():
    report = scored(EXAMPLE, matrix=matrix_text(0, -2), gap_open=0, gap_extend=1.5)
    assert report["per_column"]["consensus_cost"] == [3, 0, 2, 2, 0, 0, 1.5, 1.5, 2, 0, 4, 0, 0]
    assert report["consensus_cost"] == 16
    assert report["consensus"] == "-GCTGATATAACT"


def test_the_texts_columns_of_n_and_c():
    rows, tree = ["NNN", "NNN", "NNN", "NNC", "NCC"], "((s0,s1),s2,(s3,s4));"
    each = scored(rows, Alphabet.PROTEIN, matrix="BLOSUM50", tree=tree)["per_column"]
    assert each["sum_of_pairs"] == [70, 34, 22]
    assert each["tree_score"] == [49, 40, 52]
    assert each["tree_changes"] == [0, 1, 1]


def test_the_texts_projection():
    rows = ["-GCTGATATAGCT", "GGGTGAT-TAGCT", "-GCT-AT--CGC-", "AGCGGA-ACACCT"]
    options = ScoreOptions(tree="((s0,s1),(s2,s3));")
    report = score_alignment(alignment_of(rows), options, rows=["s1", "s2"])
    assert [each["row"] for each in report["projection"]] == ["GGGTGATTAGCT", "-GCT-AT-CGC-"]
    assert report["sum_of_pairs"] == pair_score(rows[1], rows[2], options.scoring(DNA))


@pytest.mark.parametrize("mode", ["global", "overlap"])
@pytest.mark.parametrize("seed", range(10))
def test_sums_equal_those_of_all_projections(mode, seed, monkeypatch):
    monkeypatch.setattr(Columns.slices, "__defaults__", (7,))
    monkeypatch.setattr(columns_module, "_RESIDUES_PER_CALL", 7)
    rng = np.random.default_rng(seed)
    rows = random_rows(rng, 6, 25, "ACGTN", gaps=rng.random())
    row_weights = rng.integers(1, 300, 6) / 100
    weights = np.outer(row_weights, row_weights)
    weights[1, 4], weights[0, 2] = 7.5, 0.125
    text = (
        "".join(f"s{n} {w}\n" for n, w in enumerate(row_weights))
        + "# pairs\ns4\ts1\t7.5\ns0 s2 .125"
    )
    report = scored(rows, mode=mode, weights=text)
    for suffix, gap_open in (("", 10), ("_linear", 0)):
        setting = ScoreOptions(gap_open=gap_open).scoring(DNA), DNA, mode == "overlap"
        plain, weighted = (slow_sum_of_pairs(rows, *setting, each) for each in (None, weights))
        assert report[f"sum_of_pairs{suffix}"] == pytest.approx(plain)
        assert report[f"weighted_sum_of_pairs{suffix}"] == pytest.approx(weighted)
    assert report["sum_of_pairs_linear"] - report["sum_of_pairs"] == 10 * report["gap_openings"]


@pytest.mark.parametrize("count", [2, 3, 4, 6])
def test_tree_scores_equal_the_best_of_all_labellings(count):
    rng = np.random.default_rng(count)
    rows, tree = random_rows(rng, count, 14, gaps=0.55), yule_tree(count, 1, rng)
    newick = write_newick(tree, [f"s{n}" for n in range(count)])
    each = scored(rows, tree=newick, gap_open=2, gap_extend=1, gap_pair_score=0.25)["per_column"]
    branches = [(n, p) for n, p in enumerate(tree.parents()[:-1]) if p != tree.root]
    branches.append(tuple(tree.children[-1]))
    for at, column in enumerate(zip(*rows, strict=True)):
        labellings = [column + inner for inner in product("ACGT-", repeat=count - 2)]
        ends = [[(labels[a], labels[b]) for a, b in branches] for labels in labellings]
        assert each["tree_changes"][at] == min(sum(x != y for x, y in edges) for edges in ends)
        best = max(sum(letter_score(x, y, gap_pair=0.25) for x, y in edges) for edges in ends)
        assert each["tree_score"][at] == best


def test_an_ambiguous_letter_is_a_set_for_fitch():
    assert scored(["RR", "AC", "AC"])["per_column"]["tree_changes"] == [0, 1]


def test_the_estimated_tree_joins_similar_rows():
    report = scored(["AAAAC", "CCCCC", "AAAAA", "CCCCA"])
    assert (report["scheme"]["tree"], report["tree_changes"]) == ("estimated", 4 + 2)


@pytest.mark.parametrize("seed", range(6))
def test_profile_scores_equal_brute_force(seed):
    rng = np.random.default_rng(seed)
    rows, query = random_rows(rng, 4, 5), random_rows(rng, 1, 4, gaps=0)[0]
    options = ScoreOptions(gap_open=0, gap_extend=3, gap_pair_score=1)
    report = score_alignment(alignment_of(rows), options, queries=[Sequence("q", query)])

    def against_profile(row, places):
        return sum(
            np.mean([letter_score(x, "-" if at == "-" else row[int(at)], -3, 1) for row in rows])
            for x, at in zip(row, places, strict=True)
        )

    assert report["profile_score"] == sum(against_profile(row, "01234") for row in rows)
    (fit,) = report["queries"]
    assert fit["score"] == max(against_profile(*two) for two in all_alignments([query, "01234"]))
    numbers = iter("01234")
    places = ["-" if letter.islower() else next(numbers) for letter in fit["row"]]
    assert against_profile(fit["row"].upper(), places) == fit["score"]
    assert fit["row"].upper().replace("-", "") == query


def test_identity_gaps_and_conservation():
    report = scored(["AAA-", "AAC-", "A-GT", "a-UN", "----"])
    each = report["per_column"]
    assert report["sequences"] == 4
    assert each["gap_share"] == [0, 0.5, 0, 0.5]
    assert each["identity"] == [1, 1, 0, None]
    assert each["entropy"] == [0, 0, 2, 0]
    assert each["conservation"] == [1, 0.5, 0, 0.25]
    assert report["identity"] == pytest.approx(7 / 13)
    assert (report["gap_free_columns"], report["conserved_columns"]) == (2, 1)
    assert json.loads(json.dumps(report, allow_nan=False)) == report


def test_copies_share_their_weight():
    weights = position_weights(Columns.of(alignment_of(["AAAA", "AAAA", "AAAA", "CCCC"])))
    assert weights.rows.tolist() == [0.67, 0.67, 0.67, 2]


@pytest.mark.parametrize("mode", ["global", "overlap"])
def test_the_bound_is_the_sum_of_the_best_pairs(mode):
    rows = ["ACG-T", "A-GGT", "-CC--", "AC-GT"]
    options = ScoreOptions(mode=mode, gap_open=2, weights="s0 2\ns1 s2 3")
    report = score_alignment(alignment_of(rows), options, pairs=PairSource())
    best = [
        max(
            pair_score(*two, options.scoring(DNA), DNA, mode == "overlap")
            for two in all_alignments([row.replace("-", "") for row in pair])
        )
        for pair in combinations(rows, 2)
    ]
    assert report["bound"] == sum(best)
    assert report["weighted_bound"] == np.dot(best, [2, 2, 2, 3, 1, 1])
    assert report["gap"] == report["bound"] - report["sum_of_pairs"] > 0


def test_ten_thousand_rows_are_scored_without_their_pairs():
    copies, rows = 2500, ["ACG--T", "A-GGGT", "-CC-A-", "TC-GTT"]
    scoring, alignment = ScoreOptions().scoring(DNA), alignment_of(rows * copies)
    within = sum(pair_score(row, row, scoring) for row in rows) * copies * (copies - 1) / 2
    report = score_alignment(alignment)
    assert report["sum_of_pairs"] == copies**2 * slow_sum_of_pairs(rows, scoring) + within
    assert report["tree_score"] is None and "--set tree=" in report["notices"][0]
    with pytest.raises(TooLargeError, match="49,995,000 pairs"):
        score_alignment(alignment, pairs=PairSource())


def test_scoring_can_be_cancelled():
    monitor = Monitor()
    monitor.cancel()
    with pytest.raises(CancelledError):
        score_alignment(alignment_of(EXAMPLE), monitor=monitor)


@pytest.mark.parametrize(
    ("weights", "message"),
    [
        ("henikof", "neither a file nor a known kind"),
        ("s0 1\nnobody 2", "Line 2 of the weights: No sequence is named 'nobody'"),
        ("s0 -1", "Line 1 of the weights"),
        ("s0 nan", "Line 1 of the weights"),
        ("s0 s0 2", "one row twice"),
    ],
)
def test_bad_weights_are_refused(weights, message):
    with pytest.raises(InputError, match=message):
        scored(EXAMPLE, weights=weights)
