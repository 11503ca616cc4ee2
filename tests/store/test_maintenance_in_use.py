"""Backups and checks of a SQLite store that others are using."""

import os
import signal
import sqlite3
import sys
from contextlib import closing
from itertools import groupby

import psutil
import pytest
from sqlalchemy import event

import msadb
from msadb.core.errors import StoreError
from msadb.store import checking, scanning, workers
from msadb.store.backup import back_up
from msadb.store.database import Store
from tests.families import related_sequences
from tests.processes import PATIENCE, eventually, running

FAMILY = related_sequences(1, 6, 30)
# The real command, stopped when it has copied its first rows.
STOPS_WHILE_COPYING = """
import signal, msadb.cli, msadb.core.monitor
msadb.core.monitor.Monitor.advance = lambda *_: signal.raise_signal(signal.SIGSTOP)
msadb.cli.main()
"""


@pytest.fixture
def store(sqlite_path):
    with msadb.connect(sqlite_path) as workspace:
        workspace.align(FAMILY, "center-star", project="p")
    with closing(Store(sqlite_path)) as opened:
        yield opened


@pytest.fixture
def impatient(store, monkeypatch):
    """Another user of the store, who waits for no lock."""
    with monkeypatch.context() as patch:
        patch.setenv("MSADB_LOCK_WAIT", "0")
        opened = msadb.connect(store.path, threads=1)
    with opened:
        yield opened


def after_statements(store, start, action):
    """Call the action whenever the store has begun to run such a statement."""

    @event.listens_for(store.engine, "after_cursor_execute")
    def call(connection, cursor, statement, *_):
        if statement.startswith(start):
            action()


@pytest.mark.parametrize(
    ("maintenance", "statement"),
    [
        (lambda store: back_up(store, store.path.with_name("copy")), "SELECT members.id"),
        (checking.check_store, "PRAGMA integrity_check"),
    ],
    ids=["backup", "check"],
)
def test_a_waiting_writer_shuts_out_no_reader(maintenance, statement, store, impatient):
    def write():
        writer.execute("BEGIN IMMEDIATE")
        writer.execute("UPDATE projects SET name = 'renamed'")
        writer.execute("COMMIT")

    def meanwhile():
        # Without a timeout, the writer is left in the state in which it would wait.
        with pytest.raises(sqlite3.OperationalError, match="locked"):
            write()
        seen.append(impatient.projects()[0].name)

    seen = []
    with closing(sqlite3.connect(store.path, timeout=0, isolation_level=None)) as writer:
        after_statements(store, statement, meanwhile)
        maintenance(store)
        write()
    assert seen == ["p"]


def test_work_goes_on_while_the_bulk_is_copied(store, impatient, tmp_path, monkeypatch):
    monkeypatch.setattr(scanning, "_MOST_BYTES", 1)
    written = []

    class Busy(msadb.Monitor):
        def advance(self, *_):
            number = len(written)
            try:
                impatient.add("new", related_sequences(min(number, 8), 2, 20))
            except StoreError:
                written.append(False)
                return
            written.append(True)
            if number == 1:
                impatient.delete_project("p")
            if number == 2:
                impatient.run("new", "center-star")

    back_up(store, tmp_path / "copy", Busy())
    # Writers had their turn after each sequence, and again after each pack, but not in between.
    assert [could_write for could_write, _ in groupby(written)] == [True, False, True]
    with msadb.connect(tmp_path / "copy") as copy:
        found = copy.check()
        assert found.ok and [project.name for project in copy.projects()] == ["new"]
        assert found.sequences == copy.project("new").sequences > 0
        assert found.pairs == impatient.cache().pairs
        (run,) = copy.runs()
        assert copy.alignment(run).rows == impatient.alignment(run).rows


def test_writers_do_not_wait_for_a_check_of_a_large_cache(store, monkeypatch):
    if sqlite3.sqlite_version_info < (3, 33):
        pytest.skip("This SQLite can only check a whole file.")
    monkeypatch.setattr(checking, "WHOLE_FILE_BYTES", 0)
    with store.writing() as connection:
        workers.renew(connection, workers.Identity(), 600)
        connection.exec_driver_sql("UPDATE pair_records SET content = x'00' WHERE pack_id = 1")
        connection.exec_driver_sql("PRAGMA writable_schema = ON")
        connection.exec_driver_sql(
            "UPDATE sqlite_master SET sql = replace(sql, '(sequence)', '(name)') "
            "WHERE name = 'ix_members_sequence'"
        )
    store.close()
    statements = []
    event.listen(store.engine, "after_cursor_execute", lambda *seen: statements.append(seen[2]))
    problems = " ".join(checking.check_store(store).problems)
    assert "1 damaged pack" in problems and "ix_members_sequence" in problems
    assert not {"PRAGMA integrity_check(5)", "PRAGMA integrity_check(pair_records)"} & {*statements}


def test_what_a_killed_backup_leaves_is_visible_and_goes_with_the_next(store, tmp_path):
    def names():
        return sorted(file.name for file in folder.iterdir() if "-journal" not in file.name)

    (folder := tmp_path / "backups").mkdir()
    command = ["db", "backup", folder / "monday", "--db", store.path]
    with running([sys.executable, "-c", STOPS_WHILE_COPYING, *command]) as process:
        eventually(lambda: psutil.Process(process.pid).status() == psutil.STATUS_STOPPED)
        (partial,) = names()
        assert partial.startswith("monday.") and partial.endswith(".msadb-partial")
        os.utime(folder / partial, (0, 0))
        back_up(store, folder / "tuesday")
        assert names() == [partial, "tuesday"]  # Its backup is slow, but alive.
        process.send_signal(signal.SIGKILL)
        process.wait(PATIENCE)
    back_up(store, folder / "wednesday")
    assert sorted(file.name for file in folder.iterdir()) == ["tuesday", "wednesday"]
