"""Reading a large table in short transactions, so that writers can commit in between."""

from collections.abc import Generator, Iterator
from contextlib import closing
from typing import Any

from sqlalchemy import Column, Connection, Row, Select

from msadb.store.connections import Database

_MOST_ROWS, _MOST_BYTES = 2000, 8_000_000
_ROWS_PER_FETCH = 32


def scan(
    store: Database, query: "Select[*tuple[Any, ...]]", key: Column[Any]
) -> Iterator[list[Row[Any]]]:
    """The query's rows in the order of a unique key, a batch from each transaction."""
    page = query = query.order_by(key).limit(_MOST_ROWS)
    while True:
        with store.reading() as connection, closing(batches(connection, page)) as found:
            rows = next(found, None)
        if not rows:
            return
        yield rows
        page = query.where(key > getattr(rows[-1], key.name))


def batches(
    connection: Connection, query: "Select[*tuple[Any, ...]]"
) -> Generator[list[Row[Any]], None, None]:
    """The query's rows, in lists of a few megabytes at most, unless single rows are larger."""
    batch, size = [], 0
    with connection.execute(query.execution_options(yield_per=_ROWS_PER_FETCH)) as result:
        for row in result:
            batch.append(row)
            size += sum(len(value) for value in row if isinstance(value, str | bytes))
            if size >= _MOST_BYTES or len(batch) == _MOST_ROWS:
                yield batch
                batch, size = [], 0
    if batch:
        yield batch
