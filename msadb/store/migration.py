"""Running the Alembic migrations."""

import logging
import sqlite3
from contextlib import closing
from importlib.resources import files
from pathlib import Path
from typing import Any

from alembic import command
from alembic.config import Config

from msadb.store.database import Store
from msadb.store.revision import lock_schema, stored_revision
from msadb.store.schema import REVISION, metadata


def upgrade(store: Store) -> None:
    """Bring a store to the newest revision. A SQLite file with content is backed up first."""
    with store.reading() as connection:
        revision = stored_revision(connection, store.name)
    if revision == REVISION:
        return
    if revision and store.path:
        backup = store.path.with_name(f"{store.path.name}.format-{revision}.backup")
        copy_sqlite(store.path, backup)
        logging.getLogger("msadb").info("Upgrading the store. The old one is kept as %s.", backup)
    config = Config(attributes={"store": store})
    config.set_main_option("script_location", str(files("msadb.migrations")).replace("%", "%%"))
    command.upgrade(config, "head")


def copy_sqlite(source: Path, target: Path) -> None:
    """A consistent copy of a SQLite file, though others write to it."""
    with closing(sqlite3.connect(source)) as origin, closing(sqlite3.connect(target)) as copy:
        origin.backup(copy)


def run_migrations(context: Any, store: Store) -> None:
    """The body of Alembic's `env.py`: all migrations in one transaction."""
    if store.path:
        # With foreign keys on, rebuilding a table would delete the rows that depend on it.
        with store.engine.connect() as connection:
            connection.exec_driver_sql("PRAGMA foreign_keys = OFF")
    try:
        with store.writing() as connection:
            lock_schema(connection)
            context.configure(connection=connection, target_metadata=metadata, render_as_batch=True)
            context.run_migrations()
    finally:
        store.close()
