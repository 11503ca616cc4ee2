"""The backend that opens a store in this process."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Concatenate

from msadb.core.monitor import Monitor
from msadb.core.records import Run
from msadb.core.resources import Resources
from msadb.store.database import Store
from msadb.workspace.backend import Arguments, Reply, Site

if TYPE_CHECKING:
    from msadb.jobs.execution import Prepared


class LocalBackend:
    """A `Backend` on SQLite or PostgreSQL. Threads may share it."""

    def __init__(self, target: str | Path, resources: Resources) -> None:
        self.site = Site(Store(target), resources, Monitor())

    def call(
        self,
        case: Callable[Concatenate[Site, Arguments], Reply],
        *arguments: Arguments.args,
        **keywords: Arguments.kwargs,
    ) -> Reply:
        """See `Backend`."""
        return case(self.site, *arguments, **keywords)

    def perform(
        self,
        monitor: Monitor | None,
        case: Callable[Concatenate[Site, Arguments], "Prepared"],
        *arguments: Arguments.args,
        **keywords: Arguments.kwargs,
    ) -> Run:
        """See `Backend`."""
        from msadb.jobs.execution import execute

        site = replace(self.site, monitor=monitor or Monitor())
        run = execute(site.store, case(site, *arguments, **keywords), site.resources, site.monitor)
        for notice in run.notices:
            site.monitor.notice(notice)
        return run

    def close(self) -> None:
        """See `Backend`."""
        self.site.store.close()
