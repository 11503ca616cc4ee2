from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from msadb.core.alignment import Alignment
from msadb.core.errors import InputError
from msadb.pairwise.source import PairSource
from msadb.scoring.accuracy import accuracy
from msadb.scoring.agreement import agreement
from msadb.scoring.comparison import compare_alignments
from tests.slow_scores import DNA, alignment_of, random_rows


def column_sets(rows):
    return [
        frozenset(
            (n, len(row[:at].replace("-", ""))) for n, row in enumerate(rows) if row[at] != "-"
        )
        for at in range(len(rows[0]))
    ]


def pair_set(columns):
    return {pair for column in columns for pair in combinations(sorted(column), 2)}


def nudged(rng, rows):
    letters = [list(row) for row in rows]
    for _ in range(12):
        row, at = letters[rng.integers(len(rows))], rng.integers(len(rows[0]) - 1)
        if "-" in row[at : at + 2]:
            row[at], row[at + 1] = row[at + 1], row[at]
    return ["".join(row) for row in letters]


@pytest.mark.parametrize("seed", range(10))
def test_accuracy_counts_core_columns_of_the_references_rows(seed):
    rng = np.random.default_rng(seed)
    rows, core = random_rows(rng, 6, 30), rng.random(30) < 0.7
    other = nudged(rng, rows)
    true = [c for c, kept in zip(column_sets(rows[:4]), core, strict=True) if kept and len(c) > 1]
    landed = column_sets(other[:4])
    reference = replace(alignment_of([row.lower() for row in rows[:4]]), core=core)
    found = accuracy(alignment_of(other).take(rng.permutation(6)), reference)
    assert found.sp == len(pair_set(true) & pair_set(landed)) / len(pair_set(true))
    assert found.tc == np.mean([any(column <= other for other in landed) for column in true])
    assert (found.rows, found.absent) == (4, [])


def test_rows_match_by_first_word_and_repeated_names_by_content():
    ours = [("a kinase", "AC-T"), ("b", "A-GT"), ("b", "ACGT")]
    theirs = [("b", "ACGU"), ("a", "AC-U"), ("b", "A-GU"), ("c", "AAAA")]
    found = accuracy(Alignment.from_rows(ours, DNA), Alignment.from_rows(theirs, DNA))
    assert (found.sp, found.tc, found.absent) == (1, 1, ["c"])


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (["ACGT", "AC-A"], "other residues for 's1': at residue 3 it has 'A' and .* has 'T'"),
        (["ACGT", "AC--"], "'s1': at residue 3 it has its end"),
        (["ACGT"], "fewer than two"),
        (["ACGT---", "----ACT"], "aligns no two residues"),
    ],
)
def test_a_reference_that_does_not_fit_is_refused(rows, message):
    with pytest.raises(InputError, match=message):
        accuracy(alignment_of(["ACGT", "AC-T"]), alignment_of(rows))


@pytest.mark.parametrize("seed", range(20))
def test_agreement_equals_sets_of_pairs_and_regions_cover_the_differences(seed):
    rng = np.random.default_rng(seed)
    rows = random_rows(rng, 4, 30)
    other = nudged(rng, rows)
    ours, theirs = column_sets(rows), column_sets(other)
    found = agreement(alignment_of(rows), alignment_of(other).take([2, 0, 3, 1]))

    def dice(one, two):
        return 2 * len(one & two) / (len(one) + len(two))

    assert found.pairs == dice(pair_set(ours), pair_set(theirs))
    assert found.columns == dice(set(filter(None, ours)), set(filter(None, theirs)))
    assert found.first_differs.tolist() == [bool(c) and c not in theirs for c in ours]
    assert found.second_differs.tolist() == [bool(c) and c not in ours for c in theirs]
    outside = found.first_differs.copy()
    for start, end, other_start, other_end, share in found.regions:
        here, there = ours[start:end], theirs[other_start:other_end]
        assert set().union(*here) == set().union(*there)
        assert share == dice(pair_set(here), pair_set(there)) < 1
        outside[start:end] = False
    assert not outside.any()


def test_runs_are_compared_in_one_context_and_other_members_are_marked():
    first = alignment_of(["AC-GTTA", "ACCGT-A", "ACCGTTA"])
    second = alignment_of(["A-CGTTA", "ACCGT-A", "ACCGTTA"]).take([2, 1, 0])
    edited = alignment_of(["AC-GTTA", "ACCGT-A", "GGGGTTA"])
    report = compare_alignments(
        {4: first, 5: second, 7: edited}, reference=first, regions=True, pairs=PairSource()
    )
    one, two, three = report["runs"]
    assert [run["member_set"] for run in report["runs"]] == [1, 1, 2]
    assert one["weighted_bound"] == two["weighted_bound"] != three["weighted_bound"]
    assert one["sp"] == 1 > two["sp"] and three["sp"] is None
    assert "run 7" in report["notices"][0] and "'s2'" in report["notices"][0]
    near, far, _ = report["agreement"]
    assert [list(region.values())[:4] for region in near["regions"]] == [[2, 3, 2, 3]]
    assert near["first_differing_columns"] == [2, 3]
    assert (far["shared_sequences"], far["pair_agreement"], far["regions"]) == (2, 1, [])
