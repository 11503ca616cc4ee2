"""What every part of `Workspace` shares: the backend, and the ways to name a run."""

from collections.abc import Iterable
from typing import Self

from msadb.core.naming import run_number
from msadb.core.records import Run
from msadb.workspace.backend import Backend
from msadb.workspace.operations.runs import find_run

RunLike = Run | int | str
Conditions = str | Iterable[str]


def as_conditions(where: Conditions | None) -> list[str] | None:
    """One condition or several as a list, or None for no condition."""
    return ([where] if isinstance(where, str) else list(where or ())) or None


class WorkspaceBase:
    def __init__(self, backend: Backend) -> None:
        self._backend = backend

    def _run_id(self, run: RunLike) -> int:
        """The number of a run given as its record, its number, `PROJECT` or `PROJECT:LABEL`."""
        if isinstance(run, str):
            return run_number(run) or self._backend.call(find_run, run).run
        return run.run if isinstance(run, Run) else run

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
