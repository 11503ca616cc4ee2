"""The parts of a project that `undo` restores, each read and written as a value per member.

They are the members' positions, each set of annotations, and each field of metadata. Reading a
set or a field that does not exist gives None.
"""

import json
from collections.abc import Mapping
from typing import Any, Literal

import numpy as np
from sqlalchemy import Connection, Text, bindparam, cast, func, select

from msadb.core.arrays import Array
from msadb.core.family import digest
from msadb.store import blobs
from msadb.store.schema import annotation_sets, annotations, members, metadata_fields, now
from msadb.store.statements import chunks, insert_one, insert_rows

Kind = Literal["members", "annotations", "metadata"]

# As two texts, which takes a quarter of the time that a row for each member does.
_POSITIONS = select(
    *(func.aggregate_strings(cast(column, Text), " ") for column in members.c["id", "position"])
).where(members.c.project_id == bindparam("project"), members.c.position.is_not(None))
_FIELD_NAMES = (
    select(metadata_fields.c.name)
    .filter_by(project_id=bindparam("project"))
    .order_by(metadata_fields.c.position)
)


def read_part(
    connection: Connection, project_id: int, kind: Kind, name: str
) -> dict[int, Any] | None:
    """A part's values by member id."""
    if kind == "metadata":
        return read_field(connection, project_id, name)
    if kind == "members":
        ids, positions = read_positions(connection, project_id)
        return dict(zip(ids.tolist(), positions.tolist(), strict=True))
    if (set_id := find_set(connection, project_id, name)) is None:
        return None
    query = select(*annotations.c["member_id", "segments"]).filter_by(set_id=set_id)
    return dict(map(tuple, connection.execute(query).all()))


def read_positions(connection: Connection, project_id: int) -> tuple[Array, Array]:
    """The current members and their positions, in the project's order."""
    texts = connection.execute(_POSITIONS, {"project": project_id}).one()
    ids, positions = (np.fromstring(text or "", np.int64, sep=" ") for text in texts)
    order = np.argsort(positions, kind="stable")
    return ids[order], positions[order]


def set_positions(connection: Connection, positions: Mapping[int, int | None]) -> None:
    """Move members. One without a position is removed."""
    if positions:
        change = members.update().filter_by(id=bindparam("member")).values(position=bindparam("to"))
        rows = [{"member": member, "to": to} for member, to in positions.items()]
        connection.execute(change, rows)


def find_set(connection: Connection, project_id: int, name: str) -> int | None:
    """The id of a set of annotations."""
    named = {"project_id": project_id, "name": name}
    return connection.scalar(select(annotation_sets.c.id).filter_by(**named))


def write_set(
    connection: Connection,
    project_id: int,
    name: str,
    texts: Mapping[int, str],
    only: list[int] | None = None,
) -> bool:
    """Replace a set's encoded segments, or those of `only` these members. Tells if it existed."""
    found = set_id = find_set(connection, project_id, name)
    if set_id is None:
        new = {"project_id": project_id, "name": name, "updated": now()}
        set_id = insert_one(connection, annotation_sets.insert(), new)
    else:
        connection.execute(annotation_sets.update().filter_by(id=set_id).values(updated=now()))
        earlier = annotations.delete().filter_by(set_id=set_id)
        if only is None:
            connection.execute(earlier)
        for chunk in chunks(only or []):
            connection.execute(earlier.where(annotations.c.member_id.in_(chunk)))
    rows = [(set_id, member, digest(text.encode()), text) for member, text in texts.items()]
    insert_rows(connection, annotations, ("set_id", "member_id", "digest", "segments"), rows)
    return found is not None


def field_names(connection: Connection, project_id: int) -> list[str]:
    """The fields of metadata, in the order of their arrival."""
    return list(connection.scalars(_FIELD_NAMES, {"project": project_id}))


def read_field(connection: Connection, project_id: int, name: str) -> dict[int, str] | None:
    """A field's texts. Removed members keep theirs, for the runs that hold them."""
    query = select(metadata_fields.c.content).filter_by(project_id=project_id, name=name)
    if (content := connection.scalar(query)) is None:
        return None
    arrays = blobs.unpack(content)
    texts = json.loads(arrays["texts"].tobytes())
    return dict(zip(arrays["steps"].cumsum().tolist(), texts, strict=True))


def write_field(connection: Connection, project_id: int, name: str, cells: dict[int, str]) -> None:
    """Replace a field's texts. A field without any is deleted."""
    named = {"project_id": project_id, "name": name}
    if not cells:
        connection.execute(metadata_fields.delete().filter_by(**named))
        return
    arrays: dict[str, Any] = {
        "steps": np.diff(np.array(list(cells), np.int64), prepend=0),
        "texts": np.frombuffer(json.dumps(list(cells.values())).encode(), np.uint8),
    }
    content = {"content": blobs.pack(arrays, deflate=True)}
    if not connection.execute(metadata_fields.update().filter_by(**named), content).rowcount:
        last = select(func.max(metadata_fields.c.position)).filter_by(project_id=project_id)
        position = (connection.scalar(last) or 0) + 1
        connection.execute(metadata_fields.insert(), named | content | {"position": position})
