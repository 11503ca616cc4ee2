"""Slow, obvious scores of gapped rows, and every alignment of a few short strings."""

from itertools import combinations, product

import numpy as np

from msadb.core.alignment import Alignment
from msadb.core.alphabet import Alphabet

DNA = Alphabet.NUCLEOTIDE


def alignment_of(rows, alphabet=DNA):
    return Alignment.from_rows([(f"s{n}", row) for n, row in enumerate(rows)], alphabet)


def matrix_text(match, mismatch):
    lines = [[x, *(match if x == y else mismatch for y in "ACGT")] for x in "ACGT"]
    return "\n".join(" ".join(map(str, line)) for line in ["ACGT", *lines])


def random_rows(rng, count, width, letters="ACGT", gaps=0.4):
    table = rng.choice(list(letters), (count, width))
    is_gap = rng.random((count, width)) < gaps
    is_gap[np.arange(count), rng.integers(width, size=count)] = False
    return ["".join(row) for row in np.where(is_gap, "-", table)]


def pair_score(top, bottom, scoring, alphabet=DNA, free_ends=False):
    columns = [column for column in zip(top, bottom, strict=True) if column != ("-", "-")]
    score = 0.0
    for at, column in enumerate(columns):
        if "-" not in column:
            score += scoring.matrix[tuple(map(alphabet.letters.index, column))]
            continue
        side = column.index("-")
        row = "".join(each[side] for each in columns)
        if not free_ends or (row[:at].strip("-") and row[at:].strip("-")):
            score -= scoring.gap_extend + scoring.gap_open * (at == 0 or row[at - 1] != "-")
    return score


def slow_sum_of_pairs(rows, scoring, alphabet=DNA, free_ends=False, weights=None):
    return sum(
        (1 if weights is None else weights[i, j])
        * pair_score(rows[i], rows[j], scoring, alphabet, free_ends)
        for i, j in combinations(range(len(rows)), 2)
    )


def all_alignments(strings):
    if not any(strings):
        yield tuple(strings)
    for move in product(*((0, 1) if string else (0,) for string in strings)):
        if any(move):
            heads = [string[:step] or "-" for string, step in zip(strings, move, strict=True)]
            rests = [string[step:] for string, step in zip(strings, move, strict=True)]
            for tails in all_alignments(rests):
                yield tuple(head + tail for head, tail in zip(heads, tails, strict=True))
