import numpy as np
import pytest
from scipy.special import logsumexp

from msadb.core.alphabet import Alphabet
from msadb.core.family import Family
from msadb.core.segment import Segment
from msadb.core.sequence import Sequence
from msadb.pairwise import posteriors
from msadb.pairwise.anchored import AnchoredScheme
from msadb.pairwise.annotation_prior import AnnotationPrior, annotated_features, fitted_factors
from msadb.pairwise.divergence import LONG_LEVEL, divergence_levels, level_tables
from msadb.pairwise.kernels.pair_hmm import BEGIN, END, GAP_AFTER, GAP_BEFORE
from msadb.pairwise.pair_model import pair_model
from msadb.pairwise.posteriors import THRESHOLD, PosteriorScheme, bit_scores, sharpness
from msadb.pairwise.source import PairSource, all_pairs
from tests.families import family_of, mutated, random_residues

PROTEIN, DNA = Alphabet.PROTEIN, Alphabet.NUCLEOTIDE


def dense(record, first_length, second_length):
    table = np.zeros((first_length, second_length))
    first, second = first_length, second_length
    for word in record[4:].tolist():
        first, second = first + (word >> 6 & 511) - 256, second - (word >> 15)
        if word & 63:
            table[first, second] = ((word & 63) / 63) ** 2
    return table


def log_forward(odds, begins, row_gaps, column_gaps, gaps):
    """The logarithm of M, in double precision, a row at a time."""
    rows, columns = odds.shape
    extends, opens = np.log(gaps[:2, None]), np.log([[gaps[3]], [gaps[3] * gaps[2]]])
    ramp = extends * np.arange(columns)
    match, total = np.empty_like(odds), np.full(columns, -np.inf)
    down = np.full((2, columns), -np.inf)
    for i in range(rows):
        match[i] = odds[i] + np.logaddexp(np.r_[-np.inf, total[:-1]], begins[i])
        right = np.logaddexp.accumulate(match[i] - ramp, axis=1) + ramp
        right = np.c_[[-np.inf] * 2, right[:, :-1]]
        parts = [match[i], *(opens + column_gaps + down), *(opens + row_gaps[i] + right)]
        total, down = np.logaddexp.reduce(parts), np.logaddexp(match[i], extends + down)
    return match


def twin(family, first, second, model=None, gaps=None, match_factors=1):
    (level,), prior = (
        divergence_levels(family, first, np.array([second])),
        AnnotationPrior.of(family),
    )
    all_odds, all_gaps = level_tables(family.alphabet, model)
    table = np.split(all_odds, len(all_gaps))[level]
    spans = [
        slice(family.offsets[member], family.offsets[member + 1]) for member in (first, second)
    ]
    features = annotated_features(family, fitted_factors(), model, gaps)
    x, y = (features[span].astype(float) for span in spans)
    odds = table[family[second]][:, family[first]].T * (x[:, :4] @ y[:, :4].T)
    factors = prior.rows(prior.kinds[spans[0]], fitted_factors())[:, prior.kinds[spans[1]]]
    odds = np.log(odds * factors * match_factors)
    x, y, gaps = np.log(x), np.log(y), all_gaps[level].astype(float)
    begins, ends = (np.add.outer(x[:, side], y[:, side]) for side in (BEGIN, END))
    forward = log_forward(odds, begins, x[:, GAP_AFTER], y[:, GAP_AFTER], gaps)
    backward = log_forward(
        np.flip(odds), np.flip(ends), x[::-1, GAP_BEFORE], y[::-1, GAP_BEFORE], gaps
    )
    total = logsumexp(forward + ends)
    return np.exp(forward + np.flip(backward) - odds - total), total / np.log(2)


def check_against_twin(family):
    first, second = all_pairs(len(family))
    records = PairSource().records(PosteriorScheme(family.alphabet), family, first, second)
    for pair, (one, other) in enumerate(zip(first, second, strict=True)):
        expected, bits = twin(family, one, other)
        found = dense(records[pair], *expected.shape)
        assert np.abs(np.sqrt(found) - np.sqrt(expected))[found > 0].max(initial=0) < 0.012
        assert expected[found == 0].max(initial=0) < THRESHOLD * 1.02
        assert bit_scores(records)[pair] == pytest.approx(bits, abs=0.2)
        assert sharpness(records)[pair] == pytest.approx((found**2).sum(), abs=0.01)


@pytest.mark.parametrize("alphabet", [PROTEIN, DNA])
def test_posteriors_match_the_twin(alphabet):
    rng = np.random.default_rng(1)
    ancestor = random_residues(rng, 60, alphabet)
    strings = [mutated(rng, ancestor, alphabet, 0.5)[rng.integers(20) :] for _ in range(8)]
    strings += [random_residues(rng, length, alphabet) for length in (1, 2, 40)] + ["NNXNRY"]
    check_against_twin(family_of(strings, alphabet)[0])


@pytest.mark.parametrize("alphabet", [PROTEIN, DNA])
def test_each_pair_has_the_model_of_its_own_divergence(alphabet):
    rng = np.random.default_rng(7)
    source = random_residues(rng, 300, alphabet)
    middling = 0.35 if alphabet is PROTEIN else 0.2
    copies = [mutated(rng, source, alphabet, rate, indel=0) for rate in (0.9, middling, 0.03)]
    family, strings = family_of([source, *copies], alphabet)
    targets = np.array([strings.index(copy) for copy in copies])
    assert divergence_levels(family, strings.index(source), targets).tolist() == [0, 1, 2]
    check_against_twin(family)


def test_long_remote_dna_has_a_model_of_its_own():
    rng = np.random.default_rng(9)
    source = random_residues(rng, 800, DNA)
    others = [mutated(rng, source, DNA, 0.6, indel=0.004), mutated(rng, source[:300], DNA, 0.6)]
    family, strings = family_of([source, *others], DNA)
    targets = np.array([strings.index(other) for other in others])
    assert divergence_levels(family, strings.index(source), targets).tolist() == [LONG_LEVEL, 0]
    check_against_twin(family)


@pytest.mark.parametrize("scheme", [PosteriorScheme, AnchoredScheme])
def test_posteriors_cross_a_long_gap_and_find_a_short_overlap(scheme):
    whole = random_residues(np.random.default_rng(8), 3000, DNA)
    for places in ([np.r_[:3000], np.r_[:60, 2940:3000]], [np.r_[:700], np.r_[640:1340]]):
        given = ["".join(whole[place] for place in row) for row in places]
        family, strings = family_of(given, DNA)
        first, second = (places[given.index(string)] for string in strings)
        record = PairSource().records(scheme(DNA), family, *all_pairs(2))[0]
        table, is_true = dense(record, *family.lengths), first[:, None] == second
        assert table[is_true].mean() > 0.95
        assert table[~is_true].sum() < 3


def test_tandem_repeats_and_very_unequal_lengths():
    rng = np.random.default_rng(2)
    unit, other = random_residues(rng, 150), random_residues(rng, 200)
    strings = [unit * 3, mutated(rng, unit * 2, substitution=0.05), unit[40:55]]
    strings += [unit + other, other + random_residues(rng, 700) + unit]
    check_against_twin(family_of(strings)[0])


def test_annotations_change_the_odds():
    rng = np.random.default_rng(3)
    sequences = [Sequence("", random_residues(rng, 40)) for _ in range(4)]
    segments = [
        (Segment(2, 20, "helix"), Segment(25, 33, "strand", 6)),
        (Segment(5, 15, "strand"), Segment(0, 40, "kinase", 3)),
        (Segment(10, 30, "helix", 8),),
        (),
    ]
    check_against_twin(Family.of(sequences, PROTEIN, segments)[0])


def test_a_record_depends_neither_on_its_batch_nor_on_checkpoints(monkeypatch):
    rng = np.random.default_rng(4)
    ancestor = random_residues(rng, 150)
    family, _ = family_of([mutated(rng, ancestor)[: rng.integers(20, 150)] for _ in range(12)])
    scheme, (first, second) = PosteriorScheme(PROTEIN), all_pairs(12)
    together = PairSource().records(scheme, family, first, second)
    monkeypatch.setattr(posteriors, "_TABLE_CELLS", 100)
    for pair in range(len(first)):
        alone = PairSource().records(scheme, family, second[[pair]], first[[pair]])
        assert alone[0].tolist() == together[pair].tolist()


def test_a_record_does_not_depend_on_the_number_of_lanes(monkeypatch):
    rng = np.random.default_rng(6)
    ancestor = random_residues(rng, 120)
    strings = [mutated(rng, ancestor)[: rng.integers(20, 120)] for _ in range(50)]
    segments = [(Segment(2, 12, "helix"),) * (member % 2) for member in range(50)]
    family, _ = Family.of([Sequence("", string) for string in strings], PROTEIN, segments)
    words = {}
    for has_avx512 in (False, True):
        monkeypatch.setattr(posteriors, "compiles_for", lambda _, answer=has_avx512: answer)
        records = PairSource().records(PosteriorScheme(PROTEIN), family, *all_pairs(50))
        words[has_avx512] = records.words.tolist()
    assert words[False] == words[True]


def test_context_features_match_the_network_written_plainly():
    rng = np.random.default_rng(5)
    family, _ = family_of([random_residues(rng, 90), "MKX"])
    model = pair_model(PROTEIN)
    features, reach = model.features(family), len(model.window) // 2
    for member in range(2):
        padded = np.pad(family[member], reach, constant_values=len(PROTEIN.letters))
        for residue in range(family.lengths[member]):
            near = padded[residue : residue + 2 * reach + 1]
            hidden = model.window[np.arange(len(near)), near].sum(axis=0).clip(0)
            raw = (np.r_[hidden, 1] @ model.output)[:5]
            expected = (raw + np.sqrt(raw**2 + 4)) / 2 * [1, 1, 1, 1, model.opening]
            found = features[family.offsets[member] + residue]
            assert found[:5] == pytest.approx(expected, rel=1e-4)
            assert found[BEGIN] == model.flanks[0, min(residue.bit_length(), 7)]
