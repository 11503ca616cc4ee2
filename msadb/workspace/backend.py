"""What stands behind a workspace: something that runs use cases, here or on a server.

A use case is a function in `workspace.cases` whose first argument is a `Site`. Its other
arguments and its result are typed content, never paths, so that they can travel over HTTP.
Each has a line in `routes`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Concatenate, ParamSpec, Protocol, TypeVar

from msadb.core.monitor import Monitor
from msadb.core.records import Run
from msadb.core.resources import Resources

if TYPE_CHECKING:
    from msadb.core.job import Job
    from msadb.jobs.execution import Prepared
    from msadb.store.database import Store

Arguments = ParamSpec("Arguments")
Reply = TypeVar("Reply")


@dataclass(frozen=True)
class Site:
    """Where a use case runs: beside the store, with that machine's resources."""

    store: "Store"
    resources: Resources
    monitor: Monitor


class Backend(Protocol):
    """Runs use cases, with the same results and errors wherever it does so."""

    def call(
        self,
        case: Callable[Concatenate[Site, Arguments], Reply],
        *arguments: Arguments.args,
        **keywords: Arguments.kwargs,
    ) -> Reply:
        """Run a use case."""

    def perform(
        self,
        monitor: Monitor | None,
        case: Callable[Concatenate[Site, Arguments], "Prepared"],
        *arguments: Arguments.args,
        **keywords: Arguments.kwargs,
    ) -> Run:
        """Run a use case that prepares a task, and see the task through."""

    def submit(
        self,
        case: Callable[Concatenate[Site, Arguments], "Prepared"],
        *arguments: Arguments.args,
        **keywords: Arguments.kwargs,
    ) -> "Job":
        """Run a use case that prepares a task, and leave the task to a worker."""

    def watched(self, monitor: Monitor) -> "Backend":
        """A view whose calls report their progress, as far as it is known here."""

    def resume_jobs(self) -> bool:
        """Start a worker if unfinished jobs have none, and tell whether one was started."""

    def close(self) -> None:
        """Let go of connections."""
