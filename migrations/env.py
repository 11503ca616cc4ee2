"""Alembic's entry point."""

from alembic import context

from msadb.store.database import Store
from msadb.store.migration import run_migrations
from msadb.workspace.location import chosen_target


def _store() -> Store:
    given = context.config.attributes.get("store")
    named = context.get_x_argument(as_dictionary=True).get("db")
    return given or Store(chosen_target(named), prepare=False)


run_migrations(context, _store())
