"""Opening a workspace."""

import os

from msadb.core.resources import Resources
from msadb.workspace.interface import Workspace
from msadb.workspace.local import LocalBackend
from msadb.workspace.location import chosen_target


def connect(
    target: str | os.PathLike[str] | None = None,
    *,
    threads: int | None = None,
    memory: str | int | None = None,
) -> Workspace:
    """Open a store: a SQLite file's path, made on first use, or a `postgresql://` URL.

    Without a target, `MSADB_DB` names it, or else it lies in the user's data folder. `threads`
    and `memory` (bytes, or a size such as "4G") cap what alignments may use.
    """
    return Workspace(LocalBackend(chosen_target(target), Resources.chosen(threads, memory)))
