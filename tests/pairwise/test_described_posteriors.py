"""Posteriors with embeddings and with base pairs, against dense twins."""

from dataclasses import replace

import numpy as np

from msadb.core.family import Descriptors
from msadb.folding.partners import BasePairs
from msadb.pairwise.described_posteriors import FIRST_THRESHOLD, DescribedScheme
from msadb.pairwise.descriptors import PAIRING, described
from msadb.pairwise.kernels.match_factors import LARGEST_EXPONENT, SMALLEST_EXPONENT
from msadb.pairwise.pair_model import pair_model
from msadb.pairwise.posteriors import THRESHOLD
from msadb.pairwise.residue_vectors import residue_vectors
from msadb.pairwise.source import PairSource, all_pairs
from tests.families import family_of, related_sequences
from tests.pairwise.test_posteriors import DNA, PROTEIN, dense, twin


def randomly_embedded(count, length):
    family, _ = family_of([*related_sequences(2, count, length, substitution=0.7), "W", "MK"])
    rows = np.random.default_rng(0).normal(0, 25, (len(family.codes), 48)).astype(np.int8)
    rows[:, -1] //= 3
    return replace(
        family, descriptors=Descriptors("esm2-35m", rows.view(np.uint16), family.offsets)
    )


def span(family, member):
    return slice(*family.offsets[member : member + 2])


def roots_of_pairs(family, member):
    pairs = BasePairs.of(family.descriptors.words[span(family, member)])
    table = np.zeros((family.lengths[member],) * 2)
    table[pairs.opening, pairs.closing] = pairs.roots
    return table


def described_twin(family, one, other):
    name, (vectors, gaps, _) = family.descriptors.model, residue_vectors(family)
    model = pair_model(family.alphabet, name)

    def posteriors(exponents):
        factors = (1 + exponents.clip(SMALLEST_EXPONENT, LARGEST_EXPONENT) / 256) ** 256
        return twin(family, one, other, name, gaps, factors)[0]

    scores = vectors[span(family, one)] * model.vector_weights @ vectors[span(family, other)].T
    first = posteriors(scores := scores.astype(float))
    if name != PAIRING:
        return first
    roots = np.sqrt(first * (first >= FIRST_THRESHOLD))
    up, across = roots_of_pairs(family, one), roots_of_pairs(family, other)
    return posteriors(scores + model.stems * (up @ roots @ across.T + up.T @ roots @ across))


def check_against_twin(family, tolerance):
    scheme = DescribedScheme(family.alphabet, model=family.descriptors.model)
    first, second = all_pairs(len(family))
    records = PairSource().records(scheme, family, first, second)
    for pair, (one, other) in enumerate(zip(first, second, strict=True)):
        expected = described_twin(family, one, other)
        found = dense(records[pair], *expected.shape)
        assert np.abs(np.sqrt(found) - np.sqrt(expected))[found > 0].max(initial=0) < tolerance
        assert expected[found == 0].max(initial=0) < (THRESHOLD**0.5 + tolerance) ** 2


def test_embeddings_match_the_twin():
    check_against_twin(randomly_embedded(9, 45), 0.012)


def test_base_pairs_match_the_twin():
    family, _ = family_of([*related_sequences(3, 10, 50, DNA, substitution=0.3), "G", "NNN"], DNA)
    # The second pass reads the first one's posteriors as they are stored, in 63 levels.
    check_against_twin(described(family, np.arange(len(family)), PAIRING, PairSource()), 0.03)


def test_a_record_does_not_depend_on_its_batch():
    family, scheme = randomly_embedded(45, 30), DescribedScheme(PROTEIN, model="esm2-35m")
    others = np.arange(1, len(family))
    together = PairSource().records(scheme, family, 0 * others, others)
    for place in (0, 17, len(others) - 1):
        alone = PairSource().records(scheme, family.take([0, others[place]]), *all_pairs(2))
        assert alone[0].tolist() == together[place].tolist()
