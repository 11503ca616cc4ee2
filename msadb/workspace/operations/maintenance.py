"""The health of the store."""

from msadb.store import checking
from msadb.workspace.backend import LocalResources


def check_store(local: LocalResources) -> checking.Check:
    """Read the whole store, and list whatever is damaged."""
    return checking.check_store(local.store)
