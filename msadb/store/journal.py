"""Writing a project's history.

Whatever changes a part of a project calls `watch` first. Just before the commit, each watched part
is compared with what it was, and the differences become one entry. So a command is one step for
`undo` however many parts it touches, and one that changes nothing leaves no entry.
"""

import json
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from sqlalchemy import Connection, bindparam, select

from msadb.core.sequence import first_word
from msadb.core.units import counted, listed
from msadb.store import blobs
from msadb.store.access import caller_of
from msadb.store.connections import before_commit
from msadb.store.parts import Kind, read_part
from msadb.store.schema import changes, members, now

_NAMES_SHOWN, _LONGEST_NAME = 3, 40
_NEW = changes.insert()
_NAMES = select(members.c.name).where(members.c.id.in_(bindparam("ids"))).order_by(members.c.id)


@dataclass(frozen=True)
class Reversal:
    """What a part was before a change: the old value, or None, of each member that it touched."""

    kind: Kind
    name: str
    existed: bool
    members: list[int]
    values: list[Any]


def encode_reversals(reversals: list[Reversal]) -> bytes:
    """The stored form."""
    text = json.dumps([vars(reversal) for reversal in reversals], separators=(",", ":"))
    return blobs.pack({"json": np.frombuffer(text.encode(), np.uint8)}, deflate=True)


def decode_reversals(blob: bytes) -> list[Reversal]:
    """The inverse of `encode_reversals`."""
    return [Reversal(**fields) for fields in json.loads(blobs.unpack(blob)["json"].tobytes())]


def log(
    connection: Connection,
    project_id: int,
    kind: str,
    summary: str,
    author: str = "",
    reversal: bytes | None = None,
) -> None:
    """Add an entry, by default in the caller's name. Without a reversal, `undo` passes over it."""
    entry = {"project_id": project_id, "created": now(), "kind": kind, "summary": summary}
    author = author or caller_of(connection).name
    connection.execute(_NEW, entry | {"author": author, "undone": False, "reversal": reversal})


def watch(
    connection: Connection,
    project_id: int,
    kind: Kind,
    name: str = "",
    content: dict[int, Any] | None = None,
) -> None:
    """Note what a part holds, before this transaction first changes it. The caller may know it."""
    entry = before_commit(connection, ("journal", project_id), partial(_Entry, project_id))
    if (kind, name) not in entry.before:
        known = content is not None
        entry.before[kind, name] = (
            content if known else read_part(connection, project_id, kind, name)
        )


class _Entry:
    def __init__(self, project_id: int) -> None:
        self.project_id = project_id
        self.before: dict[tuple[Kind, str], dict[int, Any] | None] = {}

    def __call__(self, connection: Connection) -> None:
        reversals, phrases = [], []
        fields: dict[str, list[int]] = {}
        for (kind, name), before in self.before.items():
            after = read_part(connection, self.project_id, kind, name)
            if after == before:
                continue
            old, new = before or {}, after or {}
            touched = [member for member in old | new if old.get(member) != new.get(member)]
            values = [old.get(member) for member in touched]
            reversals.append(Reversal(kind, name, before is not None, touched, values))
            if kind == "members":
                phrases += _member_phrases(connection, old, new)
            elif kind == "metadata":
                fields[name] = touched
            else:
                verb = "added" if before is None else "removed" if after is None else "changed"
                count = counted(len(touched), "sequence")
                phrases.append(f"{verb} the annotations {name!r} of {count}")
        if fields:
            count = counted(len(set().union(*fields.values())), "sequence")
            phrases.append(f"set {listed(list(fields))} of {count}")
        if reversals:
            if len(phrases) > 5:
                phrases[4:] = [f"and {len(phrases) - 4:,} more changes"]
            summary, kinds = "; ".join(phrases), {reversal.kind for reversal in reversals}
            kind = "members" if "members" in kinds else reversals[0].kind
            sentence, blob = f"{summary[0].upper()}{summary[1:]}.", encode_reversals(reversals)
            log(connection, self.project_id, kind, sentence, reversal=blob)


def _member_phrases(connection: Connection, old: dict[int, int], new: dict[int, int]) -> list[str]:
    phrases = []
    for verb, ids in (("added", new.keys() - old.keys()), ("removed", old.keys() - new.keys())):
        if ids:
            headers = connection.scalars(_NAMES, {"ids": sorted(ids)[:_NAMES_SHOWN]})
            names = ", ".join(first_word(header)[:_LONGEST_NAME] for header in headers)
            more = ", ..." * (len(ids) > _NAMES_SHOWN)
            phrases.append(f"{verb} {counted(len(ids), 'sequence')} ({names}{more})")
    return phrases or ["changed the order of the sequences"]
