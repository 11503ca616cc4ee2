"""Alignments do not change by accident, and those of the default method do not get worse."""

import json
from statistics import fmean

import pytest

import msadb
from msadb.scoring.accuracy import accuracy
from msadb.simulate.family import simulate
from msadb.simulate.options import SimulateOptions
from tests.methods.pinned import COMMANDS, PINNED, digests

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.mark.parametrize("command", COMMANDS)
def test_alignments_of_real_families_are_as_pinned(command):
    advice = "If this change is meant, run `python -m tests.methods.pinned`."
    assert digests(command) == json.loads(PINNED.read_text()).get(command), advice


def mean_accuracy(method, alphabet, height):
    options = {"alphabet": alphabet, "height": height, "count": 12, "length": 150}
    truths = [simulate(SimulateOptions(seed=seed, **options)) for seed in range(8)]
    scores = [accuracy(msadb.align(truth.sequences, method, threads=1), truth) for truth in truths]
    return fmean(score.sp for score in scores), fmean(score.tc for score in scores)


# Each floor is one to three points below what the method reaches. Raise it as the method improves.
@pytest.mark.parametrize(
    ("alphabet", "height", "least_sp", "least_tc"),
    [("protein", 0.9, 0.82, 0.53), ("dna", 0.15, 0.96, 0.87), ("dna", 0.35, 0.88, 0.65)],
)
def test_the_default_method_keeps_its_accuracy(alphabet, height, least_sp, least_tc):
    sp, tc = mean_accuracy("auto", alphabet, height)
    assert sp >= least_sp and tc >= least_tc
    # The floor tells a good method from a poor one.
    assert mean_accuracy("center-star", alphabet, height)[0] < least_sp
