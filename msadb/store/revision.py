"""Bringing a store to this program's schema. Alembic, slow to import, loads only to upgrade."""

from typing import TYPE_CHECKING

from sqlalchemy import Column, Connection, MetaData, String, Table, func, inspect, select

from msadb.core.errors import InputError
from msadb.store.schema import REVISION, metadata

if TYPE_CHECKING:
    from msadb.store.database import Store

_SCHEMA_LOCK = 0x6D73616462

_version = Table(
    "alembic_version",
    MetaData(naming_convention={"pk": "alembic_version_pkc"}),
    Column("version_num", String(32), primary_key=True),
)


def stored_revision(connection: Connection, store: str) -> str | None:
    """The store's revision, or None for a database without tables."""
    tables = set(inspect(connection).get_table_names())
    if not tables - {_version.name}:
        return None
    revision = connection.scalar(select(_version)) if _version.name in tables else None
    if revision is None or not (revision.isdigit() and "pair_packs" in tables):
        raise InputError(
            f"{store} is another program's database, and was left alone. "
            "Choose a new file or an empty database with --db or MSADB_DB."
        )
    if int(revision) > int(REVISION):
        raise InputError(
            f"The store {store} was written by a newer msadb (format {revision}; this one reads "
            f"up to {REVISION}). Upgrade msadb."
        )
    return revision


def ensure_current(store: "Store") -> None:
    """Create a new store, upgrade an older SQLite one, and refuse any other."""
    with store.reading() as connection:
        revision = stored_revision(connection, store.name)
    if revision is None:
        _create(store)
    elif revision != REVISION:
        if store.path is None:
            raise InputError(
                f"The store {store.name} has an older format, and others may be using it. "
                "Back it up with pg_dump, then run `msadb db upgrade`."
            )
        from msadb.store.migration import upgrade

        upgrade(store)


def lock_schema(connection: Connection) -> None:
    """Make others who would change the schema wait. SQLite's write lock already does."""
    if connection.dialect.name == "postgresql":
        connection.execute(select(func.pg_advisory_xact_lock(_SCHEMA_LOCK)))


def _create(store: "Store") -> None:
    with store.writing() as connection:
        lock_schema(connection)
        if stored_revision(connection, store.name) is None:
            metadata.create_all(connection, checkfirst=False)
            _version.create(connection, checkfirst=True)
            connection.execute(_version.delete())
            connection.execute(_version.insert().values(version_num=REVISION))
