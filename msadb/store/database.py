"""Opening a store: creating its tables, or checking and upgrading their format."""

from pathlib import Path

from sqlalchemy import Connection

from msadb.core.errors import InputError
from msadb.store.connections import Database
from msadb.store.revision import create_schema, stored_revision
from msadb.store.schema import REVISION

__all__ = ["Connection", "Store"]


class Store(Database):
    """A database with msadb's current tables.

    An empty database gets them, and an older SQLite store is upgraded. Any other database is
    refused. With `prepare=False`, none of this is done.
    """

    def __init__(self, target: str | Path, *, prepare: bool = True) -> None:
        super().__init__(target)
        if prepare:
            try:
                self._prepare()
            except BaseException:
                self.close()
                raise

    def _prepare(self) -> None:
        with self.reading() as connection:
            revision = stored_revision(connection, self.name)
        if revision is None:
            create_schema(self)
        elif revision != REVISION:
            if self.path is None:
                raise InputError(
                    f"The store {self.name} has an older format, and others may be using it. "
                    "Back it up with pg_dump, then run `msadb db upgrade`."
                )
            from msadb.store.migration import upgrade  # Alembic is slow to import.

            upgrade(self)
