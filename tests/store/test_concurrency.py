import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress

import msadb
from msadb.core.errors import NotFoundError
from tests.families import related_sequences
from tests.processes import PATIENCE, running, write_fasta

POOL = related_sequences(1, 20, 40)
# The real command, held back until all have loaded, so that they do meet at the new file.
AT_THE_SIGNAL = """
import msadb.cli.app, msadb.workspace.connection, msadb.workspace.operations.aligning
input("ready\\n")
msadb.cli.main()
"""


def test_eight_processes_start_together_on_one_new_file(sqlite_path, tmp_path):
    families = [POOL[start : start + 12] for start in range(8)]
    expected = [msadb.align(family, "center-star").rows for family in families]
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    with ExitStack() as stack:
        started = []
        for number, family in enumerate(families):
            file = write_fasta(tmp_path / f"f{number}.fa", family)
            shared = ["-p", "shared"] if number % 2 else []
            command = ["align", file, "-m", "center-star", "-q", "--db", sqlite_path, *shared]
            line = [sys.executable, "-c", AT_THE_SIGNAL, *command]
            started.append(stack.enter_context(running(line, **pipes)))
        assert [process.stdout.readline() for process in started] == ["ready\n"] * 8
        for process in started:
            print(file=process.stdin, flush=True)
        for process, rows in zip(started, expected, strict=True):
            output, messages = process.communicate(timeout=PATIENCE)
            assert (process.returncode, messages) == (0, "")
            assert ["".join(record.split()[1:]) for record in output.split(">")[1:]] == rows
    with msadb.connect(sqlite_path) as workspace:
        assert workspace.check().ok and len(workspace.runs()) == 8
        assert workspace.project("shared").sequences == 18


def test_writers_evictions_and_deletions_do_not_trip_each_other(database):
    def churn(number):
        with msadb.connect(database, threads=1) as workspace:
            workspace.limit_cache(4000)
            for step in range(4):
                family = POOL[step + number : step + number + 8]
                same = workspace.align(POOL[:6], "center-star", project="same")
                with suppress(NotFoundError):  # Someone else has just deleted it.
                    workspace.align(family, "center-star", project="contested")
                    workspace.delete_project("contested")
        return same.run

    with ThreadPoolExecutor(6) as pool:
        assert len(set(pool.map(churn, range(6)))) == 1
    with msadb.connect(database) as workspace:
        assert workspace.check().ok
