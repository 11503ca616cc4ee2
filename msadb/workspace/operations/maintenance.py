"""Checking the store, and managing the size of its pair cache."""

from msadb.core.errors import InputError
from msadb.core.records import Cache
from msadb.store import checking, pairs
from msadb.workspace.backend import LocalResources


def check_store(local: LocalResources) -> checking.Check:
    """Read the whole store, and list whatever is damaged."""
    return checking.check_store(local.store)


def describe_cache(local: LocalResources) -> Cache:
    """What the cache holds."""
    with local.store.reading() as connection:
        return pairs.describe_cache(connection)


def prune_cache(local: LocalResources, most_bytes: int | None = None) -> Cache:
    """Evict the pairs used longest ago, down to a size or to the cap. Runs are not affected."""
    with local.store.writing() as connection:
        pairs.evict(connection, most_bytes)
        return pairs.describe_cache(connection)


def limit_cache(local: LocalResources, most_bytes: int) -> Cache:
    """Set the cap that the cache is pruned to after every run."""
    if not 0 <= most_bytes < 2**62:
        raise InputError("The cache's cap must be a size, such as 500M or 20G.")
    with local.store.writing() as connection:
        pairs.set_cache_limit(connection, most_bytes)
    return prune_cache(local)
