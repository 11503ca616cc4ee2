"""What `psql` takes names the same database here, also behind PgBouncer."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from urllib.parse import quote

import pytest

import msadb
from msadb.core.errors import MsadbError
from msadb.store.address import parse_address
from tests.families import related_sequences
from tests.postgresql import BOUNCER_PORT, PORT, pgbouncer
from tests.processes import working

FAMILY = related_sequences(1, 4, 20)


def test_every_form_reaches_the_database(postgresql_server, postgresql_url, tmp_path, monkeypatch):
    (empty := tmp_path / "empty").mkdir()
    monkeypatch.chdir(empty)
    name, folder = parse_address(postgresql_url).parameters["dbname"], postgresql_server.folder
    host, absent = quote(str(folder), safe=""), quote(str(empty), safe="")
    (services := tmp_path / "services").write_text(
        f"[lab]\nhost={folder}\nport={PORT}\ndbname={name}\nuser=postgres\n"
    )
    monkeypatch.setenv("PGSERVICEFILE", str(services))
    monkeypatch.setenv("PGPORT", str(PORT))
    forms = [
        f"host={folder} dbname={name} user=postgres password='hunter2 ://x'",
        f" dbname = {name} user=postgres host={empty},{folder} connect_timeout=3",
        "service=lab",
        "postgresql://?service=lab",
        f"postgres://postgres:hunter2@{host}/{name}",
        f"postgresql://postgres@{absent}:1,{host}:{PORT}/{name}?target_session_attrs=read-write",
        f"postgresql:///{name}?host={folder}&user=postgres&password=a@hunter2",
        f"postgresql+psycopg://postgres:100%/hunter2@/{name}?host={folder}",
    ]
    for number, form in enumerate(forms):
        with msadb.connect(form) as workspace:
            assert len(workspace.projects()) == number
            workspace.create_project(f"p{number}")
        assert "hunter2" not in repr(parse_address(form))
    assert not list(empty.iterdir())


def test_a_detached_worker_gets_the_same_address(postgresql_server, postgresql_url):
    name = parse_address(postgresql_url).parameters["dbname"]
    address = f"host={postgresql_server.folder} port={PORT} dbname={name} user=postgres"
    with msadb.connect(f"{address} options='-c work_mem=8MB'", threads=1) as workspace:
        workspace.add("p", FAMILY)
        assert workspace.wait(workspace.submit("p", "center-star")).sequences == 4


@pytest.mark.parametrize(
    "address",
    [
        "hots=x dbname=y password=hunter2",
        "dbname=y password=a hunter2",
        "dbname=y password='hunter2",
        "dbname=y port=hunter2",
        "host={} password=hunter2",
        "postgresql://me:a/b@hunter2@/db?host={}",
        "postgresql:///db?hunter2",
        "postgresql://me:hunter2@[::1/db",
    ],
)
def test_a_faulty_address_makes_no_file_and_shows_no_password(address, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(MsadbError) as refusal:
        msadb.connect(address.replace("{}", str(tmp_path)))
    assert "hunter2" not in str(refusal.value) and not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("text", "file"),
    [
        ("k=5.sqlite", "k=5.sqlite"),
        ("./host=a", "host=a"),
        ("sqlite:///a%20b.db", "a b.db"),
        ("sqlite:////data/a.db?timeout=5", "/data/a.db"),
    ],
)
def test_files_stay_files(text, file):
    assert parse_address(text).path == Path(file).absolute()


def test_behind_pgbouncer_in_transaction_mode(postgresql_server, postgresql_url, tmp_path, cli):
    pooled = postgresql_server.url(parse_address(postgresql_url).parameters["dbname"], BOUNCER_PORT)

    def work(number):
        with msadb.connect(pooled, threads=1) as workspace:
            for step in range(6):  # psycopg would prepare a statement after its fifth use.
                workspace.align(FAMILY, "center-star", project=f"p{number}", gap_open=5 + step)
            return workspace.wait(workspace.submit(f"p{number}", "center-star", gap_open=20))

    with pgbouncer(postgresql_server), working(pooled), ThreadPoolExecutor(3) as pool:
        assert [run.sequences for run in pool.map(work, range(3))] == [4] * 3
        cli(f"db backup copy.sqlite --db {pooled}")
        assert cli(f"db check --json --db {pooled}")["runs"] == 21
    assert cli("db check --json --db copy.sqlite")["runs"] == 21
