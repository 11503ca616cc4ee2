"""The methods of `Workspace` for telling runs apart, and for deleting them."""

from msadb.core.records import Run
from msadb.workspace.interface.base import RunLike, WorkspaceBase
from msadb.workspace.operations import run_management


class RunManagementMethods(WorkspaceBase):
    def mark(
        self,
        run: RunLike,
        *,
        label: str | None = None,
        note: str | None = None,
        starred: bool | None = None,
    ) -> Run:
        """Label a run, write a note on it, or star it. What is not given stays as it is.

        Parameters
        ----------
        run
            A run, its number, "PROJECT" or "PROJECT:LABEL".
        label
            A name of up to 200 characters, by which "PROJECT:LABEL" finds it. "" removes it.
        note
            Any text. "" removes it.
        starred
            "PROJECT" means the newest starred run, and a starred run cannot be deleted.

        Returns
        -------
        Run
            The record as it is now.

        Raises
        ------
        InputError
            If there is no such run, or the label or the note is too long.

        Examples
        --------
        >>> _ = workspace.mark(1, label="figure 2", starred=True)
        >>> workspace.record("demo:figure 2").starred
        True
        """
        return self._backend.call(run_management.mark_run, self._run_id(run), label, note, starred)

    def delete_runs(self, *runs: RunLike) -> None:
        """Delete runs for good, and free their space. Runs that were built on them stay whole.

        Parameters
        ----------
        *runs
            Each is a run, its number, "PROJECT" or "PROJECT:LABEL".

        Raises
        ------
        InputError
            If one does not exist, is starred, or is needed by an unfinished job. Then none is
            deleted.

        Examples
        --------
        >>> workspace.delete_runs(1)
        >>> workspace.runs("demo")
        []
        """
        self._backend.call(run_management.delete_runs, [self._run_id(run) for run in runs])
