"""Copying a whole store into another, while it is in use.

A SQLite file cannot be written while it is read, so one long transaction would block all writers.
The large tables hold immutable rows, which allows a copy in three steps:

1. Sequences and row blocks are copied in many short transactions.
2. One transaction copies the small tables, and whatever step 1 missed. Only now do writers wait.
3. The pair cache is copied in many short transactions.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from sqlalchemy import Connection, Select, Table, func, select, type_coerce
from sqlalchemy.exc import DBAPIError
from sqlalchemy.types import NullType

from msadb.core.errors import InputError
from msadb.core.monitor import Monitor
from msadb.store.connections import Database
from msadb.store.counters import advance_counters, read_counters
from msadb.store.scanning import batches, scan
from msadb.store.schema import metadata, pair_packs, pair_records, row_blocks, sequences, workers
from msadb.store.statements import chunks, insert_rows

# Workers stay with the old store; workers started on the copy take over their jobs.
_TABLES = [table for table in metadata.sorted_tables if table is not workers]
_SHARED, _CACHE = (sequences, row_blocks), (pair_packs, pair_records)


def copy_store(
    source: Database, target: Database, monitor: Monitor | None = None
) -> dict[str, int]:
    """Fill an empty store with a snapshot of another, ids included. Returns the rows per table.

    Pairs that are evicted during the copy may be left out.
    """
    monitor = monitor or Monitor()
    if source.name == target.name:
        raise InputError(f"{target.name} is the store itself. Name another as the target.")
    with target.writing() as writer:
        if any(_count(writer, table) for table in _TABLES):
            raise InputError(
                f"The store {target.name} is not empty, and was left alone. "
                "Copy into a new file or a new database."
            )
        total = 0
        for table in _TABLES:
            with source.reading() as reader:
                total += _count(reader, table)
        monitor.begin("Copying", total)
        copier = _Copier(source, target, writer, monitor)
        copied = {table: copier.copy_shared(table) for table in _SHARED}
        with source.long_reading() as reader:
            for table in _SHARED:
                copier.catch_up(reader, table, copied[table])
            for table in _TABLES:
                if table not in _SHARED + _CACHE:
                    copier.copy_table(reader, table)
            newest_pack = reader.scalar(select(func.max(pair_packs.c.id))) or 0
            counters = read_counters(reader)
        copier.copy_cache(newest_pack)
        advance_counters(writer, counters)
        return {table.name: _count(writer, table) for table in _TABLES}


class _Copier:
    def __init__(
        self, source: Database, target: Database, writer: Connection, monitor: Monitor
    ) -> None:
        self.source, self.target, self.writer, self.monitor = source, target, writer, monitor
        # Between two SQLite files, times and JSON need no decoding, which is most of the work.
        self.is_verbatim = bool(source.path and target.path)

    def copy_shared(self, table: Table) -> set[bytes]:
        """Copy a table that is keyed by digest, and return the digests."""
        copied: set[bytes] = set()
        for rows in scan(self.source, select(table), table.c.digest):
            self._insert(table, rows)
            copied.update(row.digest for row in rows)
        return copied

    def catch_up(self, reader: Connection, table: Table, copied: set[bytes]) -> None:
        """Apply the inserts and deletes that happened since `copy_shared`."""
        present = set(reader.scalars(select(table.c.digest)))
        for chunk in chunks(sorted(copied - present)):
            with self._errors_of_target():
                self.writer.execute(table.delete().where(table.c.digest.in_(chunk)))
        for chunk in chunks(sorted(present - copied)):
            for rows in batches(reader, select(table).where(table.c.digest.in_(chunk))):
                self._insert(table, rows)

    def copy_table(self, reader: Connection, table: Table) -> None:
        """Copy in the order of the keys, in which a run's parent comes before it."""
        for rows in batches(reader, self._select(table).order_by(*table.primary_key)):
            self._insert(table, rows)

    def copy_cache(self, newest_pack: int) -> None:
        """Copy the packs up to one, each together with its records."""
        query = self._select(*_CACHE).join_from(*_CACHE).where(pair_packs.c.id <= newest_pack)
        width = len(pair_packs.c)
        for rows in scan(self.source, query, pair_packs.c.id):
            self._insert(pair_packs, [row[:width] for row in rows])
            self._insert(pair_records, [row[width:] for row in rows])

    def _select(self, *tables: Table) -> "Select[*tuple[Any, ...]]":
        if not self.is_verbatim:
            return select(*tables)
        return select(*(type_coerce(column, NullType()) for table in tables for column in table.c))

    def _insert(self, table: Table, rows: Sequence[Sequence[Any]]) -> None:
        names = table.c.keys()
        with self._errors_of_target():
            if self.is_verbatim:
                insert_rows(self.writer, table, names, [tuple(row) for row in rows])
            else:
                values = [dict(zip(names, row, strict=True)) for row in rows]
                self.writer.execute(table.insert(), values)
        self.monitor.advance(len(rows))

    @contextmanager
    def _errors_of_target(self) -> Iterator[None]:
        try:
            yield
        except DBAPIError as error:  # Otherwise the message would name the source.
            raise self.target.translate_error(error) from None


def _count(connection: Connection, table: Table) -> int:
    return connection.execute(select(func.count()).select_from(table)).scalar_one()
