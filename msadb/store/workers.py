"""Workers and their leases. A worker that does not renew its lease loses its job."""

import os
import socket
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from sqlalchemy import ColumnElement, Connection, Float, cast, extract, func, select

from msadb.store.schema import workers
from msadb.store.statements import advisory_lock

_QUEUE_LOCK = 0x6D73616464
_UNIX_EPOCH_JULIAN_DAY = 2440587.5
_SECONDS_PER_DAY = 86400


@cache
def this_machine() -> str:
    """An id shared by exactly those processes that can see each other's process ids.

    The host name alone is not enough, because containers on one host may have the same.
    """
    parts = [socket.gethostname()]
    with suppress(OSError):
        parts.append(Path("/proc/sys/kernel/random/boot_id").read_text().strip())
        parts.append(str(Path("/proc/self/ns/pid").readlink()))
    return " ".join(parts)


@dataclass(frozen=True)
class Identity:
    """A worker, as the store knows it."""

    id: str = field(default_factory=lambda: os.urandom(8).hex())
    machine: str = field(default_factory=this_machine)
    pid: int = field(default_factory=os.getpid)


def database_time(connection: Connection) -> ColumnElement[Any]:
    """The database's time, in seconds."""
    if connection.dialect.name == "postgresql":
        return cast(extract("epoch", func.clock_timestamp()), Float)
    return (func.julianday("now", type_=Float) - _UNIX_EPOCH_JULIAN_DAY) * _SECONDS_PER_DAY


def lock_queue(connection: Connection) -> None:
    """Make others who would add or claim jobs, or change workers, wait for this transaction.

    This blocks the jobs of every project, so its holder must not wait for a project or a job.
    """
    if connection.dialect.name == "postgresql":
        # A machine that goes down while it holds the lock must not block all the others.
        limit = func.set_config("idle_in_transaction_session_timeout", "30s", True)
        connection.execute(select(limit))
    advisory_lock(connection, _QUEUE_LOCK)


def renew(connection: Connection, worker: Identity, lease: float) -> None:
    """Register a worker, or extend its lease. Call `lock_queue` first."""
    now = database_time(connection)
    expired = connection.scalar(select(workers.c.lease_until < now).filter_by(id=worker.id))
    if expired is None:
        row = {"id": worker.id, "machine": worker.machine, "pid": worker.pid}
        connection.execute(workers.insert().values(lease_until=now + lease, **row))
        return
    # If this lease expired, the cause (a database restart, a sleeping laptop) probably hit the
    # other workers too, so their leases are renewed with it.
    renewed = workers.c.lease_until < now if expired else workers.c.id == worker.id
    connection.execute(workers.update().where(renewed).values(lease_until=now + lease))


def live_workers(connection: Connection) -> list[Identity]:
    """Workers whose lease holds. Those on this machine must also still be running."""
    query = select(*workers.c["id", "machine", "pid"])
    leased = connection.execute(query.where(workers.c.lease_until >= database_time(connection)))
    known = (Identity(*row) for row in leased)
    return [
        worker for worker in known if worker.machine != this_machine() or _is_running(worker.pid)
    ]


def unregister_others(connection: Connection, kept: Iterable[Identity]) -> None:
    """Unregister all workers but these."""
    connection.execute(workers.delete().where(workers.c.id.not_in([worker.id for worker in kept])))


def unregister(connection: Connection, worker: Identity) -> None:
    """Unregister a worker that is leaving."""
    connection.execute(workers.delete().filter_by(id=worker.id))


def _is_running(pid: int) -> bool:
    import psutil

    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.AccessDenied:
        return True
    except psutil.NoSuchProcess:
        # Where /proc hides other users' processes, only a signal tells that they exist.
        return psutil.pid_exists(pid) if psutil.WINDOWS else _takes_signals(pid)


def _takes_signals(pid: int) -> bool:
    try:
        os.kill(pid, 0)
    except OSError as error:
        return isinstance(error, PermissionError)
    return True
