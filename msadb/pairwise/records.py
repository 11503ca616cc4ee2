"""What a pair scheme is, and the form in which its results travel and are stored."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from msadb.core.arrays import Array
from msadb.core.family import Family


class Packed(NamedTuple):
    """Records of 16-bit words, end to end, and the size of each (uint32)."""

    words: Array
    sizes: Array


class Batch(NamedTuple):
    """One query and its targets, shortest first. No target sorts before the query."""

    query: int
    targets: Array


@dataclass(frozen=True, eq=False)
class PairRecords:
    """The record of requested pair p is `words[starts[p]:ends[p]]`."""

    words: Array
    starts: Array
    ends: Array

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, pair: int) -> Array:
        return self.words[self.starts[pair] : self.ends[pair]]

    def header(self, field: int) -> Array:
        """One of the 32-bit numbers, low word first, with which every record starts."""
        low = self.starts + 2 * field
        return (self.words[low] | self.words[low + 1].astype(np.uint32) << 16).view(np.int32)


class Computation(Protocol):
    """What an executor runs."""

    def work(self, family: Family, first: Array, second: Array) -> Array:
        """The cost of each pair, in cells of a table, for batching and progress."""

    def compute(self, family: Family, batch: Batch) -> Packed:
        """A record for each target. Called from several threads at once."""


class PairScheme(Computation, Protocol):
    """A way to compare two sequences. A pair's record depends on its two sides alone."""

    @property
    def digest(self) -> bytes:
        """A hash of everything that a record depends on, the kernel's version included."""

    @property
    def label(self) -> str:
        """A short description for users."""


class Pack(NamedTuple):
    """The pairs of one owner with several partners, whose keys stand end to end."""

    owner: bytes
    partners: bytes
    packed: Packed


class PackEntry(NamedTuple):
    """A stored pack, without its records."""

    id: int
    owner: bytes
    partners: bytes


class PackKeeper(Protocol):
    """Gives and takes the records of packs."""

    def fetch(self, entries: list[PackEntry]) -> Iterator[tuple[int, Packed]]:
        """The records of these packs, by id, leaving out any that are gone or damaged."""

    def save(self, scheme: PairScheme, packs: list[Pack]) -> None:
        """Keep these packs, all or none."""


class PairCache(PackKeeper, Protocol):
    """Also finds packs. A pair belongs to the side whose key sorts first."""

    def entries(self, scheme: bytes, owners: list[bytes]) -> list[PackEntry]:
        """The packs of these owners."""


def positions_in(ordered: Array, values: Array) -> Array:
    """Each value's first position in a sorted array, or -1."""
    positions = np.minimum(np.searchsorted(ordered, values), len(ordered) - 1)
    return np.where(ordered[positions] == values, positions, -1)
