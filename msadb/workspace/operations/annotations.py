"""Managing a project's sets of annotations.

Which annotations a request uses:

- `align FILE`: only what `--annotations` gives in this call
- `align FILE -p PROJECT`: the project's sets, after `--annotations` has updated those of its files'
  names
- `run`, `extend`: all of the project's sets
- `refine RUN`: all of the project's sets; in an automatic project, the run's own
- any, with `--set use_annotations=false`: none

`annotate` makes an automatic project yours, as `add` does; align it with `run` from then on.
Methods other than `auto`, `consistency` and `segments` ignore annotations, and say so.
"""

from msadb.core.annotation import AnnotationEntry
from msadb.core.errors import InputError
from msadb.core.records import Annotated, AnnotationSet, MemberSegments
from msadb.store import annotations, members, projects
from msadb.store.database import Connection
from msadb.workspace.backend import LocalResources
from msadb.workspace.inputs.annotations import MatchedAnnotations


def annotate_project(
    local: LocalResources,
    project: str,
    sets: dict[str, list[AnnotationEntry]],
    update: bool = False,
) -> Annotated:
    """Store sets of annotations, all or none. Each replaces the set of the same name.

    With `update`, members for which a set has no new segments keep their old ones.
    """
    if not sets:
        raise InputError("No annotations were given. Name a file of them.")
    with local.store.writing() as connection:
        row = projects.find_project(connection, project, lock=True)
        current = members.current_members(connection, row.id)
        if not current:
            raise InputError(f"The project {project!r} is empty. `msadb add` its sequences first.")
        annotated = MatchedAnnotations.of(sets, list(current.values()))
        # This makes it a named project: the next `align` would wipe an automatic one's sets.
        projects.open_project(connection, project)
        replaced = store_sets(connection, row.id, annotated, list(current), update)
        kept = [found for found in annotations.list_sets(connection, row.id) if found.name in sets]
    return Annotated(project=project, sets=kept, replaced=replaced, notices=annotated.notices)


def store_sets(
    connection: Connection,
    project_id: int,
    matched: MatchedAnnotations,
    ids: list[int],
    update: bool,
) -> list[str]:
    """Store sets that were matched to these members, and return the names of those that existed."""
    replaced = []
    for name, segments in matched.sets.items():
        by_member = {ids[index]: found for index, found in segments.items()}
        only = list(by_member) if update else None
        if annotations.put_set(connection, project_id, name, by_member, only):
            replaced.append(name)
    projects.record_change(connection, project_id)
    return replaced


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
            MemberSegments(**member.model_dump(), segments=found.get(member.member, ()))
            for member in members.list_members(connection, row.id)
        ]
