"""Managing projects and their members."""

from msadb.core.errors import InputError
from msadb.core.records import Added, Member, Project
from msadb.core.sequence import NameIndex, Sequence
from msadb.core.units import listed
from msadb.store import members, projects
from msadb.store.annotations import annotated_members
from msadb.workspace.backend import LocalResources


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
    local: LocalResources, project: str, sequences: list[Sequence], replace: bool = False
) -> Added:
    """Add sequences to a project, which is made if need be."""
    with local.store.writing() as connection:
        row = projects.open_project(connection, project)
        annotated = annotated_members(connection, row.id) if replace else set()
        changes = members.put_members(
            connection, row.id, sequences, "replace" if replace else "add"
        )
        notices = changed_name_notices(changes, project)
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


def changed_name_notices(changes: members.MemberChanges, project: str) -> list[str]:
    """A notice about known names that arrived with other content."""
    if not changes.changed_names:
        return []
    return [
        f"The project {project!r} already holds {listed(changes.changed_names)} with other "
        "residues. Both versions are kept; `msadb add --replace` supersedes the old one."
    ]


def remove_members(
    local: LocalResources, project: str, names: list[str], member_ids: list[int] | None = None
) -> Project:
    """Remove members from a project, by name or by id. Earlier runs keep them."""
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
