"""`db copy --project` takes one project whole, and nothing of any other."""

from contextlib import closing
from pathlib import Path

import pytest

import msadb
from msadb.core.errors import InputError
from msadb.store.database import Store
from msadb.store.project_copy import copy_project
from tests.families import related_sequences

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

FAMILY = related_sequences(1, 9, 50)


@pytest.fixture
def source(tmp_path):
    (marks := tmp_path / "marks.tsv").write_text("s0\t5\t20\thelix\n")
    with msadb.connect(tmp_path / "source.sqlite", threads=1) as workspace:
        workspace.align([*FAMILY[:3], *FAMILY[7:]], "center-star", project="secret")
        workspace.add("p", FAMILY[:5])
        workspace.set_metadata("p", {"s0": {"host": "bat"}, "s1": {"host": "bat"}})
        workspace.run("p", "center-star", label="first")
        workspace.annotate("p", marks)
        workspace.add("p", FAMILY[5:7])
        workspace.mark(workspace.extend("p"), note="kept", starred=True)
        workspace.run("p", "center-star", where="host=bat")
        workspace.remove("p", "s4")
        workspace.run("p", "center-star")
        yield workspace


def copied(tmp_path, database):
    with closing(Store(tmp_path / "source.sqlite")) as old, closing(Store(database)) as new:
        return copy_project(old, new, "p")


def contents(workspace):
    numbers = {"run", "parent", "parents", "members_digest"}
    runs = [
        (run.model_dump(exclude=numbers), len(run.parents), workspace.alignment(run).rows)
        for run in workspace.runs("p")
    ]
    segments = [member.segments for member in workspace.segments("p")]
    return workspace.sequences("p"), workspace.metadata("p"), segments, runs


@pytest.mark.parametrize("is_in_use", [False, True])
def test_the_copy_reads_the_same_and_work_goes_on_in_it(source, tmp_path, database, is_in_use):
    with msadb.connect(database, threads=1) as target:
        if is_in_use:
            for seed in (2, 3):
                target.align(related_sequences(seed, 20, 30), "center-star", project="theirs")
        numbers = copied(tmp_path, database)
        assert list(numbers.values()) == ([3, 4, 5, 6] if is_in_use else [2, 3, 4, 5])
        assert contents(target) == contents(source) and target.check().ok
        assert target.record("p").parent == target.record("p:first").run
        assert target.history("p")[1].summary.startswith(f"Made run {numbers[5]} ")
        assert target.run("p", "center-star").pairs_computed == 0
        assert target.align([FAMILY[0], *FAMILY[7:]], "center-star").pairs_reused == 0
        target.delete_runs(*(run for run in target.runs("p") if run.run > numbers[5]))
        for _ in range(3):
            assert target.undo("p").summary == source.undo("p").summary
            assert contents(target) == contents(source)
        with pytest.raises(InputError, match="has a project 'p' already"):
            copied(tmp_path, database)


def test_a_subset_of_listed_members_follows_their_new_numbers(source, tmp_path, database):
    ids = [member.member for member in source.members("p")]
    source.run("p", "center-star", where=f"member:{ids[0]},{ids[2]}")
    with msadb.connect(database, threads=1) as target:
        target.add("theirs", related_sequences(2, 20, 30))
        copied(tmp_path, database)
        run = target.runs("p")[0]
        assert [row["name"] for row in target.metadata("p", where=run.where)] == ["s0", "s2"]
        assert not run.out_of_date


def test_the_file_for_a_colleague_holds_no_other_project(source, cli):
    assert "no project 'q'" in cli("db copy out.sqlite --project q --db source.sqlite", 2)
    assert not Path("out.sqlite").exists()
    assert "6 sequences and 4 runs" in cli("db copy out.sqlite --project p --db source.sqlite")
    content = Path("out.sqlite").read_bytes()
    assert FAMILY[0].residues.encode() in content
    assert b"secret" not in content and FAMILY[8].residues.encode() not in content
