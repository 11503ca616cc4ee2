"""The methods of `Workspace` for projects and their sequences."""

from msadb.core.monitor import WarningMonitor
from msadb.core.records import Added, Member, Project
from msadb.core.sequence import Sequence
from msadb.workspace.inputs.annotations import embedded_sets
from msadb.workspace.inputs.sequences import SequencesLike, as_sequences
from msadb.workspace.interface.base import Conditions, WorkspaceBase, as_conditions
from msadb.workspace.operations import projects
from msadb.workspace.operations.metadata import get_member_columns, get_subset


class ProjectMethods(WorkspaceBase):
    def projects(self, *, offset: int = 0, limit: int | None = None) -> list[Project]:
        """List the projects, the most recently used first.

        Parameters
        ----------
        offset, limit
            Skip this many, and list at most this many. By default all are listed.

        Returns
        -------
        list of Project
            Each has `name`, `automatic`, `sequences`, `runs`, `created` and `updated`.

        Raises
        ------
        InputError
            If `offset` or `limit` is negative.

        Examples
        --------
        >>> [project.name for project in workspace.projects()]
        ['demo']
        """
        return self._backend.call(projects.list_projects, offset, limit)

    def project(self, project: str) -> Project:
        """Describe one project.

        Parameters
        ----------
        project
            The project's name.

        Returns
        -------
        Project
            Its name, and the numbers of its sequences and runs.

        Raises
        ------
        InputError
            If there is no such project.

        Examples
        --------
        >>> workspace.project("demo").sequences
        3
        """
        return self._backend.call(projects.get_project, project)

    def create_project(self, project: str) -> Project:
        """Create an empty project. `add` and `align` also create one when needed.

        Parameters
        ----------
        project
            A name of 1 to 200 printable characters.

        Returns
        -------
        Project
            The new project.

        Raises
        ------
        InputError
            If the name is invalid or taken.

        Examples
        --------
        >>> workspace.create_project("kinases").sequences
        0
        """
        return self._backend.call(projects.create_project, project)

    def rename_project(self, project: str, new_name: str) -> Project:
        """Rename a project. Its runs and jobs go with it.

        Parameters
        ----------
        project
            The project's name.
        new_name
            A name of 1 to 200 printable characters.

        Returns
        -------
        Project
            The project under its new name.

        Raises
        ------
        InputError
            If there is no such project, or the new name is invalid or taken.

        Examples
        --------
        >>> workspace.rename_project("demo", "globins").name
        'globins'
        """
        return self._backend.call(projects.rename_project, project, new_name)

    def delete_project(self, project: str) -> None:
        """Delete a project with its sequences, annotations and runs. Its pairs stay in the cache.

        Parameters
        ----------
        project
            The project's name.

        Raises
        ------
        InputError
            If there is no such project.

        Examples
        --------
        >>> workspace.delete_project("demo")
        >>> workspace.projects()
        []
        """
        self._backend.call(projects.delete_project, project)

    def add(self, project: str, sequences: SequencesLike, *, replace: bool = False) -> Added:
        """Add sequences to a project, which is created if needed.

        A sequence that the project already has, with the same header and residues, is not added
        again. What its file or header says about it, such as the organism, is kept as metadata.

        Parameters
        ----------
        project
            The project's name.
        sequences
            A file's path, a mapping from names to residues, or an iterable of strings, `(name,
            residues)` pairs or Biopython records.
        replace
            If true, a changed sequence replaces the member with its header. Otherwise both are
            kept.

        Returns
        -------
        Added
            The numbers of sequences `added`, `unchanged` and `replaced`, and any `notices`.

        Raises
        ------
        InputError
            If the sequences cannot be read. Then none of them is added.

        Examples
        --------
        >>> added = workspace.add("demo", {"a": "MKVLAWEEDQ", "d": "MKVAWEEDQ"})
        >>> added.added, added.unchanged, added.sequences
        (1, 1, 4)
        """
        given = as_sequences(sequences, WarningMonitor())
        sets = embedded_sets(given) or None
        return self._backend.call(
            projects.add_members, project, given, replace, sets, given.metadata
        )

    def remove(self, project: str, *members: str | int, where: Conditions = ()) -> Project:
        """Remove sequences from a project. Earlier runs keep them.

        Parameters
        ----------
        project
            The project's name.
        *members
            Each is a header, the first word of a header, or an id as listed by `members`.
        where
            Also remove those that meet this condition or all of these, such as "length<200".

        Returns
        -------
        Project
            The project after the removal.

        Raises
        ------
        InputError
            If there is no such project, a name matches no member or several, or none meets
            the conditions.

        Examples
        --------
        >>> workspace.remove("demo", "b", "c").sequences
        1
        """
        names = [member for member in members if isinstance(member, str)]
        ids = [member for member in members if not isinstance(member, str)]
        return self._backend.call(
            projects.remove_members, project, names, ids, as_conditions(where)
        )

    def members(
        self,
        project: str,
        *,
        search: str = "",
        where: Conditions = (),
        offset: int = 0,
        limit: int | None = None,
    ) -> list[Member]:
        """List the ids, headers and lengths of a project's sequences, in the project's order.

        Parameters
        ----------
        project
            The project's name.
        search
            List only members whose header contains this text, ignoring the case of ASCII letters.
        where
            Only the sequences that meet this condition or these, such as "host=human".
        offset, limit
            Skip this many, and list at most this many. By default all are listed.

        Returns
        -------
        list of Member
            Each has `member` (its id), `name` and `length`.

        Raises
        ------
        InputError
            If there is no such project.

        Examples
        --------
        >>> [(member.name, member.length) for member in workspace.members("demo", limit=2)]
        [('a', 10), ('b', 9)]
        """
        if not (conditions := as_conditions(where)):
            return self._backend.call(projects.list_members, project, search, offset, limit)
        found = self._backend.call(
            get_member_columns, project, conditions, search, False, start=offset, count=limit
        )
        rows = zip(found.members, found.names, found.lengths, strict=True)
        return [Member(member=member, name=name, length=length) for member, name, length in rows]

    def sequences(self, project: str, *, where: Conditions = ()) -> list[Sequence]:
        """Get a project's sequences, with the headers and the case in which they were added.

        Parameters
        ----------
        project
            The project's name.
        where
            Only the sequences that meet this condition or these, such as "host=human".

        Returns
        -------
        list of Sequence
            In the project's order.

        Raises
        ------
        InputError
            If there is no such project.

        Examples
        --------
        >>> workspace.sequences("demo")[1].residues
        'MKVLWEEDQ'
        """
        if conditions := as_conditions(where):
            return self._backend.call(get_subset, project, conditions)
        return self._backend.call(projects.get_sequences, project)
