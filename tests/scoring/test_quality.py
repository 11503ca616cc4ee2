"""The figures of each row, beside slow and obvious ways to get them."""

import numpy as np
import pytest
from Bio.Data.CodonTable import standard_dna_table

import msadb
from msadb.core.alignment import GAP_CODE, Alignment
from msadb.core.alphabet import Alphabet
from msadb.core.monitor import Monitor
from msadb.core.sequence import Sequence
from msadb.pipeline.outliers import unrelated_rows
from msadb.scoring.identities import nearest, representatives
from msadb.scoring.kernels.relatedness import pair_bits, profile_bits
from msadb.scoring.quality import row_qualities
from msadb.scoring.relatedness import rows_without_relative
from tests.families import random_residues, related_sequences


def random_alignment(seed, width=700):
    rng = np.random.default_rng(seed)
    table = np.tile(rng.choice(list("ACGT"), width), (9, 1))
    changed = rng.random(table.shape) < rng.random((9, 1)) / 2
    table[changed] = rng.choice(list("ACGTN--"), changed.sum())
    for row in table[::2]:
        row[: rng.integers(width // 2)] = row[rng.integers(width // 2 + 1, width) :] = "-"
    rows = ((f"r{number}", "".join(row)) for number, row in enumerate(table))
    return Alignment.from_rows(rows, Alphabet.NUCLEOTIDE)


def slow_identity(first, second):
    both = [(a, b) for a, b in zip(first, second, strict=True) if a not in "N-" and b not in "N-"]
    shorter = min(sum(letter not in "N-" for letter in row) for row in (first, second))
    return sum(a == b for a, b in both) / len(both) if both and 2 * len(both) >= shorter else -1


def best_stretch(steps, gap_open, gap_extend):
    """Every stretch is tried. A step is the length of the gap before a match, and its score."""
    costs = [gap and gap_open + gap_extend * (gap - 1) for gap, _ in steps]
    return max(
        [0]
        + [
            sum(score for _, score in steps[start:end]) - sum(costs[start + 1 : end])
            for start in range(len(steps))
            for end in range(start + 1, len(steps) + 1)
        ]
    )


@pytest.mark.parametrize("seed", range(4))
def test_nearest_rows_and_representatives(seed):
    alignment = random_alignment(seed)
    table = np.array([[slow_identity(a, b) for a in alignment.rows] for b in alignment.rows], float)
    np.fill_diagonal(table, -1)
    assert nearest(alignment, Monitor())[1] == pytest.approx(table.max(axis=1))
    kept = representatives(alignment, 0.8, np.arange(9) == 4, Monitor())
    dropped = np.setdiff1d(np.arange(9), kept)
    assert 4 in kept and table[np.ix_(kept, kept)].max() < 0.8
    assert len(dropped) and (table[np.ix_(dropped, kept)].max(axis=1) >= 0.8).all()


@pytest.mark.parametrize("seed", range(4))
def test_best_stretches(seed):
    alignment, rng = random_alignment(seed, 40), np.random.default_rng(seed)
    layout, table, size = alignment.layout, alignment.codes(), len(alignment.alphabet.letters)
    rows = layout.columns, layout.offsets, alignment.residue_codes()
    matrix, steps, gap = rng.normal(0.3, 1, (size, size)), [], 0
    for own, other in table[:2].T:
        if GAP_CODE not in (own, other):
            steps, gap = [*steps, (gap, matrix[own, other])], 0
        else:
            gap += own != other
    found = pair_bits(*rows, matrix, 0, np.array([1]), 2.0, 0.5, np.inf)
    assert found == pytest.approx(best_stretch(steps, 2, 0.5))

    scores = rng.normal(0.3, 1, (40, size)).astype(np.float32)
    scores[::7], is_match, bits = np.nan, rng.random(40) < 0.7, np.empty(9)
    is_match[::7] = False
    profile_bits(*rows, scores, np.r_[0, is_match.cumsum()], 2.0, 0.5, bits)
    for row, codes in enumerate(table):
        steps, gap = [], 0
        for column, code in enumerate(codes):
            if code != GAP_CODE and column % 7:
                steps, gap = [*steps, (gap, scores[column, code])], 0
            else:
                gap += code != GAP_CODE or is_match[column]
        assert bits[row] == pytest.approx(best_stretch(steps, 2, 0.5), abs=1e-4)


def test_the_figures_of_a_small_alignment():
    rows = {"a": "MKVL--AW", "b": "MKIL--AW", "c": "-KVLGGA-"}
    alignment = Alignment.from_rows(rows.items(), Alphabet.PROTEIN)
    a, b, c = row_qualities(alignment, [1, 2, 3], (), (), Monitor())
    assert (a.nearest, a.nearest_identity, a.consensus_identity, a.confidence) == ("c", 1, 1, None)
    assert (b.nearest_identity, b.consensus_identity) == (0.8333, 0.8333)
    assert (c.coverage, c.own_columns, a.own_columns) == (0.6667, 2, 0)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("alphabet", Alphabet)
def test_a_stranger_is_found_but_no_subfamily_fragment_or_half_of_a_pair(alphabet):
    def flagged(sequences):
        return rows_without_relative(msadb.align(sequences, threads=1))

    family = related_sequences(1, 6, 150, alphabet)
    stranger = Sequence("x", random_residues(np.random.default_rng(5), 150, alphabet))
    assert flagged([*family, stranger]) == [6]
    assert flagged([*family, *related_sequences(2, 2, 150, alphabet)]) == []
    assert flagged([*family, Sequence("piece", family[0].residues[40:52])]) == []
    assert flagged([family[0], stranger]) == []


def test_a_gene_whose_protein_is_related_is_no_stranger():
    by_acid = {}
    for codon, acid in sorted(standard_dna_table.forward_table.items()):
        by_acid.setdefault(acid, []).append(codon)
    # Serine, arginine and leucine can be spelled with hardly a base in common.
    protein = "".join(np.random.default_rng(1).choice(list("SSSSRRLW"), 80))
    usual, other = ("".join(by_acid[acid][end] for acid in protein) for end in (0, -1))
    rows = [(f"s{number}", usual) for number in range(5)] + [("recoded", other)]
    genes = Alignment.from_rows(rows, Alphabet.NUCLEOTIDE)
    assert (rows_without_relative(genes), unrelated_rows(genes)) == ([5], [])
