import numpy as np
import pytest

import msadb
from msadb.core.arrays import offsets_of
from msadb.core.errors import InputError
from msadb.core.tree import Tree
from msadb.methods.median.kernels import match_opposite_gaps, median_slots
from msadb.methods.median.method import root_weights
from msadb.methods.shared.merging import backbone_layout
from tests.families import related_sequences, rows_of


def plain_median(values):
    ordered = sorted(values)
    return (ordered[(len(values) - 1) // 2] + ordered[len(values) // 2]) // 2


def test_medians_equal_the_papers_equation_2_with_weights_as_repeats():
    rng = np.random.default_rng(1)
    for _ in range(100):
        slots = np.sort(rng.integers(0, 30, (rng.integers(1, 8), 9), dtype=np.int32))
        weights = rng.integers(1, rng.integers(2, 5), len(slots))
        found = np.empty(9, np.int32)
        median_slots(slots, weights, found)
        repeated = slots.repeat(weights, axis=0).T
        assert found.tolist() == [
            plain_median(v // 2) + plain_median((v + 1) // 2) for v in repeated
        ]


def test_the_papers_tables_give_its_alignment():
    homologous = [[2, 3, 4, 0], [1, 2, 0, 6], [2, 3, 4, 5]]
    inserted = [[1, 0, 0, 2, 1], [0, 0, 0, 3, 0], [1, 0, 0, 0, 1]]
    slots = [
        [
            slot
            for u in range(5)
            for slot in [2 * u] * runs[u] + [2 * u + 1] * (u < 4 and matched[u] > 0)
        ]
        for matched, runs in zip(homologous, inserted, strict=True)
    ]
    layout = backbone_layout(np.concatenate(slots, dtype=np.int32), offsets_of([7, 6, 6]))
    assert rows_of(layout, ["ACAGTAT", "CTCCAG", "TCACCT"]) == [
        "ACAGTA--T",
        "-CT-CCAG-",
        "TCAC---CT",
    ]


def test_opposite_gaps_become_matches():
    # Against five residues: a match, three inserted beside two skipped, a match; then one skipped.
    slots = np.array([[1, 2, 2, 2, 7]], np.int32)
    match_opposite_gaps(slots, np.array([5]))
    assert slots.tolist() == [[1, 3, 5, 6, 7]]


def test_weights_fall_with_distance_from_the_root():
    tree = Tree(np.array([[0, 1], [3, 2]]), np.array([1.0, 2.0, 1.0, 1.0, 0.0]))
    assert root_weights(tree, 1.0) == pytest.approx(np.array([0.5, 0.25, 0.75]) / 1.5)


def test_paths_from_an_alignment_bring_it_back_and_are_not_cached(tmp_path):
    rows = ["MKEVLAWE", "MKDVL-WE", "MKDVLAWD", "-KDVLAWE", "MKDVLAWQ"]
    text = "".join(f">s{number}\n{row}\n" for number, row in enumerate(rows))
    sequences = [row.replace("-", "") for row in rows]
    with msadb.connect(tmp_path / "store.sqlite") as workspace:
        run = workspace.align(sequences, "median", alignment=text)
        assert workspace.cache().pairs == 0
        assert workspace.alignment(run).rows == rows
        with pytest.raises(InputError, match="no row with the residues of 'seq6'"):
            workspace.align([*sequences, "MKW"], "median", alignment=text)


@pytest.mark.parametrize("options", [{}, {"mode": "overlap"}, {"paths": "posterior"}], ids=str)
def test_one_insertion_and_one_deletion_are_found(options):
    ancestor = related_sequences(1, 1, 40)[0].residues
    changed = [ancestor[:15] + "WWW" + ancestor[15:], ancestor[:25] + ancestor[28:]]
    rows = msadb.align([ancestor] * 3 + changed, "median", **options).rows
    assert [row.count("---") for row in rows] == [1, 1, 1, 0, 2]
    assert all(len(set(column) - {"-"}) == 1 for column in zip(*rows, strict=True))
