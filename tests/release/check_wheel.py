"""The built package, used outside the checkout. `make check-wheel` builds it and runs this file."""

import json
import os
import pty
import select
import subprocess
import tarfile
import zipfile
from pathlib import Path

import httpx
import pytest

import msadb
from tests import processes

ROOT = Path(__file__).parents[2]
FAMILY = ">a\nMKVLAWEEDQ\n>b\nMKVLWEEDQ\n>c\nMKVLAWEDQH\n"
_PLACES = {"msadb": "msadb", "tui": "msadb/tui", "migrations": "msadb/migrations"}


@pytest.fixture
def command(request, monkeypatch, tmp_path):
    """The installed `msadb`, in an empty folder."""
    installed = ROOT / request.config.getoption("--installed") / "bin" / "msadb"
    monkeypatch.setattr(processes, "MSADB", (str(installed),))
    monkeypatch.delenv("PYTHONPATH", raising=False)
    monkeypatch.chdir(tmp_path)
    return installed


def printed(*arguments, **options):
    done = processes.run_msadb(*arguments, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_the_wheel_has_every_file_under_the_one_name():
    (wheel,) = (ROOT / "dist").glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        held = {name for name in archive.namelist() if ".dist-info/" not in name}
    assert "msadb/py.typed" in held
    assert held == {
        f"{place}/{file.relative_to(ROOT / folder)}"
        for folder, place in _PLACES.items()
        for file in (ROOT / folder).rglob("[!.]*")
        if file.is_file() and "__pycache__" not in file.parts
    }


def test_the_sdist_has_the_manual_the_tests_and_the_citation():
    (sdist,) = (ROOT / "dist").glob("*.tar.gz")
    with tarfile.open(sdist) as archive:
        held = {name.partition("/")[2] for name in archive.getnames()}
    assert {"CITATION.cff", "LICENSE", "docs/python.md", "tests/conftest.py"} <= held


def test_the_version_is_the_cited_one(command):
    assert printed("--version") == f"msadb {msadb.__version__}\n"
    assert f"\nversion: {msadb.__version__}\n" in (ROOT / "CITATION.cff").read_text()


def test_nothing_comes_from_the_checkout(command):
    script = "import msadb.tui as a, msadb.migrations as b; print(a.__file__); print(b.__file__)"
    files = subprocess.check_output([command.with_name("python"), "-c", script], text=True)
    assert all(Path(file).is_relative_to(command.parents[1]) for file in files.splitlines())


def test_upgrade_align_and_serve(command, sqlite_path, tmp_path):
    Path(sqlite_path).touch()
    upgraded = json.loads(printed("db", "upgrade", "--json", "--db", sqlite_path))
    assert upgraded["from"] is None and upgraded["to"]
    # Of all methods, this one has the least to compile.
    request = ("align", "-m", "center-star")
    assert "MKVL-WEEDQ" in printed(*request, "--db", sqlite_path, input=FAMILY)
    with processes.serving(sqlite_path, tmp_path, "--workers=1") as server:
        assert httpx.get(f"{server.url}/api/v1/health", trust_env=False).is_success
        remote = {"MSADB_DB": server.url, "MSADB_TOKEN": server.token}
        assert "MKVL-WEEDQ" in printed(*request, "--set", "gap_open=9", env=remote, input=FAMILY)


def test_the_terminal_ui_opens_and_quits(command):
    ours, theirs = pty.openpty()
    streams = dict.fromkeys(("stdin", "stdout", "stderr"), theirs)
    size = {"TERM": "xterm-256color", "COLUMNS": "100", "LINES": "30"}
    with (
        open(ours, "r+b", buffering=0) as terminal,  # noqa: PTH123
        processes.running([command, "tui"], size, **streams) as process,
    ):
        shown = bytearray()

        def has_shown(text):
            ended = process.poll() is not None
            while select.select([terminal], [], [], 0)[0]:
                shown.extend(terminal.read(65536))
            return text in shown or ended

        processes.eventually(lambda: has_shown(b"no projects yet"))
        assert process.poll() is None, shown.decode(errors="replace")
        terminal.write(b"q")
        processes.eventually(lambda: has_shown(b"Traceback"))
        assert process.returncode == 0
    os.close(theirs)
