"""Whole subtrees in one call, against the same merges one at a time."""

import numpy as np
import pytest

import msadb
from msadb.core.arrays import offsets_of
from msadb.core.tree import Tree
from msadb.methods.consistency import subtrees
from msadb.methods.consistency.kernels.descent import spread_rows
from msadb.methods.consistency.merge_plan import MergePlan
from msadb.trees.building import average_linkage
from tests.families import mutated, subfamilies

pytestmark = pytest.mark.filterwarnings("ignore:These proteins are remote")


@pytest.mark.parametrize(
    ("count", "threads", "cells"), [(90, 1, 10**6), (260, 2, 10**6), (90, 2, 600)]
)
def test_subtrees_give_the_rows_and_confidence_of_single_merges(count, threads, cells, monkeypatch):
    rng, strings = np.random.default_rng(count), [s.residues for s in subfamilies(count, count)]
    close = [mutated(rng, text, substitution=0.03, indel=0.01) for text in strings[:8] * 2]
    strings += [*close, strings[9][5:30]]
    calls, kernel = [], subtrees.merge_subtree
    monkeypatch.setattr(subtrees, "merge_subtree", lambda *given: calls.append(1) or kernel(*given))
    monkeypatch.setattr(subtrees, "_MOST_CELLS", cells)
    monkeypatch.setattr(subtrees, "_WAITING_COLUMNS", cells)
    found = msadb.align(strings, landmarks=5, threads=threads)
    assert calls

    calls.clear()
    monkeypatch.setattr(subtrees, "_MOST_CELLS", 0)
    expected = msadb.align(strings, landmarks=5, threads=1)
    assert not calls
    assert found.rows == expected.rows
    assert found.residue_confidence.tolist() == expected.residue_confidence.tolist()


def spelled(tree, leaves):
    nodes = list(leaves)
    for left, right in tree.children.tolist():
        nodes.append((nodes[left], nodes[right]))
    return nodes[-1]


@pytest.mark.parametrize("most", [1, 2, 7, 40])
def test_the_subtrees_and_the_plan_above_them_are_the_same_tree(most):
    table = np.random.default_rng(most).random((40, 40))
    for tree in (average_linkage(table + table.T), Tree.ladder(40)):
        top, below = subtrees.contracted(MergePlan.along(tree), np.full(40, 100), most)
        leaves = [spelled(Tree(part.children, None), part.members.tolist()) for part in below]
        assert spelled(top.order, leaves) == spelled(tree, range(40))
        assert max(len(part.members) for part in below) <= most
        assert (len(below) < 40) == (most > 1)


def test_rows_are_spread_to_their_places():
    offsets, members = offsets_of([2, 3, 1, 2]), np.array([1, 3])
    target = np.zeros(8, np.int32)
    spread_rows(np.arange(1, 6, dtype=np.uint16), members, offsets, target)
    assert target.tolist() == [0, 0, 1, 2, 3, 0, 4, 5]
