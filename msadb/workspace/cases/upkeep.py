"""The health of the store."""

from msadb.store import checking
from msadb.workspace.backend import Site


def check_store(site: Site) -> checking.Check:
    """Read the whole store, and list whatever is damaged."""
    return checking.check_store(site.store)
