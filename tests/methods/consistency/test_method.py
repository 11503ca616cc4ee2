import numpy as np
import pytest

import msadb
from msadb.core.alphabet import Alphabet
from msadb.core.edits import reverse_complement
from msadb.core.tree import Tree
from msadb.methods.consistency import aligner, choices
from msadb.methods.consistency.aligner import LandmarkAligner
from msadb.scoring.accuracy import accuracy
from msadb.simulate.family import simulate
from msadb.simulate.options import SimulateOptions
from tests.families import mutated, random_residues, related_sequences

DNA = Alphabet.NUCLEOTIDE


def known_family(seed, count, length, alphabet=Alphabet.PROTEIN, substitution=0.25):
    """Sequences that each lack a stretch of one ancestor, and their residues' true places."""
    rng = np.random.default_rng(seed)
    ancestor, sequences, places = random_residues(rng, length, alphabet), [], []
    for _ in range(count):
        cuts = rng.integers(0, length - 4, 1)
        places.append(np.setdiff1d(np.arange(length), cuts[:, None] + np.arange(4)))
        whole = mutated(rng, ancestor, alphabet, substitution, indel=0)
        sequences.append("".join(whole[place] for place in places[-1]))
    return sequences, places


def share_right(alignment, places):
    true, found = np.concatenate(places), alignment.layout.columns
    both = np.unique(true * 10**6 + found, return_counts=True)[1]
    return (both * (both - 1)).sum() / (np.bincount(true) * (np.bincount(true) - 1)).sum()


@pytest.mark.parametrize("options", [{}, {"landmarks": 3}, {"preset": "fast"}], ids=str)
def test_a_known_alignment_is_recovered(options):
    sequences, places = known_family(1, 20, 200)
    assert share_right(msadb.align(sequences, **options), places) > 0.96


def test_stages_threads_and_order_do_not_change_a_large_family(monkeypatch):
    sequences, places = known_family(2, 420, 50, substitution=0.15)
    whole = msadb.align(sequences, landmarks=4, threads=1)
    assert share_right(whole, places) > 0.9
    monkeypatch.setattr(aligner, "STAGE_RESIDUES", 20_000)
    assert msadb.align(sequences[::-1], landmarks=4, threads=3).rows[::-1] == whole.rows


def test_confidence_is_high_in_a_shared_domain_and_low_in_unrelated_tails():
    rng = np.random.default_rng(4)
    sequences = [
        s.residues + random_residues(rng, 60) for s in related_sequences(3, 6, 60, indel=0)
    ]
    alignment = msadb.align(sequences)
    assert alignment.confidence[5:55].min() > 0.9
    assert alignment.confidence[-40:].mean() < 0.5
    assert alignment.residue_confidence[10] > 230


def test_fragments_land_in_one_piece():
    rng = np.random.default_rng(4)
    ancestor = random_residues(rng, 300)
    whole = [mutated(rng, ancestor, substitution=0.25, indel=0) for _ in range(20)]
    starts = rng.integers(0, 270, 10)
    fragments = [whole[10 + n][start : start + 30] for n, start in enumerate(starts)]
    rows = msadb.align(whole[:10] + fragments).rows[10:]
    assert [row.index(fragment) for row, fragment in zip(rows, fragments, strict=True)] == [*starts]


def test_genomes_are_anchored_unaided_through_runs_of_n_and_ragged_ends(tmp_path):
    sequences, places = known_family(5, 6, 13_000, DNA, substitution=0.02)
    sequences[0] = sequences[0][:3000] + "N" * 900 + sequences[0][3900:]
    sequences[1], places[1] = sequences[1][700:-400], places[1][700:-400]
    with msadb.connect(tmp_path / "store.sqlite") as workspace:
        run = workspace.align(sequences)
        assert run.details["pair_kind"] == "anchored"
        assert share_right(workspace.alignment(run), places) > 0.99


def test_a_pair_without_anchors_falls_back_to_a_strip(monkeypatch):
    rng = np.random.default_rng(6)
    first = random_residues(rng, 1500, DNA)
    # Every eighth base differs, so the two share no word.
    second = "".join(reverse_complement(b) if n % 8 == 0 else b for n, b in enumerate(first))
    monkeypatch.setattr("msadb.pairwise.anchored._LARGEST_BAND", 200_000)
    rows = msadb.align([first, second[:700] + second[720:]], pairs="anchored").rows
    assert rows[0] == first
    assert "-" * 20 in rows[1][690:730]


@pytest.mark.parametrize("count", [70, 230])
def test_the_draft_for_the_familys_profile_costs_no_second_pair(count, tmp_path):
    sequences, places = known_family(8, count + 1, 120)
    with msadb.connect(tmp_path / "store.sqlite", threads=2) as workspace:
        cold = workspace.align(sequences[1:], landmarks=3)
        assert cold.details["drafted"] == min(count, 200)
        assert (cold.pairs_computed, cold.pairs_reused) == (3 * count - 6, 0)
        grown = workspace.align(sequences, landmarks=3)
        assert grown.pairs_computed == 3
        rows = workspace.alignment(grown).rows
    alone = msadb.align(sequences[::-1], landmarks=3, threads=1)
    assert alone.rows[::-1] == rows
    assert share_right(alone, places[::-1]) > 0.9


@pytest.mark.filterwarnings("ignore:Probably unrelated")
def test_remote_dna_is_merged_again_along_the_tree_of_its_first_alignment(monkeypatch):
    monkeypatch.setitem(choices._DRAFTED, "default", 20)
    # A ladder stands for a tree from distances that have saturated.
    monkeypatch.setattr(
        f"{LandmarkAligner.__module__}.quick_tree", lambda part, *_: Tree.ladder(len(part))
    )
    options = SimulateOptions(count=90, length=150, height=0.9, deletion_rate=0.02, seed=3)
    truth = simulate(options)
    twice = accuracy(msadb.align(truth.sequences, pairing=False), truth).sp
    monkeypatch.setattr(LandmarkAligner, "better_tree", lambda *_: None)
    assert twice > accuracy(msadb.align(truth.sequences, pairing=False), truth).sp
