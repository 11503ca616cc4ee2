"""Which store is meant when none is named."""

import os
from contextlib import suppress
from pathlib import Path

from msadb.core.errors import InputError


def chosen_target(target: str | os.PathLike[str] | None) -> str:
    """The given store, else `MSADB_DB`, else a SQLite file in the user's data folder."""
    chosen = target or os.environ.get("MSADB_DB")
    if chosen:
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
