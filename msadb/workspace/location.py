"""Which store is meant when none is named."""

import os
from pathlib import Path


def chosen_target(target: str | os.PathLike[str] | None) -> str:
    """The given store, else `MSADB_DB`, else a SQLite file in the user's data folder."""
    chosen = target or os.environ.get("MSADB_DB")
    if chosen:
        return os.fspath(chosen)
    from platformdirs import user_data_dir

    return str(Path(user_data_dir("msadb", appauthor=False)) / "store.sqlite")


def is_server(target: str) -> bool:
    """Whether the target is the address of `msadb serve`."""
    return target.lower().startswith(("http://", "https://"))
