"""A project's members: immutable sequences with their whole headers and their original case."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from sqlalchemy import Connection, Row, bindparam, func, select

from msadb.core.errors import NotFoundError
from msadb.core.family import digest
from msadb.core.records import Member
from msadb.core.sequence import Sequence
from msadb.store.journal import watch
from msadb.store.metadata import hand_on_metadata
from msadb.store.parts import set_positions
from msadb.store.projects import record_change
from msadb.store.schema import members, sequences
from msadb.store.shared_rows import insert_shared
from msadb.store.statements import chunks, insert_rows, paged

Mode = Literal["add", "replace", "mirror"]
_Identity = tuple[str, bytes, bytes | None]  # Header, digest of the residues, lower-case mask.
_LOWER_CASE_BIT = 32

_WITH_RESIDUES = select(
    members.c.id, members.c.name, sequences.c.residues, members.c.lower_case
).join(sequences)
_WANTED = _WITH_RESIDUES.where(members.c.id.in_(bindparam("wanted")))
_PAST_AND_PRESENT = (
    select(*members.c["id", "position", "name", "sequence", "lower_case"])
    .filter_by(project_id=bindparam("project"))
    .order_by(members.c.id)
)
_POSITIONS = select(members.c.position, members.c.id).filter_by(project_id=bindparam("project"))


@dataclass
class MemberChanges:
    """The result of `put_members`: each sequence's position in the project, and what changed."""

    positions: list[int] = field(default_factory=list)
    added: int = 0
    replaced: int = 0
    changed_names: list[str] = field(default_factory=list)
    state: bytes = b""


def put_members(
    connection: Connection, project_id: int, given: list[Sequence], mode: Mode
) -> MemberChanges:
    """Add the sequences that are not yet members of the project.

    A sequence is a member already if one has the same header and residues. One that is given
    twice needs two such members.

    With `replace`, a changed sequence takes the place of an old member of its name. With
    `mirror`, the project ends up holding exactly these sequences, in this order.
    """
    watch(connection, project_id, "members")
    contents: dict[bytes, str] = {}
    identities = [_identify(sequence, contents) for sequence in given]
    known, matched = _match(connection, project_id, identities)
    old_positions = {row.id: row.position for row in known if row.position is not None}

    changes, new_positions = MemberChanges(), {} if mode == "mirror" else dict(old_positions)
    unmatched: dict[str, list[int]] = defaultdict(list)
    taken = set(matched)
    for row in reversed(known):
        if row.id in new_positions and row.id not in taken:
            unmatched[row.name].append(row.id)
    end = max(new_positions.values(), default=-1) + 1
    new_rows, superseded = [], {}
    for member, (name, content, lower_case) in zip(matched, identities, strict=True):
        if member is not None and member in new_positions:
            position = new_positions[member]
        elif mode == "replace" and unmatched.get(name):
            position = new_positions.pop(old := unmatched[name].pop())
            superseded[old] = position
            changes.replaced += 1
        else:
            position, end = end, end + 1
            changes.added += 1
            if unmatched.get(name):
                changes.changed_names.append(name)
        changes.positions.append(position)
        if member is None:
            new_rows.append((project_id, position, content, name, lower_case))
        else:
            new_positions[member] = position

    new_contents = {row[2] for row in new_rows}
    rows = [(content, len(contents[content]), contents[content]) for content in new_contents]
    insert_shared(connection, sequences, ("digest", "length", "residues"), rows)
    moved = (row.id for row in known if new_positions.get(row.id) != row.position)
    set_positions(connection, {member: new_positions.get(member) for member in moved})
    columns = ("project_id", "position", "sequence", "name", "lower_case")
    insert_rows(connection, members, columns, new_rows)
    if superseded:
        successors = member_ids(connection, project_id, list(superseded.values()))
        hand_on_metadata(connection, project_id, dict(zip(superseded, successors, strict=True)))
    changes.state = record_change(connection, project_id)
    return changes


def matching_members(
    connection: Connection, project_id: int, given: list[Sequence]
) -> list[int | None]:
    """The member that `put_members` would find for each sequence, if any."""
    return _match(connection, project_id, [_identify(sequence, {}) for sequence in given])[1]


def member_ids(connection: Connection, project_id: int, positions: list[int]) -> list[int]:
    """The members at the given positions."""
    at = {row.position: row.id for row in connection.execute(_POSITIONS, {"project": project_id})}
    return [at[position] for position in positions]


def remove_members(connection: Connection, project_id: int, removed: list[int]) -> None:
    """Take members out of their project. Earlier runs keep them."""
    watch(connection, project_id, "members")
    set_positions(connection, dict.fromkeys(removed))
    record_change(connection, project_id)


def current_members(connection: Connection, project_id: int) -> dict[int, Sequence]:
    """What the project holds now, by member id, in its order."""
    query = _WITH_RESIDUES.where(
        members.c.project_id == project_id, members.c.position.is_not(None)
    )
    rows = connection.execute(query.order_by(members.c.position)).all()
    return {member: _restore_case(*columns) for member, *columns in rows}


def first_members(connection: Connection, project_id: int, most: int = 20) -> list[Sequence]:
    """A few of the project's sequences, which are enough to tell their kind."""
    current = members.c.project_id == project_id, members.c.position.is_not(None)
    query = _WITH_RESIDUES.where(*current).order_by(members.c.position).limit(most)
    return [_restore_case(*columns) for _, *columns in connection.execute(query)]


def load_members(connection: Connection, wanted: list[int]) -> list[Sequence]:
    """The given members' sequences, whether or not they are still in their project."""
    found = {
        member: _restore_case(*columns)
        for chunk in chunks(wanted)
        for member, *columns in connection.execute(_WANTED, {"wanted": chunk}).all()
    }
    try:
        return [found[member] for member in wanted]
    except KeyError:
        raise NotFoundError("The project was deleted meanwhile. Add its sequences again.") from None


def list_members(
    connection: Connection,
    project_id: int,
    search: str = "",
    offset: int = 0,
    limit: int | None = None,
) -> list[Member]:
    """Current members in project order; with `search`, those whose header holds that text."""
    query = (
        select(members.c.id, members.c.name, sequences.c.length)
        .join(sequences)
        .where(members.c.project_id == project_id, members.c.position.is_not(None))
    )
    if search:
        # Both databases then fold ASCII letters alone, and give the same answer.
        name = members.c.name.collate("C" if connection.dialect.name == "postgresql" else "BINARY")
        folded = search.replace("\0", "").encode(errors="replace").lower().decode()
        query = query.where(func.lower(name).contains(folded, autoescape=True))
    rows = connection.execute(paged(query.order_by(members.c.position), offset, limit))
    return [Member(member=member, name=name, length=length) for member, name, length in rows]


def _match(
    connection: Connection, project_id: int, identities: list[_Identity]
) -> tuple[list[Row[Any]], list[int | None]]:
    """Every member that the project ever had, and the one that each identity stands for."""
    known = list(connection.execute(_PAST_AND_PRESENT, {"project": project_id}))
    candidates: dict[_Identity, list[int]] = defaultdict(list)
    for row in sorted(known, key=lambda row: (row.position is not None, -row.id)):
        candidates[row.name, row.sequence, row.lower_case].append(row.id)
    return known, [candidates[key].pop() if candidates.get(key) else None for key in identities]


def _identify(sequence: Sequence, contents: dict[bytes, str]) -> _Identity:
    upper = sequence.residues.upper()
    content = digest(upper.encode("ascii"))
    contents[content] = upper
    if upper == sequence.residues:
        return sequence.name, content, None
    is_lower = np.frombuffer(sequence.residues.encode("ascii"), np.uint8) >= ord("a")
    return sequence.name, content, np.packbits(is_lower).tobytes()


def _restore_case(name: str, upper: str, lower_case: bytes | None) -> Sequence:
    if lower_case is None:
        return Sequence(name, upper)
    is_lower = np.unpackbits(np.frombuffer(lower_case, np.uint8), count=len(upper))
    letters = np.frombuffer(upper.encode("ascii"), np.uint8) | is_lower * _LOWER_CASE_BIT
    return Sequence(name, letters.tobytes().decode("ascii"))
