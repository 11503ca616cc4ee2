"""Listing a project's history, and taking back its last change. `journal` writes it."""

from sqlalchemy import Connection, select

from msadb.core.errors import InputError
from msadb.core.records import Change
from msadb.store import parts
from msadb.store.journal import Reversal, decode_reversals, log
from msadb.store.projects import record_change
from msadb.store.schema import annotation_sets, changes
from msadb.store.statements import paged

_RECORDS = select(
    changes.c.id.label("change"),
    changes.c.author.label("user"),
    *changes.c["created", "kind", "summary", "undone"],
).order_by(changes.c.id.desc())


def list_changes(
    connection: Connection, project_id: int, offset: int = 0, limit: int | None = None
) -> list[Change]:
    """A project's changes, the newest first."""
    query = paged(_RECORDS.where(changes.c.project_id == project_id), offset, limit)
    return [Change.model_validate(row._asdict()) for row in connection.execute(query)]


def undo_change(connection: Connection, project_id: int) -> Change:
    """Take back the newest change that still stands, in a locked project, and return it."""
    standing = changes.c.project_id == project_id, changes.c.reversal.is_not(None)
    query = _RECORDS.add_columns(changes.c.reversal).where(*standing).limit(1)
    row = connection.execute(query).first()
    if row is None:
        raise InputError(
            "There is no change of sequences, annotations or metadata left to take back. "
            "`msadb history` lists what happened."
        )
    for reversal in decode_reversals(row.reversal):
        _restore(connection, project_id, reversal)
    record_change(connection, project_id)
    connection.execute(changes.update().filter_by(id=row.change).values(undone=True, reversal=None))
    log(connection, project_id, "undo", f"Took back: {row.summary}")
    return Change.model_validate(row._asdict() | {"undone": True})


def _restore(connection: Connection, project_id: int, reversal: Reversal) -> None:
    name, old = reversal.name, dict(zip(reversal.members, reversal.values, strict=True))
    if reversal.kind == "members":
        parts.set_positions(connection, old)
    elif reversal.kind == "metadata":
        cells = (parts.read_field(connection, project_id, name) or {}) | old
        parts.write_field(connection, project_id, name, {m: t for m, t in cells.items() if t})
    elif reversal.existed:
        texts = {member: text for member, text in old.items() if text is not None}
        parts.write_set(connection, project_id, name, texts, only=reversal.members)
    else:
        connection.execute(annotation_sets.delete().filter_by(project_id=project_id, name=name))
