"""The methods of `Workspace` for metadata."""

from typing import Any

from msadb.core.monitor import WarningMonitor
from msadb.core.records import MetadataUpdate
from msadb.workspace.inputs.metadata import MetadataLike, as_tables
from msadb.workspace.interface.base import Conditions, WorkspaceBase, as_conditions
from msadb.workspace.operations import metadata


class MetadataMethods(WorkspaceBase):
    def set_metadata(
        self, project: str, table: MetadataLike, *, encoding: str | None = None
    ) -> MetadataUpdate:
        """Store facts about a project's sequences, such as host or date, for `where` to choose by.

        Rows are matched by header or first word. Fields and sequences that the table does not
        name keep their values, and an empty cell clears one.

        Parameters
        ----------
        project
            The project's name.
        table
            The path of a CSV, TSV or Excel file with a row of titles, a mapping from sequence
            names to mappings of fields, or a list of mappings in which one field is the name.
        encoding
            The file's encoding, such as "gbk". By default it is detected.

        Returns
        -------
        MetadataUpdate
            The `fields`, the number of members `matched`, the names of the `unmatched_rows` and
            `unmatched_members`, and any `notices`.

        Raises
        ------
        InputError
            If the project is missing or empty, the file cannot be read, or no row matches.

        Examples
        --------
        >>> update = workspace.set_metadata("demo", {"a": {"host": "bat"}, "z": {"host": "cat"}})
        >>> update.matched, update.unmatched_rows, update.unmatched_members
        (1, ['z'], ['b', 'c'])
        """
        tables = as_tables(table, WarningMonitor(), encoding)
        return self._backend.call(metadata.set_metadata, project, tables)

    def metadata(self, project: str, *, where: Conditions = ()) -> list[dict[str, Any]]:
        """Get a project's metadata, in a form that `pandas.DataFrame` takes.

        Parameters
        ----------
        project
            The project's name.
        where
            Only the sequences that meet this condition or these, such as "date<2024-06".

        Returns
        -------
        list of dict
            For each sequence its `name`, its `length` and the text of every field, which is empty
            where it has no value.

        Raises
        ------
        InputError
            If there is no such project, or a condition is invalid.

        Examples
        --------
        >>> _ = workspace.set_metadata("demo", {"a": {"host": "bat"}, "b": {"host": "cat"}})
        >>> workspace.metadata("demo", where="host=bat")
        [{'name': 'a', 'length': 10, 'host': 'bat'}]
        """
        found = self._backend.call(metadata.get_member_columns, project, as_conditions(where))
        for notice in found.notices:
            WarningMonitor().notice(notice)
        columns = {"name": found.names, "length": found.lengths, **found.fields}
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
