"""Running the Alembic migrations."""

import logging
from importlib.resources import files
from typing import Any

from alembic import command
from alembic.config import Config

from msadb.store.backup import back_up
from msadb.store.connections import Database
from msadb.store.counters import advance_counters, read_counters
from msadb.store.old_runs import complete_old_runs
from msadb.store.revision import lock_schema, stored_revision
from msadb.store.schema import REVISION, metadata


def upgrade(store: Database) -> str | None:
    """Bring a store to the newest revision, and return the old one. SQLite is backed up first."""
    with store.reading() as connection:
        revision = stored_revision(connection, store.name)
    if revision == REVISION:
        return revision
    if revision and store.path:
        backup = store.path.with_name(f"{store.path.name}.format-{revision}.backup")
        back_up(store, backup)
        logging.getLogger("msadb").info("Upgrading the store. The old one is kept as %s.", backup)
    config = Config(attributes={"store": store})
    config.set_main_option("script_location", str(files("msadb.migrations")).replace("%", "%%"))
    command.upgrade(config, "head")
    return revision


def run_migrations(context: Any, store: Database) -> None:
    """The body of Alembic's `env.py`: all migrations in one transaction."""
    if store.path:
        # With foreign keys on, rebuilding a table would delete the rows that depend on it.
        with store.engine.connect() as connection:
            connection.exec_driver_sql("PRAGMA foreign_keys = OFF")
    try:
        with store.writing() as connection:
            lock_schema(connection)
            context.configure(connection=connection, target_metadata=metadata, render_as_batch=True)
            # Rebuilding a SQLite table sets its counter back to its highest remaining id.
            counters = read_counters(connection) if store.path else {}
            context.run_migrations()
            if stored_revision(connection, store.name) == REVISION:
                complete_old_runs(connection)
            if counters:
                advance_counters(connection, counters)
    finally:
        store.close()
