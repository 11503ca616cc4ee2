"""Projects and members behave alike on SQLite, on PostgreSQL and over HTTP."""

import pytest

from msadb.core.errors import InputError, NotFoundError
from msadb.core.sequence import Sequence
from msadb.workspace.http.wire import PAGE
from tests.processes import write_fasta

TRIO = [Sequence("a one", "MKVlaagIW"), Sequence("b [x]", "MKVLAGIW*"), Sequence("c", "MRVLAAGLW")]


def names(records):
    return [record.name for record in records]


def test_projects_are_made_renamed_and_deleted(workspace):
    assert workspace.projects() == []
    made = workspace.create_project("first")
    assert (made.sequences, made.runs, made.automatic) == (0, 0, False)
    assert made == workspace.project("first") and made.created.utcoffset().total_seconds() == 0
    workspace.add("second", TRIO)
    assert names(workspace.projects()) == ["second", "first"]
    assert names(workspace.projects(offset=1)) == ["first"]
    assert names(workspace.projects(limit=1)) == ["second"]
    assert workspace.projects(limit=0) == workspace.projects(offset=2**40) == []

    assert workspace.rename_project("second", "third").sequences == 3
    with pytest.raises(InputError, match="'first' already"):
        workspace.create_project("first")
    with pytest.raises(InputError, match="'first' already"):
        workspace.rename_project("third", "first")
    assert workspace.delete_project("third") is None
    with pytest.raises(NotFoundError, match=r"no project 'firts'. Did you mean 'first'"):
        workspace.project("firts")
    with pytest.raises(NotFoundError):
        workspace.delete_project("third")
    with pytest.raises(InputError):
        workspace.projects(offset=-1)


def test_a_name_may_hold_any_printable_character(workspace):
    odd = ["a/b", "..", ".", "/", "%2F", "a+b c&d=e?#", " x ", "'; --", "{run}", "珠蛋白", "null"]
    for name in odd:
        workspace.add(name, TRIO[:1])
        assert workspace.project(name).name == name
        assert workspace.sequences(name) == TRIO[:1] and workspace.runs(name) == []
    for name in odd:
        workspace.delete_project(name)
    for name in ["", " ", "a\nb", "a\0b", "x" * 201, "\udcff"]:
        with pytest.raises(InputError, match="cannot name a project"):
            workspace.add(name, TRIO)
        with pytest.raises(NotFoundError):
            workspace.members(name)
    assert workspace.projects() == []


def test_adding_again_changes_nothing(workspace):
    assert workspace.add("p", TRIO[:2]).added == 2
    before = workspace.members("p")
    again = workspace.add("p", TRIO[::-1])
    assert (again.added, again.unchanged, again.replaced, again.sequences) == (1, 2, 0, 3)
    assert workspace.members("p")[:2] == before
    assert workspace.sequences("p") == TRIO


@pytest.mark.filterwarnings("ignore:.*duplicate names")
def test_duplicates_are_matched_by_occurrence(workspace):
    twin = TRIO[0]
    assert workspace.add("p", [twin, twin]).added == 2
    assert workspace.add("p", [twin]).added == 0
    assert workspace.add("p", [twin, twin, twin]).added == 1
    with pytest.raises(InputError, match="matches 3 members"):
        workspace.remove("p", "a")
    first, middle, last = workspace.members("p")
    workspace.remove("p", middle.member)
    assert workspace.members("p") == [first, last]


def test_a_changed_sequence_is_kept_beside_the_old_one_or_replaces_it(workspace):
    changed = Sequence("a one", "MKVWWAGIW")
    workspace.add("kept", TRIO)
    added = workspace.add("kept", [changed])
    assert added.sequences == 4 and "--replace" in added.notices[0]

    workspace.add("p", TRIO)
    run = workspace.run("p", "center-star")
    replaced = workspace.add("p", [changed], replace=True)
    assert (replaced.added, replaced.replaced, replaced.sequences) == (0, 1, 3)
    assert workspace.sequences("p") == [changed, *TRIO[1:]]
    assert list(workspace.alignment(run).sequences) == TRIO


def test_removing_is_all_or_nothing(workspace):
    workspace.add("p", TRIO)
    with pytest.raises(NotFoundError, match="'nobody'"):
        workspace.remove("p", "a", "nobody")
    with pytest.raises(InputError, match="no member 4000000000"):
        workspace.remove("p", "a", 4_000_000_000)
    assert workspace.remove("p", "a", "b [x]").sequences == 1
    assert workspace.sequences("p") == TRIO[2:]


def test_members_are_searched_and_paged(workspace):
    many = [Sequence(f"n{number}", "ACGT") for number in range(PAGE + 5)]
    workspace.add("p", [*many, Sequence("Ünï 100%_X\\", "AC")])
    assert names(workspace.members("p"))[:-1] == names(many)
    assert names(workspace.members("p", offset=2, limit=PAGE + 1)) == names(many[2 : PAGE + 3])
    for text in ("%", "_x", "\\", "Ünï"):
        assert [member.length for member in workspace.members("p", search=text)] == [2]
    assert workspace.members("p", search="ünï") == []


def test_bad_input_stores_nothing(workspace):
    with pytest.raises(InputError, match="neither a residue nor a gap"):
        workspace.add("p", {"a": "ACGT", "b": "AC%T"})
    with pytest.raises(InputError, match="Did you mean 'gap_open'"):
        workspace.align(TRIO, "center-star", project="p", gap_opne=3)
    with pytest.raises(InputError, match="gap_open"):
        workspace.align(TRIO, "center-star", gap_open=float("inf"))
    with pytest.raises(InputError, match="Unknown method 'a/b'"):
        workspace.align(TRIO, "a/b")
    assert workspace.projects() == []


def test_an_automatic_project_mirrors_its_file(workspace, tmp_path):
    file = write_fasta(tmp_path / "family.fa", TRIO)
    first = workspace.align(file, "center-star")
    assert first.project == "family" and workspace.project("family").automatic
    workspace.align(write_fasta(file, TRIO[:0:-1]), "center-star")
    assert workspace.sequences("family") == TRIO[:0:-1]
    assert workspace.record(first).out_of_date
    back = workspace.align(write_fasta(file, TRIO), "center-star")
    assert (back.run, back.from_store, back.out_of_date) == (first.run, True, False)


def test_an_automatic_project_never_touches_a_users(workspace):
    workspace.add("family", TRIO[:1])
    assert workspace.align(TRIO[1:], "center-star", label="family").project == "family-2"
    assert workspace.sequences("family") == TRIO[:1]
    workspace.add("family-2", TRIO[:1])  # Adding to it makes it the user's.
    assert workspace.align(TRIO[:2], "center-star", label="family").project == "family-3"
    assert workspace.project("family-2").sequences == 3
    assert workspace.align(TRIO, "center-star", label="caf\udce9").project == "caf_"


def test_aligning_into_a_project_removes_nothing(workspace):
    workspace.add("p", TRIO[:1])
    run = workspace.align(TRIO[1:], "center-star", project="p")
    assert workspace.sequences("p") == TRIO and run.sequences == 2


def test_deleting_a_project_spares_what_others_share(workspace):
    doomed = workspace.align(TRIO, "center-star", project="doomed")
    kept = workspace.align(TRIO, "center-star", project="kept")
    workspace.delete_project("doomed")
    with pytest.raises(NotFoundError):
        workspace.record(doomed)
    assert list(workspace.alignment(kept).sequences) == TRIO
    found = workspace.check()
    assert (found.ok, found.projects, found.sequences, found.runs, found.pairs) == (
        True,
        1,
        3,
        1,
        3,
    )
