"""Opening a store, and the two kinds of transaction through which all SQL goes."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from copy import copy
from pathlib import Path

from sqlalchemy import Connection
from sqlalchemy.exc import DBAPIError

from msadb.core.errors import InputError, MsadbError, StoreError
from msadb.store import postgresql
from msadb.store.address import parse_address
from msadb.store.failures import disconnected, explain
from msadb.store.forking import forget_after_fork, without_fork
from msadb.store.lock_watch import LockWatch, Watched
from msadb.store.revision import ensure_current
from msadb.store.sqlite import lock_refusal, sqlite_engine

__all__ = ["Connection", "Store"]

_LOCK_WAIT_SECONDS = 60
_POOLED_CONNECTIONS = 10


class Store:
    """A SQLite or PostgreSQL database with msadb's tables. It makes itself on first use.

    `name` is its address for messages, without a password. `path` is None for PostgreSQL.
    """

    def __init__(self, target: str | Path, *, prepare: bool = True) -> None:
        self.address, self.read_only = parse_address(target), False
        self.name, self.path, self._lock_wait = self.address.name, self.address.path, _lock_wait()
        self._lock_watch = LockWatch(self.address.parameters, self._lock_wait)
        if self.path:
            self.engine = sqlite_engine(self.path, self._lock_wait)
        else:
            self.engine = postgresql.postgresql_engine(self.address.parameters, _POOLED_CONNECTIONS)
        forget_after_fork(self)
        if prepare:
            try:
                ensure_current(self)
            except BaseException:
                self.close()
                raise

    def for_reading(self) -> "Store":
        """A view over the same connections that refuses writes, and keeps no new pairs."""
        view = copy(self)
        view.read_only = True
        return view

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """A transaction that sees one state of the store."""
        with self._transaction(writes=False) as connection:
            yield connection

    @contextmanager
    def long_reading(self) -> Iterator[Connection]:
        """Like `reading`, for a transaction that may take many seconds.

        A SQLite writer that waits to commit shuts out all new readers. So a second connection
        takes the writers' turn, and they wait before they begin, where they hinder nobody.
        """
        with ExitStack() as stack:
            if self.path:
                stack.enter_context(self._writers_turn())
            yield stack.enter_context(self.reading())

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        """A transaction that is stored whole or not at all. Keep it short."""
        if self.read_only:
            raise StoreError("This request may only read. Use a token that may write.")
        with self._transaction(writes=True) as connection:
            yield connection

    def close(self) -> None:
        """Let go of every connection."""
        self.engine.dispose()

    def forget_connections(self) -> None:
        """In a forked child, leave the inherited connections to the parent."""
        self.engine.dispose(close=False)
        self._lock_watch.reset()

    def explain(self, error: DBAPIError, watched: Watched | None = None) -> MsadbError:
        """A failure of this store, for users."""
        if watched and error.connection_invalidated and watched.may_have_frozen():
            return disconnected(self.name)
        cause, holder = error.orig or error, watched.holder if watched else None
        return (self.path and lock_refusal(cause, self.path)) or explain(cause, self.name, holder)

    @contextmanager
    def _transaction(self, writes: bool) -> Iterator[Connection]:
        watched = None
        try:
            with ExitStack() as stack:
                if self.path:
                    stack.enter_context(without_fork())
                connection = stack.enter_context(self.engine.connect())
                if self.path:
                    # A reader that turns writer would fail at once instead of waiting its turn.
                    connection.exec_driver_sql("BEGIN IMMEDIATE" if writes else "BEGIN")
                else:
                    if not writes:
                        connection.execution_options(isolation_level="REPEATABLE READ")
                    watched = Watched(postgresql.begin(connection, self._lock_wait))
                    stack.enter_context(self._lock_watch.watching(watched))
                yield connection
                connection.commit()
        except DBAPIError as error:
            raise self.explain(error, watched) from None

    @contextmanager
    def _writers_turn(self) -> Iterator[None]:
        with self._transaction(writes=False) as connection:
            connection.rollback()
            try:
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            except DBAPIError as error:
                if not getattr(error.orig, "sqlite_errorname", "").startswith("SQLITE_READONLY"):
                    raise
            yield
            connection.rollback()


def _lock_wait() -> float:
    text = os.environ.get("MSADB_LOCK_WAIT") or str(_LOCK_WAIT_SECONDS)
    with suppress(ValueError):
        if 0 <= float(text) <= 2_000_000:  # Both databases count milliseconds in 32 bits.
            return float(text)
    raise InputError(f"MSADB_LOCK_WAIT is {text!r}. Set it to a number of seconds, such as 60.")
