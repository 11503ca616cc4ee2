"""The backend that opens a store in this process."""

from collections.abc import Callable
from copy import copy
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Concatenate, Self

from msadb.core.monitor import Monitor
from msadb.core.records import Run
from msadb.core.resources import Resources
from msadb.store.database import Store
from msadb.workspace.backend import Arguments, LocalResources, Reply

if TYPE_CHECKING:
    from msadb.core.job import Job
    from msadb.jobs.cluster import Cluster
    from msadb.jobs.execution import Prepared


class LocalBackend:
    """A `Backend` on SQLite or PostgreSQL. Threads may share it."""

    def __init__(
        self, target: str | Path, resources: Resources, cluster: "Cluster | None" = None
    ) -> None:
        self.local, self.cluster = LocalResources(Store(target), resources, Monitor()), cluster

    def call(
        self,
        operation: Callable[Concatenate[LocalResources, Arguments], Reply],
        *arguments: Arguments.args,
        **keywords: Arguments.kwargs,
    ) -> Reply:
        """See `Backend`."""
        return operation(self.local, *arguments, **keywords)

    def run(
        self,
        monitor: Monitor | None,
        operation: Callable[Concatenate[LocalResources, Arguments], "Prepared"],
        *arguments: Arguments.args,
        **keywords: Arguments.kwargs,
    ) -> Run:
        """See `Backend`."""
        from msadb.jobs.execution import execute

        local = replace(self.local, monitor=monitor or Monitor())
        prepared, cluster = operation(local, *arguments, **keywords), self.cluster
        runner = cluster.execute if cluster and cluster.whole_families else None
        run = execute(
            local.store,
            prepared,
            local.resources,
            local.monitor,
            cluster,
            runner,
            fresh=local.fresh,
        )
        for notice in run.notices:
            local.monitor.notice(notice)
        return run

    def submit(
        self,
        operation: Callable[Concatenate[LocalResources, Arguments], "Prepared"],
        *arguments: Arguments.args,
        **keywords: Arguments.kwargs,
    ) -> "Job":
        """See `Backend`."""
        from msadb.core.monitor import NoticeCollector
        from msadb.jobs.submission import submit

        monitor = NoticeCollector()
        prepared = operation(replace(self.local, monitor=monitor), *arguments, **keywords)
        job = submit(self.local.store, prepared, monitor.notices)
        if job.stalled and self.resume_jobs():
            return job.model_copy(update={"stalled": False})
        return job

    def with_monitor(self, monitor: Monitor) -> Self:
        """See `Backend`."""
        view = copy(self)
        view.local = replace(self.local, monitor=monitor)
        return view

    def resume_jobs(self) -> bool:
        """See `Backend`."""
        from msadb.jobs.launch import ensure_worker

        scheduler = self.cluster.address if self.cluster else None
        return ensure_worker(self.local.store, self.local.resources, scheduler)

    def close(self) -> None:
        """See `Backend`."""
        if self.cluster:
            self.cluster.close()
        self.local.store.close()
