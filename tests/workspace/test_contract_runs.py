"""Runs, windows and scores are the same on SQLite, on PostgreSQL and over HTTP."""

import io
import json

import numpy as np
import pytest

import msadb
from msadb.core.errors import InputError, NotFoundError, TooLargeError
from msadb.core.monitor import NoticeCollector
from msadb.core.sequence import Sequence
from msadb.formats.write import write_alignment
from msadb.workspace import evaluation, internal
from tests.families import related_sequences

FAMILY = related_sequences(1, 6, 40)


def written(alignment, format):
    write_alignment(alignment, stream := io.BytesIO(), format)
    return stream.getvalue()


@pytest.mark.filterwarnings("ignore:.*empty record")
@pytest.mark.parametrize("method", ["center-star", "progressive"])
def test_output_bytes_are_those_of_aligning_without_a_store(workspace, method):
    given = [*FAMILY, Sequence("é \x1b[0m", FAMILY[0].residues.lower()), Sequence("empty", "")]
    expected = msadb.align(given, method)
    found = workspace.alignment(workspace.align(given, method))
    for format in ("fasta", "stockholm", "json", *(["newick"] if expected.tree else [])):
        assert written(found, format) == written(expected, format)


def test_an_identical_request_gets_the_stored_run(workspace):
    workspace.add("p", FAMILY)
    first = workspace.run("p", "center-star", gap_open=11)
    assert (first.from_store, first.pairs_computed, first.pairs_reused) == (False, 15, 0)
    assert first.options["gap_open"] == 11 and first.details["center"].startswith("s")
    assert first == workspace.record(first.run)
    again = workspace.run("p", "center-star", gap_open="11.0")
    assert (again.run, again.from_store) == (first.run, True)
    assert (again.pairs_computed, again.pairs_reused) == (0, 15)
    other = workspace.run("p", "center-star")
    assert workspace.runs() == workspace.runs("p") == [other, first]
    assert workspace.runs(offset=1, limit=5) == [first]


def test_a_run_is_out_of_date_while_its_project_differs(workspace):
    workspace.add("p", FAMILY[:5])
    run = workspace.run("p", "center-star")
    workspace.add("p", FAMILY)
    assert workspace.record(run).out_of_date
    workspace.remove("p", "s5")
    assert not workspace.record(run).out_of_date


def test_a_stopped_run_is_never_returned_again(staffed_workspace):
    first, second = (staffed_workspace.align(FAMILY, "scripted", ending="early") for _ in range(2))
    assert not first.complete and second.run != first.run and not second.from_store


def test_notices_reach_the_monitor_and_the_record(staffed_workspace):
    staffed_workspace.add("p", {"s0": "MKV"})
    monitor = NoticeCollector()
    run = staffed_workspace.align(FAMILY, "scripted", project="p", notice="Hi.", monitor=monitor)
    assert len(run.notices) == 1 and "Both versions are kept" in run.notices[0]
    assert monitor.notices == ["Hi.", *run.notices]


def test_a_tree_travels_as_content(workspace, tmp_path):
    (file := tmp_path / "tree.nwk").write_text("(((s0,s5),(s1,s4)),(s2,s3));")
    tree = workspace.alignment(workspace.align(FAMILY, "progressive", tree=file)).tree
    assert {0, 5} in [set(joined) for joined in tree.children.tolist()]
    for option in ("tree", "matrix"):
        with pytest.raises(InputError, match="neither a"):
            workspace.align(FAMILY, "progressive", **{option: str(file)})


def test_rows_and_windows_are_parts_of_the_whole(staffed_workspace):
    workspace = staffed_workspace
    run = workspace.align(related_sequences(2, 140, 30), "scripted")
    whole, rows = workspace.alignment(run), [139, 0, 128, 127, 0]
    assert workspace.alignment(run, rows=rows).rows == [whole.rows[row] for row in rows]
    assert len(workspace.alignment(run, rows=[])) == 0

    window = internal.window(workspace, run, rows, range(7, 25))
    assert (window.rows, window.start, window.stop) == (rows, 7, 25)
    assert window.names == [f"s{row}" for row in rows]
    assert window.letters == [whole.rows[row][7:25] for row in rows]
    assert window.residues_before == [len(whole.rows[row][:7].replace("-", "")) for row in rows]
    assert window.confidence == whole.confidence[7:25].tolist()
    table = whole.layout.spread(whole.residue_confidence.astype(int), -1)[rows, 7:25]
    assert window.residue_confidence == [row[row >= 0].tolist() for row in table]

    corner = internal.window(workspace, run, range(130, 500), range(run.columns - 3, 10**6))
    assert corner.letters == [row[-3:] for row in whole.rows[130:]]
    assert internal.window(workspace, run, range(-5, 2)).letters == whole.rows[:2]
    beyond = internal.window(workspace, run, range(200, 210), range(10**6, 10**7))
    assert beyond.rows == beyond.letters == [] and beyond.start == beyond.stop == run.columns
    with pytest.raises(InputError, match="rows 0 to 139"):
        internal.window(workspace, run, [140])
    with pytest.raises(InputError, match="at most 10,000 rows"):
        internal.window(workspace, run, range(10**12))


def test_what_is_missing_or_too_large_is_named(staffed_workspace):
    workspace = staffed_workspace
    for number in (0, -1, 10**6, 2**62):
        for look_up in (workspace.record, workspace.alignment, workspace.job, workspace.cancel):
            with pytest.raises(NotFoundError, match=f"There is no (run|job) {number}\\."):
                look_up(number)
    with pytest.raises(NotFoundError, match="no project 'p'"):
        workspace.run("p", "center-star")
    workspace.create_project("p")
    with pytest.raises(InputError, match="is empty"):
        workspace.run("p", "center-star")
    with pytest.raises(TooLargeError):
        workspace.align(related_sequences(1, 40, 200), "exact")
    assert workspace.jobs() == []


def test_methods_describe_their_options(workspace):
    method = workspace.method("progressive")
    assert method in workspace.methods() and method.options["tree"]["x-file-content"]
    with pytest.raises(InputError, match="Did you mean 'progressive'"):
        workspace.method("progresive")


def test_alignments_are_imported_scored_and_compared(workspace):
    truth = evaluation.simulate(seed=3, count=5, length=40)
    reference = workspace.simulate("p", seed=3, count=5, length=40)
    assert workspace.alignment(reference).rows == truth.rows and reference.reference

    made = msadb.align(truth.sequences, "progressive")
    imported = workspace.import_alignment("p", made, label="theirs")
    stored = workspace.alignment(imported)
    assert stored.layout == made.layout and np.array_equal(stored.tree.lengths, made.tree.lengths)

    expected = evaluation.score(made, reference=truth, per_column=True, bound=True)
    assert workspace.score(made, reference=reference, per_column=True, bound=True) == expected
    compared = workspace.compare("p", regions=True)
    assert [scores["run"] for scores in compared["runs"]] == [reference.run, imported.run]
    assert compared["runs"][1]["sp"] == expected["sp"]
    assert compared == json.loads(json.dumps(compared))
