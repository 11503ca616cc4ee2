"""Closed and full streams, and a user without a home."""

import os
import pwd
import subprocess
from pathlib import Path

import pytest

from msadb.jobs import launch
from msadb.store.database import Store
from tests import processes

FAMILY = ">a\nMKVLEW\n>b\nMKVEW\n"
needs_full_device = pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")


def in_shell(line, folder):
    (folder / "in.fa").write_text(FAMILY)
    command = ["sh", "-c", f'"$@" {line}', "-", *processes.MSADB]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True)


@pytest.mark.parametrize(
    "redirection",
    ["2>&-", ">&-", "<&- >&- 2>&-", pytest.param("2>/dev/full", marks=needs_full_device)],
)
def test_a_file_is_written_whatever_the_streams(tmp_path, redirection):
    ended = in_shell(f"align in.fa -m center-star -o out.fa {redirection}", tmp_path)
    assert ended.returncode == 0 and "Traceback" not in ended.stderr
    assert (tmp_path / "out.fa").read_text().replace("-", "") == FAMILY


@pytest.mark.parametrize(
    ("line", "code", "message"),
    [
        ("align in.fa -m center-star >&-", 2, "Standard output is closed"),
        ("methods >&-", 2, "Standard output is closed"),
        ("align - <&-", 2, "Standard input is closed"),
        ("align absent.fa 2>&-", 2, ""),
        pytest.param("methods --json >/dev/full", 1, "Free some space", marks=needs_full_device),
    ],
)
def test_a_lost_result_is_an_error(tmp_path, line, code, message):
    ended = in_shell(line, tmp_path)
    assert ended.returncode == code and message in ended.stderr
    assert "Traceback" not in ended.stderr and "Exception" not in ended.stderr


@pytest.fixture
def _homeless(monkeypatch):
    def unknown(number):
        raise KeyError(number)

    monkeypatch.setattr(pwd, "getpwuid", unknown)
    for name in [name for name in os.environ if name.startswith(("XDG_", "MSADB_DB", "HOME"))]:
        monkeypatch.delenv(name)


@pytest.mark.usefixtures("_homeless")
def test_a_user_without_a_home_is_told_to_name_a_store(cli, tmp_path):
    (tmp_path / "in.fa").write_text(">a\nMKVLEW\n>b\nMKV-EW\n")
    assert "--db FILE" in cli("align in.fa", code=2)
    assert "full path" in cli("align in.fa --db ~/store.sqlite", code=2)
    assert cli("score in.fa --bound --json")["columns"] == 6
    assert [path.name for path in tmp_path.iterdir()] == ["in.fa"]
    assert "Run 1" in cli("align in.fa -m center-star --db store.sqlite")


def test_a_worker_needs_no_home_for_its_log(postgresql_url, request):
    store = Store(postgresql_url)
    request.addfinalizer(store.close)
    request.getfixturevalue("_homeless")
    with launch._open_log(store) as log:
        assert log.name == os.devnull
