"""What every part of `Workspace` shares: the backend, and the ways to name a run."""

from typing import Self

from msadb.core.records import Run
from msadb.workspace.backend import Backend

RunLike = Run | int


def run_id(run: RunLike) -> int:
    """The id of a run given as its record or its id."""
    return run.run if isinstance(run, Run) else run


class WorkspaceBase:
    def __init__(self, backend: Backend) -> None:
        self._backend = backend

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """Close the connections. A `with` block does this when it ends.

        Examples
        --------
        >>> workspace.close()
        """
        self._backend.close()
