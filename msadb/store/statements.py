"""Bulk statements that work alike on both databases.

Building a statement costs several times more than running it, so the modules of the store build
those that every job needs once, with bound parameters.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import chain
from typing import Any, TypeVar

from sqlalchemy import Connection, GenerativeSelect, Insert, Table, func, select

from msadb.core.errors import InputError

# Old SQLite builds bind at most 999 variables to a statement.
_VALUES_PER_STATEMENT = 900

_MOST_ROWS, _MANY_ROWS = 2**31 - 1, 20_000

Item = TypeVar("Item")
Query = TypeVar("Query", bound=GenerativeSelect)


def paged(query: Query, offset: int, limit: int | None) -> Query:
    """One page of an ordered query."""
    if offset < 0 or (limit or 0) < 0:
        raise InputError("A list's offset and limit cannot be negative. Count from 0.")
    return query.offset(min(offset, _MOST_ROWS)).limit(limit and min(limit, _MOST_ROWS))


def advisory_lock(connection: Connection, lock: int) -> None:
    """Take a PostgreSQL advisory lock until the commit. SQLite allows only one writer anyway."""
    if connection.dialect.name == "postgresql":
        connection.execute(select(func.pg_advisory_xact_lock(lock)))


@contextmanager
def large_cache(connection: Connection, rows: int) -> Iterator[None]:
    """Room in SQLite's cache for the indexes of so many new rows, which land all over them."""
    if connection.dialect.name != "sqlite" or rows < _MANY_ROWS:
        yield
        return
    usual = connection.exec_driver_sql("PRAGMA cache_size").scalar_one()
    larger = usual - 20_000 - rows // 10  # In negative KiB.
    connection.exec_driver_sql(f"PRAGMA cache_size = {larger}")
    try:
        yield
    finally:
        connection.exec_driver_sql(f"PRAGMA cache_size = {usual}")


def chunks(items: Sequence[Item], size: int = _VALUES_PER_STATEMENT) -> Iterator[Sequence[Item]]:
    """Slices short enough for one `IN (...)`."""
    return (items[start : start + size] for start in range(0, len(items), size))


def insert_one(connection: Connection, statement: Insert, values: dict[str, Any]) -> int:
    """Insert a row, and return its id. SQLite before 3.35 has no RETURNING."""
    key = connection.execute(statement, values).inserted_primary_key
    assert key is not None
    return key[0]


def insert_rows(
    connection: Connection,
    table: Table,
    columns: Sequence[str],
    rows: list[tuple[Any, ...]],
    *,
    skip_existing: bool = False,
) -> None:
    """Insert tuples of numbers, text and bytes.

    They go straight to the driver, since SQLAlchemy's handling of each row costs more than the
    insert. Only the schema's own names enter the statement.
    """
    if not rows:
        return
    quote = connection.dialect.identifier_preparer.quote
    is_sqlite = connection.dialect.name == "sqlite"
    marks = "({})".format(", ".join(["?" if is_sqlite else "%s"] * len(columns)))
    names = ", ".join(quote(table.c[column].name) for column in columns)
    head = f"INSERT INTO {quote(table.name)} ({names}) VALUES "
    conflict = " ON CONFLICT DO NOTHING" if skip_existing else ""
    size = _VALUES_PER_STATEMENT // len(columns)
    if is_sqlite and (whole := len(rows) - len(rows) % size):
        # SQLite opens every index, and notes the last id, once for each statement.
        batches = [tuple(chain.from_iterable(chunk)) for chunk in chunks(rows[:whole], size)]
        connection.exec_driver_sql(head + ", ".join([marks] * size) + conflict, batches)
        rows = rows[whole:]
    if rows:
        connection.exec_driver_sql(head + marks + conflict, rows)
