"""The stores of every released format open, and give back all that was put into them."""

import gzip
import json
import subprocess
import sys
from contextlib import closing

import pytest
from sqlalchemy import MetaData, func, select

import msadb
from msadb.store.database import Store
from msadb.store.schema import REVISION, metadata
from msadb.store.tokens import find_token
from tests.processes import run_msadb, working
from tests.release.old_store import GENES, LATER, NEW_C, PROTEINS, REFERENCE, STORES, contents

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture(params=sorted(file.stem for file in STORES.glob("*.json")))
def revision(request):
    return request.param


@pytest.fixture
def expected(revision):
    return json.loads((STORES / f"{revision}.json").read_text())


@pytest.fixture
def old(revision, tmp_path):
    return unpacked(revision, tmp_path)


def unpacked(revision, folder):
    copy = folder / "old.sqlite"
    copy.write_bytes(gzip.decompress((STORES / f"{revision}.sqlite.gz").read_bytes()))
    return copy


def as_known(found, known):
    """`found` without the fields that later versions have added."""
    if isinstance(found, dict) and isinstance(known, dict):
        return {key: as_known(found[key], known[key]) for key in found if key in known}
    if isinstance(found, list) and isinstance(known, list) and len(found) == len(known):
        return list(map(as_known, found, known))
    return found


def assert_holds(database, expected):
    found = contents(database)
    for part, known in expected["contents"].items():
        assert as_known(found[part], known) == known, part
    with closing(Store(database)) as store, store.reading() as connection:
        for name, secret in expected["secrets"].items():
            assert find_token(connection, secret).name == name


def test_the_present_format_has_a_store_that_fills_every_table(tmp_path):
    assert (STORES / f"{REVISION}.json").exists(), "Run `python -m tests.release.old_store`."
    with closing(Store(unpacked(REVISION, tmp_path))) as store, store.reading() as connection:
        for name, table in metadata.tables.items():
            assert connection.scalar(select(func.count()).select_from(table)), name


def test_everything_reads_as_it_did(old, expected):
    checked = run_msadb("db", "check", "--json", "--db", old)
    assert checked.returncode == 0 and json.loads(checked.stdout)["problems"] == []
    assert_holds(old, expected)


def test_it_moves_to_postgresql(old, expected, postgresql_url):
    assert run_msadb("db", "copy", postgresql_url, "--db", old).returncode == 0
    assert_holds(postgresql_url, expected)
    with msadb.connect(postgresql_url) as workspace:
        assert workspace.check().ok


def test_runs_keep_the_members_that_were_replaced_or_removed(old):
    def held(sequences):
        return {sequence.name: sequence.residues for sequence in sequences}

    with msadb.connect(old) as workspace:
        assert held(workspace.sequences("proteins")) == PROTEINS | {"c": NEW_C, "empty": ""}
        assert held(workspace.alignment(1).sequences) == PROTEINS
        refined = next(run for run in workspace.runs() if run.method == "refine")
        assert held(workspace.alignment(refined).sequences) == PROTEINS | LATER
        reference = next(run for run in workspace.runs("proteins") if run.reference)
        rows = {name: row.upper() for name, row in workspace.alignment(reference)}
        assert rows == {name: row.upper() for name, row in REFERENCE.items()}
        turned = workspace.alignment(workspace.runs("genes")[0]).sequences[2]
        assert turned.residues == GENES["gene"][3:]


def test_work_goes_on_in_it(old):
    with msadb.connect(old, threads=1) as workspace:
        unfinished = workspace.jobs(active=True)
        assert sorted(job.state for job in unfinished) == ["queued", "running"]
        with working(old):
            assert [workspace.wait(job).sequences for job in unfinished] == [5, 5]
        assert workspace.add("proteins", {"b": PROTEINS["b"]}).unchanged == 1
        assert workspace.refine(workspace.extend("proteins", 1)).sequences == 5
        assert workspace.check().ok


def test_a_postgresql_store_of_the_first_format_is_upgraded_whole(tmp_path, postgresql_url):
    command = [sys.executable, "-m", "alembic", "-x", f"db={postgresql_url}", "upgrade", "0001"]
    subprocess.run(command, cwd=STORES.parents[2], check=True)
    with (
        closing(Store(unpacked("0001", tmp_path), prepare=False)) as old,
        closing(Store(postgresql_url, prepare=False)) as new,
        old.reading() as reader,
        new.writing() as writer,
    ):
        (tables := MetaData()).reflect(reader, only=lambda name, _: name != "alembic_version")
        for table in tables.sorted_tables:
            for row in reader.execute(select(table).order_by(*table.primary_key)).mappings():
                writer.execute(table.insert().values(dict(row)))
    assert "db upgrade" in run_msadb("runs", "--db", postgresql_url).stderr
    assert run_msadb("db", "upgrade", "--db", postgresql_url).returncode == 0
    assert_holds(postgresql_url, json.loads((STORES / "0001.json").read_text()))
