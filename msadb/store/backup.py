"""Writing a store to one SQLite file, which appears whole or not at all.

A restored store knows nothing of the runs that came after its backup, and gives their numbers out
again. A backup grows in a file that ends in `.msadb-partial`. If it is killed, a later backup into
the same folder deletes that file.

All three of `check`, `backup` and `copy` may run beside a server, and never shut out readers. On
PostgreSQL they hold up nobody. On SQLite, writers wait for a part of the time:

- `backup` and `copy` read sequences, alignments and pairs a few megabytes at a time. Writers wait
  only while the remaining tables are copied. Pairs that are evicted meanwhile may be left out.
- `check` makes writers wait while SQLite checks the file's structure. If the file is over 200 MB
  and a worker is alive, that step leaves out the free pages and the pairs, whose checksums are
  still read. SQLite before 3.33 can only check the whole file.
"""

import os
import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from sqlalchemy import inspect

from msadb.core.errors import InputError
from msadb.core.monitor import Monitor
from msadb.store.connections import Database
from msadb.store.copying import copy_store
from msadb.store.errors import translate_error
from msadb.store.revision import create_schema, stored_revision
from msadb.store.schema import REVISION
from msadb.store.sqlite import no_locks_error

_PARTIAL = ".msadb-partial"
# A running backup releases its lock only briefly, right after it has written to its file.
_ABANDONED_AFTER_SECONDS = 60


def back_up(store: Database, target: Path, monitor: Monitor | None = None) -> None:
    """Write one state of a store as a SQLite file."""
    with store.reading() as connection:
        revision = stored_revision(connection, store.name)
    if revision is None:
        raise InputError(f"The store {store.name} is empty. Name another with --db or MSADB_DB.")
    if revision != REVISION and store.path is None:
        raise InputError(f"The store {store.name} has an older format. Back it up with pg_dump.")
    _delete_abandoned(target.parent)
    with _partial_file(target) as partial:
        if store.path:
            partial.chmod(store.path.stat().st_mode | 0o600)
        if revision == REVISION:
            with closing(Database(partial.absolute())) as copy:
                create_schema(copy)
                copy_store(store, copy, monitor)
        else:
            _copy_pages(store, partial)


@contextmanager
def _partial_file(target: Path) -> Iterator[Path]:
    """A temporary file that is renamed to the target. A killed process leaves it behind."""
    partial = target.with_name(f"{target.name[:40]}.{os.urandom(4).hex()}{_PARTIAL}")
    try:
        partial.touch(exist_ok=False)
    except OSError as error:
        raise InputError(f"Cannot write {target}: {error.strerror}. Choose another path.") from None
    try:
        yield partial
        partial.replace(target)
    finally:
        _delete(partial)


def _delete_abandoned(folder: Path) -> None:
    """Delete what killed backups have left. A running one holds SQLite's write lock."""
    for partial in folder.glob(f"*{_PARTIAL}"):
        with suppress(OSError):
            if time.time() - partial.stat().st_mtime > _ABANDONED_AFTER_SECONDS and (
                _is_unlocked(partial)
            ):
                _delete(partial)


def _is_unlocked(partial: Path) -> bool:
    try:
        address = f"{partial.absolute().as_uri()}?mode=rw"  # Do not create it.
        with closing(sqlite3.connect(address, timeout=0, uri=True)) as connection:
            connection.execute("BEGIN IMMEDIATE")
    except sqlite3.Error as error:
        return error.sqlite_errorname.startswith(("SQLITE_NOTADB", "SQLITE_CORRUPT"))
    return True


def _delete(partial: Path) -> None:
    Path(f"{partial}-journal").unlink(missing_ok=True)
    partial.unlink(missing_ok=True)


def _copy_pages(store: Database, partial: Path) -> None:
    """Copy a file of an older format, whose tables this program does not know."""
    with store.long_reading() as connection:
        inspect(connection).get_table_names()  # Takes the read lock, with a bounded wait.
        origin = connection.connection.driver_connection
        assert isinstance(origin, sqlite3.Connection)
        try:
            with closing(sqlite3.connect(partial)) as copy:
                copy.execute("PRAGMA schema_version")  # Without locks, `backup` would never end.
                origin.backup(copy)
        except sqlite3.Error as error:
            raise no_locks_error(error, partial) or translate_error(error, str(partial)) from None
