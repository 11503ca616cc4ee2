"""`kill -9` at random moments. `--kill-rounds` sets how many."""

import random
import subprocess
import sys
import time
from contextlib import closing, contextmanager
from itertools import cycle

import pytest

import msadb
from msadb.cli.results import Destination
from msadb.store.database import Store
from tests.families import related_sequences
from tests.processes import enqueue, eventually, running, working, write_fasta

FAMILY = related_sequences(1, 110, 400)
PAIRS = 110 * 109 // 2
# The real command, which says when it has loaded, so that no kill is wasted on imports. It saves
# pairs more often than usual, so that many kills fall into a transaction.
VICTIM = """
import msadb, msadb.cli.app, msadb.jobs.process, msadb.pairwise.source, msadb.workspace.connection
msadb.align(["MKVLA", "MKVA", "MRVLA"], "progressive")
msadb.pairwise.source._SAVE_EVERY_SECONDS = 0.01
print(flush=True)
msadb.cli.main()
"""


def pytest_generate_tests(metafunc):
    if "seed" in metafunc.fixturenames:
        kinds = cycle(
            [("align", "sqlite_path"), ("worker", "postgresql_url"), ("worker", "sqlite_path")]
        )
        rounds = range(metafunc.config.getoption("--kill-rounds"))
        cases = [(seed, *next(kinds)) for seed in rounds]
        metafunc.parametrize(("seed", "command", "kind"), cases)


@contextmanager
def victim(command, database, folder):
    arguments = ["worker", "--until-idle"]
    if command == "align":
        file = write_fasta(folder / "in.fa", FAMILY)
        arguments = ["align", file, "-p", "p", "-m", "progressive", "-o", folder / "out.fa"]
    else:
        with msadb.connect(database) as workspace, closing(Store(database)) as store:
            workspace.add("p", FAMILY)
            enqueue(store, "p", "progressive")
    line = [sys.executable, "-c", VICTIM, *arguments, "--threads=1", "--db", database]
    with running(line, stdout=subprocess.PIPE) as process:
        assert process.stdout.readline()
        yield process


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    """The output of a command that is left alone, and how long it takes."""
    folder = tmp_path_factory.mktemp("undisturbed")
    with victim("align", folder / "store.sqlite", folder) as process:
        started = time.monotonic()
        assert process.wait() == 0
        return (folder / "out.fa").read_bytes(), time.monotonic() - started


def resume(command, database, folder, expected):
    """Check what a kill has left, finish the work, and tell how far it had come."""
    output = folder / "out.fa"
    assert not output.exists() or output.read_bytes() == expected
    with msadb.connect(database) as workspace:
        assert workspace.check().problems == []
        saved, stored = workspace.cache().pairs, workspace.runs()
        if command == "align":
            run = workspace.align(FAMILY, "progressive", project="p")
        else:
            assert (workspace.job(1).state == "done") == bool(stored)
            with working(database):
                run = workspace.wait(1)
        assert stored or (run.pairs_reused, run.pairs_computed) == (saved, PAIRS - saved)
        assert len(workspace.runs()) == 1 and workspace.cache().pairs == PAIRS
        Destination(output, "fasta").write(workspace.alignment(run))
    assert output.read_bytes() == expected
    return saved, len(stored)


def test_a_kill_at_a_random_moment_loses_nothing(
    seed, command, kind, undisturbed, tmp_path, request
):
    database, (expected, seconds) = request.getfixturevalue(kind), undisturbed
    with victim(command, database, tmp_path) as process:
        time.sleep(random.Random(seed).uniform(0, seconds))
        process.kill()
    saved, stored = resume(command, database, tmp_path, expected)
    print(f"Killed with {saved} of {PAIRS} pairs and {stored} run stored.")


def test_a_killed_workers_job_continues_from_its_pairs(sqlite_path, undisturbed, tmp_path):
    with victim("worker", sqlite_path, tmp_path) as process, msadb.connect(sqlite_path) as watcher:
        eventually(lambda: watcher.cache().pairs)
        process.kill()
    saved, _ = resume("worker", sqlite_path, tmp_path, undisturbed[0])
    assert saved > 0
