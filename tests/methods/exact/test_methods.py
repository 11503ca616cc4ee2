from functools import partial

import pytest

from msadb.core.alphabet import Alphabet
from msadb.core.errors import CancelledError, InputError, TooLargeError
from msadb.core.monitor import Monitor
from msadb.core.sequence import Sequence
from msadb.methods.base import Context
from msadb.methods.registry import find_method
from msadb.pairwise.source import PairSource
from msadb.pipeline.plan import make_plan, run_plan
from msadb.scoring.options import ScoreOptions
from msadb.scoring.report import score_alignment
from msadb.simulate.family import simulate
from msadb.simulate.options import SimulateOptions
from tests.families import related_sequences

DNA = Alphabet.NUCLEOTIDE


def strings(count, length, seed=1, process="random-strings"):
    options = SimulateOptions(process=process, count=count, length=length, seed=seed)
    return list(simulate(options).sequences)


def aligned(sequences, method, context=None, **values):
    outcome = run_plan(make_plan(sequences, find_method(method), values), context or Context())
    assert outcome.alignment.layout.is_valid()
    assert outcome.alignment.layout.lengths.tolist() == [len(sequence) for sequence in sequences]
    return outcome


def score_of(outcome, **values):
    options = ScoreOptions(**{"weights": "equal", **values})
    return score_alignment(outcome.alignment, options)["weighted_sum_of_pairs"]


@pytest.mark.parametrize(
    "values",
    [
        {},
        {"scheme": "unit"},
        {"mode": "overlap", "matrix": "PAM250"},
        {"weights": "tree", "gap_open": 6},
        {"weights": "tree", "tree": "((s0:1,s1:2):1,(s2:1,s3:4):3);"},
        {"weights": "s0 2.5\ns1 s3 0.25", "matrix": "GONNET"},
    ],
)
def test_records_agree_with_score_and_dca_lies_between(values):
    sequences = related_sequences(3, 4, 45, substitution=0.3, indel=0.06)
    exact = aligned(sequences, "exact", **values)
    plain = aligned(sequences, "dca", stop_length=5, window=0, **values)
    mended = aligned(sequences, "dca", stop_length=5, window=10, **values)
    anytime = aligned(sequences, "dca", stop_length=5, anytime=True, **values)
    for outcome in (exact, plain, mended, anytime):
        assert outcome.complete
        assert outcome.details["score"] == pytest.approx(score_of(outcome, **values))
        assert outcome.details["bound"] >= exact.details["score"] >= outcome.details["score"]
    assert plain.details["score"] <= mended.details["score"]
    assert exact.details["optimal"] and anytime.details["optimal"]
    assert anytime.details["score"] == exact.details["score"]


@pytest.mark.parametrize("process", ["random-strings", "center-strings", "tree-strings"])
@pytest.mark.parametrize("count", [3, 4, 5])
def test_centre_star_stays_within_its_factor(process, count):
    sequences = strings(count, 24, count, process)
    optimum = -aligned(sequences, "exact", scheme="unit").details["score"]
    star = -score_of(aligned(sequences, "center-star", scheme="unit"), scheme="unit")
    assert optimum <= star <= 2 * (1 - 1 / count) * optimum


def test_triples_expand_fewer_nodes_than_pairs():
    exact = partial(aligned, strings(4, 50), "exact", scheme="unit")
    pairs, triples = exact(bounds="pairs").details, exact(bounds="triples").details
    assert pairs["score"] == triples["score"]
    assert pairs["nodes_expanded"] > 3 * triples["nodes_expanded"] > 0


@pytest.mark.parametrize(
    ("method", "values", "limit"),
    [
        ("exact", {"time_limit": 1e-9}, "time"),
        ("exact", {"time_limit": 1e-9, "strategy": "table"}, "time"),
        ("exact", {"memory_limit": "300k"}, "memory"),
        ("exact", {"node_limit": 50}, "nodes"),
        ("dca", {"anytime": True, "stop_length": 8, "memory_limit": "300k"}, "memory"),
        ("dca", {"time_limit": 1e-9}, "time"),
    ],
)
def test_a_limit_gives_the_best_so_far_and_a_true_gap(method, values, limit):
    sequences = strings(5, 30)
    optimum = aligned(sequences, "exact", scheme="unit").details["score"]
    outcome = aligned(sequences, method, scheme="unit", **values)
    record = outcome.details
    assert (outcome.complete, record["optimal"], record["stopped_by"]) == (False, False, limit)
    assert score_of(outcome, scheme="unit") == record["score"] <= optimum <= record["bound"]
    assert record["gap"] == record["bound"] - record["score"]


def test_the_machines_memory_stops_a_search_but_never_changes_it():
    exact = partial(aligned, strings(5, 30), "exact", scheme="unit")
    usual = exact().alignment.rows
    outcomes = [exact(Context(memory_limit=200_000_000 + room)) for room in (10**5, 10**6, 10**7)]
    assert [outcome.complete for outcome in outcomes] == [False, False, True]
    assert outcomes[-1].alignment.rows == usual


def test_a_hard_search_can_be_cancelled_between_slices():
    class Impatient(Monitor):
        slices = 0

        def changed(self):
            self.slices += self.stage.startswith("Searching")
            if self.slices == 12:
                self.cancel()

    with pytest.raises(CancelledError):
        aligned(strings(7, 40), "exact", Context(PairSource(Impatient())), scheme="unit")


def test_dca_cuts_again_where_its_effort_runs_out():
    sequences = related_sequences(1, 24, 30, DNA, substitution=0.3)
    sequences += [Sequence("short", "AC"), Sequence("copy", sequences[0].residues)]
    outcome = aligned(sequences, "dca", effort=1, scheme="unit")
    assert outcome.complete and outcome.details["cuts"] > 1
    star = aligned(sequences, "center-star", scheme="unit")
    assert score_of(outcome, scheme="unit") > score_of(star, scheme="unit")
    assert aligned(sequences[::-1], "dca", effort=1, scheme="unit").alignment.rows[::-1] == (
        outcome.alignment.rows
    )


@pytest.mark.parametrize("method", ["exact", "dca"])
@pytest.mark.parametrize("residues", [["A", "C"], ["AAAA"] * 3, ["ACGTACGTAC", "", "T", "G"]])
def test_the_smallest_families(method, residues):
    outcome = aligned([Sequence(f"s{n}", sequence) for n, sequence in enumerate(residues)], method)
    assert outcome.details["optimal"] and outcome.details["score"] == score_of(outcome)


@pytest.mark.parametrize(
    ("count", "method", "values", "message"),
    [
        (100, "exact", {}, r"about 10\^171 nodes.*-m center-star"),
        (20, "exact", {}, "Use -m dca"),
        (100, "dca", {}, "at most 60 sequences"),
        (6, "exact", {"strategy": "table", "gap_open": 0}, "70.4 GB.*strategy=astar"),
        (16, "exact", {"strategy": "table"}, "The full table would take"),
        (16, "exact", {"bounds": "triples"}, "bounds=pairs"),
    ],
)
def test_what_is_out_of_reach_is_refused_before_it_starts(count, method, values, message):
    with pytest.raises(TooLargeError, match=message):
        make_plan(strings(count, 50), find_method(method), values)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"strategy": "dijkstra", "bounds": "triples"}, "only strategy=astar"),
        ({"memory_limit": "lots"}, "not a size"),
        ({"tree": "(seq1,seq2,seq3);"}, "Add weights=tree"),
        ({"weights": "nobody 2"}, "No sequence is named 'nobody'"),
    ],
)
def test_bad_options_are_refused_before_it_starts(values, message):
    with pytest.raises(InputError, match=message):
        make_plan(strings(3, 10), find_method("exact"), values)
