"""The default method on inputs whose right answer is plain to see."""

import re
from itertools import pairwise

import numpy as np
import pytest

import msadb
from msadb.core.alphabet import Alphabet
from msadb.core.edits import reverse_complement
from msadb.core.tree import Tree
from msadb.trees.building import neighbour_joining
from tests import everyday
from tests.everyday import AMINO_ACIDS, BASES, CASES, Draw, aligned, case, faults, unaligned
from tests.families import mutated, random_residues

DNA = Alphabet.NUCLEOTIDE
pytestmark = pytest.mark.filterwarnings("ignore:.*full run")


def case_id(value):
    return getattr(value, "__name__", "dna" if value == BASES else "protein")


@pytest.fixture
def store(tmp_path):
    with msadb.connect(tmp_path / "store.sqlite") as workspace:
        yield workspace


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize(("kind", "letters"), CASES, ids=case_id)
def test_it_is_right_whatever_the_order_and_the_threads(kind, letters):
    truth = case(kind, letters, 0)
    result = aligned(truth, threads=1)
    assert not faults(truth, result)
    assert aligned(dict(reversed(truth.items())), threads=2) == result
    assert not faults(truth, aligned(truth, pairs="anchored"))


@pytest.mark.parametrize(("kind", "letters"), CASES, ids=case_id)
def test_it_is_right_when_all_rows_but_one_come_by_extension(store, kind, letters):
    truth = case(kind, letters, 1)
    given, first = unaligned(truth), next(iter(truth))
    start = store.align({first: given[first]}, project="p")
    store.add("p", given)
    for keep_length in (False, True)[: 1 + ("-" not in truth[first])]:
        alignment = store.alignment(store.extend("p", start, keep_length=keep_length))
        assert not faults(truth, dict(zip(alignment.names, alignment.rows, strict=True)))


@pytest.mark.parametrize("kind", [everyday.deletions, everyday.oligos, everyday.tiles])
def test_refinement_keeps_it_right(store, kind):
    truth = case(kind, BASES, 2)
    alignment = store.alignment(store.refine(store.align(unaligned(truth))))
    assert not faults(truth, dict(zip(alignment.names, alignment.rows, strict=True)))


def test_the_judge_refuses_a_torn_deletion_and_a_shared_one_in_two_places():
    truth = {"source": "ACGTTGCAAAGTC", "shared1": "ACGTTGC-AAGTC", "shared2": "ACGTTGC-AAGTC"}
    assert not faults(truth, truth)
    assert faults(truth, truth | {"shared2": "ACGTTGCAA-GTC"}) == [("shared1", "shared2")]
    assert faults(
        {"source": "ACGTACGT", "cut": "AC----GT"}, {"source": "ACGTACGT", "cut": "AC--G--T"}
    )


def test_a_gap_that_could_slide_lies_farthest_left_and_has_less_confidence():
    draw = Draw(1)
    left, right = draw.residues(99) + "C", "G" + draw.residues(99)
    alignment = msadb.align([left + "AT" * 6 + right, left + "AT" * 5 + right])
    assert alignment.rows[1] == left + "--" + "AT" * 5 + right
    assert alignment.confidence[102] < 0.7 < 0.95 < alignment.confidence[:90].min()


def test_reads_are_sure_of_their_place_though_no_landmark_covers_it():
    alignment = msadb.align(unaligned(case(everyday.tiles, BASES, 2)), landmarks=1)
    assert np.median(alignment.confidence) > 0.95


def test_a_new_row_follows_its_relative_among_many_remote_rows(store):
    draw = Draw(2)
    draw.letters = AMINO_ACIDS
    source = draw.residues(120)
    old = [draw.knocked_out(draw.changed(source, 0.5), 3).replace("-", "") for _ in range(230)]
    store.align(old, project="p", landmarks=4)
    store.add("p", {f"new{n}": old[n][:40] + old[n][47:] for n in range(0, 230, 23)})
    rows = store.alignment(store.extend("p")).rows
    for relative, row in zip(rows[:230:23], rows[230:], strict=True):
        assert everyday.score(relative, row) == 110 - everyday.GAP


def test_a_shared_domain_does_not_push_the_remote_rest_apart():
    draw = Draw(9)
    draw.letters = AMINO_ACIDS
    for _ in range(10):
        domain, rest = draw.residues(80), draw.residues(150)
        given = [domain + draw.changed(rest, 0.55) for _ in range(4)]
        rows = msadb.align(given).rows
        together = sum("-" not in column for column in zip(*rows, strict=True))
        assert together > 80 + 100


def test_a_primer_goes_to_the_relative_that_holds_it_exactly():
    draw = Draw(10)
    ancestor = draw.residues(1500)
    relatives = [draw.changed(ancestor, 0.1)[n:] for n in range(8)]
    primers = [relatives[-1][start : start + 22] for start in range(50, 1400, 45)]
    rows = msadb.align(relatives + primers).rows
    assert [everyday.score(rows[7], row) for row in rows[8:]] == [22] * len(primers)


def test_pieces_of_a_protein_with_tandem_domains_are_stacked():
    draw = Draw(11)
    draw.letters = AMINO_ACIDS
    domain = draw.residues(70)
    copies = [draw.changed(domain, 0.25) for _ in range(7)]
    assert msadb.align([one + two for one, two in pairwise(copies)]).width < 3 * 70 + 10


def test_even_ten_bases_keep_their_matches():
    assert msadb.align(["TCAAAATACG", "TCAAATACG", "AAAATACG"]).rows[1] == "TC-AAATACG"


def test_a_repeat_at_both_ends_is_no_overlap():
    draw = Draw(3)
    repeat = draw.residues(35)
    first = repeat + draw.residues(10) + draw.changed(repeat, 0.1)
    second = draw.changed(repeat, 0.1) + first[35:45] + repeat
    assert msadb.align([first, second]).rows == [first, second]


@pytest.mark.parametrize("method", ["auto", "progressive"])
def test_a_lost_residue_near_an_end_is_a_gap(method):
    assert msadb.align(["MKVLWEEDQ", "MKVLAWEEDQ", "MKVLAWEDQH"], method).rows[0][:6] == "MKVL-W"
    draw = Draw(4)
    draw.letters = AMINO_ACIDS
    for place in range(4, 12):
        whole = draw.residues(30)
        rows = msadb.align([whole, whole[:place] + whole[place + 1 :]], method).rows
        assert everyday.score(*rows) == 29 - everyday.GAP


def test_remote_fragments_keep_their_ends():
    rng = np.random.default_rng(5)
    ancestor = random_residues(rng, 400)
    whole = [mutated(rng, ancestor, substitution=0.55, indel=0.01) for _ in range(48)]
    fragments = [
        row[start : start + 35] for row, start in zip(whole[8:], range(0, 360, 9), strict=True)
    ]
    rows = msadb.align(whole[:8] + fragments).rows[8:]
    assert not [row for row in rows if re.search(r"\w-{30,}\w", row)]


def test_reversed_reads_and_primers_are_turned_and_their_source_is_not(store):
    draw = Draw(6)
    source = draw.residues(5000)
    degenerate = source[900:908] + "N" + source[909:914] + ("R" if source[914] in "AG" else "Y")
    primers = {"exact": source[200:220], "degenerate": degenerate + source[915:922]}
    reads = {f"read{n}": draw.changed(source[n * 90 :][:150], 0.02) for n in range(40)}
    turned = [*primers, *list(reads)[10:]]
    given = {"source": source, "forward": source[50:70]} | primers | reads
    given |= {name: reverse_complement(given[name]) for name in turned}
    with pytest.warns(UserWarning, match="Turned"):
        assert store.align(given, strand="auto").details["reversed"] == turned


@pytest.mark.filterwarnings("error::UserWarning")
def test_unrelated_subfamilies_and_hairpins_keep_their_strand():
    rng = np.random.default_rng(7)
    ancestors = [random_residues(rng, 300, DNA) for _ in range(6)]
    stem = random_residues(rng, 40, DNA)
    for sources in (ancestors, [stem + "GAAA" + reverse_complement(stem)]):
        given = [mutated(rng, source, DNA, 0.1, 0.002) for source in sources for _ in range(5)]
        assert [row.replace("-", "") for row in msadb.align(given, strand="auto").rows] == given


def test_a_palindrome_does_not_hide_that_two_reads_overlap_on_opposite_strands():
    draw = Draw(7)
    half = draw.residues(9)
    whole = draw.residues(160) + half + reverse_complement(half) + draw.residues(160)
    given = [whole[start : start + 150] for start in range(0, 200, 45)]
    flipped = [reverse_complement(read) if n == 2 else read for n, read in enumerate(given)]
    with pytest.warns(UserWarning, match="Turned"):
        rows = msadb.align(flipped, strand="auto").rows
    assert [row.strip("-") for row in rows] == given


def splits(tree):
    below = [frozenset([leaf]) for leaf in range(tree.leaves)]
    for left, right in tree.children.tolist():
        below.append(below[left] | below[right])
    sides = {side if 0 in side else below[-1] - side for side in below}
    return {side for side in sides if 1 < len(side) < tree.leaves - 1}


def shares_of_true_splits(branch, count, seed):
    """In the default method's tree, and by neighbour joining on the true alignment."""
    draw, nodes, children = Draw(seed), list(range(count)), []
    while len(nodes) > 1:
        children.append([nodes.pop(draw.randrange(len(nodes))) for _ in range(2)])
        nodes.append(count + len(children) - 1)
    true = Tree(np.array(children), np.zeros(2 * count - 1))
    rows = {true.root: draw.residues(1500)}
    for node in range(true.root, count - 1, -1):
        for child in children[node - count]:
            row = draw.changed(rows[node], branch * draw.uniform(0.2, 1.8))
            rows[child] = draw.knocked_out(row, 6) if draw.random() < 0.1 else row
    letters = np.array([list(rows[leaf]) for leaf in range(count)])
    both = (letters != "-")[:, None] & (letters != "-")
    distances = ((letters[:, None] != letters) & both).sum(axis=2) / both.sum(axis=2)
    given = [rows[leaf].replace("-", "") for leaf in range(count)]
    return [
        len(splits(tree) & splits(true)) / (count - 3)
        for tree in (msadb.align(given).tree, neighbour_joining(distances))
    ]


@pytest.mark.parametrize(("branch", "count"), [(0.001, 30), (0.003, 80), (0.02, 30)])
def test_the_tree_of_close_rows_is_as_true_as_neighbour_joining_on_the_truth(branch, count):
    found, best = np.mean([shares_of_true_splits(branch, count, seed) for seed in range(3)], axis=0)
    assert found >= best - 0.05
