import json
import sqlite3
from contextlib import closing
from itertools import pairwise
from pathlib import Path

import pytest

import msadb
from msadb.core.errors import InputError
from msadb.store.backup import back_up
from msadb.store.copying import copy_store
from msadb.store.database import Store
from msadb.store.schema import metadata
from msadb.store.tokens import create_token
from tests import processes
from tests.families import related_sequences
from tests.processes import enqueue, working

FAMILY = related_sequences(1, 6, 30)


def fill(database):
    with msadb.connect(database) as workspace, closing(Store(database)) as store:
        workspace.align(FAMILY[:3], "center-star", project="gone")
        workspace.align(FAMILY[:5], "progressive", project="p")
        workspace.delete_project("gone")
        workspace.limit_cache(10**9)
        enqueue(store, "p", "center-star")
        with store.writing() as connection:
            create_token(connection, "ada")


def rows(database):
    with closing(Store(database)) as store, store.reading() as connection:
        return {
            name: connection.execute(table.select().order_by(*table.primary_key)).all()
            for name, table in metadata.tables.items()
        }


def test_a_store_goes_to_postgresql_and_back_unchanged(sqlite_path, postgresql_url, tmp_path):
    fill(sqlite_path)
    there = processes.run_msadb("db", "copy", postgresql_url, "--db", sqlite_path, "--json")
    assert json.loads(there.stdout)["rows"]["runs"] == 1
    with closing(Store(postgresql_url)) as source, closing(Store(tmp_path / "back")) as back:
        copy_store(source, back)
        with pytest.raises(InputError, match="not empty"):
            copy_store(back, source)
    assert rows(sqlite_path) == rows(postgresql_url) == rows(tmp_path / "back")

    with msadb.connect(postgresql_url) as workspace, working(postgresql_url):
        assert workspace.wait(1).run == 3
        workspace.add("new", FAMILY)
        run = workspace.wait(workspace.submit("new", "progressive"))
        assert (run.pairs_computed, run.pairs_reused) == (5, 10) and workspace.check().ok


def test_a_backup_is_a_store(database, store, tmp_path):
    fill(database)
    (folder := tmp_path / "backups").mkdir()
    back_up(store, folder / "copy.sqlite")
    assert rows(folder / "copy.sqlite") == rows(database)
    assert [file.name for file in folder.iterdir()] == ["copy.sqlite"]
    with pytest.raises(InputError, match="Cannot write"):
        back_up(store, folder / "missing" / "copy.sqlite")


def test_a_backup_overwrites_nothing_and_invents_no_store(sqlite_path, tmp_path):
    refused = processes.run_msadb("db", "backup", tmp_path / "new", "--db", sqlite_path)
    assert "There is no store" in refused.stderr and not Path(sqlite_path).exists()
    (precious := tmp_path / "precious").write_text("mine")
    refused = processes.run_msadb("db", "backup", precious, "--db", sqlite_path)
    assert refused.returncode == 2 and precious.read_text() == "mine"


def test_the_numbers_of_deleted_runs_and_jobs_are_not_given_out_again(
    sqlite_path, postgresql_url, tmp_path
):
    def numbers(database):
        with msadb.connect(database) as workspace, closing(Store(database)) as store:
            run = workspace.align(FAMILY[:2], "center-star", project="brief").run
            job = enqueue(store, "brief", "center-star").job
            member = workspace.members("brief")[0].member
            workspace.delete_project("brief")
        return run, job, member

    chain = [sqlite_path, postgresql_url, tmp_path / "third", tmp_path / "fourth"]
    given = [numbers(sqlite_path)]
    for old, new in pairwise(chain):
        with closing(Store(old)) as source, closing(Store(new)) as target:
            copy_store(source, target)
        given.append(numbers(new))
    assert given == [(1, 1, 1), (2, 2, 3), (3, 3, 5), (4, 4, 7)]


def test_a_file_of_an_older_format_is_backed_up_as_it_is(sqlite_path, tmp_path):
    def dump(file):
        with closing(sqlite3.connect(file)) as connection:
            return list(connection.iterdump())

    fill(sqlite_path)
    with closing(Store(sqlite_path)) as store:
        with store.writing() as connection:
            connection.exec_driver_sql("UPDATE alembic_version SET version_num = '0000'")
            connection.exec_driver_sql("CREATE TABLE forgotten AS SELECT name FROM projects")
        back_up(store, tmp_path / "copy")
    assert dump(tmp_path / "copy") == dump(sqlite_path)
