"""Reading a whole store to find damage. Most reads are short, so that writers can go on."""

import sqlite3
from collections.abc import Iterator
from itertools import chain
from typing import Any

import numpy as np
from sqlalchemy import Connection, Row, Table, func, select

from msadb.core.errors import MsadbError
from msadb.core.family import DIGEST_BYTES, digest
from msadb.core.records import Record
from msadb.core.units import counted
from msadb.store import blobs
from msadb.store.alignments import load_alignment
from msadb.store.database import Store
from msadb.store.jobs import IS_ACTIVE
from msadb.store.projects import members_digest
from msadb.store.residues import upper_residues
from msadb.store.scanning import scan
from msadb.store.schema import (
    job_tasks,
    jobs,
    members,
    metadata,
    pair_packs,
    pair_records,
    projects,
    runs,
    sequences,
)
from msadb.store.workers import live_workers

# Writers wait while SQLite checks a whole file, which takes about as long as reading it.
WHOLE_FILE_BYTES = 200_000_000
_MOST_PROBLEMS = 100
_RESTORE = "Restore a backup."


class Check(Record):
    """What was read, and each problem found with its remedy."""

    ok: bool
    projects: int
    sequences: int
    runs: int
    pairs: int
    problems: list[str]


def check_store(store: Store) -> Check:
    """Check the file's structure, and every sequence, run, pack of pairs and job."""
    problems = [*_file_problems(store)]
    with store.long_reading() as connection:
        problems += [*_project_problems(connection), *_job_problems(connection)]
        counts = {
            table.name: connection.scalar(select(func.count()).select_from(table))
            for table in (projects, sequences, runs)
        }
        pairs = connection.scalar(select(func.sum(pair_packs.c.pairs))) or 0
    problems += [*_sequence_problems(store), *_run_problems(store), *_pack_problems(store)]
    found = {"ok": not problems, "pairs": pairs, "problems": problems[:_MOST_PROBLEMS]}
    return Check.model_validate(counts | found)


def _file_problems(store: Store) -> Iterator[str]:
    if store.path is None:
        return
    findings: list[str] = []
    orphans: list[Any] = []
    for argument in _integrity_check_arguments(store, store.path.stat().st_size):
        with store.long_reading() as connection:
            findings += connection.exec_driver_sql(f"PRAGMA integrity_check({argument})").scalars()
    for finding in [finding for finding in findings if finding != "ok"][:5]:
        yield f"The file is damaged ({' '.join(finding.split())[:200]}). {_RESTORE}"
    for name in metadata.tables:
        with store.long_reading() as connection:
            orphans += connection.exec_driver_sql(f"PRAGMA foreign_key_check({name})").all()
    for table, parent in sorted({(row[0], row[2]) for row in orphans}):
        yield f"Rows of the table {table} refer to {parent} that are gone. {_RESTORE}"


def _integrity_check_arguments(store: Store, file_bytes: int) -> list[str]:
    """Arguments for `integrity_check`: a limit on findings for the whole file, or else tables."""
    with store.reading() as connection:
        is_in_use = bool(live_workers(connection))
    if is_in_use and file_bytes > WHOLE_FILE_BYTES and sqlite3.sqlite_version_info >= (3, 33):
        # The pairs are most of the file. They are read later, and each pack has a checksum.
        return [name for name in metadata.tables if name != pair_records.name]
    return ["5"]


def _project_problems(connection: Connection) -> Iterator[str]:
    current = members.c.project_id == projects.c.id, members.c.position.is_not(None)
    size = select(func.count()).where(*current).scalar_subquery()
    for name in connection.scalars(select(projects.c.name).where(projects.c.size != size)):
        yield f"The project {name!r} has lost members. Add its sequences again."


def _job_problems(connection: Connection) -> Iterator[str]:
    without_task = select(jobs.c.id).outerjoin(job_tasks).where(job_tasks.c.task.is_(None))
    for job in connection.scalars(without_task.where(IS_ACTIVE)):
        yield f"Job {job} has lost its task. Cancel it, and run it again."


def _sequence_problems(store: Store) -> Iterator[str]:
    rows = _all_rows(store, sequences, select(sequences))
    damaged = sum(not _sequence_is_intact(row) for row in rows)
    if damaged:
        yield f"The residues of {counted(damaged, 'sequence')} have changed. {_RESTORE}"


def _sequence_is_intact(row: Row[Any]) -> bool:
    try:
        residues = upper_residues(row.residues, row.packed)
    except blobs.DamagedBlobError:
        return False
    return digest(residues.encode()) == row.digest and len(residues) == row.length


def _run_problems(store: Store) -> Iterator[str]:
    for run in _all_rows(store, runs, select(*runs.c["id", "size", "members_digest"])):
        with store.reading() as connection:
            exists = connection.scalar(select(runs.c.id).filter_by(id=run.id))
            if exists and not _run_is_intact(connection, run):
                yield f"Run {run.id} is damaged. Restore a backup, or delete its project."


def _run_is_intact(connection: Connection, run: Row[Any]) -> bool:
    try:
        stored = load_alignment(connection, run.id)
    except (MsadbError, LookupError, ValueError):
        return False
    layout = stored.alignment.layout
    return (
        layout.is_valid()
        and np.array_equal(layout.lengths, [len(row) for row in stored.alignment.sequences])
        and members_digest(stored.members) == run.members_digest
    )


def _pack_problems(store: Store) -> Iterator[str]:
    query = select(pair_packs, pair_records.c.content).outerjoin(pair_records)
    damaged = sum(not _pack_is_intact(pack) for pack in _all_rows(store, pair_packs, query))
    if damaged:
        yield (
            f"The cache has {counted(damaged, 'damaged pack')} of pairs. No result is affected, "
            "since they are computed again when needed; `msadb cache clear` drops them."
        )


def _pack_is_intact(pack: Row[Any]) -> bool:
    try:
        arrays = blobs.unpack(pack.content or b"", pack.owner + pack.partners)
    except blobs.DamagedBlobError:
        return False
    return len(arrays["sizes"]) == pack.pairs == len(pack.partners) // DIGEST_BYTES


def _all_rows(store: Store, table: Table, query: Any) -> Iterator[Row[Any]]:
    (key,) = table.primary_key
    return chain.from_iterable(scan(store, query, key))
