import numpy as np
import pytest
from scipy.special import logsumexp

from msadb.core.alphabet import Alphabet
from msadb.core.family import Family
from msadb.core.monitor import Monitor
from msadb.core.segment import Segment
from msadb.core.sequence import Sequence
from msadb.pairwise.annotated_profiles import TypePlaces
from msadb.pairwise.annotation_prior import fitted_factors
from msadb.pairwise.family_profile import FamilyProfile
from msadb.pairwise.kernels.pair_hmm import BEGIN, END, GAP_AFTER, GAP_BEFORE
from msadb.pairwise.pair_model import pair_model
from msadb.pairwise.posteriors import THRESHOLD
from msadb.pairwise.profiles import Profile, profile_of
from tests.families import family_of, random_residues, related_sequences
from tests.pairwise.test_posteriors import dense, log_forward

PROTEIN = Alphabet.PROTEIN


def stacked(family, absent=slice(0)):
    """The profile of sequences of one length, of which only the first has the `absent` columns."""
    rows = np.array([profile_of(family, member, 1.0).sums for member in range(len(family))])
    rows[1:, absent] = 0
    return FamilyProfile.of(Profile(rows.sum(axis=0), len(family)), family.alphabet)


@pytest.mark.parametrize("alphabet", list(Alphabet), ids=str)
def test_posteriors_against_a_profile_match_the_twin(alphabet):
    profile = stacked(family_of(related_sequences(1, 8, 43, alphabet, indel=0), alphabet)[0])
    strings = [
        sequence.residues for sequence in related_sequences(1, 10, 43, alphabet, substitution=0.5)
    ]
    family, _ = family_of([*strings, strings[0][:9], "NNRY"], alphabet)
    model, x = pair_model(alphabet), profile.features.astype(float)
    records = profile.records(family, np.arange(len(family)), 2, Monitor())
    assert len(records) == len(family)
    for member, record in records.items():
        y = model.features(family)[slice(*family.offsets[member : member + 2])].astype(float)
        odds = np.log(profile.odds[family[member], : profile.width].T * (x[:, :4] @ y[:, :4].T))
        begins, ends = (np.log(np.outer(x[:, side], y[:, side])) for side in (BEGIN, END))
        after = (np.log(side[:, GAP_AFTER]) for side in (x, y))
        before = (np.log(side[::-1, GAP_BEFORE]) for side in (x, y))
        forward = log_forward(odds, begins, *after, model.gaps)
        backward = np.flip(log_forward(np.flip(odds), np.flip(ends), *before, model.gaps))
        expected = np.exp(forward + backward - odds - logsumexp(forward + ends))
        found = dense(record, *expected.shape)
        assert np.abs(np.sqrt(found) - np.sqrt(expected))[found > 0].max(initial=0) < 0.012
        assert expected[found == 0].max(initial=0) < THRESHOLD * 1.02


def test_a_rare_insertion_is_left_out_and_makes_a_gap_there_cheaper():
    family, _ = family_of(related_sequences(2, 8, 40, indel=0))
    whole, cut = stacked(family), stacked(family, absent=slice(20, 25))
    assert (whole.width, cut.width) == (40, 35)
    raised = cut.features[:20, GAP_AFTER] > whole.features[:20, GAP_AFTER]
    assert np.flatnonzero(raised).tolist() == [19]


def test_a_conserved_column_favours_its_letter_more_than_the_table_does():
    family, _ = family_of(
        [f"{sequence.residues}A" for sequence in related_sequences(3, 8, 60, indel=0)]
    )
    letter = PROTEIN.to_codes("A")[0]
    assert stacked(family).odds[letter, 60] > 1.5 * pair_model(PROTEIN).odds[letter, letter]


def test_an_annotated_column_draws_residues_of_its_type():
    repeat = random_residues(np.random.default_rng(4), 15)
    halves = (Segment(0, 15, "strand"), Segment(15, 30, "helix"))
    sequences = [Sequence("whole", repeat * 2), Sequence("piece", repeat)]
    for kind, start in (("strand", 0), ("helix", 15)):
        family, _ = Family.of(sequences, PROTEIN, [halves, (Segment(0, 15, kind),)])
        whole, piece = map(family.names.index, ("whole", "piece"))
        types, own = TypePlaces(family, fitted_factors()), profile_of(family, whole, 1.0)
        types.mark(own, family, whole)
        records = FamilyProfile.of(own, PROTEIN, types).records(
            family, np.array([piece]), 1, Monitor()
        )
        assert dense(records[piece], 30, 15)[start : start + 15].diagonal().mean() > 0.9
