"""Opening a workspace."""

import os
from typing import TYPE_CHECKING

from msadb.core.errors import InputError
from msadb.core.resources import Resources
from msadb.workspace.interface import Workspace
from msadb.workspace.local import LocalBackend
from msadb.workspace.location import chosen_target, is_server

if TYPE_CHECKING:
    from msadb.jobs.cluster import Cluster


def connect(
    target: str | os.PathLike[str] | None = None,
    *,
    threads: int | None = None,
    memory: str | int | None = None,
    scheduler: str | None = None,
    token: str | None = None,
) -> Workspace:
    """Open a store: a SQLite file's path, made on first use, a `postgresql://` URL, or a server.

    Without a target, `MSADB_DB` names it, or else it lies in the user's data folder. `threads`
    and `memory` (bytes, or a size such as "4G") cap what alignments may use, and `scheduler` is
    the address of a Dask cluster for their pairs. A server (`http://`, `https://`) has its own
    settings for these, and needs `token` or else `MSADB_TOKEN`.
    """
    return open_workspace(
        chosen_target(target), Resources.chosen(threads, memory), scheduler, token
    )


def open_workspace(
    target: str, resources: Resources, scheduler: "str | Cluster | None", token: str | None = None
) -> Workspace:
    """Like `connect`, also with a cluster that is open already."""
    if is_server(target):
        from msadb.workspace.http.client import HttpBackend

        if scheduler:
            raise InputError("A server chooses its own cluster. Give --scheduler to `msadb serve`.")
        return Workspace(HttpBackend(target, token))
    if isinstance(scheduler, str):
        from msadb.jobs.cluster import Cluster

        scheduler = Cluster(scheduler)
    return Workspace(LocalBackend(target, resources, scheduler))
