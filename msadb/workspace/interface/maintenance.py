"""The methods of `Workspace` for checking the store and managing its cache."""

from typing import TYPE_CHECKING

from msadb.core.records import Cache
from msadb.workspace.interface.base import WorkspaceBase

if TYPE_CHECKING:
    from msadb.store.checking import Check


class MaintenanceMethods(WorkspaceBase):
    def check(self) -> "Check":
        """Read the whole store and look for damage. Others may use the store meanwhile.

        Returns
        -------
        Check
            `ok`, the `problems` with their remedies, and the numbers of records that were read.

        Examples
        --------
        >>> workspace.check().problems
        []
        """
        from msadb.workspace.operations.maintenance import check_store

        return self._backend.call(check_store)

    def cache(self) -> Cache:
        """Describe the cache of pairwise alignments, which all projects share.

        Returns
        -------
        Cache
            Its `pairs`, `bytes` and `limit_bytes`, and how many pairs all runs computed and reused.

        Examples
        --------
        >>> workspace.cache().pairs
        3
        """
        from msadb.workspace.operations.maintenance import describe_cache

        return self._backend.call(describe_cache)

    def prune_cache(self, most_bytes: int | None = None) -> Cache:
        """Delete the least recently used pairs from the cache. Stored runs are not affected.

        Parameters
        ----------
        most_bytes
            The size to shrink to; 0 empties the cache. By default the cache's limit.

        Returns
        -------
        Cache
            The cache afterwards.

        Examples
        --------
        >>> workspace.prune_cache(0).pairs
        0
        """
        from msadb.workspace.operations.maintenance import prune_cache

        return self._backend.call(prune_cache, most_bytes)

    def limit_cache(self, most_bytes: int) -> Cache:
        """Set the size to which the cache is pruned, now and after every run.

        Parameters
        ----------
        most_bytes
            The limit in bytes. A new store has 10 GB.

        Returns
        -------
        Cache
            The cache afterwards.

        Raises
        ------
        InputError
            If the limit is negative.

        Examples
        --------
        >>> workspace.limit_cache(500_000_000).limit_bytes
        500000000
        """
        from msadb.workspace.operations.maintenance import limit_cache

        return self._backend.call(limit_cache, most_bytes)
