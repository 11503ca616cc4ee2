"""Checking and storing a new run, or answering a request with a stored one."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from sqlalchemy import Connection, bindparam, select

from msadb.core.alignment import Alignment
from msadb.core.arrays import Array
from msadb.core.edits import Edits, check_faithful, unfaithful
from msadb.core.errors import NotFoundError
from msadb.core.family import digest
from msadb.core.monitor import Monitor
from msadb.core.segment import Segments
from msadb.core.sequence import Sequence
from msadb.core.units import counted
from msadb.core.version import VERSION
from msadb.store import blobs
from msadb.store.annotations import segments_of
from msadb.store.journal import log
from msadb.store.members import load_members
from msadb.store.projects import change_project, members_digest
from msadb.store.row_blocks import ROWS_PER_BLOCK, encode_blocks, moved_columns
from msadb.store.runs import find_by_request, run_project_state, run_record, run_row, set_marks
from msadb.store.schema import now, projects, row_blocks, run_blocks, run_info, run_parents, runs
from msadb.store.shared_rows import insert_shared
from msadb.store.staleness import Basis, Holdings
from msadb.store.statements import insert_one, insert_rows

_NEW, _NEW_INFO = runs.insert(), run_info.insert()
_STATE = select(projects.c.state).filter_by(id=bindparam("project"))
_BASIS = select(run_info.c.basis).join_from(run_info, runs)


@dataclass(frozen=True, eq=False)
class KeptBlocks:
    """The first `count` blocks of the run `parent`, whose column c has become `moves[c]`."""

    parent: int
    count: int
    moves: Array


@dataclass(frozen=True, eq=False)
class NewRun:
    """An alignment whose row i is member `members[i]`. `request` is the key for reusing it.

    `segments` are the annotations that it used, as the members have them. With `kept`, the
    alignment and its edits have only the rows after those blocks.
    """

    project_id: int
    project_state: bytes
    members: list[int]
    alignment: Alignment
    method: str
    edits: Edits = field(default_factory=Edits)
    options: dict[str, Any] = field(default_factory=dict)
    details: dict[str, Any] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)
    request: bytes | None = None
    parents: list[int] = field(default_factory=list)
    conditions: list[str] = field(default_factory=list)
    label: str = ""
    author: str = ""
    segments: list[Segments] | None = None
    changed_options: list[str] = field(default_factory=list)
    pairs_computed: int = 0
    pairs_reused: int = 0
    seconds: float = 0.0
    complete: bool = True
    reference: bool = False
    kept: KeptBlocks | None = None


def checked_blocks(
    new: NewRun, given: list[Sequence], monitor: Monitor, threads: int = 1
) -> list[tuple[bytes, bytes]]:
    """Check a run against its members' sequences, and encode its rows. No row bypasses this."""
    ids = new.members[new.kept.count * ROWS_PER_BLOCK :] if new.kept else new.members
    check_faithful(new.alignment, given, new.edits, new.method)
    # Rows that were checked before stay faithful as long as their columns keep their order.
    moves = new.kept.moves if new.kept else np.empty(0)
    if (
        len(ids) != len(given)
        or (np.diff(moves, prepend=-1, append=new.alignment.width) <= 0).any()
    ):
        raise unfaithful(new.method)
    monitor.begin("Storing the run", -(-len(ids) // ROWS_PER_BLOCK))
    blocks = []
    for block in encode_blocks(new.alignment, ids, new.edits, threads):
        blocks.append(block)
        monitor.advance()
    return blocks


def save_run(
    connection: Connection, new: NewRun, blocks: list[tuple[bytes, bytes]] | None = None
) -> int:
    """Store a run, and return its id. Its `checked_blocks` may be made before the transaction.

    If another process has stored a run for the same request meanwhile, that run's id is returned.
    """
    # This also locks the project, so that two runs of one request are stored in turn.
    change_project(connection, new.project_id)
    alignment = new.alignment
    if blocks is None:
        blocks = checked_blocks(new, load_members(connection, new.members), Monitor())
    if new.request and (earlier := find_by_request(connection, new.request)):
        reuse_run(connection, earlier, new.project_state, new.label)
        return earlier
    parents = _still_stored(connection, new.parents)
    basis, state = _new_basis(connection, new)
    tracks = {"confidence": alignment.confidence, "core": alignment.core}
    if alignment.markup:
        tracks["markup"] = np.frombuffer(alignment.markup.encoded(), np.uint8)
    tree = alignment.tree and {
        "children": alignment.tree.children,
        "lengths": alignment.tree.lengths,
    }
    values = {
        "project_id": new.project_id,
        "parent_id": parents[0] if parents else None,
        "request": new.request if new.complete else None,
        "project_state": state,
        "members_digest": members_digest(new.members),
        "method": new.method,
        "alphabet": alignment.alphabet.value,
        "version": VERSION,
        "size": len(new.members),
        "width": alignment.width,
        "pairs_computed": new.pairs_computed,
        "pairs_reused": new.pairs_reused,
        "seconds": round(new.seconds, 4),
        "complete": new.complete,
        "reference": new.reference,
        "created": now(),
        "options": new.options,
        "details": new.details,
        "notices": new.notices,
        "tracks": blobs.pack({k: v for k, v in tracks.items() if v is not None}, deflate=True),
        "tree": blobs.pack(tree, deflate=True) if tree else None,
    }
    run = insert_one(connection, _NEW, values)
    info = {"label": new.label, "note": "", "starred": False, "conditions": new.conditions}
    info |= {"changed_options": new.changed_options, "basis": basis}
    connection.execute(_NEW_INFO, info | {"run_id": run})
    label = f", {new.label!r}" if new.label else ""
    summary = f"Made run {run} ({new.method}{label}) of {counted(len(new.members), 'sequence')}."
    log(connection, new.project_id, "run", summary, new.author)
    lineage = [(run, number, parent) for number, parent in enumerate(parents)]
    insert_rows(connection, run_parents, ("run_id", "number", "parent_id"), lineage)
    contents, links = (
        {},
        _kept_links(connection, run, new.kept, alignment.width) if new.kept else [],
    )
    for number, (content, used) in enumerate(blocks, len(links)):
        contents[key := digest(content)] = content
        links.append((run, number, key, used))
    insert_shared(connection, row_blocks, ("digest", "content"), list(contents.items()))
    insert_rows(connection, run_blocks, ("run_id", "number", "block", "used_columns"), links)
    return run


def _kept_links(
    connection: Connection, run: int, kept: KeptBlocks, width: int
) -> list[tuple[int, int, bytes, bytes]]:
    query = select(*run_blocks.c["number", "block", "used_columns"]).filter_by(run_id=kept.parent)
    rows = connection.execute(query.where(run_blocks.c.number < kept.count)).all()
    if len(rows) < kept.count:
        raise NotFoundError(f"Run {kept.parent} was deleted meanwhile. Extend another run.")
    return [
        (run, number, key, moved_columns(used, kept.moves, width)) for number, key, used in rows
    ]


def _still_stored(connection: Connection, parents: list[int]) -> list[int | None]:
    """The parents, with None for each that was deleted while the run was computed."""
    if not parents:
        return []
    stored = set(connection.scalars(select(runs.c.id).where(runs.c.id.in_(parents))))
    return [parent if parent in stored else None for parent in parents]


def _new_basis(connection: Connection, new: NewRun) -> tuple[bytes, bytes]:
    """A new run's basis, and the state to store with it."""
    holdings, ids = Holdings(connection, new.project_id), np.array(new.members, np.int64)
    drift = _inherited_drift(connection, holdings, new.project_id, new.method, new.parents)
    if connection.scalar(_STATE, {"project": new.project_id}) == new.project_state:
        if not drift and members_digest(ids) == new.project_state:  # All, without annotations.
            return Basis.of(ids).encoded(), new.project_state
        ids = ids if new.conditions else holdings.table.ids
    elif holdings.state_of(new.members) != new.project_state:
        used = new.segments or [()] * len(ids)
        drift = drift or int(used != segments_of(connection, new.project_id, new.members))
    # A state that the project never has makes each listing look at the basis.
    state = digest(new.project_state) if drift else new.project_state
    return holdings.basis(ids, drift).encoded(), state


def _inherited_drift(
    connection: Connection, holdings: Holdings, project_id: int, method: str, parents: list[int]
) -> int:
    """Only `refine` realigns its parent's rows. In other runs they stay without new annotations."""
    if method == "refine" or not parents:
        return 0
    own = runs.c.id.in_(parents), runs.c.project_id == project_id
    bases = connection.scalars(_BASIS.where(*own))
    return sum(holdings.drift(Basis.decoded(basis)) for basis in bases.all())


def reuse_run(connection: Connection, run: int, state: bytes, label: str) -> None:
    """Answer a new request with a stored run, which takes the request's label if it has one.

    The run is up to date again if its project is still in the state of the request.
    """
    if label:
        set_marks(connection, run, {"label": label})
    record = run_record(connection, run)
    if not record.out_of_date:
        return
    project_id, _ = run_project_state(connection, run)
    change_project(connection, project_id)
    if connection.scalar(_STATE, {"project": project_id}) == state:
        holdings = Holdings(connection, project_id)
        drift = _inherited_drift(connection, holdings, project_id, record.method, record.parents)
        old = Basis.decoded(run_row(connection, run, _BASIS).basis)
        basis = holdings.basis(old.member_ids() if record.where else holdings.table.ids, drift)
        connection.execute(run_info.update().filter_by(run_id=run).values(basis=basis.encoded()))
        state = digest(state) if drift else state
        connection.execute(runs.update().filter_by(id=run).values(project_state=state))
