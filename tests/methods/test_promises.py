"""Promises 1 to 3, for every registered method."""

import numpy as np
import pytest

import msadb
from msadb.core.alphabet import Alphabet
from msadb.core.errors import JobError, TooLargeError
from msadb.core.layout import Layout
from msadb.core.options import Options
from msadb.core.sequence import Sequence
from msadb.methods import registry
from msadb.methods.base import Method, Result
from tests.families import related_sequences

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

# `segments` needs annotations, and has these promises among its own tests.
VARIANTS = [(name, {}) for name in registry.method_names() if name != "segments"] + [
    ("consistency", {"landmarks": 2}),
    ("consistency", {"pairs": "anchored"}),
    ("median", {"paths": "posterior", "weighted": True, "match_gaps": True}),
    ("progressive", {"scheme": "unit"}),
]
every_method = pytest.mark.parametrize(("method", "options"), VARIANTS, ids=str)

AWKWARD = {
    "one": ["MKVLA"],
    "identical": ["MKVLAW"] * 3,
    "prefix": ["MKVLAWEEDQ", "MKVL"],
    "nothing in common": ["WWWWWW", "DDDD", "P"],
    "empty records": ["", "MKVLAW", "", "MKLAW"],
    "odd letters": ["MKuoJBZX*?LE", "mkUOjbzx*LE", "MKLE"],
    "T beside U": ["ACGUacgtNNRYACGT", "acgtACGUACGT", "ACGTACGUACGT"],
}


def untidy_family(seed, alphabet):
    rng = np.random.default_rng(seed)
    family = related_sequences(seed, 4, 24, alphabet)
    family.append(Sequence("s0", family[1].residues.lower()))
    mixed = ("".join(c.lower() if rng.random() < 0.2 else c for c in s.residues) for s in family)
    return [Sequence(f"{s.name} [é] x", text) for s, text in zip(family, mixed, strict=True)]


def assert_faithful(alignment, sequences):
    assert [(name, row.replace("-", "")) for name, row in alignment] == [
        (sequence.name, sequence.residues) for sequence in sequences
    ]
    assert all(set(column) != {"-"} for column in zip(*alignment.rows, strict=True))


@every_method
def test_awkward_families_come_back_letter_for_letter(method, options):
    for strings in AWKWARD.values():
        sequences = [Sequence(f"n{row}", string) for row, string in enumerate(strings)]
        assert_faithful(msadb.align(sequences, method, **options), sequences)


@every_method
@pytest.mark.parametrize("alphabet", list(Alphabet), ids=str)
def test_warm_equals_cold_in_any_order_and_no_pair_is_made_twice(
    method, options, alphabet, tmp_path
):
    sequences = untidy_family(1, alphabet)
    cold = msadb.align(sequences, method, threads=1, **options)
    assert_faithful(cold, sequences)
    with msadb.connect(tmp_path / "store.sqlite", threads=3) as workspace:
        workspace.align(sequences[1:], method, **options)
        grown = workspace.align(sequences[::-1], method, **options)
        assert list(workspace.alignment(grown))[::-1] == list(cold)
        if method in ("auto", "center-star", "median", "progressive"):
            assert 0 < grown.pairs_computed <= len(sequences) - 1

        renamed = [(f"other{row}", s.residues.swapcase()) for row, s in enumerate(sequences)]
        assert workspace.align(renamed, method, project="other", **options).pairs_computed == 0
        assert workspace.align(sequences[::-1], method, **options).run == grown.run


@every_method
def test_a_job_too_large_for_the_memory_is_refused_with_nothing_stored(method, options, tmp_path):
    with msadb.connect(tmp_path / "store.sqlite", memory="50M") as workspace:
        with pytest.raises(TooLargeError, match=r"need.* \d+ MB"):
            workspace.align(related_sequences(1, 4, 30), method, **options)
        assert workspace.projects() == []


def test_an_unfaithful_method_stores_no_run(monkeypatch, tmp_path):
    def stacked(family, options, context):
        return Result(Layout(np.zeros(len(family.codes), np.int32), family.offsets, 1))

    broken = Method("broken", "", Options, stacked, lambda *_: 0)
    monkeypatch.setattr("msadb.workspace.operations.aligning.find_method", lambda name: broken)
    with msadb.connect(tmp_path / "store.sqlite") as workspace:
        with pytest.raises(JobError, match="not the input's sequences"):
            workspace.align(["MKVL", "MKL"], "broken")
        assert workspace.runs() == []
