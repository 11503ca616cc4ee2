"""A project's sequences as columns: metadata from the store, and quality from one run."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from msadb.core.arrays import Array
from msadb.core.cells import Cells
from msadb.core.records import MemberColumns, RowQuality
from msadb.scoring.ranking import worst_first
from msadb.tui.widgets.long_table import Column

_FLAGS = 2
_SHARES = {
    "nearest": "nearest_identity",
    "consensus": "consensus_identity",
    "coverage": "coverage",
    "confidence": "confidence",
}


@dataclass(frozen=True)
class Choice:
    """Which sequences are shown. `sort` is a column's heading, or None for the project's order."""

    search: str = ""
    where: tuple[str, ...] = ()
    only_flagged: bool = False
    sort: str | None = None
    descending: bool = False

    @property
    def words(self) -> list[str]:
        """What narrows the list."""
        searched = [f"“{self.search}”"] * bool(self.search)
        return [*self.where, *searched, *["flagged"] * self.only_flagged]


@dataclass(frozen=True, eq=False)
class Listing:
    """The members that meet the conditions, and each one's quality if a run has judged it."""

    members: MemberColumns
    quality: dict[int, RowQuality] = field(default_factory=dict)
    _orders: dict[tuple[str | None, bool], Array] = field(default_factory=dict)

    @cached_property
    def keys(self) -> Array:
        """Each row's member."""
        return np.array(self.members.members, np.int64)

    @cached_property
    def judged(self) -> list[RowQuality | None]:
        """Each row's quality."""
        return [self.quality.get(member) for member in self.members.members]

    @cached_property
    def columns(self) -> list[Column]:
        """Name, length and flags, then the metadata, and then the figures of quality."""
        members, judged = self.members, self.judged
        flags = [", ".join(row.flags) if row else "" for row in judged]
        columns = [
            Column("name", members.names),
            Column("length", list(map(str, members.lengths)), is_figure=True),
            Column("flags", flags, is_warning=True),
        ]
        for title, texts in members.fields.items():
            is_taken = title in ("flags", "own columns", *_SHARES)
            columns.append(Column(f"{title} (metadata)" if is_taken else title, texts))
        if self.quality:
            for title, name in _SHARES.items():
                shares = (getattr(row, name, None) for row in judged)
                texts = ["" if share is None else f"{share:.2f}" for share in shares]
                columns += [Column(title, texts, is_figure=True)] * any(texts)
            own = [str(row.own_columns) if row else "" for row in judged]
            columns.append(Column("own columns", own, is_figure=True))
        return columns

    @cached_property
    def flagged(self) -> int:
        """How many rows have a flag."""
        return sum(map(bool, self.columns[_FLAGS].texts))

    @cached_property
    def _folded_names(self) -> list[str]:
        return [name.casefold() for name in self.members.names]

    def order(self, choice: Choice) -> Array:
        """The rows to show, in their order."""
        wanted = choice.search.casefold()
        chosen = np.array([wanted in name for name in self._folded_names], bool)
        if choice.only_flagged:
            chosen &= np.array(list(map(bool, self.columns[_FLAGS].texts)), bool)
        order = self._sorted(choice.sort, choice.descending)
        return order[chosen[order]]

    def _sorted(self, heading: str | None, descending: bool) -> Array:
        """It is kept, so that typing a search does not sort again."""
        if (heading, descending) not in self._orders:
            column = next((column for column in self.columns if column.heading == heading), None)
            if column is None:
                order = np.arange(len(self.keys))[:: -1 if descending else 1]
            elif column is self.columns[_FLAGS]:
                order = worst_first(self.judged)[:: -1 if descending else 1]
            else:
                order = Cells(list(column.texts)).order(descending)
            self._orders[heading, descending] = order
        return self._orders[heading, descending]
