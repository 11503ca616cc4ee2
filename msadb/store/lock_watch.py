"""Finding out who keeps a PostgreSQL transaction waiting, and disconnecting a frozen msadb.

PostgreSQL names the holder of a lock only while somebody waits for it, so a thread asks on a second
connection. The server's own timeouts miss a client that froze in the middle of an insert, because
that session counts as active.

If the holder is an msadb that has been silent for 30 seconds, the one who waits disconnects it, and
its unfinished change is undone. PostgreSQL allows that between sessions of the same database user.
In other cases an administrator can run `SELECT pg_terminate_backend(N)` with the session's number
from the message. The server itself drops a client that is idle in a transaction for ten minutes, or
for 30 seconds with the job queue's lock.

Reading, and work on other projects, go on meanwhile. The exceptions are a change that stores the
very sequences that the frozen client was storing, a worker whose present job belongs to the locked
project, and the job queue if the client froze in the moment of using it. A server works on two
changes to a project at a time, so further requests for a locked one wait without taking up its
threads or connections.
"""

import logging
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from typing import Any

from sqlalchemy import Connection, Row, text
from sqlalchemy.exc import DBAPIError

from msadb.store.postgresql import APPLICATION, postgresql_engine

FROZEN_AFTER_SECONDS = 30.0
_LOOK_EVERY_SECONDS = 1.0

# The root blockers: sessions that block this one, directly or not, and are not blocked.
_HOLDERS = text("""
    WITH RECURSIVE blockers(pid) AS (
        SELECT unnest(pg_blocking_pids(:session))
        UNION SELECT unnest(pg_blocking_pids(pid)) FROM blockers
    )
    SELECT pid, usename, application_name, state_change, wait_event_type,
        extract(epoch FROM clock_timestamp() - state_change) AS unchanged_for
    FROM blockers JOIN pg_stat_activity USING (pid)
    WHERE cardinality(pg_blocking_pids(pid)) = 0 ORDER BY xact_start
""")
_DISCONNECT = text("""
    SELECT pg_terminate_backend(pid) FROM pg_stat_activity
    WHERE pid = :session AND state_change = :since
""")

_log = logging.getLogger("msadb")


@dataclass(eq=False)
class OpenTransaction:
    """An open transaction, and the holder of the last lock that it was seen waiting for."""

    session: int
    started: float = field(default_factory=time.time)  # A monotonic clock stops with a laptop.
    holder: str | None = None

    def may_have_frozen(self) -> bool:
        """Whether it has lasted long enough for others to have disconnected it."""
        return time.time() - self.started > FROZEN_AFTER_SECONDS


class LockWatch:
    """Watches a store's open transactions for lock waits. Its thread runs only while any exist."""

    def __init__(self, parameters: dict[str, str], lock_wait: float) -> None:
        self._parameters = parameters
        self._interval = min(_LOOK_EVERY_SECONDS, max(lock_wait / 4, 0.05))
        self.reset()

    def reset(self) -> None:
        """Start with no transaction and no thread, as a forked process must."""
        self._open: set[OpenTransaction] = set()
        self._lock, self._is_running = threading.Lock(), False

    @contextmanager
    def watching(self, transaction: OpenTransaction) -> Iterator[None]:
        """Watch a transaction during the block."""
        with self._lock:
            self._open.add(transaction)
            if not self._is_running:
                threading.Thread(target=self._run, name="msadb-locks", daemon=True).start()
                self._is_running = True
        try:
            yield
        finally:
            with self._lock:
                self._open.discard(transaction)

    def _run(self) -> None:
        engine = postgresql_engine(self._parameters, connections=1)
        while True:
            time.sleep(self._interval)
            with self._lock:
                if not self._open:
                    self._is_running = False
                    break
                before = time.time() - self._interval
                slow = [transaction for transaction in self._open if transaction.started < before]
            for transaction in slow:
                # The server may be away, or may refuse to disconnect another user's session.
                with suppress(DBAPIError), engine.connect() as connection:
                    _check_blockers(connection, transaction)
        engine.dispose()


def _check_blockers(connection: Connection, transaction: OpenTransaction) -> None:
    holders = connection.execute(_HOLDERS, {"session": transaction.session}).all()
    if holders and (first := _described(holders[0])) != transaction.holder:
        transaction.holder = first
        _log.info("Waiting for a lock that is held by %s.", first)
    for holder in filter(_is_frozen, holders):
        if connection.scalar(_DISCONNECT, {"session": holder.pid, "since": holder.state_change}):
            _log.warning(
                "Disconnected %s, which was silent for %d s. Its unfinished change was undone.",
                _described(holder),
                holder.unchanged_for,
            )


def _is_frozen(holder: Row[Any]) -> bool:
    return (
        (holder.application_name or "").startswith(APPLICATION)
        and holder.wait_event_type == "Client"
        and holder.unchanged_for > FROZEN_AFTER_SECONDS
    )


def _described(holder: Row[Any]) -> str:
    program = holder.application_name or "another program"
    return f"{program} (user {holder.usename}, PostgreSQL session {holder.pid})"
