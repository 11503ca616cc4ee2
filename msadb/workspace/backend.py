"""The backend of a workspace, which runs operations in this process or on a server.

An operation is a function in `workspace.operations` whose first argument is a `LocalResources`.
Its other arguments and its result are typed values, never paths, so that they can be sent over
HTTP. Each operation has a line in `http.routes`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Concatenate, ParamSpec, Protocol, TypeVar

from msadb.core.monitor import Monitor
from msadb.core.records import Run
from msadb.core.resources import Resources

if TYPE_CHECKING:
    from msadb.core.alignment import Alignment
    from msadb.core.job import Job
    from msadb.jobs.execution import Prepared
    from msadb.store.database import Store

Arguments = ParamSpec("Arguments")
Reply = TypeVar("Reply")


@dataclass(frozen=True)
class LocalResources:
    """What an operation works with: the open store, and the threads and memory of its machine.

    Unless `fresh` is None, each new run's alignment waits in it until it is first asked for.
    """

    store: "Store"
    resources: Resources
    monitor: Monitor
    fresh: "dict[int, Alignment] | None" = None


class Backend(Protocol):
    """Runs operations, with the same results and errors wherever it does so."""

    def call(
        self,
        operation: Callable[Concatenate[LocalResources, Arguments], Reply],
        *arguments: Arguments.args,
        **keywords: Arguments.kwargs,
    ) -> Reply:
        """Run an operation."""

    def run(
        self,
        monitor: Monitor | None,
        operation: Callable[Concatenate[LocalResources, Arguments], "Prepared"],
        *arguments: Arguments.args,
        **keywords: Arguments.kwargs,
    ) -> Run:
        """Run an operation that prepares a task, execute the task, and return its run."""

    def submit(
        self,
        operation: Callable[Concatenate[LocalResources, Arguments], "Prepared"],
        *arguments: Arguments.args,
        **keywords: Arguments.kwargs,
    ) -> "Job":
        """Run an operation that prepares a task, and leave the task to a worker."""

    def with_monitor(self, monitor: Monitor) -> "Backend":
        """A copy of this backend whose calls report their progress to the monitor."""

    def resume_jobs(self) -> bool:
        """Start a worker if unfinished jobs have none, and tell whether one was started."""

    def close(self) -> None:
        """Close the connections."""
