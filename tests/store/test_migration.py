import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.operations import Operations
from sqlalchemy import text

import msadb
from msadb.core.errors import InputError
from msadb.store.database import Store
from msadb.store.migration import run_migrations, upgrade
from msadb.store.schema import REVISION, metadata
from tests import processes


def test_the_migrations_make_what_the_models_describe(database):
    with closing(Store(database, prepare=False)) as store:
        assert upgrade(store) is None and upgrade(store) == REVISION
        with store.reading() as connection:
            context = MigrationContext.configure(connection, opts={"compare_server_default": True})
            assert compare_metadata(context, metadata) == []
    with msadb.connect(database) as workspace:
        first = workspace.align(["ACGT", "AGT"], "center-star", project="p")
        workspace.delete_project("p")
        assert workspace.align(["ACGT", "AGT"], "center-star").run > first.run


def test_alembic_works_from_the_checkout(sqlite_path):
    command = [sys.executable, "-m", "alembic", "-x", f"db={sqlite_path}", "upgrade", "head"]
    subprocess.run(command, cwd=Path(__file__).parents[2], check=True)
    assert "already has format" in processes.run_msadb("db", "upgrade", "--db", sqlite_path).stderr


def test_a_newer_store_is_refused(store, database):
    with store.writing() as connection:
        connection.execute(text("UPDATE alembic_version SET version_num = '9999'"))
    with pytest.raises(InputError, match=r"newer msadb.*Upgrade msadb"):
        msadb.connect(database)
    with pytest.raises(InputError, match="newer msadb"):
        upgrade(store)


def test_a_migration_that_rebuilds_a_table_keeps_its_counter(sqlite_path):
    class Rebuilding:
        def configure(self, connection, **_):
            self.operations = Operations(MigrationContext.configure(connection))

        def run_migrations(self):
            options = {"recreate": "always", "table_kwargs": {"sqlite_autoincrement": True}}
            with self.operations.batch_alter_table("runs", **options):
                pass

    with msadb.connect(sqlite_path) as workspace:
        workspace.align(["ACGT", "AGT"], "center-star", project="p")
        workspace.delete_project("p")
        run_migrations(Rebuilding(), Store(sqlite_path))
        assert workspace.align(["ACGT", "AGT"], "center-star").run == 2
