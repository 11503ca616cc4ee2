"""Starting worker processes: one that outlives its caller, or a server's own.

A worker that `--detach` starts leaves when the queue is empty. It keeps the `--threads`, `--memory`
and `--scheduler` of the command that started it, and logs to `STORE.worker.log` (for PostgreSQL, to
`worker.log` in the user's log folder).
"""

import logging
import os
import subprocess
import sys
import threading
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

from msadb.core.errors import JobError
from msadb.core.resources import Resources
from msadb.store import jobs, workers
from msadb.store.database import Store

# Time to load the compiler from a slow network disk. A crash is noticed at once anyway.
_FIRST_LEASE_SECONDS = 120
_LARGEST_LOG = 1 << 20
_WATCH_SECONDS = 2.0
_STOP_SECONDS = 10.0
# Workers get a lower priority, so that browsing stays responsive when all cores are busy.
_NICER_THAN_SERVER = 5

_DETACHED: dict[str, Any] = {"start_new_session": True}
# Out of Ctrl-C's reach, but without setsid, after which Linux would ignore the priority.
_SUPERVISED: dict[str, Any] = {"process_group": 0}
if sys.platform == "win32":
    # A hidden console of its own. With none at all, a venv's launcher would open a window.
    _DETACHED = {"creationflags": subprocess.CREATE_NO_WINDOW | subprocess.CREATE_NEW_PROCESS_GROUP}
    _SUPERVISED = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}


def worker_log(store: Store) -> Path:
    """Where a detached worker writes its messages."""
    if store.path:
        return store.path.with_name(f"{store.path.name}.worker.log")
    from platformdirs import user_log_path

    return user_log_path("msadb", appauthor=False) / "worker.log"


def _open_log(store: Store) -> IO[bytes]:
    """A user without a home, or over quota, gets no log. The store still says why a job failed."""
    with suppress(OSError, KeyError, RuntimeError):
        if (log := worker_log(store)).is_absolute():
            log.parent.mkdir(parents=True, exist_ok=True)
            is_long = log.exists() and log.stat().st_size > _LARGEST_LOG
            return log.open("wb" if is_long else "ab")
    return Path(os.devnull).open("wb")


def ensure_worker(store: Store, resources: Resources, scheduler: str | None = None) -> bool:
    """Start a worker if jobs are unfinished and none is alive. It leaves when they are done."""
    if os.environ.get("MSADB_START_WORKER") == "0":
        return False
    with store.writing() as connection:
        workers.lock_queue(connection)
        if not jobs.has_active_jobs(connection) or workers.live_workers(connection):
            return False
        identity = workers.Identity()
        try:
            with _open_log(store) as output:
                streams = {"stdin": subprocess.DEVNULL, "stdout": output, "stderr": output}
                extra = ["--detached-as", identity.id]
                process = _start(store, resources, scheduler, extra, **_DETACHED, **streams)
        except OSError as error:
            raise JobError(
                f"The job is queued, but no worker could be started ({error}). "
                "Start one with `msadb worker`."
            ) from None
        # The caller registers the worker, so that a second caller does not start another.
        workers.renew(connection, replace(identity, pid=process.pid), _FIRST_LEASE_SECONDS)
    threading.Thread(target=process.wait, name="msadb-reaper", daemon=True).start()
    return True


class WorkerPool:
    """A server's workers. They are replaced if they die, and leave if the server does.

    They are processes, so that a job neither holds the server's interpreter lock nor takes the
    server down with it.
    """

    def __init__(
        self, store: Store, resources: Resources, size: int, scheduler: str | None = None
    ) -> None:
        self.store, self.resources, self.size, self.scheduler = store, resources, size, scheduler
        self._processes: list[subprocess.Popen[bytes]] = []
        self._stopping, self._lock = threading.Event(), threading.Lock()

    def start(self) -> None:
        """Start the workers, and a thread that replaces any that die."""
        self._processes = [self._spawn() for _ in range(self.size)]
        threading.Thread(target=self._watch, name="msadb-pool", daemon=True).start()

    def wake(self) -> None:
        """Tell the workers that there is a new job."""
        with self._lock:
            for process in self._processes:
                with suppress(OSError):
                    assert process.stdin
                    process.stdin.write(b".")

    def stop(self) -> None:
        """Have the workers hand their jobs back, and wait for them to leave."""
        with self._lock:
            self._stopping.set()
            processes, self._processes = self._processes, []
        for process in processes:
            _close_input(process)
        for process in processes:
            try:
                process.wait(_STOP_SECONDS)
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()

    def _spawn(self) -> subprocess.Popen[bytes]:
        pipe = {"stdin": subprocess.PIPE, "bufsize": 0}
        process = _start(self.store, self.resources, self.scheduler, [], **pipe, **_SUPERVISED)
        if process.stdin and os.name == "posix":
            os.set_blocking(process.stdin.fileno(), False)
            with suppress(OSError):
                niceness = os.getpriority(os.PRIO_PROCESS, 0) + _NICER_THAN_SERVER
                os.setpriority(os.PRIO_PROCESS, process.pid, niceness)
        return process

    def _watch(self) -> None:
        while not self._stopping.wait(_WATCH_SECONDS):
            with self._lock, suppress(OSError):  # No process can be started now; try later.
                for place, process in enumerate(self._processes):
                    if (status := process.poll()) is not None:
                        logging.getLogger("msadb").warning(
                            "Worker %d ended with status %d. Starting another.", process.pid, status
                        )
                        self._processes[place] = self._spawn()
                        _close_input(process)


def _close_input(process: subprocess.Popen[bytes]) -> None:
    if process.stdin:
        process.stdin.close()


def _start(
    store: Store, resources: Resources, scheduler: str | None, extra: list[str], **streams: Any
) -> subprocess.Popen[bytes]:
    # -P keeps modules in the user's folder from standing in for ours.
    command = [sys.executable, "-P", "-m", "msadb.jobs.process", *extra]
    command += ["--threads", str(resources.threads), "--memory", str(resources.memory)]
    command += [f"--scheduler={scheduler}"] if scheduler else []
    # Anyone on the machine can read a command line, so the store's password goes this way.
    environment = {"OPENBLAS_NUM_THREADS": "1", **os.environ, "MSADB_DB": store.address.text}
    return subprocess.Popen(command, env=environment, **streams)
