"""The benchmarks of long sequences, on small ones."""

from pathlib import Path

import numpy as np
import pytest

from benchmarks import genomes
from benchmarks.families import write_fasta
from benchmarks.lineages import Evolution, share_of_true_pairs
from benchmarks.tables import Table
from msadb.core.alignment import Alignment
from msadb.core.alphabet import Alphabet
from msadb.core.layout import Layout
from msadb.core.sequence import Sequence
from tests.families import random_residues

DNA = Alphabet.NUCLEOTIDE
GENOME = random_residues(np.random.default_rng(1), 6000, DNA)


@pytest.fixture(autouse=True)
def without_warming_up(monkeypatch):
    monkeypatch.setattr(genomes, "warm_up", lambda *_: None)


def table(part):
    return Table.load(Path("results", "genomes", part, f"{part}.tsv"))


def test_the_unit_cost_leaves_missing_ends_aside():
    rows = ["ACGT-A", "-CCTTA", "ACG---"]
    layout = Layout.from_mask(np.array([list(row) for row in rows]) != "-")
    sequences = tuple(Sequence(row, row.replace("-", "")) for row in rows)
    assert genomes.unit_cost(Alignment(sequences, layout, DNA)) == 3


def test_true_pairs_are_counted_among_known_residues():
    layout = Layout.from_columns([[0, 1, 2], [0, 2, 3], [0, 1]], 4)
    origins = [np.array(row) for row in ([0, 1, 2], [0, 1, -1], [0, 1])]
    assert share_of_true_pairs(layout, origins) == 4 / 6


def test_leaves_lie_at_the_trees_height_and_share_their_indels():
    evolution = Evolution(DNA)
    ancestor = evolution.ancestor(len(GENOME), GENOME)
    assert ancestor.text(DNA) == GENOME
    leaves = list(evolution.leaves(ancestor, 40, 0.03))
    for leaf in leaves:
        is_old = leaf.origins < len(GENOME)
        assert 0.02 < np.mean(leaf.codes[is_old] != ancestor.codes[leaf.origins[is_old]]) < 0.04
    carriers = np.bincount(np.concatenate([leaf.origins for leaf in leaves]))
    assert ((carriers > 1) & (carriers < 39)).any()


def test_an_outbreak_is_aligned_with_and_without_outliers():
    file = write_fasta(Path("genome.fa"), [Sequence("genome", GENOME)])
    genomes.main(["outbreak", str(file), "--count", "40", "--outliers", "0", "1"])
    assert [pairs > 0 for pairs in table("outbreak")["pairs"]] == [False, True]
    assert min(table("outbreak")["SP"]) > 0.99


def test_the_sweep_has_a_row_for_each_length_and_height():
    sizes = ["--lengths", "1200", "--heights", "0.02", "0.3", "--count", "4"]
    genomes.main(["sweep", "--alphabets", "dna", *sizes])
    close, remote = table("sweep")["SP"]
    assert close > 0.99 > remote > 0.8


def test_real_files_are_judged_by_their_unit_cost():
    pair = [Sequence("whole", GENOME), Sequence("cut", GENOME[:900] + GENOME[907:])]
    genomes.main(["files", str(write_fasta(Path("pair.fa"), pair))])
    assert table("files")["unit cost"] == [7]
