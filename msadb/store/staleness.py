"""Why a run is out of date.

Each run keeps its basis: the members that the project, or the run's subset of it, held when the run
was made, and a checksum of their annotations. The members are ranges of ids and the checksum is a
sum over members, so that comparing a basis with the project costs a few binary searches.
"""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from sqlalchemy import Connection, select

from msadb.core.arrays import Array
from msadb.core.errors import InputError
from msadb.store import blobs
from msadb.store.member_table import MemberTable
from msadb.store.projects import IN_PROJECTS_SETS, state_of
from msadb.store.schema import annotations, members

_MODULUS = 2**64
_ANNOTATED = (
    select(*annotations.c["member_id", "digest"], members.c.sequence)
    .join(members)
    .where(IN_PROJECTS_SETS)
)


@dataclass(frozen=True, eq=False)
class Basis:
    """`ranges` has a row for each stretch of consecutive ids: its first, and its last plus one."""

    ranges: Array
    checksum: int = 0

    @classmethod
    def of(cls, member_ids: Array) -> "Basis":
        """The basis of members without annotations."""
        ids = np.sort(member_ids)
        starts, ends = np.diff(ids, prepend=-2) > 1, np.diff(ids, append=2**62) > 1
        return cls(np.column_stack([ids[starts], ids[ends] + 1]))

    @classmethod
    def decoded(cls, blob: bytes) -> "Basis":
        """The inverse of `encoded`."""
        arrays = blobs.unpack(blob)
        ranges = arrays["steps"].cumsum(dtype=np.int64).reshape(-1, 2)
        return cls(ranges, int(arrays["checksum"][0]))

    def encoded(self) -> bytes:
        """The stored form."""
        steps = np.diff(self.ranges.ravel(), prepend=0)
        narrow = steps.astype(np.uint32) if steps.max(initial=0) < 2**32 else steps
        checksum = np.array([self.checksum], np.uint64)
        return blobs.pack({"steps": narrow, "checksum": checksum}, deflate=True)

    def member_ids(self) -> Array:
        """The members, in rising order."""
        sizes = self.ranges[:, 1] - self.ranges[:, 0]
        return np.arange(sizes.sum()) + (self.ranges[:, 1] - sizes.cumsum()).repeat(sizes)


class Holdings:
    """What a project holds within a transaction. Each thing is read once, when it is needed."""

    def __init__(self, connection: Connection, project_id: int) -> None:
        self._connection, self._project_id = connection, project_id
        self.table = MemberTable(connection, project_id)

    def basis(self, member_ids: Array, drift: int = 0) -> Basis:
        """The basis of these members as they are annotated now, or off that by `drift`."""
        plain = Basis.of(member_ids)
        return replace(plain, checksum=(self._checksum(plain) + drift) % _MODULUS)

    def drift(self, basis: Basis) -> int:
        """Zero if the basis's members still have the same annotations."""
        return (basis.checksum - self._checksum(basis)) % _MODULUS

    def state_of(self, member_ids: list[int]) -> bytes:
        """The project's state if it held just these members."""
        held = set(member_ids)
        return state_of(member_ids, [row[:2] for row in self._annotated if row[0] in held])

    def reason(self, basis: Basis, conditions: list[str]) -> str:
        """What has changed, as in "5 added, 1 removed, annotations changed"; empty if nothing."""
        ids, order = self._sorted_ids
        if conditions:
            chosen = np.zeros(len(ids), bool)
            with suppress(InputError):  # Its field is gone, so the condition chooses nothing.
                chosen = self.table.where(conditions)
            ids = ids[chosen[order]]
        kept = int(np.diff(np.searchsorted(ids, basis.ranges)).sum())
        counts = {"added": len(ids) - kept, "removed": int(np.diff(basis.ranges).sum()) - kept}
        phrases = [f"{count:,} {verb}" for verb, count in counts.items() if count]
        return ", ".join(phrases + ["annotations changed"] * bool(self.drift(basis)))

    @cached_property
    def _sorted_ids(self) -> tuple[Array, Array]:
        order = np.argsort(self.table.ids)
        return self.table.ids[order], order

    @cached_property
    def _annotated(self) -> list[tuple[int, bytes, bytes]]:
        rows = self._connection.execute(_ANNOTATED, {"project": self._project_id}).all()
        return sorted({(row.member_id, row.digest, row.sequence) for row in rows})

    @cached_property
    def _running_sums(self) -> tuple[Array, Array]:
        ids = np.array([member for member, _, _ in self._annotated], np.int64)
        joined = b"".join(key[:8] + sequence[:8] for _, key, sequence in self._annotated)
        keys, sequences = np.frombuffer(joined, "<u8").reshape(-1, 2).T
        # The factor tells one member's annotations from the same on another, and unlike an id it
        # is the same in a copy of the project. The sums wrap around.
        terms = keys * (sequences | np.uint64(1))
        return ids, np.concatenate([np.zeros(1, np.uint64), terms.cumsum()])

    def _checksum(self, basis: Basis) -> int:
        ids, sums = self._running_sums
        return int(np.diff(sums[np.searchsorted(ids, basis.ranges)]).sum()) if len(ids) else 0
