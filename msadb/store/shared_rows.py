"""Sequences and row blocks, which projects share and which are keyed by their content's digest.

On PostgreSQL a writer locks the rows that it is about to use, and `delete_unreferenced` skips
locked rows. So deleting one project never waits for work on another.
"""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import Column, Connection, Table, exists, select

from msadb.store.statements import chunks, insert_rows


def insert_shared(
    connection: Connection, table: Table, columns: Sequence[str], rows: list[tuple[Any, ...]]
) -> None:
    """Insert missing rows, and protect all from deletion until the commit. Digests come first."""
    if connection.dialect.name == "sqlite":
        insert_rows(connection, table, columns, rows, skip_existing=True)
        return
    rows = sorted(rows)  # Two writers then lock them in the same order.
    while rows:
        insert_rows(connection, table, columns, rows, skip_existing=True)
        query = select(table.c.digest).with_for_update(read=True, key_share=True)
        locked = {
            digest
            for chunk in chunks([row[0] for row in rows])
            for digest in connection.scalars(query.where(table.c.digest.in_(chunk)))
        }
        rows = [row for row in rows if row[0] not in locked]  # These were deleted meanwhile.


def delete_unreferenced(connection: Connection, table: Table, reference: Column[Any]) -> None:
    """Delete the rows to which `reference` no longer points."""
    is_unused = ~exists().where(reference == table.c.digest)
    query = select(table.c.digest).where(is_unused).with_for_update(skip_locked=True)
    for chunk in chunks(connection.scalars(query).all()):
        # Checked again, since a writer may have committed just before the row was locked.
        connection.execute(table.delete().where(table.c.digest.in_(chunk), is_unused))
