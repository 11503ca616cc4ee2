"""Long sequences that are mostly close: what they cost, and that the shortcuts lose nothing."""

import numpy as np
import pytest

import msadb
from benchmarks.genomes import outbreak, simulated, unit_cost
from benchmarks.lineages import share_of_true_pairs
from msadb.core.alphabet import Alphabet
from msadb.methods.base import Context
from msadb.methods.consistency import method, strain_forecast, strains
from msadb.methods.consistency.anchoring import choose_pairs
from tests.everyday import Draw
from tests.families import family_of, random_residues

DNA, PROTEIN = Alphabet.NUCLEOTIDE, Alphabet.PROTEIN
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def genomes(count, outliers=0, seed=1):
    source = random_residues(np.random.default_rng(seed), 6000, DNA)
    rows = list(outbreak(source, count, outliers, seed))
    return [row.text(DNA) for row in rows], [row.origins for row in rows]


@pytest.fixture
def store(tmp_path):
    with msadb.connect(tmp_path / "store.sqlite", threads=2) as workspace:
        yield workspace


def test_one_cluster_needs_no_pair(store):
    sequences, origins = genomes(80)
    run = store.align(sequences + sequences[:3], project="p")
    assert (run.pairs_computed, run.details["landmarks"], store.estimate("p").pairs) == (0, 0, 0)
    alignment = store.alignment(run)
    assert alignment.rows[80:] == alignment.rows[:3]
    assert share_of_true_pairs(alignment.layout, origins + origins[:3]) > 0.9995
    assert sorted(alignment.tree.leaf_order()) == list(range(83))
    assert msadb.align(sequences[::-1], threads=1).rows[::-1] == alignment.rows[:80]


def test_outliers_cost_the_pairs_of_a_few_rows_and_are_aligned_as_well(store, monkeypatch):
    sequences, origins = genomes(150, outliers=3)
    run = store.align(sequences)
    alignment = store.alignment(run)
    assert 0 < run.pairs_computed < 30 * run.details["landmarks"]
    assert msadb.align(sequences[::-1], threads=1).rows[::-1] == alignment.rows
    monkeypatch.setattr(strains, "REPRESENTATIVES", 1000)
    few, everyone = (
        share_of_true_pairs(rows.layout.take(np.arange(8)), origins[:8])
        for rows in (alignment, msadb.align(sequences))
    )
    assert few > max(everyone - 0.003, 0.97)


def test_an_outlier_meets_an_insertion_that_only_one_of_many_rows_has():
    draw = Draw(3)
    left, gene, right = (draw.residues(length) for length in (3000, 200, 3000))
    close = [draw.changed(left + right, 0.003) for _ in range(300)]
    carrier, outlier = (
        draw.changed(left, share) + gene + draw.changed(right, share) for share in (0.02, 0.2)
    )
    rows = msadb.align([carrier, outlier, *close]).rows
    assert rows[0].index(gene[10:-10]) == rows[1].index(gene[10:-10])


def test_two_large_clusters_are_joined_through_their_representatives(store):
    draw = Draw(4)
    ancestor = draw.residues(5200)
    rows = []
    for type_ in (ancestor, draw.changed(ancestor, 0.22)):
        rows += [draw.knocked_out(draw.changed(type_, 0.004), 3) for _ in range(90)]
    run = store.align([row.replace("-", "") for row in rows])
    origins = [np.flatnonzero(np.array(list(row)) != "-") for row in rows]
    assert run.pairs_computed < 50 * run.details["landmarks"]
    assert share_of_true_pairs(store.alignment(run).layout, origins) > 0.999


def test_a_large_family_is_never_spelled_out_in_columns(monkeypatch):
    monkeypatch.setattr("msadb.methods.consistency.tidying.MOST_CELLS", 0)
    family, _ = family_of(genomes(60, outliers=1)[0], DNA)
    result = method.METHOD.align(family, method.ConsistencyOptions(), Context())
    assert "columns" not in vars(result.layout)


def test_confidence_is_low_where_a_gap_could_slide_and_in_a_foreign_end():
    draw = Draw(5)
    left, right = draw.residues(2999) + "C", "G" + draw.residues(2999)
    whole = left + "AT" * 6 + right
    given = [whole, left + "AT" * 5 + right, whole[:-60] + draw.residues(60)]
    alignment = msadb.align(given)
    assert alignment.rows[1] == left + "--" + "AT" * 5 + right
    assert alignment.confidence[3002] < 0.7 < 0.95 < alignment.confidence[:2980].min()
    assert alignment.residue_confidence[-40:].max() < 128 < alignment.residue_confidence[-90]


@pytest.mark.parametrize("carriers", [5, 16])
def test_rows_that_lack_a_tandem_duplication_get_one_gap_in_one_place(carriers):
    draw = Draw(6)
    left, unit, right = (draw.residues(length) for length in (6000, 72, 6000))
    copies = [draw.changed(unit, 0.03) + draw.changed(unit, 0.03) for _ in range(carriers)]
    copies += [draw.changed(unit, 0.03) for _ in range(23 - carriers)]
    given = [draw.changed(left, 0.01) + middle + draw.changed(right, 0.01) for middle in copies]
    rows = msadb.align(given).rows
    assert all("-" * 72 in row for row in rows[carriers:])
    assert len(rows[0]) == len(given[0])


def test_tidying_lowers_the_cost_and_loses_no_true_pairs(monkeypatch):
    rows = simulated(DNA, 10, 5000, 0.25)
    sequences, origins = [row.text(DNA) for row in rows], [row.origins for row in rows]
    tidy = msadb.align(sequences)
    monkeypatch.setattr("msadb.methods.consistency.tidying.MOST_CELLS", 0)
    untidy = msadb.align(sequences)
    assert unit_cost(tidy) < unit_cost(untidy)
    assert share_of_true_pairs(tidy.layout, origins) >= share_of_true_pairs(untidy.layout, origins)


@pytest.mark.parametrize(
    ("alphabet", "length", "height", "pairs"),
    [
        (DNA, 800, 0.02, "full"),
        (DNA, 1500, 0.1, "anchored"),
        (DNA, 1500, 0.4, "full"),
        (DNA, 4000, 0.25, "anchored"),
        (DNA, 4000, 2.0, "full"),
        (DNA, 8000, 2.0, "anchored"),
        (PROTEIN, 1200, 0.05, "full"),
        (PROTEIN, 4000, 0.3, "anchored"),
        (PROTEIN, 2000, 1.2, "full"),
    ],
)
def test_pairs_are_anchored_where_shared_words_are_dense(alphabet, length, height, pairs):
    rows = [row.text(alphabet) for row in simulated(alphabet, 8, length, height)]
    assert choose_pairs(family_of(rows, alphabet)[0]) == pairs


def test_many_diverged_genes_keep_full_pairs_and_so_their_profile():
    rows = [row.text(DNA) for row in simulated(DNA, 70, 1500, 0.13)]
    kinds = [choose_pairs(family_of(rows[:count], DNA)[0]) for count in (60, 70)]
    assert kinds == ["anchored", "full"]


@pytest.mark.parametrize("outliers", [0, 1])
def test_the_forecast_finds_one_outlier_among_hundreds(outliers, monkeypatch):
    monkeypatch.setattr(strain_forecast, "_SAMPLE", 4)
    family, _ = family_of(genomes(300, outliers)[0], DNA)
    assert (strain_forecast.expected_representatives(family) > 0) == bool(outliers)
    monkeypatch.delattr(strain_forecast, "probe_words")  # The residues are scanned only once.
    assert (strain_forecast.expected_representatives(family) > 0) == bool(outliers)
