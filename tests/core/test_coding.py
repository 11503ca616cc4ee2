import numpy as np
import pytest

from msadb.core.alignment import Alignment
from msadb.core.alphabet import Alphabet
from msadb.core.coding import recognised_code
from tests.genes import coding_rows


def code_of(rows):
    named = ((f"s{number}", row) for number, row in enumerate(rows))
    return recognised_code(Alignment.from_rows(named, Alphabet.NUCLEOTIDE))


def with_codon(row, codon):
    return row[:30] + codon + row[33:]


def test_codon_alignments_are_recognised():
    rows = coding_rows(1)
    assert code_of(rows) == code_of([row.lower().replace("t", "u") for row in rows]) == 1
    assert code_of(["-" * 4 + rows[0][4:-5] + "-" * 5, "-" * len(rows[0]), *rows[1:]]) == 1
    assert code_of([with_codon(rows[0], "TAA"), *rows[1:]]) == 1
    assert code_of([with_codon(row, "TGA") for row in rows]) in (2, 5)


def test_a_split_codon_or_another_frame_is_not():
    rows = coding_rows(1)
    assert code_of([with_codon(rows[0], "A-C"), *rows[1:]]) is None
    assert code_of(["A" + row + "AC" for row in rows]) is None


@pytest.mark.parametrize("width", [12, 30, 90, 300])
def test_noncoding_alignments_rarely_pass(width):
    random, passed = np.random.default_rng(width), 0
    for _ in range(200):
        table = np.tile(random.choice(list("ACGT"), width), (5, 1))
        changed = random.random(table.shape) < 0.05
        table[changed] = random.choice(list("ACGT"), changed.sum())
        passed += code_of(map("".join, table)) is not None
    assert passed <= 2
