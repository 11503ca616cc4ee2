"""Base pairs in the default method: when they are used, what they gain, and the consensus."""

from collections import Counter
from pathlib import Path

import numpy as np
import pytest

import msadb
from msadb.core.alphabet import Alphabet
from msadb.core.markup import base_pairs
from msadb.formats.read import read_sequences
from tests.families import random_residues, related_sequences

RNA = Alphabet.NUCLEOTIDE
TRNAS = read_sequences(Path(__file__).parents[1] / "families" / "trna.fa").sequences
COMPLEMENT = str.maketrans("ACGT", "TGCA")


def hairpins(count):
    """Sequences that share only their shape, and where the stem of each begins."""
    rng, found = np.random.default_rng(0), []
    for _ in range(count):
        head, stem, tail = (random_residues(rng, n, RNA) for n in (rng.integers(3, 15), 14, 10))
        found.append((f"{head}{stem}TTCG{stem[::-1].translate(COMPLEMENT)}{tail}", len(head)))
    return found


def test_transfer_rnas_get_their_cloverleaf(cli):
    Path("trna.fa").write_text("".join(f">{s.name}\n{s.residues}\n" for s in TRNAS))
    lines = cli("align trna.fa --format stockholm").splitlines()
    structure = "".join(line.split()[-1] for line in lines if line.startswith("#=GC SS_cons"))
    assert structure.replace(".", "").count("<>") == 3
    assert 19 <= len(base_pairs(structure)) <= 23


def test_a_given_structure_replaces_the_prediction(cli):
    rows = hairpins(4)
    records = (
        f">r{n}\n{row}\n"
        + ("." * head + "((((((" + "." * 20 + "))))))").ljust(len(row), ".")
        + "\n"
        for n, (row, head) in enumerate(rows)
    )
    Path("given.dbn").write_text("".join(records))
    cli("align given.dbn -o out.sto")
    (line,) = (line for line in Path("out.sto").read_text().splitlines() if "SS_cons" in line)
    assert line.split()[-1].strip(".") == "<<<<<<" + "." * 20 + ">>>>>>"
    assert "base-pairing" not in cli("cache")


def test_a_shared_shape_aligns_stems_whose_letters_differ():
    rows = hairpins(6)

    def rows_in_register(pairing):
        layout = msadb.align([row for row, _ in rows], pairing=pairing).layout
        stems = (tuple(layout.row(n)[head + 4 : head + 28]) for n, (_, head) in enumerate(rows))
        return max(Counter(stems).values())

    assert rows_in_register(None) >= 5 and rows_in_register(False) <= 2


@pytest.mark.parametrize(
    ("length", "substitution", "is_folded"),
    [(120, 0.3, True), (120, 0.01, False), (1500, 0.3, False)],
)
def test_only_short_diverged_sequences_are_folded(length, substitution, is_folded, sqlite_path):
    family = related_sequences(1, 4, length, RNA, substitution=substitution, indel=0.002)
    with msadb.connect(sqlite_path) as workspace:
        assert workspace.align(family).details["pairing"] is is_folded
        assert any("base-pairing" in s.scheme for s in workspace.cache().schemes) is is_folded


def test_a_growing_family_folds_each_sequence_once(workspace):
    workspace.create_project("p")
    workspace.add("p", TRNAS[:8])
    first = workspace.run("p")
    workspace.add("p", TRNAS[8:])
    extended, again = workspace.extend("p"), workspace.run("p")
    assert again.pairs_computed == 0
    assert [s.pairs for s in workspace.cache().schemes if "base-pairing" in s.scheme] == [12]
    assert workspace.alignment(again).rows == msadb.align(TRNAS[::-1]).rows[::-1]
    before, after = (
        dict(workspace.alignment(r).markup.columns)["SS_cons"] for r in (first, extended)
    )
    assert before.replace(".", "") == after.replace(".", "")
