"""Labels and parents of runs, metadata, history, tokens for single projects, packed genomes."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

ID = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def upgrade() -> None:
    op.create_table(
        "run_info",
        *_reference("run_info", "run_id", "runs.id"),
        sa.Column("label", sa.Text(), nullable=False),
        sa.Column("note", sa.Text(), nullable=False),
        sa.Column("starred", sa.Boolean(), nullable=False),
        sa.Column("conditions", sa.JSON(), nullable=False),
        sa.Column("changed_options", sa.JSON(), nullable=False),
        sa.Column("basis", sa.LargeBinary(), nullable=True),
        sa.PrimaryKeyConstraint("run_id", name=op.f("pk_run_info")),
    )
    op.create_table(
        "run_parents",
        *_reference("run_parents", "run_id", "runs.id"),
        sa.Column("number", sa.Integer(), nullable=False),
        *_reference("run_parents", "parent_id", "runs.id", "SET NULL"),
        sa.PrimaryKeyConstraint("run_id", "number", name=op.f("pk_run_parents")),
    )
    op.create_index(op.f("ix_run_parents_parent_id"), "run_parents", ["parent_id"])
    op.create_table(
        "metadata_fields",
        *_reference("metadata_fields", "project_id", "projects.id"),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("content", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("project_id", "name", name=op.f("pk_metadata_fields")),
    )
    op.create_table(
        "changes",
        sa.Column("id", ID, nullable=False),
        *_reference("changes", "project_id", "projects.id"),
        sa.Column("created", sa.DateTime(), nullable=False),
        sa.Column("author", sa.Text(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("summary", sa.Text(), nullable=False),
        sa.Column("undone", sa.Boolean(), nullable=False),
        sa.Column("reversal", sa.LargeBinary(), nullable=True),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_changes")),
        sqlite_autoincrement=True,
    )
    op.create_index(op.f("ix_changes_project_id"), "changes", ["project_id"])
    op.add_column(
        "tokens", sa.Column("scoped", sa.Boolean(), nullable=False, server_default=sa.false())
    )
    op.create_table(
        "token_projects",
        *_reference("token_projects", "token", "tokens.name", kind=sa.Text()),
        *_reference("token_projects", "project_id", "projects.id"),
        sa.PrimaryKeyConstraint("token", "project_id", name=op.f("pk_token_projects")),
    )
    op.add_column("sequences", sa.Column("packed", sa.LargeBinary(), nullable=True))
    _describe_old_runs()


def _reference(
    table: str, name: str, target: str, on_delete: str = "CASCADE", kind: Any = ID
) -> tuple[sa.Column[Any], sa.ForeignKeyConstraint]:
    constraint = op.f(f"fk_{table}_{name}")
    return (
        sa.Column(name, kind, nullable=on_delete == "SET NULL"),
        sa.ForeignKeyConstraint([name], [target], name=constraint, ondelete=on_delete),
    )


def _describe_old_runs() -> None:
    """What needs msadb's own code is left to `store.old_runs`."""
    op.execute(
        "INSERT INTO run_parents (run_id, number, parent_id) "
        "SELECT id, 0, parent_id FROM runs WHERE parent_id IS NOT NULL"
    )
    runs = sa.table("runs", sa.column("id"), sa.column("details", sa.JSON()))
    info = sa.table(
        "run_info",
        *map(sa.column, ("run_id", "label", "note")),
        sa.column("starred", sa.Boolean()),
        sa.column("conditions", sa.JSON()),
        sa.column("changed_options", sa.JSON()),
    )
    unmarked = {"note": "", "starred": False, "conditions": [], "changed_options": []}
    # An imported run had its label among its details.
    rows = [
        unmarked | {"run_id": run, "label": details.get("label", "")}
        for run, details in op.get_bind().execute(sa.select(runs))
    ]
    op.bulk_insert(info, rows)
