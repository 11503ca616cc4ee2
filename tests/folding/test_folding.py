"""Pairing probabilities against a sum over all structures, and what is made of them."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from msadb.core.alphabet import Alphabet
from msadb.core.family import Descriptors
from msadb.core.layout import Layout
from msadb.core.segment import STEM_3P, STEM_5P, Segment
from msadb.folding import kernels, model
from msadb.folding.consensus import consensus_structure
from msadb.folding.partners import WORDS_PER_BASE, BasePairs, given_partners, predicted_partners
from tests.families import family_of

RNA = Alphabet.NUCLEOTIDE


def summed_over_structures(codes, weights, spans):
    letters = model.padded_letters(codes)

    def weight(kind, one, other):
        return weights.contexts[kind, kernels.context.py_func(letters, one, other)]

    @cache
    def foldings(start, end):
        """Every structure of a stretch: its outermost pairs, its weight, and all of its pairs."""
        if start >= end:
            return [((), 1.0, ())]
        found = list(foldings(start + 1, end))
        for partner in range(start + kernels.LEAST_SPAN, min(end, start + spans)):
            pair = (start, partner)
            for branches, inner, within in foldings(start + 1, partner):
                if closed := inner * loop(*pair, branches):
                    for others, rest, beside in foldings(partner + 1, end):
                        found.append(((pair, *others), closed * rest, (pair, *within, *beside)))
        return found

    def loop(i, j, branches):
        if not branches:
            return weight(kernels.HAIRPIN, i, j) * weights.hairpins[j - i]
        if len(branches) > 1:
            unpaired = j - i - 1 - sum(last - first + 1 for first, last in branches)
            around = np.prod([weight(kernels.MULTI, last, first) for first, last in branches])
            closing = weights.closing * weight(kernels.MULTI, i, j)
            return closing * around * weights.unpaired**unpaired
        ((first, last),) = branches
        a, b = first - i - 1, j - last - 1
        if a == b == 0:
            return weight(kernels.STACK, i, j)
        kind = kernels.INTERIOR if a and b else kernels.BULGE
        size = weights.loops[a, b] if a + b < len(weights.loops) else 0
        return weight(kind, i, j) * size * weight(kind, last, first)

    table, total = np.zeros((min(spans, len(codes)), len(codes))), 0.0
    for branches, value, pairs in foldings(0, len(codes)):
        value *= np.prod([weight(kernels.EXTERIOR, last, first) for first, last in branches])
        total += value
        for i, j in pairs:
            table[j - i, i] += value
    return table / total


@pytest.mark.parametrize(("seed", "spans"), [(0, 400), (1, 400), (2, 9), (3, 14)])
def test_probabilities_are_those_of_a_sum_over_all_structures(seed, spans):
    rng = np.random.default_rng(seed)
    sizes = {"contexts": (kernels.KINDS, *[kernels.LETTERS] * 4), "hairpins": 30, "loops": (5, 5)}
    logs = {name: rng.normal(0, 0.7, size) for name, size in (sizes | {"multi": 2}).items()}
    weights = model.expanded(logs)
    codes = rng.choice(5, 21, p=[0.15, 0.25, 0.3, 0.25, 0.05]).astype(np.uint8)
    (inside, by), _ = model.filled_tables(model.padded_letters(codes), weights, spans)
    expected = summed_over_structures(codes, weights, spans)
    assert expected.sum() > 1
    assert inside[kernels.PAIRED] * by[kernels.PAIRED] == pytest.approx(expected, abs=1e-10)


def test_a_plain_hairpin_is_found():
    pairs = BasePairs.of(predicted_partners(RNA.to_codes("AAAGGCGCAGCGAAAGCUGCGCCAAA")))
    likely = pairs.roots**2 > 0.5
    assert pairs.opening[likely].tolist() == list(range(3, 11))
    assert set(pairs.opening[likely] + pairs.closing[likely]) == {25}


@pytest.mark.parametrize("residues", ["G", "GC", "N" * 40, "GC" * 450, "G" * 300 + "C" * 300])
def test_no_sequence_leaves_the_range_of_probabilities(residues):
    table = model.pairing_probabilities(RNA.to_codes(residues))
    assert table.min() >= 0 and table.sum(axis=0).max() <= 1 + 1e-9


def test_given_stems_nest_like_brackets():
    spans = [(0, 2, STEM_5P), (3, 4, STEM_5P), (8, 11, STEM_3P), (12, 13, STEM_3P)]
    pairs = BasePairs.of(given_partners(tuple(Segment(*span) for span in spans), 14))
    assert (pairs.opening.tolist(), pairs.closing.tolist()) == ([0, 1, 3], [10, 9, 8])
    assert pairs.roots.tolist() == [1, 1, 1]


def test_the_consensus_has_the_common_pairs_and_no_crossing_one():
    family, _ = family_of(["GGAAGAAACCAAC" + tail for tail in ("AAA", "AAC", "AAG", "AAU")], RNA)
    rows = [[(0, 9), (1, 8)], [(0, 9), (1, 8), (4, 12)], [(0, 9), (1, 8), (4, 12)], [(10, 15)]]
    words = np.zeros((4, 16, WORDS_PER_BASE), np.uint16)
    for row, pairs in enumerate(rows):
        for opening, closing in pairs:
            words[row, opening, 0] = (closing - opening) << 5 | 31
    described = Descriptors("pairing", words.reshape(64, -1), family.offsets)
    layout = Layout.ungapped(family.offsets)
    assert consensus_structure(replace(family, descriptors=described), layout) == "<<......>>......"
