"""Copying a whole store: to a backup file, or into another database."""

import os
import sqlite3
from contextlib import closing
from pathlib import Path

from sqlalchemy import Connection, Table, func, inspect, select
from sqlalchemy.exc import DBAPIError

from msadb.core.errors import InputError
from msadb.core.monitor import Monitor
from msadb.store.database import Store
from msadb.store.failures import explain
from msadb.store.revision import stored_revision
from msadb.store.schema import REVISION, metadata, pair_records, row_blocks, runs, workers

_ROWS_AT_ONCE, _LARGE_ROWS_AT_ONCE = 2000, 32
_WITH_LARGE_ROWS = (pair_records, row_blocks, runs)


def back_up(store: Store, target: Path, monitor: Monitor | None = None) -> None:
    """Write one state of a store as a SQLite file, which appears whole or not at all."""
    with store.reading() as connection:
        revision = stored_revision(connection, store.name)
    if revision is None:
        raise InputError(f"The store {store.name} is empty. Name another with --db or MSADB_DB.")
    if revision != REVISION and store.path is None:
        raise InputError(f"The store {store.name} has an older format. Back it up with pg_dump.")
    partial = target.with_name(f".{target.name[:40]}.{os.urandom(6).hex()}.tmp")
    try:
        partial.touch(exist_ok=False)
    except OSError as error:
        raise InputError(f"Cannot write {target}: {error.strerror}. Choose another path.") from None
    try:
        if store.path is None:
            with closing(Store(partial)) as copy:
                copy_store(store, copy, monitor)
        else:
            partial.chmod(store.path.stat().st_mode | 0o600)
            _copy_pages(store, partial, target)
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)


def copy_store(source: Store, target: Store, monitor: Monitor | None = None) -> dict[str, int]:
    """Fill an empty store with one state of another, ids included. Returns the rows per table."""
    monitor = monitor or Monitor()
    # Workers stay with the old store; the copy's own take over their jobs.
    tables = [table for table in metadata.sorted_tables if table is not workers]
    if source.name == target.name:
        raise InputError(f"{target.name} is the store itself. Name another as the target.")
    with target.writing() as writer:
        if any(_count(writer, table) for table in tables):
            raise InputError(
                f"The store {target.name} is not empty, and was left alone. "
                "Copy into a new file or a new database."
            )
        with source.reading() as reader:
            counts = {table.name: _count(reader, table) for table in tables}
            monitor.begin("Copying", sum(counts.values()))
            for table in tables:
                _copy_table(table, reader, writer, target, monitor)
    return counts


def _copy_table(
    table: Table, reader: Connection, writer: Connection, target: Store, monitor: Monitor
) -> None:
    size = _LARGE_ROWS_AT_ONCE if table in _WITH_LARGE_ROWS else _ROWS_AT_ONCE
    # In the order of their keys, a run's parent comes before it.
    query = select(table).order_by(*table.primary_key).execution_options(yield_per=size)
    with reader.execute(query) as result:
        for rows in result.partitions():
            try:
                writer.execute(table.insert(), [row._asdict() for row in rows])
            except DBAPIError as error:  # The reader's transaction would blame its own store.
                raise explain(error.orig or error, target.name) from None
            monitor.advance(len(rows))
    counter = table.autoincrement_column
    if counter is not None and writer.dialect.name == "postgresql":
        sequence = func.pg_get_serial_sequence(table.name, counter.name)
        writer.execute(select(func.setval(sequence, func.max(counter))))


def _count(connection: Connection, table: Table) -> int:
    return connection.execute(select(func.count()).select_from(table)).scalar_one()


def _copy_pages(store: Store, partial: Path, target: Path) -> None:
    with store.reading() as connection:
        inspect(connection).get_table_names()  # Takes the read lock, with a bounded wait.
        origin = connection.connection.driver_connection
        assert isinstance(origin, sqlite3.Connection)
        try:
            with closing(sqlite3.connect(partial)) as copy:
                origin.backup(copy)
        except sqlite3.Error as error:
            raise explain(error, str(target)) from None
