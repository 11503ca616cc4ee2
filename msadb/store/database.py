"""Opening a store, and the two kinds of transaction through which all SQL goes."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from copy import copy
from pathlib import Path
from typing import Any

from sqlalchemy import URL, Connection, Engine, create_engine, event, make_url
from sqlalchemy.exc import ArgumentError, DBAPIError

from msadb.core.errors import InputError, StoreError
from msadb.store.failures import explain
from msadb.store.revision import ensure_current

__all__ = ["Connection", "Store", "store_url"]

_LOCK_WAIT_SECONDS = 60
_CONNECT_SECONDS = 10
_POOLED_CONNECTIONS = 10


def store_url(target: str | Path) -> URL:
    """The SQLAlchemy URL for a SQLite path, a `sqlite://` URL or a `postgresql://` URL."""
    text = str(target)
    if "://" not in text:
        return URL.create("sqlite", database=str(Path(text).expanduser().absolute()))
    try:
        url = make_url(text)
    except (ArgumentError, ValueError):
        raise InputError(
            "The store's address is no valid URL. Write postgresql://USER@HOST:PORT/DATABASE."
        ) from None
    if url.get_backend_name() in ("postgresql", "postgres"):
        if "@" in f"{url.host}{url.database}":  # Part of the password would show in messages.
            raise InputError("The store's address has a stray @. In a password, write it as %40.")
        return url.set(drivername="postgresql+psycopg")
    if url.get_backend_name() == "sqlite" and url.database:
        return store_url(url.database)
    raise InputError(
        f"A store cannot be {url.get_backend_name()}://. "
        "Give a file's path, a postgresql:// URL or a server's http(s):// address."
    )


class Store:
    """A SQLite or PostgreSQL database with msadb's tables. It makes itself on first use."""

    def __init__(self, target: str | Path, *, prepare: bool = True) -> None:
        self.url, self.read_only = store_url(target), False
        self.path = Path(self.url.database or "") if self.url.drivername == "sqlite" else None
        self.engine = _sqlite_engine(self.url, self.path) if self.path else _server_engine(self.url)
        if prepare:
            try:
                ensure_current(self)
            except BaseException:
                self.close()
                raise

    @property
    def name(self) -> str:
        """The store's address for messages, without a password."""
        plain = self.url.set(drivername="postgresql", query={})
        return str(self.path or plain.render_as_string(hide_password=True))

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
    def writing(self) -> Iterator[Connection]:
        """A transaction that is stored whole or not at all. Keep it short."""
        if self.read_only:
            raise StoreError("This request may only read. Use a token that may write.")
        with self._transaction(writes=True) as connection:
            yield connection

    def close(self) -> None:
        """Let go of every connection."""
        self.engine.dispose()

    @contextmanager
    def _transaction(self, writes: bool) -> Iterator[Connection]:
        try:
            with self.engine.connect() as connection:
                if self.path:
                    # A reader that turns writer would fail at once instead of waiting its turn.
                    connection.exec_driver_sql("BEGIN IMMEDIATE" if writes else "BEGIN")
                elif not writes:
                    connection.execution_options(isolation_level="REPEATABLE READ")
                yield connection
                connection.commit()
        except DBAPIError as error:
            raise explain(error.orig or error, self.name) from None


def _sqlite_engine(url: URL, path: Path) -> Engine:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise StoreError(
            f"Cannot make the folder of the store {path}: {error.strerror}. "
            "Choose another place with --db or MSADB_DB."
        ) from None
    wait = float(os.environ.get("MSADB_LOCK_WAIT", _LOCK_WAIT_SECONDS))
    engine = create_engine(
        url, connect_args={"timeout": wait, "isolation_level": None}, max_overflow=-1
    )

    @event.listens_for(engine, "connect")
    def configure(connection: sqlite3.Connection, _: Any) -> None:
        # The journal stays the rollback one: WAL does not work on NFS or Lustre.
        if not path.stat().st_size:
            connection.execute("PRAGMA page_size = 16384")
            connection.execute("PRAGMA auto_vacuum = FULL")
        connection.execute("PRAGMA foreign_keys = ON")
        connection.execute("PRAGMA secure_delete = OFF")
        connection.execute("PRAGMA cache_size = -32000")

    return engine


def _server_engine(url: URL) -> Engine:
    try:
        return create_engine(
            url,
            pool_pre_ping=True,
            hide_parameters=True,
            pool_size=_POOLED_CONNECTIONS,
            max_overflow=0,
            pool_timeout=None,
            connect_args={"connect_timeout": _CONNECT_SECONDS, "client_encoding": "utf8"},
        )
    except ImportError:
        raise InputError(
            "PostgreSQL needs the driver psycopg. Install msadb with its extra: msadb[postgresql]."
        ) from None
