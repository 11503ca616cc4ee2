"""What a server has at hand for every request."""

from collections.abc import Callable
from dataclasses import dataclass

from msadb.core.resources import Resources
from msadb.server.queue_room import QueueRoom
from msadb.store.database import Store


@dataclass(frozen=True)
class Service:
    """A store, the limits on requests, and a way to tell workers about a new job."""

    store: Store
    resources: Resources
    most_body_bytes: int
    queue: QueueRoom
    wake_workers: Callable[[], None]
