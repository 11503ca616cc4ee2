from functools import cache
from itertools import product

import numpy as np
import pytest

import msadb
from msadb.core.alphabet import Alphabet
from msadb.core.errors import InputError
from msadb.core.monitor import Monitor
from msadb.core.path import FIRST_ONLY, MATCH, SECOND_ONLY
from msadb.core.tree import Tree
from msadb.methods.progressive.clustalw import clustalw_costs
from msadb.methods.progressive.group import Group
from msadb.methods.progressive.method import delay_divergent
from msadb.methods.progressive.options import ProgressiveOptions
from msadb.methods.shared.profile_path import profile_path
from tests.families import related_sequences

PROTEIN = Alphabet.PROTEIN


def step_score(scores, first_gaps, second_gaps, i, j, step, previous):
    if step == MATCH:
        return scores[i, j]
    if step == FIRST_ONLY:
        return -second_gaps[0, j] * (step != previous) - second_gaps[1, j] * first_gaps[2, i + 1]
    return -first_gaps[0, i] * (step != previous) - first_gaps[1, i] * second_gaps[2, j + 1]


def moved(i, j, step):
    return i + (step != SECOND_ONLY), j + (step != FIRST_ONLY)


def best_score(scores, *gaps):
    @cache
    def best(i, j, previous):
        options = [
            step_score(scores, *gaps, i, j, step, previous) + best(*moved(i, j, step), step)
            for step in (MATCH, FIRST_ONLY, SECOND_ONLY)
            if np.less_equal(moved(i, j, step), scores.shape).all()
        ]
        return max(options, default=0.0)

    return best(0, 0, MATCH)


def test_the_profile_path_is_the_best_one():
    rng = np.random.default_rng(1)
    for _ in range(60):
        n, m = rng.integers(1, 12, 2)
        first, second = rng.random((n, 3)), rng.normal(0, 2, (3, m))
        gaps = rng.random((3, n + 1)) * 2, rng.random((3, m + 1)) * 2
        i, j, previous, total = 0, 0, MATCH, 0.0
        for step in profile_path(first, second, *gaps, Monitor()).tolist():
            total += step_score(first @ second, *gaps, i, j, step, previous)
            (i, j), previous = moved(i, j, step), step
        assert (i, j) == (n, m)
        assert total == pytest.approx(best_score(first @ second, *gaps), abs=1e-4)


def test_the_plain_form_of_two_strings_has_their_edit_distance():
    rows = msadb.align(["ACAATCC", "AGCATGC"], "progressive", scheme="unit").rows
    assert sum(a != b for a, b in zip(*rows, strict=True)) == 3


def gap_openings(group):
    return clustalw_costs(group, group, 0.5, ProgressiveOptions(), PROTEIN)[2][0]


def test_gaps_are_cheap_in_loops_and_at_gaps_and_dear_near_gaps():
    def single(residues):
        return Group.single(0, PROTEIN.to_codes(residues), 1.0, PROTEIN)

    alone = gap_openings(single("HHHHKKKKKKHHHH"))
    assert alone[0] == alone[-1] == 0
    assert alone[7] == pytest.approx(alone[2] * 2 / 3)
    steps = np.array([MATCH] * 15 + [FIRST_ONLY] * 2 + [MATCH] * 15, np.uint8)
    both = gap_openings(single("H" * 32).joined(single("H" * 30), steps))
    assert both[16] == pytest.approx(both[2] * 0.15)
    assert both[13] > both[10] > 2 * both[2]


def test_divergent_sequences_come_last_the_nearest_first():
    tree = Tree(np.array([[0, 1], [2, 3], [4, 5]]), np.ones(7))
    identities = np.array([[0, 1, 2, 1], [1, 0, 1, 8], [2, 1, 0, 2.5], [1, 8, 2.5, 0]]) / 10
    assert delay_divergent(tree, identities, 0.3).children.tolist() == [[1, 3], [4, 2], [5, 0]]


@pytest.mark.parametrize(("series", "form"), [*product(["blosum", "pam"], ["clustalw", "plain"])])
def test_a_given_tree_is_followed_and_kept(series, form):
    sequences = related_sequences(2, 4, 40)
    newick = "((s0:1,s3:1):1,(s2:1,s1:1):1);"
    alignment = msadb.align(sequences, "progressive", tree=newick, series=series, form=form)
    assert sorted(map(sorted, alignment.tree.children[:2].tolist())) == [[0, 3], [1, 2]]
    with pytest.raises(InputError, match=r"match no sequence: 'x'.*lacks the sequences: 's1'"):
        msadb.align(sequences, "progressive", tree=newick.replace("s1", "x"))
