"""Real msadb processes and workers for tests, and waiting for what they do."""

import os
import re
import subprocess
import sys
import threading
import time
from contextlib import closing, contextmanager, suppress

import psutil

from msadb.core.monitor import NoticeCollector
from msadb.core.resources import Resources
from msadb.jobs.submission import submit
from msadb.jobs.worker import Worker
from msadb.store.database import Store
from msadb.store.tokens import create_token
from msadb.workspace.backend import LocalResources
from msadb.workspace.operations.aligning import align_project

MSADB = (sys.executable, "-m", "msadb")
# Only to end a test that would hang; a first compile on a busy machine takes a while.
PATIENCE = 180


def eventually(condition):
    """The condition's first true value."""
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        assert time.monotonic() < deadline, "It never happened."
        time.sleep(0.02)
    return value


def run_msadb(*arguments, env=None, **options):
    command, environment = [*MSADB, *map(str, arguments)], os.environ | (env or {})
    return subprocess.run(
        command, env=environment, capture_output=True, text=True, timeout=PATIENCE, **options
    )


def is_gone(process):
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@contextmanager
def running(command, env=None, **options):
    """A process that does not outlive the block, and neither do its children."""
    with subprocess.Popen(
        list(map(str, command)), env=os.environ | (env or {}), text=True, **options
    ) as process:
        try:
            yield process
        finally:
            if process.poll() is None:
                children = psutil.Process(process.pid).children(recursive=True)
                for doomed in (process, *children):
                    with suppress(psutil.NoSuchProcess):
                        doomed.kill()
                eventually(lambda: all(map(is_gone, children)))


class Server:
    """A running `msadb serve`, with a token that may write and one that may not."""

    def __init__(self, process, database, log):
        self.process, self.database, self.log = process, database, log
        self.url = eventually(self._announced)[1]
        with closing(Store(database)) as store, store.writing() as connection:
            self.token = create_token(connection, f"writer {process.pid}")
            self.read_only_token = create_token(connection, f"reader {process.pid}", True)

    def _announced(self):
        assert self.process.poll() is None, self.log.read_text()
        return re.search(r" at (https?://\S+) ", self.log.read_text())


@contextmanager
def serving(database, folder, *arguments, env=None):
    log = folder / f"server-{len(list(folder.glob('server-*')))}.log"
    command = [*MSADB, "serve", "--port", "0", "--threads", "1", *arguments]
    environment = {"MSADB_DB": str(database), **(env or {})}
    with log.open("w") as output, running(command, environment, stderr=output) as process:
        yield Server(process, database, log)


@contextmanager
def working(database, memory=None):
    """A worker in a thread of this process."""
    with closing(Store(database)) as store:
        worker = Worker(store, Resources.chosen(1, memory))
        worker._heartbeat()  # Registers it now, so that no process is started for it.
        thread = threading.Thread(target=worker.work)
        thread.start()
        try:
            yield worker
        finally:
            worker.stop()
            thread.join()


def enqueue(store, project, method="scripted", **options):
    """Queue a job without starting a worker for it."""
    local = LocalResources(store, Resources.chosen(1), NoticeCollector())
    return submit(store, align_project(local, project, method, options))


def write_fasta(path, sequences):
    path.write_text("".join(f">{sequence.name}\n{sequence.residues}\n" for sequence in sequences))
    return path
