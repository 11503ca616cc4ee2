"""The likelihood under the Poisson Indel Process, and its place in `score` and `compare`."""

import json
import subprocess
import sys
from dataclasses import replace
from decimal import Decimal
from itertools import product
from math import exp

import numpy as np
import pytest
from scipy.stats import poisson

import msadb
from msadb.core.alignment import Alignment
from msadb.core.alphabet import Alphabet
from msadb.core.errors import InputError
from msadb.core.tree import Tree
from msadb.formats.newick import write_newick
from msadb.scoring.comparison import compare_alignments
from msadb.scoring.options import ScoreOptions
from msadb.scoring.pip.likelihood import Process
from msadb.scoring.pip.options import ProcessOptions
from msadb.scoring.pip.rates import Rates
from msadb.scoring.report import score_alignment
from msadb.simulate.family import simulate
from msadb.simulate.options import SimulateOptions
from msadb.simulate.shapes import star_tree, yule_tree
from msadb.trees.given import given_tree
from tests.slow_pip import SlowPip

RATES = {"insertion_rate": 2, "deletion_rate": 0.4}
MODELS = [
    {"model": "jc69"},
    {"model": "k80", "kappa": 5, "gamma_shape": 0.3},
    {"model": "hky", "frequencies": "1,2,3,4"},
    {"model": "gtr", "exchange_rates": "1,5,2,0.3,7,1", "frequencies": "4,1,1,2", "gamma_shape": 2},
    {"model": "wag"},
    {"model": "lg", "gamma_shape": 0.8, "gamma_categories": 3},
    {"model": "jtt"},
]


def alignment_of(rows, alphabet=Alphabet.NUCLEOTIDE):
    return Alignment.from_rows(zip("abcdefghij", rows, strict=False), alphabet)


def scored(rows, tree, **options):
    report = score_alignment(alignment_of(rows), ScoreOptions.parse({"tree": tree} | options, "x"))
    return report["pip_log_likelihood"]


def test_the_known_value_from_the_command_line(tmp_path):
    (tmp_path / "pair.fa").write_text(">a\nAC-T\n>b\nA-GT\n")
    (tmp_path / "pair.nwk").write_text("(a:0.1,b:0.2)")
    command = [sys.executable, "-m", "msadb", "score", "pair.fa", "--set", "tree=pair.nwk"]
    for setting in ("model=jc69", "insertion_rate=2", "deletion_rate=0.4"):
        command += ["--set", setting]
    printed = subprocess.check_output([*command, "--json"], cwd=tmp_path)
    assert json.loads(printed)["pip_log_likelihood"] == -13.018275


def test_the_probabilities_of_all_alignments_sum_to_one_but_for_the_tail():
    tree = given_tree("((a:0.1,b:0.3):0.2,c:0.4);", "abc")
    model = ProcessOptions(model="hky", frequencies="1,2,3,4").substitution_model(
        Alphabet.NUCLEOTIDE
    )
    process = Process(tree, model, Rates(0.1, 0.7))

    def total(letters, width):
        columns = [column for column in product(letters + "-", repeat=3) if set(column) != {"-"}]
        every = product(columns, repeat=width)
        rows = (
            ["".join(column[row] for column in columns) for row in range(3)] for columns in every
        )
        return sum(exp(process.log_likelihood(alignment_of(texts))) for texts in rows)

    # N is the sum over the four letters, which keeps the number of longer alignments in reach.
    assert total("ACGT", 1) == pytest.approx(total("N", 1), rel=1e-12)
    assert total("RY", 2) == pytest.approx(total("N", 2), rel=1e-12)
    missing = 1 - sum(total("N", width) for width in range(4))
    # An alignment has no more columns than there were insertions.
    tail = poisson.sf(3, 0.1 * (1.0 + 1 / 0.7))
    assert 0 < missing < tail < 2e-4


@pytest.mark.parametrize("model", MODELS, ids=lambda model: model["model"])
def test_it_equals_the_slow_twin_on_random_trees_and_alignments(model):
    rng = np.random.default_rng(MODELS.index(model))
    is_protein = model["model"] in ("wag", "lg", "jtt")
    alphabet = Alphabet.PROTEIN if is_protein else Alphabet.NUCLEOTIDE
    letters = list(alphabet.letters + alphabet.states.lower() + "-" * 20)
    for _ in range(6):
        leaves = int(rng.integers(2, 9))
        lengths = rng.exponential(0.4, 2 * leaves - 1)
        lengths[leaves:] *= rng.random(leaves - 1) < 0.6
        lengths[-1] = 0
        tree = Tree(yule_tree(leaves, 1, rng).children, lengths)
        rows = ["".join(rng.choice(letters, 12)) for _ in range(leaves)]
        rates = {"insertion_rate": rng.uniform(0.1, 30), "deletion_rate": rng.uniform(0.01, 3)}
        alignment = alignment_of(rows, alphabet)
        process = Process.fitted(alignment, tree, ProcessOptions(**model, **rates))
        slow = SlowPip(tree, process.model, *process.rates)
        expected = slow.log_likelihood(slow.columns(rows))
        assert process.log_likelihood(alignment) == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize("shape", ["star", "random"])
def test_columns_of_500_rows_far_below_the_smallest_float(shape):
    rng = np.random.default_rng(1)
    tree = star_tree(500, 0.01) if shape == "star" else yule_tree(500, 0.01, rng)
    rows = [
        ("A" if row < 240 else "C") + "".join(rng.choice(list("ACG-"), 1)) for row in range(500)
    ]
    alignment = Alignment.from_rows((("", row) for row in rows), Alphabet.NUCLEOTIDE)
    process = Process.fitted(alignment, tree, ProcessOptions(**RATES))
    slow = SlowPip(tree, process.model, *process.rates, number=Decimal)
    expected = slow.log_likelihood(slow.columns(rows))
    assert expected < -2000
    assert process.log_likelihood(alignment) == pytest.approx(expected, rel=1e-9)


def test_neither_the_root_nor_the_spelling_of_a_tree_matters():
    rows = ["AC-TG-", "A-GTGA", "-CGT--", "TC--GA"]
    values = [
        scored(rows, tree, **RATES)
        for tree in (
            "((a:0.1,b:0.2):0.1,(c:0.3,d:0.1):0.2);",
            "(a:0.1,b:0.2,(d:0.1,c:0.3)95:0.3);",
            "('a':0,(b:0.2,(c:0.3,d:0.1)'inner node':0.3):0.1)root:7;",
        )
    ]
    assert values == pytest.approx([values[0]] * 3, abs=2e-6)
    star = scored(rows, "(a:0.1,b:0.2,c:0.3,d:0.1);", **RATES)
    assert star == scored(rows, "((a:0.1,c:0.3):0,(b:0.2,d:0.1):0);", **RATES) != values[0]


def test_rows_that_differ_at_distance_zero_are_unlikely_but_not_impossible():
    assert -100 < scored(["AC-", "AGT"], "(a:0,b:0);", **RATES) < -40


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"tree": "(a:0.1,b);"}, "no branch length for.*b"),
        ({"tree": "(a:0.1,z:0.2);"}, "match no sequence.*z.*lacks.*b"),
        ({"insertion_rate": 0}, "insertion_rate.*greater than 0"),
        ({"deletion_rate": -1}, "deletion_rate.*greater than 0"),
        ({"deletion_rate": 1e-300}, "deletion_rate.*at least"),
        ({"model": "lg"}, "lg is not for nucleotide"),
    ],
)
def test_mistakes_are_named(options, message):
    with pytest.raises(InputError, match=message):
        scored(["AC", "AG"], **{"tree": "(a:0.1,b:0.2);"} | RATES | options)


@pytest.mark.parametrize("given", [{}, {"insertion_rate": 500}, {"deletion_rate": 0.12}])
def test_estimated_rates_are_a_maximum_and_near_the_truth(given):
    truth = simulate(SimulateOptions(process="pip", length=5000, deletion_rate=0.1))
    process = Process.fitted(truth, truth.tree, ProcessOptions(**given))
    if "deletion_rate" not in given:
        assert process.rates == pytest.approx((500, 0.1), rel=0.1)
    best = process.log_likelihood(truth)
    for factor in (0.98, 1.02):
        for name, rate in process.rates._asdict().items():
            if f"{name}_rate" in given:
                assert rate == given[f"{name}_rate"]
            else:
                moved = replace(process, rates=process.rates._replace(**{name: rate * factor}))
                assert moved.log_likelihood(truth) < best


def test_it_is_reported_only_when_asked_for_and_needs_no_tree():
    truth = simulate(SimulateOptions(process="pip", length=2000))
    assert "pip_log_likelihood" not in score_alignment(truth)
    on_its_own, estimated = (
        score_alignment(given, ScoreOptions(model="jc69"))
        for given in (truth, replace(truth, tree=None))
    )
    assert estimated["scheme"]["pip"]["estimated"] == ["insertion_rate", "deletion_rate"]
    assert "on the run's tree" in on_its_own["notices"][0]
    assert estimated["notices"] == []
    assert abs(estimated["pip_log_likelihood"] - on_its_own["pip_log_likelihood"]) < 20


def test_compare_scores_all_runs_by_one_tree_and_the_same_rates():
    truth = simulate(SimulateOptions(process="pip", count=5, length=80, deletion_rate=0.3))
    other = msadb.align(truth.sequences[::-1], "center-star")
    first, second = compare_alignments({1: truth, 2: other}, ScoreOptions(model="k80"))["runs"]
    used = first["scheme"]["pip"]
    assert second["scheme"]["pip"] == used
    same = {key: used[key] for key in ("model", *RATES)}
    alone = score_alignment(other, ScoreOptions(tree=write_newick(truth.tree, truth.names), **same))
    assert second["pip_log_likelihood"] == pytest.approx(alone["pip_log_likelihood"], abs=1e-5)
    assert second["pip_log_likelihood"] != first["pip_log_likelihood"]
