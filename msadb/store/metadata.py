"""A project's metadata: named fields, each with a text for some of the members."""

from collections.abc import Mapping

from sqlalchemy import Connection

from msadb.core.errors import InputError
from msadb.core.naming import field_key
from msadb.store.journal import watch
from msadb.store.parts import field_names, read_field, write_field

BUILT_IN_FIELDS = ("name", "length")
MOST_FIELDS = 500


def put_metadata(
    connection: Connection,
    project_id: int,
    fields: Mapping[str, Mapping[int, str]],
    *,
    overwrite: bool = True,
) -> list[str]:
    """Set cells, given by field and member id, and return the fields' stored names.

    An empty text clears a cell. Titles that differ only in case and punctuation are one field.
    """
    if not fields:
        return []
    known = {field_key(name): name for name in field_names(connection, project_id)}
    names = []
    for title, cells in fields.items():
        if field_key(title) in BUILT_IN_FIELDS:
            title = f"given {title}"
        name = known.setdefault(field_key(title), title)
        if len(known) > MOST_FIELDS:
            raise InputError(
                f"A project's metadata may have {MOST_FIELDS} fields. Leave out some columns."
            )
        watch(connection, project_id, "metadata", name)
        old = read_field(connection, project_id, name) or {}
        merged = {**old, **cells} if overwrite else {**cells, **old}
        write_field(connection, project_id, name, {m: text for m, text in merged.items() if text})
        names.append(name)
    return names


def hand_on_metadata(connection: Connection, project_id: int, successors: dict[int, int]) -> None:
    """Give each member that replaces another the cells of the old one."""
    inherited = {}
    for name in field_names(connection, project_id) if successors else []:
        cells = read_field(connection, project_id, name) or {}
        inherited[name] = {new: cells[old] for old, new in successors.items() if old in cells}
    put_metadata(connection, project_id, inherited)
