"""Connecting to a database, and the read and write transactions through which all SQL goes."""

import os
from collections.abc import Callable, Hashable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from copy import copy
from pathlib import Path
from typing import Self, TypeVar

from sqlalchemy import Connection
from sqlalchemy.exc import DBAPIError

from msadb.core.errors import InputError, MsadbError, StoreError
from msadb.store import postgresql
from msadb.store.access import Caller
from msadb.store.address import parse_address
from msadb.store.errors import disconnected_error, translate_error
from msadb.store.forking import forget_after_fork, without_fork
from msadb.store.lock_watch import LockWatch, OpenTransaction
from msadb.store.sqlite import no_locks_error, sqlite_engine

_LOCK_WAIT_SECONDS = 60
_POOLED_CONNECTIONS = 10

Step = TypeVar("Step", bound=Callable[[Connection], None])


class Database:
    """A SQLite or PostgreSQL database, whatever tables it has. Most code uses `database.Store`.

    `name` is its address for messages, without a password. `path` is None for PostgreSQL.
    """

    def __init__(self, target: str | Path) -> None:
        self.address, self.read_only = parse_address(target), False
        self.caller: Caller | None = None
        self.name, self.path, self._lock_wait = self.address.name, self.address.path, _lock_wait()
        self._lock_watch = LockWatch(self.address.parameters, self._lock_wait)
        if self.path:
            self.engine = sqlite_engine(self.path, self._lock_wait)
        else:
            self.engine = postgresql.postgresql_engine(self.address.parameters, _POOLED_CONNECTIONS)
        forget_after_fork(self)

    def for_reading(self) -> Self:
        """A view over the same connections that refuses writes, and keeps no new pairs."""
        view = copy(self)
        view.read_only = True
        return view

    def for_caller(self, caller: Caller) -> Self:
        """A view over the same connections that works in the caller's name and scope."""
        view = copy(self)
        view.caller = caller
        return view

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """A read transaction, which sees one consistent snapshot."""
        with self._transaction(writes=False) as connection:
            yield connection

    @contextmanager
    def long_reading(self) -> Iterator[Connection]:
        """Like `reading`, for a transaction that may take many seconds.

        In SQLite, a writer that is waiting to commit blocks all new readers. So a second
        connection holds the write lock meanwhile: writers then wait before they begin, which
        blocks nobody else.
        """
        with ExitStack() as stack:
            if self.path:
                stack.enter_context(self._sqlite_write_lock())
            yield stack.enter_context(self.reading())

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        """A write transaction, committed at the end of the block. Keep it short."""
        if self.read_only:
            raise StoreError("This request may only read. Use a token that may write.")
        with self._transaction(writes=True) as connection:
            yield connection

    def close(self) -> None:
        """Close every connection."""
        self.engine.dispose()

    def forget_connections(self) -> None:
        """In a forked child, leave the inherited connections to the parent."""
        self.engine.dispose(close=False)
        self._lock_watch.reset()

    def translate_error(
        self, error: DBAPIError, transaction: OpenTransaction | None = None
    ) -> MsadbError:
        """Turn a driver's error into one with a cause and a remedy for the user."""
        if transaction and error.connection_invalidated and transaction.may_have_frozen():
            return disconnected_error(self.name)
        cause, holder = error.orig or error, transaction.holder if transaction else None
        return (self.path and no_locks_error(cause, self.path)) or translate_error(
            cause, self.name, holder
        )

    @contextmanager
    def _transaction(self, writes: bool) -> Iterator[Connection]:
        transaction = None
        try:
            with ExitStack() as stack:
                if self.path:
                    stack.enter_context(without_fork())
                connection = stack.enter_context(self.engine.connect())
                if self.path:
                    # Upgrading a read lock later would fail at once, without waiting.
                    connection.exec_driver_sql("BEGIN IMMEDIATE" if writes else "BEGIN")
                else:
                    if not writes:
                        connection.execution_options(isolation_level="REPEATABLE READ")
                    transaction = OpenTransaction(postgresql.begin(connection, self._lock_wait))
                    stack.enter_context(self._lock_watch.watching(transaction))
                last_steps: dict[Hashable, Callable[[Connection], None]] = {}
                connection.execution_options(caller=self.caller, last_steps=last_steps)
                yield connection
                for step in last_steps.values():
                    step(connection)
                connection.commit()
        except DBAPIError as error:
            raise self.translate_error(error, transaction) from None

    @contextmanager
    def _sqlite_write_lock(self) -> Iterator[None]:
        with self._transaction(writes=False) as connection:
            connection.rollback()
            try:
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            except DBAPIError as error:
                if not getattr(error.orig, "sqlite_errorname", "").startswith("SQLITE_READONLY"):
                    raise
            yield
            connection.rollback()


def before_commit(connection: Connection, key: Hashable, make: Callable[[], Step]) -> Step:
    """The step that the transaction will take last under this key, made at the first call."""
    steps = connection.get_execution_options()["last_steps"]
    if key not in steps:
        steps[key] = make()
    return steps[key]


def _lock_wait() -> float:
    text = os.environ.get("MSADB_LOCK_WAIT") or str(_LOCK_WAIT_SECONDS)
    with suppress(ValueError):
        if 0 <= float(text) <= 2_000_000:  # Both databases count milliseconds in 32 bits.
            return float(text)
    raise InputError(f"MSADB_LOCK_WAIT is {text!r}. Set it to a number of seconds, such as 60.")
