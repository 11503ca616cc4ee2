"""Connections to a SQLite file, and what they need of the library and of the file system."""

import errno
import os
import sqlite3
import tempfile
from pathlib import Path
from typing import Any

from sqlalchemy import URL, Engine, create_engine, event

from msadb.core.errors import StoreError

# That of RHEL 8. It has no RETURNING, and binds at most 999 values to a statement.
LOWEST_VERSION = (3, 26)

_WITHOUT_LOCKS = (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP, errno.ENOTSUP, errno.EINVAL)


def sqlite_engine(path: Path, lock_wait: float) -> Engine:
    """An engine whose connections begin no transaction by themselves."""
    if sqlite3.sqlite_version_info < LOWEST_VERSION:
        raise StoreError(
            f"This Python has SQLite {sqlite3.sqlite_version}, and msadb needs "
            f"{'.'.join(map(str, LOWEST_VERSION))} or later. Install msadb in a Python from "
            "conda-forge, which brings a newer one, or name a PostgreSQL store with --db."
        )
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise StoreError(
            f"Cannot make the folder of the store {path}: {error.strerror}. "
            "Choose another place with --db or MSADB_DB."
        ) from None
    engine = create_engine(
        URL.create("sqlite", database=str(path)),
        connect_args={"timeout": 0, "isolation_level": None},
        max_overflow=-1,
    )

    @event.listens_for(engine, "connect")
    def configure(connection: sqlite3.Connection, _: Any) -> None:
        try:
            connection.execute("PRAGMA schema_version").fetchall()
        except sqlite3.OperationalError as error:
            # Tried without waiting, since a lock that does not exist never comes free.
            if refusal := no_locks_error(error, path):
                raise refusal from None
        connection.execute(f"PRAGMA busy_timeout = {round(lock_wait * 1000)}")
        # The journal stays the rollback one: WAL does not work on NFS or Lustre.
        if not path.stat().st_size:
            connection.execute("PRAGMA page_size = 16384")
            connection.execute("PRAGMA auto_vacuum = FULL")
        connection.execute("PRAGMA foreign_keys = ON")
        connection.execute("PRAGMA secure_delete = OFF")
        connection.execute("PRAGMA cache_size = -12000")

    return engine


def no_locks_error(cause: BaseException, path: Path) -> StoreError | None:
    """The error for a file system without locks, which SQLite reports as busy or as failing."""
    code = getattr(cause, "sqlite_errorname", "")
    if not code.startswith(("SQLITE_BUSY", "SQLITE_IOERR")):
        return None
    if not (code.endswith("LOCK") or _refuses_locks(path.resolve().parent)):
        return None
    return StoreError(
        f"The store {path} is on a file system that does not grant file locks, which SQLite "
        "needs. Choose a local disk or PostgreSQL with --db or MSADB_DB, or ask the administrator "
        "to turn locks on (on Lustre the mount option flock, on NFS the lock service)."
    )


def _refuses_locks(folder: Path) -> bool:
    if os.name != "posix":
        return False
    import fcntl

    try:
        # Not the store itself: closing any handle on a file drops all of a process's locks on it.
        with tempfile.TemporaryFile(dir=folder) as probe:
            fcntl.lockf(probe, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        return error.errno in _WITHOUT_LOCKS
    return False
