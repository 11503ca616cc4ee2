"""Sets of annotations, on SQLite, on PostgreSQL and over HTTP."""

import pytest

import msadb
from msadb.core.errors import InputError, NotFoundError
from msadb.core.segment import Segment
from tests.families import related_sequences

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

FAMILY = related_sequences(3, 4, 40)
HELICES = {row.name: [(4, 14, "H"), (20, 28, "beta strand", 7)] for row in FAMILY[:3]}
STORED = (Segment(4, 14, "helix"), Segment(20, 28, "strand", 7))


def table(path, *lines):
    path.write_text("name\tstart\tend\ttype\n" + "".join(f"{line}\n" for line in lines))
    return path


def segments(workspace, **choice):
    return [member.segments for member in workspace.segments("p", **choice)]


def test_sets_are_listed_replaced_updated_and_removed(workspace, tmp_path):
    workspace.add("p", FAMILY)
    workspace.annotate("p", HELICES, name="structure")
    motifs = table(tmp_path / "motifs.tsv", "s0\t1\t3\tP-loop", "s3\t2\t5\tP-loop", "x\t1\t2\ty")
    done = workspace.annotate("p", motifs)
    assert not done.replaced and "1 sequence that is not there: 'x'" in done.notices[0]
    assert [(s.name, s.sequences, s.types) for s in workspace.annotation_sets("p")] == [
        ("motifs.tsv", 2, {"P-loop": 2}),
        ("structure", 3, {"helix": 3, "strand": 3}),
    ]
    assert segments(workspace)[0] == (Segment(0, 3, "P-loop"), *STORED)

    workspace.annotate("p", {"s1": [(0, 9, "E")]}, name="structure", update=True)
    assert segments(workspace, name="structure") == [STORED, (Segment(0, 9, "strand"),), STORED, ()]
    assert workspace.annotate("p", table(motifs, "s1\t2\t3\tsite")).replaced == ["motifs.tsv"]
    assert [left.name for left in workspace.remove_annotations("p", "structure")] == ["motifs.tsv"]
    assert segments(workspace) == [(), (Segment(1, 3, "site"),), (), ()]
    with pytest.raises(NotFoundError, match=r"Did you mean 'motifs\.tsv'"):
        workspace.remove_annotations("p", "motif.tsv")


def test_nothing_is_half_stored(workspace, tmp_path):
    workspace.add("p", FAMILY)
    good = table(tmp_path / "good.tsv", "s0\t1\t9\thelix")
    bad = table(tmp_path / "bad.tsv", "s0\t1\t9\thelix", "s1\t30\t900\thelix")
    with pytest.raises(InputError, match=r"bad\.tsv, line 3: .*out of range"):
        workspace.annotate("p", [good, bad])
    with pytest.raises(InputError, match="out of range"):
        workspace.align(FAMILY, project="new", annotations=[good, bad])
    with pytest.raises(InputError, match="None of the annotations fits"):
        workspace.annotate("p", {"stranger": [(0, 5, "helix")]})
    assert workspace.annotation_sets("p") == [] and len(workspace.projects()) == 1


def test_an_edit_outdates_the_run_and_recomputes_one_sequences_pairs(workspace):
    workspace.add("p", FAMILY)
    workspace.annotate("p", HELICES)
    first = workspace.run("p")
    assert (first.pairs_computed, first.details["annotated_sequences"]) == (6, 3)

    workspace.annotate("p", {"s1": [(5, 14, "H")]}, update=True)
    assert workspace.record(first).out_of_date
    assert workspace.estimate("p").pairs_stored == 3
    second = workspace.run("p")
    assert second.run != first.run and (second.pairs_computed, second.pairs_reused) == (3, 3)
    assert workspace.alignment(first).segments == (STORED, STORED, STORED, ())

    workspace.annotate("p", HELICES)
    assert workspace.run("p").run == first.run and not workspace.record(first).out_of_date
    assert workspace.alignment(workspace.run("p", use_annotations=False)).segments is None


def test_a_run_that_ignores_annotations_says_so_and_stays_current(workspace):
    workspace.add("p", FAMILY)
    before = workspace.run("p", "center-star")
    workspace.annotate("p", HELICES)
    again = workspace.run("p", "center-star")
    assert again.run == before.run and not again.out_of_date
    assert "ignores annotations" in workspace.run("p", "median").notices[0]


def test_align_uses_earlier_annotations_only_in_the_users_project(workspace):
    annotated = workspace.align(FAMILY, label="file", annotations=HELICES)
    assert workspace.alignment(workspace.align(FAMILY, label="file")).segments is None
    assert workspace.annotation_sets("file") == []
    assert workspace.alignment(workspace.refine(annotated)).segments[0] == STORED

    workspace.align(FAMILY[:2], project="p", annotations=HELICES)
    workspace.align(FAMILY[2:], project="p", annotations=HELICES)
    later = workspace.align(FAMILY[::-1], project="p")
    assert workspace.alignment(later).segments == ((), STORED, STORED, STORED)
    assert not later.out_of_date


def test_extend_and_refine_take_the_projects_annotations(workspace):
    plain = workspace.align(FAMILY[1:], project="p")
    workspace.annotate("p", HELICES)
    refined = workspace.refine(plain)
    assert workspace.alignment(refined).segments == (STORED, STORED, ()) and not refined.out_of_date
    workspace.add("p", FAMILY)
    workspace.annotate("p", HELICES)
    assert workspace.alignment(workspace.extend("p")).segments == (STORED, STORED, (), STORED)


def test_a_superseded_member_does_not_pass_on_its_segments(workspace):
    workspace.add("p", FAMILY)
    workspace.annotate("p", HELICES)
    added = workspace.add("p", {"s0": "MKV"}, replace=True)
    assert segments(workspace) == [(), STORED, STORED, ()]
    assert "annotate" in added.notices[0] and workspace.annotation_sets("p")[0].sequences == 2


@pytest.mark.parametrize("extension", ["gff3", "bed", "tsv"])
def test_exports_read_back_and_columns_hold_the_same_residues(extension, tmp_path):
    with msadb.connect(tmp_path / "store.sqlite") as workspace:
        run = workspace.align(FAMILY, project="p", annotations=HELICES)
        workspace.export_annotations("p", file := tmp_path / f"out.{extension}")
        workspace.annotate("p", file, name="back")
        assert segments(workspace, name="back") == [STORED, STORED, STORED, ()]

        workspace.export_annotations(run, file, in_columns=True, format="table")
        rows = dict(workspace.alignment(run))
        lines = [line.split("\t") for line in file.read_text().splitlines()[1:]]
        shown = [rows[name][int(start) - 1 : int(end)] for name, start, end, *_ in lines]
        assert [text.replace("-", "") for text in shown] == [
            sequence.residues[segment.start : segment.end]
            for sequence in FAMILY[:3]
            for segment in STORED
        ]
