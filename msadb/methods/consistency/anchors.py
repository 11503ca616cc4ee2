"""Anchors: residues that the user requires to share a column. Checking them.

- Positions count residues from 1. With `codons=true` they count codons, and for a sequence that
  `strand=auto` turns, they count along the turned strand.
- A name is a header's first word. For whole headers, separate the fields with tabs, commas or
  semicolons. A spreadsheet's CSV works, and titles above the first anchor are skipped.
- Every anchor holds in the result, whatever the guide tree, and so does what follows from several.
- Anchors that cannot all hold are refused before any work, naming two that contradict each other
  and any others by way of which they do.
- Identical sequences get identical rows unless the anchors forbid it.
- `extend` moves no old row, and `refine` keeps the anchors of the run that it refines.
- Anchors change no pair, so trying others costs only the merges, which then use one thread.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from msadb.core.arrays import Array
from msadb.core.errors import InputError
from msadb.core.family import Family
from msadb.core.sequence import NameIndex, first_word
from msadb.formats.anchors import ResidueRange, parse_anchors
from msadb.formats.text import excerpt

_MOST_RESIDUES = 2_000_000
# Following a sequence costs next to nothing, so that a shortest path uses the fewest anchors.
_ORDER_COST = 1e-9


@dataclass(frozen=True, eq=False)
class Anchors:
    """Residue `positions[r]` of `members[r]` shares its column with all others of `labels[r]`."""

    members: Array
    positions: Array
    labels: Array

    @classmethod
    def read(cls, text: str, family: Family) -> "Anchors":
        """Checked anchors, with a label for all that they tie together.

        Identical sequences are to get identical rows, so only their first copy is among the
        members, unless the anchors forbid that.
        """
        demands = _Demands.read(text, family, skip_absent=False)
        for members in (family.first_copies[demands.members], demands.members):
            graph = _Graph(family.offsets[members] + demands.positions, demands.columns, family)
            if not len(graph.broken):
                return graph.anchors()
        raise InputError(graph.contradiction(demands.lines, text.splitlines()))

    @classmethod
    def as_written(cls, text: str, family: Family) -> "Anchors":
        """A label per demanded column, in no order, to test a finished alignment against.

        Sequences that have left the family since are passed over.
        """
        demands = _Demands.read(text, family, skip_absent=True)
        return cls(demands.members, demands.positions, demands.columns)

    def holding(self, columns: Array) -> Array:
        """For each label, whether its residues, which lie in these columns, share one."""
        count = int(self.labels.max(initial=-1)) + 1
        some = np.zeros(count, columns.dtype)
        some[self.labels] = columns
        return np.bincount(self.labels, columns != some[self.labels], count) == 0


@dataclass(frozen=True, eq=False)
class _Demands:
    """Residues with the number of the column that they are to share, and each column's line."""

    members: Array
    positions: Array
    columns: Array
    lines: Array

    @classmethod
    def read(cls, text: str, family: Family, skip_absent: bool) -> "_Demands":
        names, parts, total = NameIndex(family.names), [np.empty((3, 0), np.int64)], 0
        lines: list[int] = []
        for number, ranges in parse_anchors(text):
            where = f"The anchors, line {number}"
            places = list(_places(ranges, where, names, family, skip_absent))
            if len({len(span) for _, span in places}) > 1:
                raise InputError(f"{where}: the ranges differ in length. Give equally long ones.")
            for member, span in places:
                columns = len(lines) + np.arange(len(span))
                parts.append(np.array([np.full(len(span), member), span, columns]))
                total += len(span)
            lines += [number] * len(places[0][1]) if places else []
            if total > _MOST_RESIDUES:
                raise InputError(f"{where}: past {_MOST_RESIDUES:,} residues. Anchor fewer.")
        members, positions, columns = np.hstack(parts)
        return cls(members, positions, columns, np.array(lines, np.int64))


def _places(
    ranges: list[ResidueRange], where: str, names: NameIndex, family: Family, skip_absent: bool
) -> Iterator[tuple[int, Array]]:
    for name, letter, first, last, field in ranges:
        if skip_absent and not names.matches(name):
            continue
        try:
            member = names.find(name)
        except InputError as error:
            raise InputError(f"{where}: {error}") from None
        codes = family[member]
        if not 1 <= first <= last <= len(codes):
            raise InputError(
                f"{where}: {excerpt(field)} is out of range: the sequence has residues 1 to "
                f"{len(codes):,}. Count residues, not alignment columns."
            )
        if letter and family.alphabet.to_codes(letter)[0] != codes[first - 1]:
            raise InputError(
                f"{where}: {excerpt(field)} does not fit: residue {first} is "
                f"{family.alphabet.letters[codes[first - 1]]}. Count from 1 in this very sequence."
            )
        yield member, np.arange(first - 1, last)


class _Graph:
    """Edges mean "no later than": both ways between a residue and its column, and along members.

    Residues that reach each other share a column, which two of one member cannot.
    """

    def __init__(self, flat_positions: Array, columns: Array, family: Family) -> None:
        residues, nodes = np.unique(flat_positions, return_inverse=True)
        self.family, self.count = family, len(residues)
        self.members = np.searchsorted(family.offsets, residues, side="right") - 1
        self.positions = residues - family.offsets[self.members]
        earlier = np.flatnonzero(self.members[:-1] == self.members[1:])
        sources = np.concatenate([nodes, self.count + columns, earlier])
        targets = np.concatenate([self.count + columns, nodes, earlier + 1])
        costs = np.concatenate([np.ones(2 * len(nodes)), np.full(len(earlier), _ORDER_COST)])
        size = self.count + int(columns.max(initial=0)) + 1
        ends = sources.astype(np.int32), targets.astype(np.int32)
        self.edges: Any = csr_array((costs, ends), shape=(size, size))
        self.labels = connected_components(self.edges, connection="strong")[1][: self.count]
        self.broken = earlier[self.labels[earlier] == self.labels[earlier + 1]]

    def anchors(self) -> Anchors:
        return Anchors(self.members, self.positions, self.labels.astype(np.int64))

    def contradiction(self, column_lines: Array, texts: list[str]) -> str:
        """The lines along a shortest way from a residue back to an earlier one of its member."""
        node = earlier = int(self.broken[0])
        previous = dijkstra(self.edges, indices=earlier + 1, return_predecessors=True)[1]
        passed = []
        while (node := int(previous[node])) != earlier + 1:
            if node >= self.count:
                passed.append(int(column_lines[node - self.count]))
        lines = sorted(set(passed))
        named = [f"line {line} ({excerpt(texts[line - 1].strip())})" for line in lines[:2]]
        name = first_word(self.family.names[self.members[earlier]])
        first, second = (self.positions[earlier : earlier + 2] + 1).tolist()
        effect = f"residue {second} of {name!r} could not come after its residue {first}"
        if len(lines) == 1:
            return f"The anchor on {named[0]} contradicts itself: {effect}. Name a sequence once."
        others = ", ".join(map(str, lines[2:12]))
        through = f", together with line{'s' * (len(lines) > 3)} {others}" if others else ""
        return (
            f"The anchors on {named[0]} and {named[1]} contradict each other{through}: "
            f"{effect}. Remove or correct one of them."
        )
