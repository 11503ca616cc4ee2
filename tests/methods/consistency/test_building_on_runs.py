import numpy as np
import pytest

import msadb
from msadb.core.errors import InputError
from tests.families import related_sequences

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture
def store(tmp_path):
    with msadb.connect(tmp_path / "store.sqlite") as workspace:
        yield workspace


def projected(alignment, rows):
    return alignment.layout.take(rows).compacted()


@pytest.mark.parametrize("count", [8, 260])
def test_old_rows_stay_and_removed_ones_drop_out(store, count):
    sequences = related_sequences(1, count + 3, 50)
    first = store.align(sequences[:count], project="p", landmarks=4)
    store.add("p", sequences[count:])
    store.remove("p", "s0")
    run = store.extend("p")
    old, new = store.alignment(first), store.alignment(run)
    assert (run.parent, run.details["added"], run.out_of_date) == (first.run, 3, False)
    assert new.sequences == tuple(sequences[1:])
    assert projected(new, range(count - 1)) == projected(old, range(1, count))
    assert new.layout.occupancy().min() > 0
    assert new.layout.occupancy()[new.layout.row(count)].mean() > 0.7 * count


def test_a_shared_insertion_is_aligned_or_dropped_and_recorded(store):
    whole = related_sequences(2, 1, 60)[0].residues
    imported = store.import_alignment("p", {"a": whole, "b": whole[:10] + "---" + whole[13:]})
    insertions = {"c": "WHCMYWHCFP", "d": "WHCMWHCFP"}
    store.add("p", {name: whole[:30] + text + whole[30:] for name, text in insertions.items()})
    rows = store.alignment(store.extend("p", imported)).rows
    assert [row[30:40] for row in rows] == ["-" * 10, "-" * 10, "WHCMYWHCFP", "WHCM-WHCFP"]

    fixed = store.extend("p", imported, keep_length=True)
    assert store.alignment(fixed).rows[2:] == [whole, whole]
    assert fixed.details["dropped"] == [
        {"name": name, "start": 31, "residues": text} for name, text in insertions.items()
    ]
    assert any("full run" in notice for notice in fixed.notices)
    store.add("p", {"e": whole})
    assert store.alignment(store.extend("p", fixed)).rows[2:] == [whole] * 3


def test_an_extension_by_codons_keeps_them_whole(store):
    gene = "ATGGCTAAAGTTTGGGAAGATCTGCATTGTCCGTATTTTCGTAACTAA"
    store.align([gene, gene[:18] + gene[24:]], project="p", codons=True)
    store.add("p", {"new": gene[:30] + "GGTGGT" + gene[30:]})
    assert store.alignment(store.extend("p")).rows[0] == gene[:30] + "-" * 6 + gene[30:]


def test_a_project_without_a_run_cannot_be_extended(store):
    store.add("p", ["MKVL"])
    with pytest.raises(InputError, match="no run to extend"):
        store.extend("p")


@pytest.mark.parametrize("seed", range(4))
def test_refinement_never_loses_and_mends_a_rough_run(store, seed):
    sequences = related_sequences(seed, 9, 70, substitution=0.4, indel=0.06)
    rough = store.align(sequences + sequences[:1], "median")
    refined = store.refine(rough)
    assert refined.parent == rough.run
    assert refined.details["objective"] > refined.details["objective_before"]
    again = store.refine(refined)
    assert again.details["objective_before"] == pytest.approx(refined.details["objective"])
    assert again.details["objective"] >= again.details["objective_before"]
    assert np.mean(store.alignment(refined).confidence) > 0.3
