"""What a server's requests share: the store, the resources and the limits."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field

from msadb.core.errors import StoreError
from msadb.core.job import Job
from msadb.core.resources import Resources
from msadb.jobs.execution import Prepared
from msadb.jobs.submission import submit
from msadb.server.project_limit import ProjectLimit
from msadb.store.database import Connection, Store
from msadb.store.queue_limit import check_queue_limit, release_slot, reserve_slot


class QueueLimit:
    """Caps the queue. A request reserves its slot first, so that a refusal stores nothing."""

    def __init__(self, most: int) -> None:
        self.most = most

    def enqueue(self, store: Store, prepare: Callable[[], Prepared], notices: list[str]) -> Job:
        """Prepare a task and queue it, or raise `QueueFullError` without calling `prepare`."""
        with store.writing() as connection:
            slot = reserve_slot(connection, self.most)

        def use_slot(connection: Connection) -> None:
            if not release_slot(connection, slot):  # The reservation has expired.
                check_queue_limit(connection, self.most, added=1)

        try:
            return submit(store, prepare(), notices, use_slot)
        except BaseException:
            with suppress(StoreError), store.writing() as connection:
                release_slot(connection, slot)
            raise


@dataclass(frozen=True)
class Service:
    """A store, the limits on requests, and a way to tell workers about a new job."""

    store: Store
    resources: Resources
    most_body_bytes: int
    queue: QueueLimit
    wake_workers: Callable[[], None]
    projects: ProjectLimit = field(default_factory=ProjectLimit)
