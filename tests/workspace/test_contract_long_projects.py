"""Labels, metadata, subsets, history and quality are the same on SQLite, PostgreSQL and HTTP."""

from datetime import datetime

import numpy as np
import pytest

from msadb.core.alphabet import Alphabet
from msadb.core.edits import reverse_complement
from msadb.core.errors import InputError
from msadb.core.monitor import NoticeCollector
from msadb.core.sequence import Sequence
from tests.families import random_residues, related_sequences
from tests.formats.lab_files import workbook

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

FAMILY = related_sequences(1, 8, 90)
FACTS = {
    "s0": {"host": "Human", "date": "2024-05-30", "titre": "1,200"},
    "s1": {"host": "human", "date": "15 Jun 2024", "titre": "900"},
    "s2": {"host": "bat", "date": "2023", "titre": "1e4"},
    "s3": {"host": "human", "date": "NA", "titre": "n/a"},
}


def names(sequences):
    return [sequence.name for sequence in sequences]


def helix(tmp_path, end=20):
    (file := tmp_path / "marks.tsv").write_text(f"s0\t5\t{end}\thelix\n")
    return file


def test_a_project_means_its_starred_run_and_a_label_any(workspace):
    workspace.add("p:q", FAMILY)
    first = workspace.run("p:q", "center-star", label="draft: one", gap_open=12)
    second = workspace.run("p:q", "progressive")
    assert first.changed_options == {"gap_open": 12} and second.changed_options == {}
    assert workspace.record("p:q").run == second.run
    marked = workspace.mark("p:q:draft: one", note="two\nlines [/b]", starred=True)
    assert (marked.run, marked.note, marked.label) == (first.run, "two\nlines [/b]", "draft: one")
    assert workspace.record("p:q") == marked
    with pytest.raises(InputError, match="no run labelled 'final'"):
        workspace.record("p:q:final")
    with pytest.raises(InputError, match="cannot label a run"):
        workspace.mark(first, label="\x1b[31m")


def test_deleting_is_all_or_nothing_and_leaves_derived_runs_whole(workspace):
    workspace.add("p", FAMILY[:6])
    parent = workspace.run("p")
    workspace.add("p", FAMILY[6:])
    child = workspace.mark(workspace.extend("p", label="grown"), starred=True)
    rows = workspace.alignment(child).rows
    with pytest.raises(InputError, match="is starred"):
        workspace.delete_runs(parent, child)
    assert len(workspace.runs("p")) == 2
    workspace.delete_runs(parent)
    assert [(run.run, run.parent) for run in workspace.runs("p")] == [(child.run, None)]
    assert workspace.alignment("p:grown").rows == rows and workspace.check().ok
    assert "is gone" in workspace.provenance(child).notices[0]


def test_a_run_says_why_it_is_out_of_date_until_it_has_used_the_annotations(workspace, tmp_path):
    workspace.add("p", FAMILY[:6])
    run = workspace.run("p")
    workspace.add("p", FAMILY[6:])
    workspace.remove("p", "s1")
    workspace.annotate("p", helix(tmp_path))
    assert workspace.record(run).out_of_date_reason == "2 added, 1 removed, annotations changed"
    extended = workspace.extend("p")
    assert extended.out_of_date_reason == "annotations changed"
    assert not workspace.refine(extended).out_of_date and not workspace.run("p").out_of_date


def test_conditions_choose_by_text_number_and_date(workspace):
    workspace.add("p", FAMILY[:5])
    update = workspace.set_metadata("p", FACTS | {"absent": {"host": "cat"}})
    assert (update.unmatched_rows, update.unmatched_members) == (["absent"], ["s4"])
    for where, expected in {
        "host=human": "s0 s1 s3",
        "host!=human": "s2 s4",
        "date<2024-06": "s0 s2",
        "date=June 2024": "s1",
        "titre>=1000": "s0 s2",
        ("host~HUM", "titre<1k"): "s1",
        "name~3": "s3",
        "length>1000": "",
    }.items():
        assert names(workspace.sequences("p", where=where)) == expected.split(), where
    with pytest.raises(InputError, match="Did you mean 'host'"):
        workspace.sequences("p", where="hosts=bat")
    assert workspace.remove("p", where="host=bat").sequences == 4


def test_metadata_and_annotations_come_from_workbooks_and_headers(workspace, tmp_path):
    uniprot = Sequence("sp|P12345|A_HUMAN Alpha OS=Homo sapiens OX=9606 PE=1", FAMILY[1].residues)
    workspace.add("p", [FAMILY[0], uniprot])
    sheets = {
        "read me": [["Samples of the spring"]],
        "samples": [
            ["Sample ID", "date", "ct"],
            ["s0", datetime(2024, 3, 1), 21.5],
            ["P12345", None, 30],
        ],
    }
    (tmp_path / "facts.xlsx").write_bytes(workbook(sheets))
    assert workspace.set_metadata("p", tmp_path / "facts.xlsx").matched == 2
    found = [(row["organism"], row["date"], row["ct"]) for row in workspace.metadata("p")]
    assert found == [("", "2024-03-01", "21.5"), ("Homo sapiens", "", "30")]
    marks = {"marks": [["name", "start", "end", "type"], ["s0", 5, 20, "helix"]]}
    (tmp_path / "marks.xlsx").write_bytes(workbook(marks))
    assert workspace.annotate("p", tmp_path / "marks.xlsx").sets[0].types == {"helix": 1}


def test_a_subset_reuses_pairs_and_keeps_its_condition_as_it_grows(workspace):
    workspace.add("p", FAMILY[:6])
    workspace.set_metadata("p", FACTS)
    whole = workspace.run("p", "center-star")
    subset = workspace.run("p", "center-star", where="host=human")
    assert (subset.where, subset.sequences, subset.pairs_computed) == (["host=human"], 3, 0)
    workspace.add("p", FAMILY[6:])
    assert not workspace.record(subset).out_of_date
    workspace.set_metadata("p", {"s7": {"host": "human"}})
    assert workspace.record(subset).out_of_date_reason == "1 added"
    assert workspace.extend("p").parent == whole.run
    refined = workspace.refine(workspace.extend("p", subset))
    assert workspace.alignment(refined).names == ["s0", "s1", "s3", "s7"]
    assert refined.where == ["host=human"] and not refined.out_of_date


def test_a_subset_may_list_its_members_by_number(workspace):
    workspace.add("p", FAMILY)
    ids = [member.member for member in workspace.members("p")]
    run = workspace.run("p", "center-star", where=f"member:{ids[3]},{ids[0]}-{ids[1]},{ids[1]}")
    assert workspace.alignment(run).names == ["s0", "s1", "s3"]
    with pytest.raises(InputError, match="is no condition"):
        workspace.run("p", where="member:1,x")


def test_rows_are_chosen_by_condition_and_thinned_by_identity(workspace):
    longer = Sequence("longer", FAMILY[2].residues + "WWW")
    workspace.add("p", [*FAMILY[:4], longer])
    workspace.set_metadata("p", FACTS)
    run = workspace.run("p")
    humans = workspace.alignment(run, where="host=human")
    assert humans.sequences == (FAMILY[0], FAMILY[1], FAMILY[3])
    assert humans.layout.occupancy().all() and humans.width < run.columns
    assert workspace.alignment(run, max_identity=0.9).names == ["s0", "s1", "s3", "longer"]
    with pytest.raises(InputError, match="No sequence meets"):
        workspace.alignment(run, where="host=cat")


def test_undo_walks_back_through_members_annotations_and_metadata(workspace, place, tmp_path):
    def state():
        return workspace.sequences("p"), workspace.metadata("p"), workspace.segments("p")

    workspace.add("p", FAMILY[:5])
    run, states = workspace.run("p", "center-star"), []
    for change in (
        lambda: workspace.set_metadata("p", FACTS),
        lambda: workspace.annotate("p", helix(tmp_path)),
        lambda: workspace.annotate("p", helix(tmp_path, 30)),
        lambda: workspace.add("p", {"s0": "MKVLAWEEDQ"}, replace=True),
        lambda: workspace.remove("p", "s2", "s3"),
        lambda: workspace.add("p", {"x [Mus musculus]": "MKVL"}),
    ):
        states.append(state())
        change()
    newest = workspace.history("p")[1]
    assert newest.summary == "Removed 2 sequences (s2, s3)."
    assert newest.user.startswith("token writer") == bool(place.token)
    for expected in reversed(states):
        assert workspace.undo("p").undone and state() == expected
    assert not workspace.record(run).out_of_date
    workspace.undo("p")
    with pytest.raises(InputError, match="no change"):
        workspace.undo("p")


def test_adding_the_other_kind_of_sequence_is_noticed(workspace):
    genes = related_sequences(2, 2, 90, Alphabet.NUCLEOTIDE)
    for project, first, second in (("a", FAMILY, genes), ("b", genes, FAMILY)):
        assert workspace.add(project, first).notices == []
        assert any("`msadb undo`" in notice for notice in workspace.add(project, second).notices)


def test_each_kind_of_spoiler_is_flagged_and_no_other_row(workspace):
    genes = related_sequences(3, 9, 300, Alphabet.NUCLEOTIDE, substitution=0.1, indel=0.01)
    spoilers = {
        "unrelated": random_residues(np.random.default_rng(9), 280, Alphabet.NUCLEOTIDE),
        "reversed": reverse_complement(genes[0].residues),
        "fragment": genes[1].residues[100:200],
        "duplicate": genes[2].residues.lower(),
        "ambiguous": genes[3].residues[:100] + "N" * 60 + genes[3].residues[160:],
    }
    monitor = NoticeCollector()
    run = workspace.align([*genes, *map(Sequence, spoilers, spoilers.values())], monitor=monitor)
    assert any("to the other sequences: 'unrelated'." in notice for notice in monitor.notices)
    rows = {row.name: row for row in workspace.quality(run).rows}
    assert {name: row.flags for name, row in rows.items() if row.flags} == {
        name: [name] for name in spoilers
    }
    assert (rows["duplicate"].nearest, rows["duplicate"].nearest_identity) == ("s2", 1)
    assert 0.25 < rows["fragment"].coverage < 0.4 < rows["s0"].confidence
