"""Named sets of segment annotations. A set belongs to a project, and has segments per member."""

import json
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping

from sqlalchemy import Connection, bindparam, select

from msadb.core.cds import PART_PREFIX, Cds, genes_among, is_cds_part
from msadb.core.errors import InputError, NotFoundError
from msadb.core.options import suggestion
from msadb.core.records import AnnotationSet
from msadb.core.segment import Segment, Segments
from msadb.store.journal import watch
from msadb.store.parts import write_set
from msadb.store.projects import LONGEST_NAME
from msadb.store.schema import annotation_sets, annotations, members
from msadb.store.statements import chunks

_LISTED_TYPES = 20
_SETS = select(*annotation_sets.c["name", "id"]).filter_by(project_id=bindparam("project"))


def put_set(
    connection: Connection,
    project_id: int,
    name: str,
    segments: Mapping[int, Segments],
    only: list[int] | None = None,
) -> bool:
    """Replace a set's segments, given by member id. Returns whether the set existed.

    With `only`, members outside that list keep their segments. Call `record_change` afterwards.
    """
    if not name.strip() or len(name) > LONGEST_NAME or not name.isprintable():
        raise InputError(
            f"{name[:60]!r} cannot name a set of annotations. "
            f"Use 1 to {LONGEST_NAME} printable characters."
        )
    watch(connection, project_id, "annotations", name)
    texts = {member: _encoded(segments[member]) for member in segments}
    return write_set(connection, project_id, name, texts, only)


def remove_sets(connection: Connection, project_id: int, names: list[str] | None = None) -> None:
    """Delete the named sets, or all. Runs keep their copies. Call `record_change` afterwards."""
    sets = _find_sets(connection, project_id, names)
    for name in sets:
        watch(connection, project_id, "annotations", name)
    for chunk in chunks(list(sets.values())):
        connection.execute(annotation_sets.delete().where(annotation_sets.c.id.in_(chunk)))


def load_segments(
    connection: Connection,
    project_id: int,
    names: list[str] | None = None,
    without: Collection[str] = (),
) -> dict[int, Segments]:
    """The segments of the named sets, or of all, by member. Removed members are among them."""
    sets = _find_sets(connection, project_id, names)
    chosen = [set_id for name, set_id in sets.items() if name not in without]
    query = select(annotations.c.member_id, annotations.c.segments)
    found: dict[int, set[Segment]] = defaultdict(set)
    for chunk in chunks(chosen):
        for member, text in connection.execute(query.where(annotations.c.set_id.in_(chunk))):
            found[member].update(Segment(*f) for f in json.loads(text) if not is_cds_part(f[2]))
    return {member: tuple(sorted(segments)) for member, segments in found.items() if segments}


def load_genes(connection: Connection, project_id: int) -> dict[int, tuple[Cds, ...]]:
    """The genes in all of a project's sets, by member."""
    query = select(annotations.c.member_id, annotations.c.segments).join(annotation_sets)
    wanted = (
        annotation_sets.c.project_id == project_id,
        annotations.c.segments.contains(PART_PREFIX),
    )
    found: dict[int, list[Segment]] = defaultdict(list)
    for member, text in connection.execute(query.where(*wanted)):
        found[member] += (Segment(*fields) for fields in json.loads(text))
    return {member: genes_among(segments) for member, segments in found.items()}


def segments_of(connection: Connection, project_id: int, wanted: list[int]) -> list[Segments]:
    """The segments of each given member, from all of the project's sets."""
    found = load_segments(connection, project_id)
    return [found.get(member, ()) for member in wanted]


def annotated_members(connection: Connection, project_id: int) -> set[int]:
    """The current members that have segments in any set."""
    current = members.c.project_id == project_id, members.c.position.is_not(None)
    return set(connection.scalars(select(annotations.c.member_id).join(members).where(*current)))


def list_sets(connection: Connection, project_id: int) -> list[AnnotationSet]:
    """A project's sets by name, with what they say about its current members."""
    query = select(annotations.c.set_id, annotations.c.segments).join(members)
    current = members.c.project_id == project_id, members.c.position.is_not(None)
    annotated: Counter[int] = Counter()
    genes: Counter[int] = Counter()
    types: dict[int, Counter[str]] = defaultdict(Counter)
    for set_id, text in connection.execute(query.where(*current)):
        annotated[set_id] += 1
        fields = json.loads(text)
        types[set_id].update(kind for _, _, kind, _ in fields if not is_cds_part(kind))
        genes[set_id] += len(genes_among(Segment(*f) for f in fields if is_cds_part(f[2])))
    rows = connection.execute(select(annotation_sets).filter_by(project_id=project_id))
    return [
        AnnotationSet(
            name=row.name,
            sequences=annotated[row.id],
            segments=types[row.id].total(),
            types=dict(sorted(types[row.id].items(), key=lambda t: (-t[1], t[0]))[:_LISTED_TYPES]),
            updated=row.updated,
            genes=genes[row.id],
        )
        for row in sorted(rows, key=lambda row: row.name)
    ]


def _find_sets(connection: Connection, project_id: int, names: list[str] | None) -> dict[str, int]:
    known = {row.name: row.id for row in connection.execute(_SETS, {"project": project_id})}
    for name in names or []:
        if name not in known:
            raise NotFoundError(
                f"The project has no annotations named {name!r}.{suggestion(name, list(known))} "
                "`msadb annotations PROJECT` lists its sets."
            )
    return known if names is None else {name: known[name] for name in names}


def _encoded(segments: Segments) -> str:
    fields = [(segment.start, segment.end, segment.type, segment.weight) for segment in segments]
    return json.dumps(fields, separators=(",", ":"))
