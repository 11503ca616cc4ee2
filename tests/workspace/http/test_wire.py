import json
from dataclasses import dataclass, replace

import numpy as np
import pytest
from pydantic import TypeAdapter, ValidationError

from msadb.core.alignment import Alignment
from msadb.core.alphabet import Alphabet
from msadb.core.segment import Segment
from msadb.core.sequence import Sequence
from msadb.core.tree import Tree
from msadb.core.window import cut_window
from msadb.workspace.http import wire

ARGUMENT = TypeAdapter(wire.argument_type(Alignment))
FULL = replace(
    Alignment.from_rows([("a", "-Ac--T"), ("b", "------"), ("c", "GA-C--")], Alphabet.NUCLEOTIDE),
    confidence=np.linspace(0, 1, 6, dtype=np.float32),
    residue_confidence=np.arange(250, 256, dtype=np.uint8),
    core=np.arange(6) % 2 == 0,
    tree=Tree(np.array([[0, 2], [3, 1]], np.int32), np.array([0.1, 0.2, 0.3, 0.4, 0])),
    segments=((Segment(0, 1, "helix", 3.5), Segment(1, 3, "strand")), (), ()),
)


def test_every_track_survives():
    back = ARGUMENT.validate_json(wire.encode(FULL))
    assert (list(back), back.segments, back.alphabet) == (list(FULL), FULL.segments, FULL.alphabet)
    for track in ("confidence", "residue_confidence", "core"):
        np.testing.assert_array_equal(getattr(back, track), getattr(FULL, track), strict=True)
    np.testing.assert_array_equal(back.tree.children, FULL.tree.children, strict=True)
    np.testing.assert_array_equal(back.tree.lengths, FULL.tree.lengths, strict=True)


def test_random_gap_patterns_survive():
    rng = np.random.default_rng(1)
    for _ in range(200):
        table = rng.random(rng.integers(1, 8, 2)) < rng.random()
        rows = [(f"r{n}", "".join(np.where(row, "A", "-"))) for n, row in enumerate(table)]
        sent = wire.encode(Alignment.from_rows(rows, Alphabet.NUCLEOTIDE))
        assert list(ARGUMENT.validate_json(sent)) == rows


def test_gaps_cost_next_to_nothing():
    sparse = Alignment.from_rows([("a", "A" + "-" * 10**6 + "C")], Alphabet.NUCLEOTIDE)
    assert len(wire.encode(sparse)) < 300


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ({"names": ["a"]}, "a name and residues"),
        ({"names": ["a", "b\0", "c"]}, "not text"),
        ({"residues": ["A%T", "", "GAC"]}, "neither a residue"),
        ({"residues": ["A-T", "", "GAC"]}, "letters only"),
        ({"width": 5}, "longer than `width`"),
        ({"width": 2**31 - 1}, "cells"),
        ({"gap_lengths": [1]}, "run of gaps"),
        ({"gap_lengths": [2**31 - 1] * 3}, "longer than `width`"),
        ({"gap_lengths": [-1, 1, 1]}, "greater than or equal to 0"),
        ({"gap_spacing": [0, 0, 1]}, "run of gaps"),
        ({"gap_spacing": [0, 2, 4]}, "run of gaps"),
        ({"confidence": [0.5]}, "each column"),
        ({"confidence": [float("nan")] * 6}, "confidence"),
        ({"core": []}, "each column"),
        ({"residue_confidence": "é"}, "base 64"),
        ({"residue_confidence": "AAAA"}, "one byte per residue"),
        ({"tree": {"children": [[0, 1]], "lengths": [0] * 3}}, "leaf per row"),
        ({"tree": {"children": [[0, 3], [1, 2]], "lengths": [0] * 5}}, "before its parent"),
        ({"tree": {"children": [[0, 1], [1, 3]], "lengths": [0] * 5}}, "each node once"),
        ({"segments": [[{"start": 0, "end": 4, "type": "helix"}], [], []]}, "inside it"),
    ],
)
def test_a_malformed_alignment_is_refused(change, complaint):
    with pytest.raises(ValidationError, match=complaint):
        ARGUMENT.validate_json(json.dumps(json.loads(wire.encode(FULL)) | change))


def test_sequences_cannot_slip_in_unchecked():
    @dataclass
    class Wrapper:
        held: list[Sequence] | None

    for annotation in (Sequence, dict[str, Sequence], list[Wrapper]):
        with pytest.raises(TypeError, match="unchecked"):
            wire.argument_type(annotation)


def test_a_window_has_the_segments_that_reach_into_it():
    window = cut_window(FULL, [0, 1, 2], 2, 5)
    assert window.segments == [[Segment(1, 3, "strand")], [], []]
    assert window.core == [True, False, True]
