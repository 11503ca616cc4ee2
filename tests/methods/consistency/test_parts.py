"""Large families in parts. Here a part has at most 40 sequences."""

import numpy as np
import pytest

import msadb
from msadb.core.alphabet import Alphabet
from msadb.core.errors import CancelledError
from msadb.core.monitor import Monitor
from msadb.core.segment import Segment
from msadb.core.sequence import Sequence
from msadb.core.tree import Tree
from msadb.methods.base import Context
from msadb.methods.consistency import describing, part_choice
from msadb.methods.consistency.kernels.descent import settle_part, sum_support
from msadb.methods.consistency.setup import LandmarkOptions, Setup
from msadb.methods.registry import find_method
from msadb.pipeline.plan import make_plan, run_plan
from tests.families import family_of, mutated, random_residues, related_sequences, subfamilies

pytestmark = [
    pytest.mark.usefixtures("small_parts"),
    pytest.mark.filterwarnings("ignore:These proteins are remote"),
]


class Stages(Monitor):
    def __init__(self):
        super().__init__()
        self.seen = set()

    def changed(self):
        self.seen.add(self.stage)


def substituted_with_deletions(alphabet, substitution):
    """Subfamilies and fragments, and the ancestor's position of each of their residues."""
    rng, sequences, truth = np.random.default_rng(1), [], []
    ancestor = random_residues(rng, 120, alphabet)
    for subfamily in range(6):
        founder = mutated(rng, ancestor, alphabet, substitution, 0)
        kept = np.delete(np.arange(120), 20 + 15 * subfamily + np.arange(4))
        for number in range(25):
            child = mutated(rng, founder, alphabet, substitution, 0)
            truth.append(kept[number : number + 45] if number % 8 == 7 else kept)
            sequences.append(
                Sequence(f"{subfamily}-{number}", "".join(child[n] for n in truth[-1]))
            )
    return sequences, truth


@pytest.mark.parametrize(
    ("alphabet", "substitution"),
    [(Alphabet.PROTEIN, 0.25), (Alphabet.PROTEIN, 0.12), (Alphabet.NUCLEOTIDE, 0.13)],
)
def test_parts_give_the_true_columns_and_the_confidence_of_one_pass(
    alphabet, substitution, monkeypatch
):
    (sequences, truth), stages = substituted_with_deletions(alphabet, substitution), Stages()
    found = msadb.align(sequences, landmarks=8, monitor=stages)
    assert "Joining the parts" in stages.seen
    table = np.zeros((120, found.width))
    np.add.at(table, (np.concatenate(truth), found.layout.columns), 1)
    assert table.max(axis=1).sum() > 0.97 * table.sum()

    sizes, order = found.tree.sizes(), found.tree.leaf_order()
    assert sorted(order) == list(range(150))
    assert (sizes[found.tree.children].sum(axis=1) == sizes[150:]).all()
    whole = [sequences[leaf].name[0] for leaf in order if len(sequences[leaf]) > 45]
    assert np.count_nonzero(np.array(whole[1:]) != whole[:-1]) <= 8

    monkeypatch.setattr(part_choice, "LARGEST_TABLE", 1000)
    in_one = msadb.align(sequences, landmarks=8)
    assert found.residue_confidence.mean() == pytest.approx(in_one.residue_confidence.mean(), abs=5)


def test_threads_order_and_stored_pairs_change_nothing_and_no_pair_is_computed_twice(database):
    sequences = subfamilies(2, 160)
    expected = msadb.align(sequences, landmarks=6, threads=1)
    with msadb.connect(database, threads=2) as workspace:
        first = workspace.align(sequences[10:], landmarks=6)
        assert (first.pairs_computed, first.pairs_reused) == (6 * 144 + 15, 0)
        second = workspace.align(sequences[::-1], landmarks=6)
        assert 60 <= second.pairs_computed < second.pairs_reused
        found = workspace.alignment(second)
        assert found.rows[::-1] == expected.rows
        assert found.confidence == pytest.approx(expected.confidence)
        assert workspace.align(sequences, landmarks=6).pairs_computed == 0


def test_annotations_reach_every_part():
    sequences = subfamilies(3, 130)
    segments = [(Segment(0, min(30, len(s)), "domain", 100),) for s in sequences]
    plain, annotated = (
        run_plan(make_plan(sequences, find_method("auto"), {"landmarks": 4}, None, s), Context())
        for s in (None, segments)
    )
    first_columns = [outcome.alignment.layout.row(0)[:20] for outcome in (plain, annotated)]
    assert (
        annotated.alignment.confidence[first_columns[1]].mean()
        > plain.alignment.confidence[first_columns[0]].mean()
    )


def test_rna_with_base_pairs_is_the_same_from_stored_pairs(sqlite_path, monkeypatch):
    monkeypatch.setitem(describing._REPRESENTATIVES, "default", 20)
    rnas, stages = related_sequences(8, 130, 60, Alphabet.NUCLEOTIDE, substitution=0.3), Stages()
    with msadb.connect(sqlite_path) as workspace:
        cold = workspace.align(rnas, landmarks=4, monitor=stages)
        warm = workspace.align(rnas[::-1], landmarks=4)
        assert cold.details["pairing"] and "Joining the parts" in stages.seen
        assert warm.pairs_computed == 0
        assert workspace.alignment(warm).rows[::-1] == workspace.alignment(cold).rows


def test_long_sequences_count_for_several_members():
    loads = part_choice.part_loads(np.array([5000] * 98 + [15_000, 10**5]))
    assert loads.tolist() == [1] * 98 + [2, 5]


def test_a_cancelled_job_keeps_the_pairs_of_its_parts(sqlite_path):
    class Cancels(Monitor):
        def changed(self):
            if self.stage == "Aligning the parts" and self.done:
                self.cancel()

    sequences = subfamilies(4, 300)
    with msadb.connect(sqlite_path, threads=1) as workspace:
        with pytest.raises(CancelledError):
            workspace.align(sequences, landmarks=4, preset="fast", monitor=Cancels())
        kept, run = workspace.cache().pairs, workspace.align(sequences, landmarks=4, preset="fast")
        assert run.pairs_reused == kept > 4 * 20
        assert run.pairs_computed + kept == 4 * 296 + 6


def test_reads_tiles_and_variants_of_one_gene_stay_together():
    rng, alphabet = np.random.default_rng(5), Alphabet.NUCLEOTIDE
    genome = random_residues(rng, 30_000, alphabet)
    sparse_tiles = [genome[n : n + 100] for n in rng.integers(0, 29_900, 150)]
    variants = [mutated(rng, genome[:300], alphabet, 0.02, 0.001) for _ in range(150)]
    diverse = [mutated(rng, genome[:300], alphabet, 0.3) for _ in range(150)]
    verdicts = [
        Setup.of(family_of(strings, alphabet)[0], LandmarkOptions(landmarks=4)).suits_parts
        for strings in ([genome, *sparse_tiles], sparse_tiles, variants, diverse)
    ]
    assert verdicts == [False, False, False, True]


def test_a_part_of_one_sequence_is_joined_too(monkeypatch):
    from msadb.methods.consistency import parts

    class OneAlone(parts.Partition):
        def __init__(self, family, *arguments):
            self.parts = [np.arange(len(family) - 1), np.array([len(family) - 1])]

        def tree(self, nearest_share):
            return Tree.ladder(2)

    monkeypatch.setattr(parts, "Partition", OneAlone)
    rng = np.random.default_rng(6)
    ancestor = random_residues(rng, 60)
    assert (
        msadb.align([mutated(rng, ancestor, indel=0) for _ in range(110)], landmarks=4).width == 60
    )


def test_settling_a_part_matches_the_weighted_mean():
    rng = np.random.default_rng(7)
    table = np.column_stack([np.arange(9) * 2, rng.random(9), 1 + rng.random(9)]).astype(np.float32)
    occupancy, weights = (2 + rng.random(9)).astype(np.float32), np.array([0.5, 1.5])
    columns, support = rng.integers(0, 9, 12, np.int32), rng.integers(0, 256, 12, np.uint8)
    places, means = columns.copy(), support.astype(float)
    for residues, weight in zip((slice(0, 4), slice(7, 12)), weights, strict=True):
        inside, rows = occupancy[columns[residues]] - weight, table[columns[residues]]
        means[residues] = (support[residues] * inside + 255 * rows[:, 1]) / (inside + rows[:, 2])
        places[residues] = rows[:, 0]
    offsets = np.array([0, 4, 7, 12])
    settle_part(table, occupancy, np.array([0, 2]), weights, offsets, columns, support)
    assert columns.tolist() == places.tolist()
    assert support == pytest.approx(means, abs=0.51)

    sums = np.zeros((18, 3), np.int64)
    sum_support(columns, support, sums)
    powers = [np.bincount(columns, support.astype(float) ** power, 18) for power in range(3)]
    assert sums.T.tolist() == np.array(powers).tolist()
