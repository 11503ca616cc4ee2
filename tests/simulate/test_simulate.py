from collections import Counter

import numpy as np
import pytest

from msadb.core.alignment import GAP_CODE
from msadb.core.errors import InputError
from msadb.simulate.family import simulate
from msadb.simulate.indels import INSERTED, Tkf91
from msadb.simulate.kernels import insertion_ranks
from msadb.simulate.options import SimulateOptions
from msadb.simulate.shapes import yule_tree


def family(**values):
    return simulate(SimulateOptions.parse(values, "simulate"))


def assert_mean(samples, expected):
    assert abs(np.mean(samples) - expected) < 4 * np.std(samples) / np.sqrt(len(samples))


def test_insertion_ranks_equal_a_list():
    rng = np.random.default_rng(0)
    anchors, items = [rng.integers(-1, item) for item in range(200)], []
    for item, anchor in enumerate(anchors):
        items.insert(items.index(anchor) + 1 if anchor >= 0 else 0, item)
    assert insertion_ranks(np.array(anchors)).tolist() == np.argsort(items).tolist()


@pytest.mark.parametrize("process", ["tkf91", "pip"])
@pytest.mark.parametrize("shape", ["random", "star", "balanced"])
def test_a_family_is_a_seeded_alignment_on_a_tree_of_the_given_height(process, shape):
    values = {"process": process, "shape": shape, "count": 11, "deletion_rate": 0.8}
    made = family(**values, model="wag", height=0.5)
    assert made.layout.is_valid() and made.layout.occupancy().min() == 1
    assert made.layout.lengths.tolist() == [len(sequence) for sequence in made.sequences]
    assert np.allclose(made.tree.sums_from_root(made.tree.lengths)[:11], 0.5)
    assert made.rows == family(**values, model="wag", height=0.5).rows
    assert made.rows != family(**values, model="wag", height=0.5, seed=2).rows


@pytest.mark.parametrize(
    ("process", "insertion", "deletion", "expected"),
    [
        ("tkf91", 0.5, 0.5, 40 + 0.5),
        ("tkf91", 0.2, 0.7, 40 * np.exp(-0.5) + 0.4 * (1 - np.exp(-0.5))),
        ("tkf91", 0.7, 0.2, 40 * np.exp(0.5) + 1.4 * (np.exp(0.5) - 1)),
        ("pip", 10, 0.5, 40 * np.exp(-0.5) + 20 * (1 - np.exp(-0.5))),
        ("pip", 10, 0, 50),
    ],
)
def test_mean_lengths_match_theory(process, insertion, deletion, expected):
    rates = {"insertion_rate": insertion, "deletion_rate": deletion}
    made = family(
        process=process, shape="star", count=1500, height=1, length=40, root="fixed", **rates
    )
    assert_mean(made.layout.lengths, expected)


@pytest.mark.parametrize(
    ("process", "insertion", "variance"), [("tkf91", 0.75, 12), ("pip", 3, 3)]
)  # Geometric and Poisson, both of mean 3.
def test_stationary_lengths_stay_stationary(process, insertion, variance):
    values = {"process": process, "insertion_rate": insertion, "deletion_rate": 1, "height": 0.7}
    made = [family(**values, root="stationary", count=2, seed=seed) for seed in range(700)]
    lengths = np.array([len(each.sequences[0]) for each in made])
    assert_mean(lengths, 3)
    assert_mean((lengths - 3) ** 2, variance)


def fate_event_by_event(rng, insertion, deletion, time):
    is_alive, count = True, 1
    while count and (time := time - rng.exponential(1 / (count * (insertion + deletion)))) > 0:
        if rng.random() < insertion / (insertion + deletion):
            count += 1
        else:
            is_alive, count = is_alive and rng.random() > 1 / count, count - 1
    return is_alive, count


def test_a_tkf91_branch_equals_its_events_one_by_one():
    rng, count = np.random.default_rng(3), 20_000
    slow = Counter(fate_event_by_event(rng, 0.9, 1.1, 0.8) for _ in range(count))
    process = Tkf91(0.9, 1.1, rng)
    ancestor = process.ancestor(count)
    sites, sources = process.descend(ancestor, 0.8)
    ranks = process.ranks()
    assert (np.diff(ranks[sites]) > 0).all()
    families = np.searchsorted(ranks[ancestor], ranks[sites], side="right")
    sizes = np.bincount(families, minlength=count + 1)[1:]
    is_alive = np.isin(ancestor, sources[sources != INSERTED])
    fast = Counter(zip(is_alive.tolist(), sizes.tolist(), strict=True))
    for fate in slow | fast:
        assert abs(slow[fate] - fast[fate]) <= 4 * np.sqrt(slow[fate] + fast[fate])


@pytest.mark.parametrize("process", ["tkf91", "pip"])
def test_homologous_residues_differ_as_jukes_and_cantor_say(process):
    made = family(process=process, tree="(a:0.1,b:0.3);", length=40_000, deletion_rate=0.5)
    first, second = made.codes()
    shared = (first != GAP_CODE) & (second != GAP_CODE)
    assert_mean((first != second)[shared], 0.75 * (1 - np.exp(-4 / 3 * 0.4)))
    assert_mean(shared[first != GAP_CODE], np.exp(-0.5 * 0.4))


@pytest.mark.parametrize(
    "values",
    [
        {"model": "hky", "kappa": 6, "frequencies": "1,2,3,4", "gamma_shape": 0.3},
        {"model": "lg", "gamma_shape": 0.7},
    ],
)
def test_pairs_of_residues_follow_the_model_and_keep_their_site_rate(values):
    options = SimulateOptions(**values, count=2, height=0.4, length=100_000, deletion_rate=0)
    model = options.substitution_model(options.chosen_alphabet)
    expected = options.length * model.frequencies[:, None] * model.transitions(0.8).mean(axis=0)
    seen = np.zeros_like(expected)
    np.add.at(seen, tuple(simulate(options).codes()), 1)
    assert ((seen - expected) ** 2 / expected).sum() < seen.size + 4 * np.sqrt(2 * seen.size)


def test_yule_trees_have_a_third_as_many_cherries_as_leaves():
    rng = np.random.default_rng(0)
    assert_mean([(yule_tree(30, 1, rng).children < 30).all(1).sum() for _ in range(300)], 10)


def test_pryors_strings():
    centre, *copies = family(process="center-strings", count=300).codes()
    assert {int((copy != centre).sum()) for copy in copies} == set(range(5, 17))

    made = family(process="tree-strings", count=6, length=100_000)
    changes, codes = (made.tree.lengths[:-1] * 100_000).round(), made.codes()
    assert changes.min() >= 5 and changes.max() <= 16
    assert (codes[0] != codes[1]).sum() == changes[0] + changes[1]

    unrelated = family(process="random-strings", count=100, alphabet="rna")
    assert unrelated.tree is None and set("".join(unrelated.rows)) == set("ACGU")
    assert_mean((unrelated.codes()[::2] == unrelated.codes()[1::2]).ravel(), 0.25)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"process": "random-strings", "height": 1}, "height has no effect"),
        ({"tree": "(a:1,b:1);", "count": 3}, "count has no effect with a given tree"),
        ({"tree": "(a:1,b);"}, "no branch length for 'b'"),
        ({"tree": "(a:1,a:1);"}, "a name of its own"),
        ({"process": "pip", "insertion_rate": 2, "length": 9}, "length has no effect"),
        ({"root": "stationary", "insertion_rate": 0.05}, "deletion_rate is above 0.05"),
        ({"process": "center-strings", "length": 3}, "fewest_mutations"),
        ({"insertion_rate": 1e6}, "Lower count, length or insertion_rate"),
        ({"alphabet": "protein", "model": "gtr"}, "not for protein"),
    ],
)
def test_options_that_cannot_work_are_refused(values, message):
    with pytest.raises(InputError, match=message):
        family(**values)
