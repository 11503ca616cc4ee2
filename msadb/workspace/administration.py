"""Opening a store for what only its keeper may do: tokens, workers, backups."""

from contextlib import closing

from msadb.core.errors import InputError
from msadb.store.database import Store
from msadb.workspace.location import chosen_target, is_server


def open_store(
    target: str | None, command: str, *, prepare: bool = True, must_exist: bool = False
) -> "closing[Store]":
    """The store itself, as a context manager. Without `prepare` it is neither made nor upgraded."""
    chosen = chosen_target(target)
    if is_server(chosen):
        raise InputError(
            f"`msadb {command}` needs the store itself, not a server. Run it on the server's "
            "machine, with --db naming the file or the PostgreSQL database."
        )
    if must_exist:
        with closing(Store(chosen, prepare=False)) as store:
            if store.path and not store.path.exists():
                raise InputError(f"There is no store {store.name}. Name it with --db or MSADB_DB.")
    return closing(Store(chosen, prepare=prepare))
