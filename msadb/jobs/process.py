"""A worker as a process of its own. `launch` starts this module."""

import argparse
import logging
import os
import signal
import sys
import threading
from contextlib import ExitStack, closing

from msadb.core.errors import MsadbError
from msadb.core.resources import Resources
from msadb.jobs.cluster import Cluster
from msadb.jobs.worker import Worker
from msadb.store.database import Store
from msadb.store.workers import Identity


def run_worker(
    store: Store,
    resources: Resources,
    scheduler: str | None = None,
    until_idle: bool = False,
    identity: Identity | None = None,
    supervised: bool = False,
) -> None:
    """Work in the main thread. The first Ctrl-C or SIGTERM hands the job back, the second kills.

    A `supervised` worker is woken by each byte on its standard input, and stops at its end.
    """
    with ExitStack() as stack:
        cluster = None
        if scheduler:
            # A program that starts a worker has checked the address, so silence is an outage.
            is_typed = identity is None and not supervised
            cluster = stack.enter_context(closing(Cluster(scheduler, checked=is_typed)))
        worker = Worker(store, resources, cluster, identity)

        def stop(number: int, _: object) -> None:
            signal.signal(number, signal.SIG_DFL)
            # The interrupted code may hold the very locks that stopping takes.
            threading.Thread(target=worker.stop).start()

        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, stop)
        if supervised:
            threading.Thread(target=_listen_to_parent, args=(worker,), daemon=True).start()
        worker.work(until_idle)


def log_with_times() -> None:
    """Make messages fit for a log file."""
    handler = logging.StreamHandler()
    layout = logging.Formatter("%(asctime)s [%(process)d] %(message)s", "%Y-%m-%d %H:%M:%S")
    handler.setFormatter(layout)
    logger = logging.getLogger("msadb")
    logger.handlers, logger.propagate = [handler], False
    logger.setLevel(logging.INFO)


def _listen_to_parent(worker: Worker) -> None:
    while os.read(0, 4096):
        worker.wake()
    worker.stop()


def _main() -> None:
    parser = argparse.ArgumentParser(description="A worker on the store that MSADB_DB names.")
    parser.add_argument("--threads", type=int)
    parser.add_argument("--memory", type=int)
    parser.add_argument("--scheduler")
    parser.add_argument("--detached-as", help="Its id. It exits when all jobs have finished.")
    given = parser.parse_args()
    detached = given.detached_as is not None
    log_with_times()
    try:
        run_worker(
            Store(os.environ["MSADB_DB"]),
            Resources.chosen(given.threads, given.memory),
            given.scheduler,
            until_idle=detached,
            identity=Identity(given.detached_as) if detached else None,
            supervised=not detached,
        )
    except MsadbError as error:
        logging.getLogger("msadb").error("error: %s", error)
        sys.exit(error.exit_code)


if __name__ == "__main__":
    _main()
