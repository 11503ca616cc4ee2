"""Managing a project's sets of annotations."""

from msadb.core.annotation import AnnotationEntry
from msadb.core.errors import InputError
from msadb.core.records import Annotated, AnnotationSet, MemberSegments
from msadb.store import annotations, members, projects
from msadb.workspace.backend import LocalResources
from msadb.workspace.inputs.annotations import MatchedAnnotations


def annotate_project(
    local: LocalResources,
    project: str,
    sets: dict[str, list[AnnotationEntry]],
    update: bool = False,
) -> Annotated:
    """Keep sets of annotations, all or none, each in place of the set of its name.

    With `update`, members for which a set has no new segments keep their old ones.
    """
    if not sets:
        raise InputError("No annotations were given. Name a file of them.")
    with local.store.writing() as connection:
        row = projects.find_project(connection, project, lock=True)
        held = members.current_members(connection, row.id)
        if not held:
            raise InputError(f"The project {project!r} is empty. `msadb add` its sequences first.")
        bound, ids, replaced = MatchedAnnotations.of(sets, list(held.values())), list(held), []
        # The next `align` of its file would wipe an automatic project's annotations.
        projects.open_project(connection, project)
        for name, segments in bound.sets.items():
            own = {ids[position]: segments[position] for position in segments}
            if annotations.put_set(connection, row.id, name, own, list(own) if update else None):
                replaced.append(name)
        projects.record_change(connection, row.id)
        kept = [own for own in annotations.list_sets(connection, row.id) if own.name in sets]
    return Annotated(project=project, sets=kept, replaced=replaced, notices=bound.notices)


def list_annotation_sets(local: LocalResources, project: str) -> list[AnnotationSet]:
    """A project's sets of annotations, by name."""
    with local.store.reading() as connection:
        return annotations.list_sets(connection, projects.find_project(connection, project).id)


def remove_annotation_sets(
    local: LocalResources, project: str, names: list[str]
) -> list[AnnotationSet]:
    """Delete sets, and list those that are left. Earlier runs keep what they used."""
    with local.store.writing() as connection:
        row = projects.find_project(connection, project, lock=True)
        annotations.remove_sets(connection, row.id, names)
        projects.record_change(connection, row.id)
        return annotations.list_sets(connection, row.id)


def get_segments(
    local: LocalResources, project: str, name: str | None = None
) -> list[MemberSegments]:
    """Every member in project order, with its segments in one set or in all."""
    with local.store.reading() as connection:
        row = projects.find_project(connection, project)
        found = annotations.load_segments(connection, row.id, None if name is None else [name])
        return [
            MemberSegments(**own.model_dump(), segments=found.get(own.member, ()))
            for own in members.list_members(connection, row.id)
        ]
