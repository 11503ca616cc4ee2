"""The methods of `Workspace` for annotations."""

import os
from pathlib import Path

from msadb.core.errors import InputError
from msadb.core.monitor import Monitor, WarningMonitor
from msadb.core.records import Annotated, AnnotationSet, MemberSegments
from msadb.workspace.inputs.annotations import AnnotationsLike, as_entry_sets
from msadb.workspace.interface.base import RunLike, WorkspaceBase
from msadb.workspace.operations import annotations, runs


class AnnotationMethods(WorkspaceBase):
    def annotate(
        self,
        project: str,
        given: AnnotationsLike,
        *,
        name: str | None = None,
        update: bool = False,
        format: str | None = None,
        encoding: str | None = None,
        monitor: Monitor | None = None,
    ) -> Annotated:
        """Store annotations, such as helices or domains, that guide a project's later alignments.

        Annotations are kept in named sets. A new set replaces an older one of the same name.

        Parameters
        ----------
        project
            The project's name.
        given
            A file's path, several paths, or a mapping from sequence names to tuples `(start, end,
            type)` or `(start, end, type, weight)`. Tuples count as Python slices do.
        name
            The name of one set for all of them. By default each file is a set under its file name.
        update
            If true, sequences that get no new segments keep the ones that they have in the set.
        format
            The files' format. By default it is detected.
        encoding
            Their encoding, such as "gbk". By default it is detected.
        monitor
            Receives progress and notices. By default notices are issued as warnings.

        Returns
        -------
        Annotated
            The `sets` as they are now, the names of those that were `replaced`, and `notices`.

        Raises
        ------
        InputError
            If the project is missing or empty, a file cannot be read, or no annotation matches a
            sequence.

        Examples
        --------
        >>> workspace.annotate("demo", {"a": [(2, 8, "helix")]}).sets[0].types
        {'helix': 1}
        """
        sets = as_entry_sets(given, monitor or WarningMonitor(), name, format, encoding)
        return self._backend.call(annotations.annotate_project, project, sets, update)

    def annotation_sets(self, project: str) -> list[AnnotationSet]:
        """List a project's sets of annotations, sorted by name.

        Parameters
        ----------
        project
            The project's name.

        Returns
        -------
        list of AnnotationSet
            Each has its `name`, and counts of `sequences`, `segments` and `types`.

        Raises
        ------
        InputError
            If there is no such project.

        Examples
        --------
        >>> _ = workspace.annotate("demo", {"a": [(2, 8, "helix")]}, name="structure")
        >>> [found.name for found in workspace.annotation_sets("demo")]
        ['structure']
        """
        return self._backend.call(annotations.list_annotation_sets, project)

    def remove_annotations(self, project: str, *names: str) -> list[AnnotationSet]:
        """Delete sets of annotations. Earlier runs keep the annotations that they used.

        Parameters
        ----------
        project
            The project's name.
        *names
            The sets to delete.

        Returns
        -------
        list of AnnotationSet
            The sets that are left.

        Raises
        ------
        InputError
            If there is no such project or set. Then nothing is deleted.

        Examples
        --------
        >>> _ = workspace.annotate("demo", {"a": [(2, 8, "helix")]}, name="structure")
        >>> workspace.remove_annotations("demo", "structure")
        []
        """
        return self._backend.call(annotations.remove_annotation_sets, project, list(names))

    def segments(self, project: str, *, name: str | None = None) -> list[MemberSegments]:
        """Get the annotations of each sequence of a project. A run's are in `Alignment.segments`.

        Parameters
        ----------
        project
            The project's name.
        name
            One set of annotations. By default all sets are combined.

        Returns
        -------
        list of MemberSegments
            Every member in the project's order, with its `segments`, if any.

        Raises
        ------
        InputError
            If there is no such project or set.

        Examples
        --------
        >>> _ = workspace.annotate("demo", {"a": [(2, 8, "helix")]})
        >>> (helix,) = workspace.segments("demo")[0].segments
        >>> helix.start, helix.end, helix.type
        (2, 8, 'helix')
        """
        return self._backend.call(annotations.get_segments, project, name)

    def export_annotations(
        self,
        source: str | RunLike,
        path: str | os.PathLike[str],
        *,
        name: str | None = None,
        in_columns: bool = False,
        format: str | None = None,
        monitor: Monitor | None = None,
    ) -> None:
        """Write a project's annotations, or those that a run used, as GFF3, BED or a table.

        Parameters
        ----------
        source
            A project's name, or a run or its number.
        path
            The file to write.
        name
            For a project, write only this set.
        in_columns
            For a run, count positions in columns of the alignment instead of residues.
        format
            The file's format. By default its extension decides.
        monitor
            Receives progress and notices. By default notices are issued as warnings.

        Raises
        ------
        InputError
            If the source does not exist, the run used no annotations, or `name` or `in_columns`
            does not apply to this kind of source.

        Examples
        --------
        >>> _ = workspace.annotate("demo", {"a": [(2, 8, "helix")]})
        >>> workspace.export_annotations("demo", "demo.bed")
        >>> from pathlib import Path
        >>> Path("demo.bed").read_text().split()[:4]
        ['a', '2', '8', 'helix']
        """
        from msadb.workspace.export import export_members, export_rows

        if in_columns if isinstance(source, str) else name is not None:
            raise InputError("Only a project has named sets, and only a run has columns.")
        if isinstance(source, str):
            notices = export_members(self.segments(source, name=name), Path(path), format)
        else:
            alignment = self._backend.call(runs.get_alignment, self._run_id(source))
            notices = export_rows(alignment, self._run_id(source), in_columns, Path(path), format)
        for notice in notices:
            (monitor or WarningMonitor()).notice(notice)
