"""The methods of `Workspace` for a project's history."""

from msadb.core.records import Change
from msadb.workspace.interface.base import WorkspaceBase
from msadb.workspace.operations import history


class HistoryMethods(WorkspaceBase):
    def history(self, project: str, *, offset: int = 0, limit: int | None = None) -> list[Change]:
        """List what changed in a project, the newest first.

        Parameters
        ----------
        project
            The project's name.
        offset, limit
            Skip this many, and list at most this many. By default all are listed.

        Returns
        -------
        list of Change
            Each has its time `created`, its `user`, `kind` and `summary`, and whether it was
            `undone`.

        Raises
        ------
        InputError
            If there is no such project.

        Examples
        --------
        >>> _ = workspace.remove("demo", "b")
        >>> workspace.history("demo")[0].summary
        'Removed 1 sequence (b).'
        """
        return self._backend.call(history.list_changes, project, offset, limit)

    def undo(self, project: str) -> Change:
        """Take back the last change of a project's sequences, annotations or metadata.

        Each further call goes one change further back. Runs stay as they are.

        Parameters
        ----------
        project
            The project's name.

        Returns
        -------
        Change
            The change that was taken back.

        Raises
        ------
        InputError
            If there is no such project, or no change is left.

        Examples
        --------
        >>> _ = workspace.add("demo", {"wrong": "MSTNPKPQRK"})
        >>> workspace.undo("demo").summary, workspace.project("demo").sequences
        ('Added 1 sequence (wrong).', 3)
        """
        return self._backend.call(history.undo_change, project)
