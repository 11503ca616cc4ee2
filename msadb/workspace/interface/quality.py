"""The method of `Workspace` for finding the sequences that spoil a run."""

from msadb.core.monitor import Monitor, WarningMonitor
from msadb.core.records import Quality
from msadb.workspace.interface.base import RunLike, WorkspaceBase
from msadb.workspace.operations.quality import get_quality


class QualityMethods(WorkspaceBase):
    def quality(self, run: RunLike, *, monitor: Monitor | None = None) -> Quality:
        """Measure how well each row fits its alignment, and flag those that may spoil it.

        Parameters
        ----------
        run
            A run, its number, "PROJECT" or "PROJECT:LABEL".
        monitor
            Receives progress.

        Returns
        -------
        Quality
            Its `rows` each have a `name`, figures that docs/projects.md defines, and `flags`, of
            "unrelated", "reversed", "fragment", "duplicate" and "ambiguous".

        Raises
        ------
        InputError
            If there is no such run.

        Examples
        --------
        >>> _ = workspace.add("demo", {"copy": "MKVLWEEDQ"})
        >>> rows = workspace.quality(workspace.run("demo")).rows
        >>> [(row.name, row.flags) for row in rows if row.flags]
        [('copy', ['duplicate'])]
        """
        backend = self._backend.with_monitor(monitor or WarningMonitor())
        return backend.call(get_quality, self._run_id(run))
