"""Choosing the store, and opening it directly for administration (tokens, workers, backups)."""

import os
import re
from contextlib import closing, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from msadb.core.errors import InputError

if TYPE_CHECKING:
    from msadb.store.database import Store

_BARE_SERVER = re.compile(r"(localhost|[\w-]+(\.[\w-]+)+):\d{2,5}/?")


def chosen_target(target: str | os.PathLike[str] | None) -> str:
    """The given store, else `MSADB_DB`, else a SQLite file in the user's data folder."""
    chosen = target or os.environ.get("MSADB_DB")
    if chosen:
        if isinstance(chosen, str) and _BARE_SERVER.fullmatch(chosen) and not Path(chosen).exists():
            raise InputError(
                f"The store {chosen} looks like a server's address. Write http://{chosen} or "
                f"https://{chosen}, or ./{chosen} for a file of that name."
            )
        return os.fspath(chosen)
    from platformdirs import user_data_dir

    # Without a home, platformdirs raises, or in older versions leaves a `~`.
    with suppress(KeyError, RuntimeError):
        if (folder := Path(user_data_dir("msadb", appauthor=False))).is_absolute():
            return str(folder / "store.sqlite")
    raise InputError(
        "This user has no home folder, where the default store would be. "
        "Name a store with --db FILE, or in MSADB_DB."
    )


def is_server(target: str) -> bool:
    """Whether the target is the address of `msadb serve`."""
    return target.lower().startswith(("http://", "https://"))


def open_store(
    target: str | None, command: str, *, prepare: bool = True, must_exist: bool = False
) -> "closing[Store]":
    """The store itself, as a context manager. Without `prepare` it is neither made nor upgraded."""
    from msadb.store.database import Store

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
