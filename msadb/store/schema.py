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
    false,
)

REVISION = "0002"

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


class UtcDateTime(TypeDecorator[datetime]):
    """A time, kept as UTC without a zone, which both databases return unchanged."""

    impl = DateTime
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: Any) -> datetime | None:
        return value and value.astimezone(UTC).replace(tzinfo=None)

    def process_result_value(self, value: datetime | None, dialect: Any) -> datetime | None:
        return value and value.replace(tzinfo=UTC)


def now() -> datetime:
    """The current time, for a `UtcDateTime` column."""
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
    Column("residues", Text, nullable=False),  # Upper case; see `members.lower_case`.
    Column("packed", LargeBinary),  # If not null, it holds the residues; see `store.residues`.
)

projects = Table(
    "projects",
    metadata,
    Column("id", Id, primary_key=True),
    Column("name", Text, nullable=False, unique=True),
    Column("automatic", Boolean, nullable=False),
    Column("size", Integer, nullable=False),
    Column("state", LargeBinary, nullable=False),  # A digest of what the project holds now.
    Column("created", UtcDateTime, nullable=False),
    Column("updated", UtcDateTime, nullable=False),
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

annotation_sets = Table(
    "annotation_sets",
    metadata,
    Column("id", Id, primary_key=True),
    _owned_by("project_id", "projects.id"),
    Column("name", Text, nullable=False),
    Column("updated", UtcDateTime, nullable=False),
    Index(None, "project_id", "name", unique=True),
    sqlite_autoincrement=True,
)

annotations = Table(
    "annotations",
    metadata,
    _owned_by("set_id", "annotation_sets.id", primary_key=True),
    _owned_by("member_id", "members.id", primary_key=True, index=True),
    Column("digest", LargeBinary, nullable=False),  # Of the segments, for the project's state.
    Column("segments", Text, nullable=False),  # JSON: start, end, type and weight of each.
)

# One column of a project's metadata in each row, since conditions read whole columns.
metadata_fields = Table(
    "metadata_fields",
    metadata,
    _owned_by("project_id", "projects.id", primary_key=True),
    Column("name", Text, primary_key=True),
    Column("position", Integer, nullable=False),
    Column("content", LargeBinary, nullable=False),
)

changes = Table(
    "changes",
    metadata,
    Column("id", Id, primary_key=True),
    _owned_by("project_id", "projects.id", index=True),
    Column("created", UtcDateTime, nullable=False),
    Column("author", Text, nullable=False),
    Column("kind", Text, nullable=False),
    Column("summary", Text, nullable=False),
    Column("undone", Boolean, nullable=False),
    Column("reversal", LargeBinary),  # What `undo` puts back; null if there is nothing.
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
    Column("used", UtcDateTime, nullable=False),
    Column("partners", LargeBinary, nullable=False),
    Index(None, "scheme", "owner"),
    Index(None, "used", "size"),
    sqlite_autoincrement=True,
)

# Separate from `pair_packs`, so that marking a pack as used does not rewrite megabytes.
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
    Column("request", LargeBinary, unique=True),  # Null if the run must not be reused.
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
    Column("created", UtcDateTime, nullable=False),
    Column("options", JSON, nullable=False),
    Column("details", JSON, nullable=False),
    Column("notices", JSON, nullable=False),
    Column("tracks", LargeBinary, nullable=False),
    Column("tree", LargeBinary),
    sqlite_autoincrement=True,
)

# Separate from `runs`, so that neither listing nor labelling touches a large tree.
run_info = Table(
    "run_info",
    metadata,
    _owned_by("run_id", "runs.id", primary_key=True),
    Column("label", Text, nullable=False),
    Column("note", Text, nullable=False),
    Column("starred", Boolean, nullable=False),
    Column("conditions", JSON, nullable=False),  # Those that chose its members, if any.
    Column("changed_options", JSON, nullable=False),  # Their names.
    Column("basis", LargeBinary),  # What the project held for it; see `staleness`.
)

# All the runs that a run was built on. `runs.parent_id` repeats the first.
run_parents = Table(
    "run_parents",
    metadata,
    _owned_by("run_id", "runs.id", primary_key=True),
    Column("number", Integer, primary_key=True),
    Column("parent_id", Id, ForeignKey("runs.id", ondelete="SET NULL"), index=True),
)

# Up to 128 rows of an alignment, without the columns in which they all have gaps. New columns do
# not change such a block, so an extended run shares its parent's blocks.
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

# Leases and delays are seconds on the database's clock, since machines disagree about the time.
workers = Table(
    "workers",
    metadata,
    Column("id", Text, primary_key=True),
    Column("machine", Text, nullable=False),
    Column("pid", Integer, nullable=False),
    Column("lease_until", Float, nullable=False),
)

jobs = Table(
    "jobs",
    metadata,
    Column("id", Id, primary_key=True),
    _owned_by("project_id", "projects.id", index=True),
    Column("method", Text, nullable=False),
    Column("size", Integer, nullable=False),
    Column("memory", BigInteger, nullable=False),
    Column("state", Text, nullable=False, index=True),
    Column("worker_id", Text),  # No foreign key: a job whose worker is gone is an orphan.
    Column("attempts", Integer, nullable=False, default=0),
    Column("failures", Integer, nullable=False, default=0),
    Column("not_before", Float, nullable=False, default=0.0),
    Column("cancelling", Boolean, nullable=False, default=False),
    Column("stage", Text, nullable=False, default=""),
    Column("share", Float, nullable=False, default=0.0),
    Column("seconds_left", Float),
    Column("notices", JSON, nullable=False),
    Column("error_kind", Text),
    Column("error", Text),
    Column("run_id", Id, ForeignKey("runs.id", ondelete="SET NULL"), index=True),
    Column("from_store", Boolean, nullable=False, default=False),
    Column("pairs_computed", BigInteger, nullable=False, default=0),
    Column("pairs_reused", BigInteger, nullable=False, default=0),
    Column("seconds", Float, nullable=False, default=0.0),
    Column("created", UtcDateTime, nullable=False),
    Column("started", UtcDateTime),
    Column("finished", UtcDateTime),
    sqlite_autoincrement=True,
)

# Separate from `jobs`, so that reporting progress does not rewrite it. Deleted when the job ends.
job_tasks = Table(
    "job_tasks",
    metadata,
    _owned_by("job_id", "jobs.id", primary_key=True),
    Column("task", Text, nullable=False),
    Column("notices", JSON, nullable=False),
)

tokens = Table(
    "tokens",
    metadata,
    Column("name", Text, primary_key=True),
    Column("digest", LargeBinary, nullable=False, unique=True),
    Column("read_only", Boolean, nullable=False),
    Column("created", UtcDateTime, nullable=False),
    # Not implied by `token_projects`: deleting a token's last project must not widen it.
    Column("scoped", Boolean, nullable=False, server_default=false()),
)

token_projects = Table(
    "token_projects",
    metadata,
    Column("token", Text, ForeignKey("tokens.name", ondelete="CASCADE"), primary_key=True),
    _owned_by("project_id", "projects.id", primary_key=True),
)
