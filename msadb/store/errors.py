"""Translating database errors into messages that name the cause and the remedy."""

from msadb.core.errors import InputError, MsadbError, StoreError, UnreachableError

_OTHER_STORE = "Choose another with --db or MSADB_DB."
_DISK_FULL = "has no room left. Free some disk space; `msadb cache prune` helps. Nothing was lost."
_DAMAGED = "is damaged. Restore it from a backup, or start a new one with --db."

_LOCK_NOT_AVAILABLE = "55P03"
_BY_CODE = {
    "SQLITE_BUSY": "is locked by another program. Let that finish, or close it, and try again.",
    "SQLITE_READONLY": f"is read-only. Make the file and its folder writable. {_OTHER_STORE}",
    "SQLITE_CANTOPEN": f"cannot be opened. It must be a file in a writable folder. {_OTHER_STORE}",
    "SQLITE_FULL": _DISK_FULL,
    "SQLITE_IOERR": "cannot be read or written: the disk is full, over quota or failing. "
    "Free some space and try again. Nothing was lost.",
    "SQLITE_CORRUPT": _DAMAGED,
    "53100": _DISK_FULL,
    "25006": "is read-only. Connect to the primary server, as a user who may write.",
    "42501": "refuses this user. Ask its administrator for the right to create and change tables.",
}


class LockTimeoutError(StoreError):
    """Another client held a lock for longer than `MSADB_LOCK_WAIT`."""


def disconnected_error(store: str) -> UnreachableError:
    """The error for a connection that broke during a long transaction."""
    return UnreachableError(
        f"The store {store} has disconnected this program, as it does with one that is paused or "
        "cut off in the middle of its work. Nothing was half stored; try again."
    )


def translate_error(cause: BaseException, store: str, holder: str | None = None) -> MsadbError:
    """Translate a driver's error for the user. The message never holds SQL or its parameters."""
    code = "_".join(getattr(cause, "sqlite_errorname", "").split("_")[:2])
    code = code or getattr(cause, "sqlstate", None) or ""
    if code == "SQLITE_NOTADB":
        return InputError(f"{store} is not an msadb store, and was left alone. {_OTHER_STORE}")
    if code == _LOCK_NOT_AVAILABLE:
        return LockTimeoutError(
            f"The store {store} is locked by {holder or 'another program'}. Let that finish, or "
            "close it, and try again. An administrator can end its session with "
            "pg_terminate_backend."
        )
    if code in _BY_CODE:
        kind = LockTimeoutError if code == "SQLITE_BUSY" else StoreError
        return kind(f"The store {store} {_BY_CODE[code]}")
    reason = next(iter(str(cause).splitlines()), "").rstrip(".")
    if not code or code.startswith(("08", "57P")):
        return UnreachableError(
            f"Cannot reach the store {store} ({reason}). Check that the database is running and "
            "that the address and password are right, then try again. Nothing was lost."
        )
    return StoreError(f"The store {store} failed ({reason}). Nothing was half stored; try again.")
