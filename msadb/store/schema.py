"""The tables. They are plain SQLAlchemy Core, since the ORM would add to every start-up."""

from datetime import UTC, datetime
from typing import Any

from sqlalchemy import (
    JSON,
    BigInteger,
    Boolean,
    Column,
    DateTime,
    Float,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
    TypeDecorator,
)

REVISION = "0001"

# Alembic can alter a SQLite table only if every constraint has a name.
metadata = MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
        "uq": "uq_%(table_name)s_%(column_0_N_name)s",
        "ix": "ix_%(table_name)s_%(column_0_N_name)s",
    }
)

# SQLite numbers rows only in a column declared exactly INTEGER, which is 64 bits there.
Id = BigInteger().with_variant(Integer(), "sqlite")


class Moment(TypeDecorator[datetime]):
    """A time, kept as UTC without a zone, which both databases return unchanged."""

    impl = DateTime
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: Any) -> datetime | None:
        return value and value.astimezone(UTC).replace(tzinfo=None)

    def process_result_value(self, value: datetime | None, dialect: Any) -> datetime | None:
        return value and value.replace(tzinfo=UTC)


def now() -> datetime:
    """This moment, for a `Moment` column."""
    return datetime.now(UTC)


def _owned_by(name: str, target: str, **options: Any) -> Column[Any]:
    return Column(name, Id, ForeignKey(target, ondelete="CASCADE"), nullable=False, **options)


settings = Table(
    "settings",
    metadata,
    Column("name", Text, primary_key=True),
    Column("value", JSON, nullable=False),
)

sequences = Table(
    "sequences",
    metadata,
    Column("digest", LargeBinary, primary_key=True),
    Column("length", Integer, nullable=False),
    Column("residues", Text, nullable=False),  # Upper case; a member has the spelling.
)

projects = Table(
    "projects",
    metadata,
    Column("id", Id, primary_key=True),
    Column("name", Text, nullable=False, unique=True),
    Column("automatic", Boolean, nullable=False),
    Column("size", Integer, nullable=False),
    Column("state", LargeBinary, nullable=False),  # A digest of what the project holds now.
    Column("created", Moment, nullable=False),
    Column("updated", Moment, nullable=False),
    sqlite_autoincrement=True,
)

members = Table(
    "members",
    metadata,
    Column("id", Id, primary_key=True),
    _owned_by("project_id", "projects.id"),
    Column("position", Integer),  # Null once removed; earlier runs still hold the member.
    Column("sequence", LargeBinary, ForeignKey("sequences.digest"), nullable=False, index=True),
    Column("name", Text, nullable=False),
    Column("lower_case", LargeBinary),  # One bit per residue; null if all are upper case.
    Index(None, "project_id", "position"),
    sqlite_autoincrement=True,
)

pair_schemes = Table(
    "pair_schemes",
    metadata,
    Column("digest", LargeBinary, primary_key=True),
    Column("label", Text, nullable=False),
)

pair_packs = Table(
    "pair_packs",
    metadata,
    Column("id", Id, primary_key=True),
    Column("scheme", LargeBinary, ForeignKey("pair_schemes.digest"), nullable=False),
    Column("owner", LargeBinary, nullable=False),
    Column("pairs", Integer, nullable=False),
    Column("size", BigInteger, nullable=False),
    Column("used", Moment, nullable=False),
    Column("partners", LargeBinary, nullable=False),
    Index(None, "scheme", "owner"),
    Index(None, "used", "size"),
    sqlite_autoincrement=True,
)

# Apart from its pack, so that marking a pack as used does not rewrite megabytes.
pair_records = Table(
    "pair_records",
    metadata,
    _owned_by("pack_id", "pair_packs.id", primary_key=True),
    Column("content", LargeBinary, nullable=False),
)

runs = Table(
    "runs",
    metadata,
    Column("id", Id, primary_key=True),
    _owned_by("project_id", "projects.id", index=True),
    Column("parent_id", Id, ForeignKey("runs.id", ondelete="SET NULL"), index=True),
    Column("request", LargeBinary, unique=True),  # Null if no later request may get this run.
    Column("project_state", LargeBinary, nullable=False),
    Column("members_digest", LargeBinary, nullable=False),
    Column("method", Text, nullable=False),
    Column("alphabet", Text, nullable=False),
    Column("version", Text, nullable=False),
    Column("size", Integer, nullable=False),
    Column("width", Integer, nullable=False),
    Column("pairs_computed", BigInteger, nullable=False),
    Column("pairs_reused", BigInteger, nullable=False),
    Column("seconds", Float, nullable=False),
    Column("complete", Boolean, nullable=False),
    Column("reference", Boolean, nullable=False),
    Column("created", Moment, nullable=False),
    Column("options", JSON, nullable=False),
    Column("details", JSON, nullable=False),
    Column("notices", JSON, nullable=False),
    Column("tracks", LargeBinary, nullable=False),
    Column("tree", LargeBinary),
    sqlite_autoincrement=True,
)

# Rows over only the columns that they use, so that an extended run shares its parent's blocks.
row_blocks = Table(
    "row_blocks",
    metadata,
    Column("digest", LargeBinary, primary_key=True),
    Column("content", LargeBinary, nullable=False),
)

run_blocks = Table(
    "run_blocks",
    metadata,
    _owned_by("run_id", "runs.id", primary_key=True),
    Column("number", Integer, primary_key=True),
    Column("block", LargeBinary, ForeignKey("row_blocks.digest"), nullable=False, index=True),
    Column("used_columns", LargeBinary, nullable=False),
)
