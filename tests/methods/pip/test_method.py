"""The method `pip`, from sequences to the run's record."""

import tracemalloc

import numpy as np
import pytest

import msadb
from msadb.core.alphabet import Alphabet
from msadb.core.errors import CancelledError, InputError, JobError
from msadb.core.family import Family
from msadb.core.monitor import Monitor
from msadb.core.sequence import Sequence
from msadb.formats.newick import write_newick
from msadb.methods.base import Context
from msadb.methods.pip.gains import Gains
from msadb.methods.pip.method import METHOD, PipOptions
from msadb.pairwise.source import PairSource
from msadb.scoring.accuracy import accuracy
from msadb.scoring.options import ScoreOptions
from msadb.scoring.pip.likelihood import Process
from msadb.scoring.pip.options import ProcessOptions
from msadb.scoring.report import score_alignment
from msadb.simulate.family import simulate
from msadb.simulate.options import SimulateOptions
from msadb.trees.substitution import SubstitutionModel
from tests.families import random_residues
from tests.slow_pip import SlowPip, aligned, small_tree_experiment

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
RATES = ("insertion_rate", "deletion_rate")


def simulated(**options):
    truth = simulate(SimulateOptions(process="pip", **options))
    return truth, write_newick(truth.tree, truth.names)


def named(*strings):
    return [Sequence(name, string) for name, string in zip("abcdefg", strings, strict=False)]


def assert_each_merge_is_the_cubic_tables(outcome, **model):
    alignment, rates = outcome.alignment, [outcome.details[rate] for rate in RATES]
    substitution = ProcessOptions(**model).substitution_model(alignment.alphabet)
    for node in range(alignment.tree.leaves, alignment.tree.root + 1):
        slow = SlowPip(alignment.tree, substitution, *rates, root=node)
        likelihood = slow.log_likelihood(slow.columns(alignment.rows))
        assert likelihood == pytest.approx(slow.best_merge(alignment.rows), abs=1e-7)
    assert outcome.details["pip_log_likelihood"] == pytest.approx(likelihood, abs=1e-6)


@pytest.mark.parametrize("leaves", [4, 5, 6, 7])
def test_the_papers_experiment(leaves):
    for seed in range(4):
        tried, missed, error = small_tree_experiment(leaves, seed)
        assert tried > 250 * (leaves - 1)
        assert missed == 0
        assert error < 1e-6


@pytest.mark.parametrize(
    "model", [{"model": "hky", "frequencies": "1,2,3,4", "gamma_shape": 0.5}, {"model": "wag"}]
)
def test_each_merge_equals_the_cubic_table(model):
    truth, _ = simulated(count=4, length=30, height=0.5, deletion_rate=0.4, **model)
    sequences = [Sequence(row.name, row.residues + "B") for row in truth.sequences]
    assert_each_merge_is_the_cubic_tables(aligned(sequences, truth.alphabet, **model), **model)


def test_so_do_the_merges_that_the_passes_cannot_prove():
    rng, checked = np.random.default_rng(1), 0
    for _ in range(300):
        sequences = named(*(random_residues(rng, 24, Alphabet.NUCLEOTIDE) for _ in "abc"))
        deletion, branch = rng.uniform(0.2, 1), rng.uniform(0.5, 1.5)
        tree = f"((a:{branch},b:0.3):0.2,c:{branch});"
        outcome = aligned(
            sequences, tree=tree, insertion_rate=24 * deletion, deletion_rate=deletion
        )
        if outcome.details["pruned_tables"]:
            assert_each_merge_is_the_cubic_tables(outcome)
            if (checked := checked + 1) == 6:
                return
    pytest.fail(f"Only {checked} families needed the table.")


def test_without_options_it_finds_the_tree_and_the_rates():
    truth, _ = simulated(count=8, length=600, height=0.15, deletion_rate=0.1)
    outcome = aligned(truth.sequences)
    assert accuracy(outcome.alignment, truth).sp > 0.95
    assert outcome.alignment.tree.lengths.sum() == pytest.approx(truth.tree.lengths.sum(), rel=0.15)
    ideal = Process.fitted(truth, truth.tree, ProcessOptions()).rates
    assert [outcome.details[rate] for rate in RATES] == pytest.approx(ideal, rel=0.2)
    assert outcome.details["passes"] <= 3 * 7


def test_the_record_is_enough_to_score_and_to_repeat_the_run(tmp_path):
    truth, _ = simulated(count=5, length=60, model="lg", deletion_rate=0.2)
    with msadb.connect(tmp_path / "store.sqlite") as workspace:
        run = workspace.align(truth.sequences, "pip")
        used = {key: run.details[key] for key in ("tree", "model", *RATES)}
        again = workspace.align(truth.sequences, "pip", **used)
        likelihood = pytest.approx(run.details["pip_log_likelihood"], abs=1e-5)
        assert workspace.score(run, **used)["pip_log_likelihood"] == likelihood
    assert (run.details["model"], run.pairs_computed) == ("lg", 10)
    assert again.details["pip_log_likelihood"] == likelihood
    assert (again.pairs_computed, again.pairs_reused, again.details["estimated"]) == (0, 0, [])


def test_ties_break_from_the_seed():
    def rows(seed):
        options = {"tree": "(a:0.1,b:0.1);", "insertion_rate": 1, "deletion_rate": 0.1}
        return aligned(named("GCAAAATG", "GCAAATG"), seed=seed, **options).alignment.rows[1]

    found = [rows(seed) for seed in range(60)]
    assert set(found) == {"GC-AAATG", "GCA-AATG", "GCAA-ATG", "GCAAA-TG"}
    assert found[:10] == [rows(seed) for seed in range(10)]


@pytest.mark.parametrize(
    "tree",
    [
        "(a:0.1,b:0.1,c:0.1,'d':0.1,e:0.2);",
        "((a:0,b:0)90:0,(c:0,(d:0,e:0):0)'x y':0);",
        "((a:1e9,b:50):3,(c:1e-30,d:-0.1):1e5);",
    ],
)
@pytest.mark.parametrize("rates", [{}, {"insertion_rate": 1e-12}, {"deletion_rate": 1000}])
def test_trees_as_people_have_them_in_any_order(tree, rates):
    sequences = named("ACGTTGCA", "ACGTGCA", "TCGTTGCAA", "ACGNTGRA", "")
    outcome = aligned(sequences, tree=tree, gamma_shape=0.01, **rates)
    assert np.isfinite(outcome.details["pip_log_likelihood"])
    assert outcome.alignment.layout.is_valid()
    turned = aligned(sequences[::-1], tree=tree, gamma_shape=0.01, **rates)
    assert (turned.alignment.rows[::-1], turned.details) == (
        outcome.alignment.rows,
        outcome.details,
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"tree": "((a:1,b):1,c:1);"}, "no branch length for.*b"),
        ({"tree": "((a:1,z:1):1,c:1);"}, "match no sequence.*z.*lacks.*b"),
        ({"insertion_rate": -2}, "insertion_rate.*greater than 0"),
        ({"deletion_rate": 0}, "deletion_rate.*greater than 0"),
        ({"model": "wag"}, "wag is not for nucleotide"),
    ],
)
def test_mistakes_are_named_before_anything_is_stored(options, message, tmp_path):
    with msadb.connect(tmp_path / "store.sqlite") as workspace:
        with pytest.raises(InputError, match=message):
            workspace.align(named("ACGTACGT", "ACGTCGT", "ACTACGT"), "pip", **options)
        assert workspace.projects() == []


@pytest.mark.parametrize(("count", "length"), [(500, 40), (3, 5000)])
def test_no_underflow_in_large_families(count, length):
    truth, tree = simulated(count=count, length=length, height=0.3)
    options = {"tree": tree, "insertion_rate": 0.05 * length, "deletion_rate": 0.05}
    outcome = aligned(truth.sequences, **options)
    likelihood, true = (
        score_alignment(each, ScoreOptions(**options))["pip_log_likelihood"]
        for each in (outcome.alignment, truth)
    )
    assert outcome.details["pip_log_likelihood"] == pytest.approx(likelihood, abs=1e-5)
    assert likelihood == pytest.approx(true, rel=0.03)
    assert accuracy(outcome.alignment, truth).sp > 0.85


def test_the_memory_estimate_is_within_a_factor_of_two():
    truth, tree = simulated(count=4, length=2500)
    family, _ = Family.of(truth.sequences, truth.alphabet)
    options = PipOptions(tree=tree, insertion_rate=125, deletion_rate=0.05)
    aligned(named("ACGT", "AGT"))  # Compiling is not the method's memory.
    tracemalloc.start()
    try:
        METHOD.align(family, options, Context())
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert 0.5 < METHOD.memory(family, options, 1) / peak < 2


def test_a_long_merge_stops_in_the_middle_of_a_pass(monkeypatch):
    monitor, fill, finished = Monitor(), Gains.fill, []

    def cancelled_fill(*arguments):
        monitor.cancel()
        finished.append(fill(*arguments))

    monkeypatch.setattr(Gains, "fill", cancelled_fill)
    truth, tree = simulated(count=2, length=1000)
    with pytest.raises(CancelledError):
        aligned(truth.sequences, context=Context(PairSource(monitor)), tree=tree, deletion_rate=0.1)
    assert not finished


def test_a_merge_that_outgrows_the_memory_ends_the_job_with_a_message():
    with pytest.raises(JobError, match=r"8 and 8 columns.*allow more memory"):
        aligned(named("ACGTACGT", "ACGAACGT"), context=Context(memory_limit=50))


def test_the_last_bits_of_a_processors_arithmetic_decide_nothing(monkeypatch):
    settings = {"count": 8, "length": 100, "height": 0.4, "deletion_rate": 0.2}
    families = [simulated(seed=seed, **settings)[0].sequences for seed in range(12)]
    expected = [list(msadb.align(family, "pip").rows) for family in families]
    exact, rng = SubstitutionModel.transitions, np.random.default_rng(1)

    def nearly(model, time):
        chances = exact(model, time)
        return chances * (1 + rng.integers(-2, 3, chances.shape) * 2.0**-52)

    monkeypatch.setattr(SubstitutionModel, "transitions", nearly)
    assert [list(msadb.align(family, "pip").rows) for family in families] == expected
