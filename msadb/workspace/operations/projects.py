"""Managing projects and their members."""

from msadb.core.alphabet import Alphabet
from msadb.core.annotation import AnnotationEntry
from msadb.core.detection import detect_alphabet
from msadb.core.errors import InputError
from msadb.core.records import Added, Member, Project
from msadb.core.sequence import NameIndex, Sequence
from msadb.core.units import listed
from msadb.store import members, projects
from msadb.store.annotations import annotated_members
from msadb.store.database import Connection
from msadb.workspace.backend import LocalResources
from msadb.workspace.inputs.annotations import EntrySets, MatchedAnnotations
from msadb.workspace.operations.annotations import store_sets
from msadb.workspace.operations.metadata import chosen_members, keep_brought_metadata

_LONGEST_BASE_LIKE_PEPTIDE = 8


def list_projects(
    local: LocalResources, offset: int = 0, limit: int | None = None
) -> list[Project]:
    """Projects, the most recently used first."""
    with local.store.reading() as connection:
        return projects.list_projects(connection, None, offset, limit)


def get_project(local: LocalResources, project: str) -> Project:
    """One project."""
    with local.store.reading() as connection:
        return projects.list_projects(connection, project)[0]


def create_project(local: LocalResources, project: str) -> Project:
    """Make an empty project."""
    with local.store.writing() as connection:
        projects.create_project(connection, project)
        return projects.list_projects(connection, project)[0]


def rename_project(local: LocalResources, project: str, new_name: str) -> Project:
    """Rename a project."""
    with local.store.writing() as connection:
        projects.rename_project(connection, project, new_name)
        return projects.list_projects(connection, new_name)[0]


def delete_project(local: LocalResources, project: str) -> None:
    """Delete a project with its members and runs. Its pairs stay in the cache."""
    with local.store.writing() as connection:
        projects.delete_project(connection, project)


def add_members(
    local: LocalResources,
    project: str,
    sequences: list[Sequence],
    replace: bool = False,
    annotations: dict[str, list[AnnotationEntry]] | None = None,
    metadata: dict[str, list[str]] | None = None,
) -> Added:
    """Add sequences to a project, which is made if need be.

    `annotations` and `metadata` are what their files brought along, the latter as a text for each
    sequence by field.
    """
    with local.store.writing() as connection:
        row = projects.open_project(connection, project)
        notices = _alphabet_notices(members.first_members(connection, row.id), sequences, project)
        annotated = annotated_members(connection, row.id) if replace else set()
        changes = members.put_members(
            connection, row.id, sequences, "replace" if replace else "add", local.monitor
        )
        notices += changed_name_notices(changes, project)
        keep_brought_metadata(connection, row.id, changes.members, sequences, metadata)
        if annotations:
            notices += _keep_annotations(connection, row.id, annotations)
        if annotated and (lost := annotated - annotated_members(connection, row.id)):
            names = [member.name for member in members.load_members(connection, sorted(lost))]
            notices.append(
                f"The annotations of {listed(names)} were for the old residues. "
                "`msadb annotate --update` takes new ones."
            )
    return Added(
        project=project,
        added=changes.added,
        unchanged=len(sequences) - changes.added - changes.replaced,
        replaced=changes.replaced,
        sequences=row.size + changes.added,
        notices=notices,
    )


def _keep_annotations(connection: Connection, project_id: int, sets: EntrySets) -> list[str]:
    current = members.current_members(connection, project_id)
    try:
        matched = MatchedAnnotations.of(sets, list(current.values()))
    except InputError as error:
        return [f"The files' own annotations were left out. {error}"]
    store_sets(connection, project_id, matched, list(current), update=True)
    return [f"Added the annotations of {listed(list(sets))}."]


def _alphabet_notices(held: list[Sequence], given: list[Sequence], project: str) -> list[str]:
    """A notice if proteins join nucleotides, or the reverse."""
    try:
        kinds = [detect_alphabet(part) for part in (held, given) if any(map(len, part))]
    except InputError:
        return [
            f"The project {project!r} now holds both proteins and nucleotide sequences, which "
            "cannot be aligned together. `msadb undo` takes this addition back."
        ]
    if len(set(kinds)) < 2:
        return []
    nucleotides = held if kinds[0] is Alphabet.NUCLEOTIDE else given
    if max(map(len, nucleotides)) < _LONGEST_BASE_LIKE_PEPTIDE:
        return []
    return [
        f"The project {project!r} holds {kinds[0]} sequences, and these are {kinds[1]} sequences. "
        "If this was the wrong file, `msadb undo` takes it back."
    ]


def changed_name_notices(changes: members.MemberChanges, project: str) -> list[str]:
    """A notice about known names that arrived with other content."""
    if not changes.changed_names:
        return []
    return [
        f"The project {project!r} already holds {listed(changes.changed_names)} with other "
        "residues. Both versions are kept; `msadb add --replace` supersedes the old one."
    ]


def remove_members(
    local: LocalResources,
    project: str,
    names: list[str],
    member_ids: list[int] | None = None,
    where: list[str] | None = None,
) -> Project:
    """Remove members from a project, by name, by id or by conditions. Earlier runs keep them."""
    with local.store.writing() as connection:
        row = projects.find_project(connection, project, lock=True)
        current = members.list_members(connection, row.id)
        index = NameIndex(member.name for member in current)
        for name in names:
            if len(found := index.matches(name)) > 1:
                choices = ", ".join(str(current[position].member) for position in found[:10])
                raise InputError(
                    f"{name!r} matches {len(found)} members of {project!r}. "
                    f"Give a whole header, or choose with --member among {choices}."
                )
        unknown = set(member_ids or []) - {member.member for member in current}
        if unknown:
            raise InputError(
                f"The project {project!r} has no member {min(unknown)}. "
                "`msadb sequences` lists the members."
            )
        removed = [current[index.find(name)].member for name in names] + (member_ids or [])
        removed += chosen_members(connection, row.id, where) if where else []
        members.remove_members(connection, row.id, removed)
        return projects.list_projects(connection, project)[0]


def list_members(
    local: LocalResources, project: str, search: str = "", offset: int = 0, limit: int | None = None
) -> list[Member]:
    """A project's members; with `search`, those whose header holds that text."""
    with local.store.reading() as connection:
        row = projects.find_project(connection, project)
        return members.list_members(connection, row.id, search, offset, limit)


def get_sequences(local: LocalResources, project: str) -> list[Sequence]:
    """A project's sequences, as they were given."""
    with local.store.reading() as connection:
        row = projects.find_project(connection, project)
        return list(members.current_members(connection, row.id).values())
