"""SQLite on a file system without locks, such as Lustre without `flock` or NFS without lockd."""

import subprocess
import sys

import pytest

import msadb
from tests import parts, processes

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="It preloads a library.")

# Answers as such a file system does, for the files below a folder named lockless.
REFUSING = r"""
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>
enum { GET_LOCK = 5, WAIT_FOR_LOCK = 7 };
int fcntl(int file, int command, long argument) {
    char link[64], path[4096] = "";
    snprintf(link, sizeof link, "/proc/self/fd/%d", file);
    if (command >= GET_LOCK && command <= WAIT_FOR_LOCK
            && readlink(link, path, sizeof path - 1) > 0 && strstr(path, "/lockless/")) {
        errno = ANSWER;
        return -1;
    }
    return syscall(SYS_fcntl, file, command, argument);
}
int fcntl64(int file, int command, long argument) { return fcntl(file, command, argument); }
"""


@pytest.mark.parametrize("answer", ["ENOSYS", "ENOLCK"])
def test_the_error_names_the_missing_locks(answer, sqlite_path, tmp_path):
    compiler, library = parts.program("cc", "Install a C compiler."), tmp_path / "refusing.so"
    build = [compiler, "-shared", "-fPIC", f"-DANSWER={answer}", "-o", library, "-xc", "-"]
    subprocess.run(build, input=REFUSING, text=True, check=True)
    (folder := tmp_path / "lockless").mkdir()
    for store in (sqlite_path, folder / "old.sqlite"):
        msadb.connect(store).close()
    # Waiting this long for the lock would outlast the test's patience.
    environment = {"LD_PRELOAD": str(library), "MSADB_LOCK_WAIT": "9999"}
    for command in (
        ["projects", "--db", folder / "new.sqlite"],
        ["projects", "--db", folder / "old.sqlite"],
        ["db", "backup", folder / "backup.sqlite", "--db", sqlite_path],
    ):
        ended = processes.run_msadb(*command, env=environment)
        (message,) = ended.stderr.splitlines()
        assert "does not grant file locks" in message and "local disk or PostgreSQL" in message
        assert ended.returncode == 1 and str(folder) in message
    assert not list(folder.glob("backup*"))
