"""msadb on the SQLite libraries of old systems."""

import sqlite3
import subprocess
import sys
from pathlib import Path

import psutil

from msadb.store.sqlite import LOWEST_VERSION
from tests import parts, processes

TESTS = Path(__file__).parents[1]


def loading(version):
    """Variables under which Python uses an old library."""
    old = parts.old_sqlite(version)
    # Python's module may refer to newer functions, which msadb never calls, but which must exist.
    loaded = [region.path for region in psutil.Process().memory_maps()]
    if not (usual := [path for path in loaded if "libsqlite3" in path]):
        parts.missing(
            "a Python that loads SQLite as a library", f"{sqlite3.__file__} has it built in."
        )
    return {"LD_PRELOAD": f"{old} {usual[0]}"}


def test_the_store_works_on_the_lowest_version():
    version = "{}.{}.0".format(*LOWEST_VERSION)
    chosen = [
        *sorted(TESTS.glob("workspace/test_contract_*.py")),
        *(TESTS / f"store/test_{name}.py" for name in ("checking", "copying", "migration")),
        TESTS / "release/test_old_stores.py",
        TESTS / "store/test_queue_limit.py",
    ]
    program = "import pytest, sqlite3; print(sqlite3.sqlite_version); exit(pytest.main())"
    command = [sys.executable, "-c", program, "-qx", "-k", "not postgresql and not http", *chosen]
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with processes.running(command, loading(version), cwd=TESTS.parent, **streams) as process:
        output = process.stdout.read()
        assert process.wait() == 0 and output.startswith(f"{version}\n"), output


def test_an_older_version_is_refused_with_a_remedy(sqlite_path):
    ended = processes.run_msadb("projects", "--db", sqlite_path, env=loading("3.25.3"))
    (message,) = ended.stderr.splitlines()
    assert "has SQLite 3.25.3, and msadb needs 3.26" in message and "conda-forge" in message
    assert ended.returncode == 1 and not Path(sqlite_path).exists()
