"""The limit on queued jobs, which holds across all servers of a store.

A request takes its place in the queue before it stores anything, so that a refusal leaves nothing.
The places are few and brief, and share one row of `settings`, under the queue's lock.
"""

import os

from sqlalchemy import Connection, func, select

from msadb.core.errors import QueueFullError
from msadb.core.units import counted
from msadb.store.schema import jobs, settings
from msadb.store.workers import clock, lock_queue

# Then the place of a server that was killed comes free.
KEPT_FOR_SECONDS = 300
_SETTING = "queue_places"


def check_room(connection: Connection, most_queued: int, added: int = 0) -> None:
    """Refuse one more job if so many are waiting, counting those that have a place.

    `added` is 1 if this transaction has queued that job already.
    """
    queued = connection.scalar(select(func.count()).where(jobs.c.state == "queued")) or 0
    waiting = queued + len(_places(connection)) - added
    if waiting >= most_queued:
        raise QueueFullError(
            f"The server's queue is full, with {counted(waiting, 'job')} waiting. "
            "Try again later, or cancel some: `msadb jobs` lists them."
        )


def take_place(connection: Connection, most_queued: int) -> str:
    """A place for a job that is still being prepared."""
    lock_queue(connection)
    check_room(connection, most_queued)
    place, until = os.urandom(8).hex(), _now(connection) + KEPT_FOR_SECONDS
    _keep(connection, _places(connection) | {place: until})
    return place


def give_up_place(connection: Connection, place: str) -> bool:
    """Free a place, and tell whether it was still held."""
    lock_queue(connection)
    places = _places(connection)
    was_held = places.pop(place, None) is not None
    _keep(connection, places)
    return was_held


def _places(connection: Connection) -> dict[str, float]:
    places = connection.scalar(select(settings.c.value).filter_by(name=_SETTING))
    now = _now(connection) if places else 0
    return {place: until for place, until in (places or {}).items() if until > now}


def _keep(connection: Connection, places: dict[str, float]) -> None:
    connection.execute(settings.delete().filter_by(name=_SETTING))
    if places:
        connection.execute(settings.insert().values(name=_SETTING, value=places))


def _now(connection: Connection) -> float:
    return connection.execute(select(clock(connection))).scalar_one()
