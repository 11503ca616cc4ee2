"""Reading a store's schema revision, and creating a new store, without importing Alembic."""

from sqlalchemy import Column, Connection, MetaData, String, Table, inspect, select

from msadb.core.errors import InputError
from msadb.store.connections import Database
from msadb.store.schema import REVISION, metadata
from msadb.store.statements import advisory_lock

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


def lock_schema(connection: Connection) -> None:
    """Block other schema changes until this transaction ends."""
    advisory_lock(connection, _SCHEMA_LOCK)


def create_schema(store: Database) -> None:
    """Create the current tables in an empty database, unless another process just did."""
    with store.writing() as connection:
        lock_schema(connection)
        if stored_revision(connection, store.name) is None:
            metadata.create_all(connection, checkfirst=False)
            _version.create(connection, checkfirst=True)
            connection.execute(_version.delete())
            connection.execute(_version.insert().values(version_num=REVISION))
