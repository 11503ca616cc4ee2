"""A project's members: immutable sequences with their whole headers and their original case."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from operator import itemgetter
from typing import Any, Literal

import numpy as np
from sqlalchemy import Connection, bindparam, func, select

from msadb.core.arrays import Array
from msadb.core.family import digest
from msadb.core.monitor import Monitor
from msadb.core.records import Member
from msadb.core.sequence import Sequence
from msadb.store.journal import watch
from msadb.store.metadata import hand_on_metadata
from msadb.store.parts import set_positions
from msadb.store.projects import deleted_meanwhile, record_change
from msadb.store.residues import stored_residues, upper_residues
from msadb.store.schema import members, sequences
from msadb.store.shared_rows import insert_shared
from msadb.store.statements import chunks, insert_rows, large_cache, paged

Mode = Literal["add", "replace", "mirror"]
_Identity = tuple[str, bytes, bytes | None]  # Header, digest of the residues, lower-case mask.
_LOWER_CASE_BIT = 32
_ROWS_PER_STEP, _ROWS_PER_SCAN = 20_000, 900
# Hashing a sequence is one step of the progress, inserting it four, and inserting its member five.
_STEPS = 10


def _by_ids(query: Any) -> tuple[Any, Any]:
    """A query for a range of members, and the same for a list of them."""
    query = query.order_by(members.c.id)
    ranged = query.where(members.c.id.between(bindparam("first"), bindparam("last")))
    return ranged, query.where(members.c.id.in_(bindparam("wanted")))


_WITH_RESIDUES = select(
    members.c.id, members.c.name, sequences.c.residues, sequences.c.packed, members.c.lower_case
).join(sequences)
_SEQUENCES = _by_ids(_WITH_RESIDUES)
_RESIDUES = _by_ids(
    select(*sequences.c["digest", "residues", "packed"]).join_from(members, sequences)
)
_NAMES = _by_ids(select(*members.c["id", "name"]))
_PAST_AND_PRESENT = select(
    *members.c["id", "name", "sequence", "lower_case", "position"]
).filter_by(project_id=bindparam("project"))
_NEWER = select(members.c.id).where(
    members.c.project_id == bindparam("project"), members.c.id > bindparam("newest")
)


@dataclass
class MemberChanges:
    """The result of `put_members`: the member that each sequence now is, and what changed."""

    members: list[int] = field(default_factory=list)
    added: int = 0
    replaced: int = 0
    changed_names: list[str] = field(default_factory=list)
    state: bytes = b""


def put_members(
    connection: Connection,
    project_id: int,
    given: list[Sequence],
    mode: Mode,
    monitor: Monitor | None = None,
) -> MemberChanges:
    """Add the sequences that are not yet members of the project.

    A sequence is a member already if one has the same header and residues. One that is given
    twice needs two such members.

    With `replace`, a changed sequence takes the place of an old member of its name. With
    `mirror`, the project ends up holding exactly these sequences, in this order.
    """
    monitor = monitor or Monitor()
    monitor.begin("Storing the sequences", _STEPS * len(given))
    identities: list[_Identity] = []
    for chunk in chunks(given, _ROWS_PER_STEP):
        identities += map(_identify, chunk)
        monitor.advance(len(chunk))
    known = connection.execute(_PAST_AND_PRESENT, {"project": project_id}).all()
    namesakes, matched = _match(known, identities)
    old_positions = {member: place for member, _, _, _, place in known if place is not None}
    watch(connection, project_id, "members", content=old_positions)

    changes, new_positions = MemberChanges(), {} if mode == "mirror" else dict(old_positions)
    unmatched: dict[str, list[int]] = defaultdict(list)
    taken = set(matched)
    for member, name, *_ in reversed(namesakes):
        if member in new_positions and member not in taken:
            unmatched[name].append(member)
    end = max(new_positions.values(), default=-1) + 1
    new_rows, new_sequences, superseded = [], {}, {}
    for row, (name, content, lower_case) in enumerate(identities):
        member = matched[row]
        if member in new_positions:
            continue
        if mode == "replace" and unmatched.get(name):
            position = new_positions.pop(old := unmatched[name].pop())
            superseded[old] = row
            changes.replaced += 1
        else:
            position, end = end, end + 1
            changes.added += 1
            if unmatched.get(name):
                changes.changed_names.append(name)
        if member is None:
            new_rows.append((project_id, position, content, name, lower_case))
            new_sequences[content] = given[row].residues
        else:
            new_positions[member] = position

    monitor.advance((_STEPS - 1) * len(given) - 4 * len(new_sequences) - 5 * len(new_rows))
    if new_positions != old_positions:
        moved = dict.fromkeys(old_positions.keys() - new_positions.keys())
        set_positions(connection, moved | dict(new_positions.items() - old_positions.items()))
    newest = max((row[0] for row in known), default=0)
    with large_cache(connection, len(new_rows)):
        _insert_sequences(connection, new_sequences, monitor)
        made = _insert_members(connection, new_rows, newest, monitor)
    unused = iter(made)
    changes.members = [next(unused) if member is None else member for member in matched]
    successors = {old: changes.members[row] for old, row in superseded.items()}
    hand_on_metadata(connection, project_id, successors)
    changes.state = record_change(connection, project_id, [*new_positions, *made])
    return changes


def matching_members(
    connection: Connection, project_id: int, given: list[Sequence]
) -> list[int | None]:
    """The member that `put_members` would find for each sequence, if any."""
    known = connection.execute(_PAST_AND_PRESENT, {"project": project_id}).all()
    return _match(known, list(map(_identify, given)))[1]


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
    return _by_member(connection.execute(query.order_by(members.c.position)).all())


def first_members(connection: Connection, project_id: int, most: int = 20) -> list[Sequence]:
    """A few of the project's sequences, which are enough to tell their kind."""
    current = members.c.project_id == project_id, members.c.position.is_not(None)
    query = _WITH_RESIDUES.where(*current).order_by(members.c.position).limit(most)
    return list(_by_member(connection.execute(query)).values())


def load_members(connection: Connection, wanted: list[int]) -> list[Sequence]:
    """The given members' sequences, whether or not they are still in their project."""
    found = _by_member(_rows_of(connection, _SEQUENCES, wanted))
    try:
        return [found[member] for member in wanted]
    except KeyError:
        raise deleted_meanwhile() from None


def scan_residues(
    connection: Connection, wanted: Array
) -> Iterator[tuple[Array, list[bytes], list[str]]]:
    """Batches of places in `wanted`, with the members' digests and their upper-case residues."""
    order = np.argsort(wanted)
    for start in range(0, len(order), _ROWS_PER_SCAN):
        places = order[start : start + _ROWS_PER_SCAN]
        rows = list(_rows_of(connection, _RESIDUES, wanted[places].tolist()))
        if len(rows) < len(places):
            raise deleted_meanwhile()
        keys, texts, packed = zip(*rows, strict=True)
        yield places, list(keys), list(map(upper_residues, texts, packed) if any(packed) else texts)


def load_member_names(connection: Connection, wanted: list[int]) -> dict[int, str]:
    """The given members' headers."""
    return {member: name for member, name in _rows_of(connection, _NAMES, wanted)}  # noqa: C416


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


def _rows_of(connection: Connection, queries: tuple[Any, Any], wanted: list[int]) -> Iterator[Any]:
    ranged, listed = queries
    for chunk in chunks(sorted(set(wanted))):
        if chunk[-1] - chunk[0] < len(chunk):
            yield from connection.execute(ranged, {"first": chunk[0], "last": chunk[-1]}).all()
        else:
            yield from connection.execute(listed, {"wanted": chunk}).all()


def _insert_sequences(
    connection: Connection, by_digest: dict[bytes, str], monitor: Monitor
) -> None:
    # On PostgreSQL, two writers must lock them in the same order.
    keys = list(by_digest) if connection.dialect.name == "sqlite" else sorted(by_digest)
    for chunk in chunks(keys, _ROWS_PER_STEP // 10):
        rows = [(k, len(text := by_digest[k]), *stored_residues(text.upper())) for k in chunk]
        insert_shared(connection, sequences, ("digest", "length", "residues", "packed"), rows)
        monitor.advance(4 * len(chunk))


def _insert_members(
    connection: Connection, rows: list[tuple[Any, ...]], newest: int, monitor: Monitor
) -> list[int]:
    """Insert members of a locked project, whose `newest` they follow, and return their ids."""
    if not rows:
        return []
    columns = ("project_id", "position", "sequence", "name", "lower_case")
    for chunk in chunks(rows, _ROWS_PER_STEP):
        insert_rows(connection, members, columns, list(chunk))
        monitor.advance(5 * len(chunk))
    return sorted(connection.scalars(_NEWER, {"project": rows[0][0], "newest": newest}).all())


def _match(known: Iterable[Any], identities: list[_Identity]) -> tuple[list[Any], list[int | None]]:
    """The known members with one of these names, by id; and the one that each identity is."""
    names = {name for name, _, _ in identities} if known else set()
    namesakes = sorted((row for row in known if row[1] in names), key=itemgetter(0))
    if not namesakes:
        return [], [None] * len(identities)
    candidates: dict[_Identity, list[int]] = defaultdict(list)
    # The current ones are taken first, and of those the oldest.
    for row in sorted(namesakes, key=lambda row: (row[4] is not None, -row[0])):
        candidates[row[1:4]].append(row[0])
    return namesakes, [candidates[key].pop() if candidates.get(key) else None for key in identities]


def _identify(sequence: Sequence) -> _Identity:
    letters = sequence.residues.encode("ascii")
    upper = letters.upper()
    if upper == letters:
        return sequence.name, digest(upper), None
    is_lower = np.frombuffer(letters, np.uint8) >= ord("a")
    return sequence.name, digest(upper), np.packbits(is_lower).tobytes()


def _by_member(rows: Iterable[Any]) -> dict[int, Sequence]:
    return {
        member: Sequence(name, _restore_case(upper_residues(text, packed), lower_case))
        if packed or lower_case
        else Sequence(name, text)
        for member, name, text, packed, lower_case in rows
    }


def _restore_case(upper: str, lower_case: bytes | None) -> str:
    if lower_case is None:
        return upper
    is_lower = np.unpackbits(np.frombuffer(lower_case, np.uint8), count=len(upper))
    letters = np.frombuffer(upper.encode("ascii"), np.uint8) | is_lower * _LOWER_CASE_BIT
    return letters.tobytes().decode("ascii")
