"""Small files share transactions, and get what they would get one by one."""

import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from msadb.cli import each
from msadb.core.errors import InputError
from msadb.store import projects
from tests.families import related_sequences
from tests.processes import write_fasta


@pytest.fixture(autouse=True)
def _files(tmp_path):
    (tmp_path / "in").mkdir()
    for number in range(10):
        # The first two share pairs.
        sequences = related_sequences(max(number, 1), 4, 60)[: 4 - (number == 0)]
        write_fasta(tmp_path / "in" / f"f{number}.fa", sequences)


def commits(store):
    """SQLite counts them in the file's header."""
    return int.from_bytes(Path(store).read_bytes()[24:28])


def test_the_same_runs_and_files_with_fewer_commits(cli, monkeypatch):
    records = cli("align --each in -o together --db together.db --threads 1 --json")
    again = cli("align --each in -o again --db together.db --threads 1 --json")
    assert all(record["from_store"] for record in again)
    monkeypatch.setattr(each, "_BATCH_FILES", 1)
    expected = cli("align --each in -o alone --db alone.db --threads 1 --json")
    assert records[1]["pairs_reused"] == 3
    for found, known in zip(records, expected, strict=True):
        assert found | {"created": 0, "seconds": 0} == known | {"created": 0, "seconds": 0}
        name = Path(found["file"]).name
        assert len({Path(out, name).read_text() for out in ("together", "again", "alone")}) == 1
    assert commits("together.db") < commits("alone.db") / 2


def test_a_failure_at_any_step_spares_the_rest_of_its_batch(cli, monkeypatch):
    Path("in/f2.fa").write_text(">x\nMK@L\n")
    Path("in/f3.fa").write_text(">x\n>y\n")
    opening = projects.open_automatic_project

    def refusing(connection, label):
        if label == "f4":
            raise InputError("Not this one.")
        return opening(connection, label)

    monkeypatch.setattr(projects, "open_automatic_project", refusing)
    told = cli("align --each in -o out --db s.db --threads 1", 2)
    assert all(part in told for part in ("f2.fa, line 2", "f3.fa: There are no", "f4.fa: Not this"))
    assert sorted(file.stem[1] for file in Path("out").iterdir()) == list("0156789")
    with closing(sqlite3.connect("s.db")) as store:
        assert store.execute("SELECT count(*) FROM projects").fetchone() == (7,)
