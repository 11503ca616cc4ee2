"""Each way in which a store can fail gets one message, with the remedy."""

import resource
import sqlite3
import sys
from contextlib import closing
from pathlib import Path

import pytest
from sqlalchemy import event, text

import msadb
from msadb.core.errors import InputError, MsadbError, StoreError
from msadb.store.backup import back_up
from msadb.store.database import Store
from tests import processes
from tests.families import related_sequences

FAMILY = related_sequences(1, 5, 30)


def test_a_locked_store(sqlite_path, monkeypatch):
    monkeypatch.setenv("MSADB_LOCK_WAIT", "0.05")
    with msadb.connect(sqlite_path) as workspace, closing(sqlite3.connect(sqlite_path)) as other:
        other.execute("BEGIN IMMEDIATE")
        with pytest.raises(StoreError, match=r"locked by another program. Let that finish"):
            workspace.add("p", FAMILY)
        other.rollback()
        assert workspace.add("p", FAMILY).added == 5


@pytest.mark.parametrize("wait", ["1m", "-1", "nan"])
def test_a_faulty_lock_wait(wait, sqlite_path, monkeypatch):
    monkeypatch.setenv("MSADB_LOCK_WAIT", wait)
    with pytest.raises(InputError, match="Set it to a number of seconds"):
        msadb.connect(sqlite_path)


def test_a_read_only_store_can_still_be_read(database, store, tmp_path):
    with msadb.connect(database) as workspace:
        run = workspace.align(FAMILY, "center-star")
    if store.path:
        # Permissions do not bind root, but SQLite never writes a file of a later write version.
        with store.path.open("r+b") as file:
            file.seek(18)
            file.write(b"\3")
    else:
        with store.writing() as connection:
            setting = "SET default_transaction_read_only = on"
            connection.execute(
                text(f"ALTER DATABASE {store.address.parameters['dbname']} {setting}")
            )
    with msadb.connect(database) as workspace:
        assert list(workspace.alignment(run).sequences) == FAMILY
        assert workspace.check().ok
        with closing(Store(database)) as reopened:
            back_up(reopened, tmp_path / "copy")
        with pytest.raises(StoreError, match=r"is read-only. (Make|Connect)"):
            workspace.add("p", FAMILY)


def test_what_is_no_store_is_left_alone(tmp_path):
    fasta, foreign = processes.write_fasta(tmp_path / "in.fa", FAMILY), tmp_path / "other.db"
    with closing(sqlite3.connect(foreign)) as connection:
        connection.execute("CREATE TABLE recipes (name)")
    for file in (fasta, foreign):
        before = file.read_bytes()
        with pytest.raises(InputError, match=r"left alone.*--db"):
            msadb.connect(file)
        assert file.read_bytes() == before
    with pytest.raises(StoreError, match="must be a file"):
        msadb.connect(tmp_path)


def test_a_store_without_room_keeps_what_it_had(sqlite_path):
    with msadb.connect(sqlite_path) as workspace:
        workspace.add("p", FAMILY)
        engine = workspace._backend.local.store.engine
        engine.dispose()
        event.listen(
            engine, "connect", lambda sqlite, _: sqlite.execute("PRAGMA max_page_count = 1")
        )
        with pytest.raises(StoreError, match=r"no room left. Free some disk space"):
            workspace.add("p", related_sequences(2, 100, 1000))
        assert workspace.sequences("p") == FAMILY and workspace.check().ok


def test_a_disk_that_fills_during_a_run_loses_nothing(sqlite_path, tmp_path):
    family = related_sequences(1, 80, 200)
    with msadb.connect(sqlite_path) as workspace:
        workspace.add("p", family)
        workspace.align(family[:10], "center-star")
    most = Path(sqlite_path).stat().st_size + 20_000
    ended = processes.run_msadb(
        *("run", "p", "-m", "center-star", "-q", "-o", tmp_path / "out.fa", "--db", sqlite_path),
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (most, most)),
    )
    (message,) = ended.stderr.splitlines()
    assert ended.returncode == 1 and "Free some" in message and not (tmp_path / "out.fa").exists()
    with msadb.connect(sqlite_path) as workspace:
        assert workspace.check().ok and len(workspace.runs()) == 1
        assert workspace.run("p", "center-star").pairs_reused >= 45


def test_a_password_never_shows(tmp_path):
    nowhere = f"host={tmp_path}"
    for address in (
        f"postgresql://me:hunter2@/db?{nowhere}",
        f"postgresql://me@/db?{nowhere}&password=hunter2",
        f"postgresql://me:a@hunter2@/db?{nowhere}",
        "postgresql://me:hunter2@:port/db",
        "mysql://me:hunter2@/db",
    ):
        with pytest.raises(MsadbError) as refusal:
            msadb.connect(address)
        assert "hunter2" not in str(refusal.value)


def test_a_missing_driver_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "psycopg", None)
    with pytest.raises(InputError, match=r"msadb\[postgresql\]"):
        Store("postgresql:///db")
