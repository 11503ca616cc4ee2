"""Copying one project into another store, which may hold others.

A store that never had a project takes the ids as they are, so runs keep their numbers. Any other
gives out new ones. Blocks of rows, states and bases all name members, and are then made anew.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from sqlalchemy import Connection, Row, Table, select

from msadb.core.errors import InputError
from msadb.core.family import digest
from msadb.core.member_lists import are_listed, member_condition
from msadb.core.monitor import Monitor
from msadb.store import blobs, parts, schema
from msadb.store.connections import Database
from msadb.store.counters import advance_counters, read_counters
from msadb.store.journal import decode_reversals, encode_reversals, log
from msadb.store.pair_copy import copy_pairs
from msadb.store.projects import find_project, members_digest, project_named, record_change
from msadb.store.scanning import batches
from msadb.store.shared_rows import insert_shared
from msadb.store.staleness import Basis
from msadb.store.statements import insert_one, insert_rows

_RUN_IN_SUMMARY = re.compile(r"(?<=run )\d+")


def copy_project(
    source: Database, target: Database, name: str, monitor: Monitor | None = None
) -> dict[int, int]:
    """Copy a project with its runs, history and pairs, all or nothing. Jobs and tokens stay.

    Returns each run's number in the target, by its number in the source.
    """
    monitor = monitor or Monitor()
    if source.name == target.name:
        raise InputError(f"{target.name} is the store itself. Name another as the target.")
    with source.long_reading() as reader, target.writing() as writer:
        project = find_project(reader, name)
        if project_named(writer, name):
            raise InputError(
                f"The store {target.name} has a project {name!r} already, and was left alone. "
                "Rename one of the two with `msadb projects --rename`."
            )
        copier = _Copier(reader, writer, project)
        copier.copy_members()
        copier.copy_annotations_and_metadata()
        copier.copy_runs(monitor)
        copier.copy_history()
        copy_pairs(reader, writer, project.id, monitor)
        if copier.keeps_ids:
            advance_counters(writer, read_counters(reader))
        return copier.runs


class _Copier:
    def __init__(self, reader: Connection, writer: Connection, project: Row[Any]) -> None:
        self.reader, self.writer, self.old = reader, writer, project
        self.keeps_ids = not read_counters(writer).get(schema.projects.name)
        self.project_id = self._insert(schema.projects, project, automatic=False)
        self.members: dict[int, int] = {}
        self.runs: dict[int, int] = {}

    def copy_members(self) -> None:
        """Removed members too, which runs and `undo` still need."""
        members, sequences = schema.members, schema.sequences
        held = select(members.c.sequence).filter_by(project_id=self.old.id)
        for rows in batches(self.reader, select(sequences).where(sequences.c.digest.in_(held))):
            insert_shared(self.writer, sequences, sequences.c.keys(), list(map(tuple, rows)))
        old, first = list(self._rows(members)), int(not self.keeps_ids)
        values = [(row.id, self.project_id, *row[2:])[first:] for row in old]
        insert_rows(self.writer, members, members.c.keys()[first:], values)
        made = select(members.c.id).filter_by(project_id=self.project_id).order_by(members.c.id)
        self.members = dict(zip((row.id for row in old), self.writer.scalars(made), strict=True))

    def copy_annotations_and_metadata(self) -> None:
        for found in self._rows(schema.annotation_sets):
            set_id = self._insert(schema.annotation_sets, found, project_id=self.project_id)
            rows = self.reader.execute(select(schema.annotations).filter_by(set_id=found.id))
            values = [(set_id, self.members[row.member_id], *row[2:]) for row in rows]
            insert_rows(self.writer, schema.annotations, schema.annotations.c.keys(), values)
        for name in parts.field_names(self.reader, self.old.id):
            cells = parts.read_field(self.reader, self.old.id, name) or {}
            moved = {self.members[member]: text for member, text in cells.items()}
            parts.write_field(self.writer, self.project_id, name, moved)

    def copy_runs(self, monitor: Monitor) -> None:
        """A parent in another project stays behind, as if it had been deleted."""
        state = record_change(self.writer, self.project_id)
        own = select(schema.runs.c.id).filter_by(project_id=self.old.id).order_by(schema.runs.c.id)
        numbers = self.reader.scalars(own).all()
        monitor.begin("Copying runs", len(numbers))
        for number in numbers:
            run = self.reader.execute(select(schema.runs).filter_by(id=number)).one()
            blocks, members = self._copy_blocks(number)
            changed: dict[str, Any] = {"project_id": self.project_id}
            changed["parent_id"] = self.runs.get(run.parent_id)
            info = self._of_run(schema.run_info, number)[0]._asdict()
            if not self.keeps_ids:
                # A state that the project never has makes each listing look at the basis.
                is_current = run.project_state == self.old.state
                changed |= {"project_state": state if is_current else digest(run.project_state)}
                changed |= {"request": None, "members_digest": members_digest(members)}
                basis = Basis.decoded(info["basis"])
                ids = np.array(self._moved(basis.member_ids().tolist()), np.int64)
                info["basis"] = replace(Basis.of(ids), checksum=basis.checksum).encoded()
                info["conditions"] = list(map(self._moved_condition, info["conditions"]))
            new = self.runs[number] = self._insert(schema.runs, run, **changed)
            self.writer.execute(schema.run_info.insert(), info | {"run_id": new})
            parents = [
                (row.number, self.runs.get(row.parent_id))
                for row in self._of_run(schema.run_parents, number)
            ]
            for table, rows in ((schema.run_blocks, blocks), (schema.run_parents, parents)):
                insert_rows(self.writer, table, table.c.keys(), [(new, *row) for row in rows])
            monitor.advance(1)

    def copy_history(self) -> None:
        for change in self._rows(schema.changes):
            summary, reversal = change.summary, change.reversal
            if change.kind == "run" and not self.keeps_ids:
                summary = _RUN_IN_SUMMARY.sub(self._run_title, summary, count=1)
            if reversal is not None:
                steps = decode_reversals(reversal)
                reversal = encode_reversals(
                    [replace(step, members=self._moved(step.members)) for step in steps]
                )
            values = {"project_id": self.project_id, "summary": summary, "reversal": reversal}
            self.writer.execute(
                schema.changes.insert(), dict(list(change._asdict().items())[1:]) | values
            )
        log(self.writer, self.project_id, "project", "Copied the project from another store.")

    def _copy_blocks(self, run: int) -> tuple[list[tuple[int, bytes, bytes]], list[int]]:
        """Store a run's blocks. Returns what links them to the run, and its members."""
        query = select(schema.run_blocks, schema.row_blocks.c.content).join(schema.row_blocks)
        links, members = [], []
        for rows in batches(self.reader, query.where(schema.run_blocks.c.run_id == run)):
            contents = {}
            for row in rows:
                content = row.content
                if not self.keeps_ids:
                    arrays = blobs.unpack(content)
                    members += (moved := self._moved(arrays["members"].tolist()))
                    arrays["members"] = np.array(moved, np.int64)
                    content = blobs.pack(arrays, deflate=True)
                contents[key := digest(content)] = content
                links.append((row.number, key, row.used_columns))
            insert_shared(
                self.writer, schema.row_blocks, ("digest", "content"), [*contents.items()]
            )
        return links, members

    def _moved_condition(self, condition: str) -> str:
        old = np.array(list(self.members), np.int64)
        listed = are_listed(condition, old)
        return condition if listed is None else member_condition(self._moved(old[listed].tolist()))

    def _run_title(self, number: re.Match[str]) -> str:
        return str(self.runs.get(int(number[0]), f"{number[0]} of the other store"))

    def _moved(self, members: list[int]) -> list[int]:
        return [self.members[member] for member in members]

    def _rows(self, table: Table) -> Iterator[Row[Any]]:
        query = select(table).filter_by(project_id=self.old.id).order_by(table.c.id)
        return iter(self.reader.execute(query).all())

    def _of_run(self, table: Table, run: int) -> list[Row[Any]]:
        return list(self.reader.execute(select(table).filter_by(run_id=run)))

    def _insert(self, table: Table, row: Row[Any], **changed: Any) -> int:
        values = row._asdict() | changed
        if not self.keeps_ids:
            del values["id"]
        return insert_one(self.writer, table.insert(), values)
