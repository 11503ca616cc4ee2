"""The limit on queued jobs, which holds across all servers of a store.

A request reserves a slot before it stores anything, so that a refused request leaves nothing
behind. Reservations are few and brief, so they share one row of `settings`, under the queue lock.
"""

import os

from sqlalchemy import Connection, func, select

from msadb.core.errors import QueueFullError
from msadb.core.units import counted
from msadb.store.schema import jobs, settings
from msadb.store.workers import database_time, lock_queue

# A reservation expires, in case its server was killed.
RESERVATION_SECONDS = 300
_SETTING = "queue_places"


def check_queue_limit(connection: Connection, most_queued: int, added: int = 0) -> None:
    """Raise `QueueFullError` if the queued jobs and the reservations fill the queue.

    `added` is 1 if this transaction has queued that job already.
    """
    queued = connection.scalar(select(func.count()).where(jobs.c.state == "queued")) or 0
    waiting = queued + len(_reserved_slots(connection)) - added
    if waiting >= most_queued:
        raise QueueFullError(
            f"The server's queue is full, at its limit of {counted(most_queued, 'job')} waiting. "
            "Try again later, or cancel some: `msadb jobs` lists them."
        )


def reserve_slot(connection: Connection, most_queued: int) -> str:
    """Reserve a slot for a job that is still being prepared, and return its key."""
    lock_queue(connection)
    check_queue_limit(connection, most_queued)
    slot, until = os.urandom(8).hex(), _now(connection) + RESERVATION_SECONDS
    _save_slots(connection, _reserved_slots(connection) | {slot: until})
    return slot


def release_slot(connection: Connection, slot: str) -> bool:
    """Free a slot. Returns False if its reservation had expired."""
    lock_queue(connection)
    slots = _reserved_slots(connection)
    was_reserved = slots.pop(slot, None) is not None
    _save_slots(connection, slots)
    return was_reserved


def _reserved_slots(connection: Connection) -> dict[str, float]:
    slots = connection.scalar(select(settings.c.value).filter_by(name=_SETTING))
    now = _now(connection) if slots else 0
    return {slot: until for slot, until in (slots or {}).items() if until > now}


def _save_slots(connection: Connection, slots: dict[str, float]) -> None:
    connection.execute(settings.delete().filter_by(name=_SETTING))
    if slots:
        connection.execute(settings.insert().values(name=_SETTING, value=slots))


def _now(connection: Connection) -> float:
    return connection.execute(select(database_time(connection))).scalar_one()
