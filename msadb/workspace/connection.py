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
    """Open a store, on this machine or through a server.

    Parameters
    ----------
    target
        The path of a SQLite file, which is created if needed, a PostgreSQL address, or the
        `http://` or `https://` address of `msadb serve`. By default `MSADB_DB` names it, or else it
        is a file in the user's data folder.
    threads
        The most threads that an alignment may use. By default all that are available.
    memory
        The most memory that an alignment may use, in bytes or as a size such as "4G".
    scheduler
        The address of a Dask cluster that computes the pairs.
    token
        The access token for a server. By default `MSADB_TOKEN`. A server has its own settings for
        threads, memory and cluster.

    Returns
    -------
    Workspace
        Close it when done, or use it in a `with` block.

    Raises
    ------
    InputError
        If the address is invalid, or the database is another program's or a newer msadb's.
    MsadbError
        If the database cannot be opened. A server is not contacted until the first call.

    Examples
    --------
    >>> import msadb
    >>> with msadb.connect("new.sqlite", threads=2) as workspace:
    ...     workspace.add("primers", {"x": "ACGTTGCA", "y": "ACGTGCA"}).added
    2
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
