import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

import msadb
from msadb.store.database import Store
from tests import processes
from tests.families import related_sequences


@pytest.fixture
def filled(sqlite_path):
    with msadb.connect(sqlite_path) as workspace, closing(Store(sqlite_path)) as store:
        workspace.align(related_sequences(1, 5, 30), "progressive", project="p")
        processes.enqueue(store, "p", "center-star")
        assert workspace.check().ok
    return sqlite_path


@pytest.mark.parametrize(
    ("damage", "finding"),
    [
        ("DELETE FROM run_blocks", "Run 1 is damaged"),
        ("UPDATE row_blocks SET content = substr(content, 2)", "Run 1 is damaged"),
        ("UPDATE runs SET tree = x'00'", "Run 1 is damaged"),
        ("UPDATE runs SET size = 4", "Run 1 is damaged"),
        ("UPDATE sequences SET residues = 'X' || substr(residues, 2)", "5 sequences have changed"),
        ("DELETE FROM members WHERE id = 2", "'p' has lost members"),
        ("DELETE FROM pair_schemes", "refer to pair_schemes"),
        ("DELETE FROM pair_records", "4 damaged packs"),
        ("DELETE FROM job_tasks", "Job 1 has lost its task"),
    ],
)
def test_damage_is_found(filled, damage, finding):
    with closing(sqlite3.connect(filled, isolation_level=None)) as connection:
        connection.execute(damage)
    with msadb.connect(filled) as workspace:
        found = workspace.check()
    assert not found.ok and finding in " ".join(found.problems)


def test_the_command_fails_on_a_torn_file(filled):
    content = Path(filled).read_bytes()
    half = len(content) // 2
    Path(filled).write_bytes(content[:half] + bytes(len(content) - half))
    ended = processes.run_msadb("db", "check", "--db", filled)
    assert ended.returncode == 1 and "damaged" in ended.stdout + ended.stderr
    assert "Traceback" not in ended.stderr
