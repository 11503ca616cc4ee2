"""The limit on queued jobs."""

import threading
from collections.abc import Callable

from msadb.core.job import Job
from msadb.jobs.execution import Prepared
from msadb.jobs.submission import submit
from msadb.store.database import Store
from msadb.store.jobs import check_room


class QueueRoom:
    """Gives a request its place before it stores anything, so that a refusal leaves nothing.

    Places are counted in this process. Servers that share a database can together pass the limit
    by the requests that the others have under way.
    """

    def __init__(self, most: int) -> None:
        self.most, self._promised, self._lock = most, 0, threading.Lock()

    def enqueue(self, store: Store, prepare: Callable[[], Prepared], notices: list[str]) -> Job:
        """Prepare a task and queue it, or raise `QueueFullError` without calling `prepare`."""
        with self._lock:
            with store.reading() as connection:
                check_room(connection, self.most, self._promised)
            self._promised += 1
        try:
            prepared = prepare()
        except BaseException:
            with self._lock:
                self._promised -= 1
            raise
        with self._lock:  # Nobody may count the job twice, or not at all.
            self._promised -= 1
            return submit(store, prepared, notices)
