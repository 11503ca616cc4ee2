"""A project's members as a table, whose columns are read only when they are needed."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np
from sqlalchemy import Column, Connection, select

from msadb.core.arrays import Array
from msadb.core.cells import Cells
from msadb.core.conditions import Condition, unknown_field
from msadb.core.member_lists import are_listed
from msadb.core.naming import field_key
from msadb.store.metadata import BUILT_IN_FIELDS
from msadb.store.parts import field_names, read_field, read_positions
from msadb.store.schema import members, sequences

_FEW_ROWS = 900


class MemberTable:
    """A row for each current member in the project's order, or for each of the `given` members.

    It is valid within the connection's transaction. `notices` tells of cells that a condition
    could not read.
    """

    def __init__(
        self, connection: Connection, project_id: int, given: list[int] | None = None
    ) -> None:
        self._connection, self._project_id, self._given = connection, project_id, given
        self._cells: dict[str, Cells] = {}
        self._masks: dict[str, Array] = {}
        self.notices: list[str] = []

    @cached_property
    def ids(self) -> Array:
        """Each row's member."""
        if self._given is None:
            return read_positions(self._connection, self._project_id)[0]
        return np.array(self._given, np.int64)

    @cached_property
    def names(self) -> list[str]:
        """Each row's header."""
        return self._column(members.c.name)

    @cached_property
    def lengths(self) -> list[int]:
        """Each row's number of residues."""
        return self._column(sequences.c.length)

    @cached_property
    def fields(self) -> list[str]:
        """The fields of metadata."""
        return field_names(self._connection, self._project_id)

    def texts(self, field: str) -> list[str]:
        """A column. It is empty where a member has no value."""
        if field in BUILT_IN_FIELDS:
            return self.names if field == "name" else list(map(str, self.lengths))
        cells = read_field(self._connection, self._project_id, field) or {}
        return [cells.get(member, "") for member in self.ids.tolist()]

    def cells(self, field: str) -> Cells:
        """A column, for comparing and sorting. Case and punctuation in its name do not matter."""
        known = [*BUILT_IN_FIELDS, *self.fields]
        name = next((name for name in known if field_key(name) == field_key(field)), None)
        if name is None:
            raise unknown_field(field, known)
        if name not in self._cells:
            self._cells[name] = Cells(self.texts(name))
        return self._cells[name]

    def where(self, conditions: Iterable[str]) -> Array:
        """A mask of the rows that meet all the conditions."""
        chosen = np.ones(len(self.ids), bool)
        for text in conditions:
            if text not in self._masks:
                self._masks[text] = self._meeting(text)
            chosen &= self._masks[text]
        return chosen

    def _meeting(self, text: str) -> Array:
        if (listed := are_listed(text, self.ids)) is not None:
            return listed
        condition = Condition.parse(text, [*BUILT_IN_FIELDS, *self.fields])
        return condition.holds(self.cells(condition.field), self.notices)

    def containing(self, text: str) -> Array:
        """A mask of the rows whose header holds the text, whatever the case of ASCII letters."""
        if not text:
            return np.ones(len(self.ids), bool)
        wanted = text.replace("\0", "").encode(errors="replace").lower()
        return np.array([wanted in name.encode().lower() for name in self.names], bool)

    def lengths_of(self, rows: list[int]) -> list[int]:
        """Some rows' lengths. For a few, that spares looking up every sequence."""
        if len(rows) > _FEW_ROWS or "lengths" in vars(self):
            return [self.lengths[row] for row in rows]
        ids = self.ids[rows].tolist()
        query = select(members.c.id, sequences.c.length).join(sequences)
        pairs = self._connection.execute(query.where(members.c.id.in_(ids)))
        found = {pair.id: pair.length for pair in pairs}
        return [found[member] for member in ids]

    def _column(self, column: Column[Any]) -> list[Any]:
        source = members.join(sequences) if column.table is sequences else members
        query = select(column).select_from(source).where(members.c.project_id == self._project_id)
        if self._given is None:
            query = query.where(members.c.position.is_not(None)).order_by(members.c.position)
            return list(self._connection.scalars(query).all())
        rows = self._connection.execute(query.add_columns(members.c.id)).all()
        by_member = {member: value for value, member in rows}
        return [by_member[member] for member in self._given]
