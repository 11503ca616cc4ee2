"""Pieces of a job that compute their own pairs, on a thread or on another machine."""

from collections import defaultdict
from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple, Protocol

import numpy as np

from msadb.core.arrays import Array
from msadb.core.family import KEY_DTYPE, Family
from msadb.core.monitor import Monitor
from msadb.pairwise.records import (
    Pack,
    Packed,
    PackEntry,
    PackKeeper,
    PairCache,
    PairScheme,
    positions_in,
)

# Stored packs, by their scheme's digest.
Listing = dict[bytes, list[PackEntry]]


class Outcome(NamedTuple):
    """A subtask's result, and how many pairs it computed and reused."""

    result: Any
    computed: int
    reused: int


class Work(Protocol):
    """What a subtask does. It must survive pickling."""

    def __call__(self, cache: PairCache | None, monitor: Monitor) -> Outcome: ...


@dataclass(frozen=True, eq=False)
class Subtasks:
    """Subtask n does `work(n)`, and needs no stored packs but `stored[n]`.

    The work is made when its turn comes, so that only a few subtasks' sequences are copied at once.
    """

    work: Callable[[int], Work]
    stored: list[Listing]
    cache: PairCache | None


Outcomes = Generator[tuple[int, Outcome] | None, None, None]


@dataclass(frozen=True, eq=False)
class ListedCache:
    """A `PairCache` that knows only some packs, and so need not search the store for them."""

    stored: Listing
    cache: PackKeeper

    def entries(self, scheme: bytes, owners: list[bytes]) -> list[PackEntry]:
        """See `PairCache`."""
        wanted = set(owners)
        return [entry for entry in self.stored.get(scheme, ()) if entry.owner in wanted]

    def fetch(self, entries: list[PackEntry]) -> Iterator[tuple[int, Packed]]:
        """See `PairCache`."""
        return self.cache.fetch(entries)

    def save(self, scheme: PairScheme, packs: list[Pack]) -> None:
        """See `PairCache`."""
        self.cache.save(scheme, packs)


def stored_by_part(
    cache: PairCache | None,
    schemes: list[PairScheme],
    family: Family,
    shared: Array,
    parts: list[Array],
) -> list[Listing]:
    """For each part, the packs that hold a pair of one of its members with a `shared` member."""
    listings: list[Listing] = [defaultdict(list) for _ in parts]
    if cache is None:
        return listings
    # The last place is for sequences that are not in the family.
    part_of, is_shared = np.full(len(family) + 1, -1), np.zeros(len(family) + 1, bool)
    for number, members in enumerate(parts):
        part_of[members] = number
    is_shared[shared] = True
    # A pair belongs to the side that sorts first.
    owners = {family.keys[n : n + 1].tobytes(): n for n in range(shared[-1] + 1)}

    # The packs of the shared members mostly list the same partners.
    @lru_cache(maxsize=4 * len(parts))
    def among(partners: bytes) -> tuple[set[int], bool]:
        members = positions_in(family.keys, np.frombuffer(partners, KEY_DTYPE))
        return set(part_of[members].tolist()), bool(is_shared[members].any())

    for scheme in schemes:
        for entry in cache.entries(scheme.digest, list(owners)):
            (numbers, has_shared), owner = among(entry.partners), owners[entry.owner]
            needing = {part_of[owner]} if has_shared else set()
            for number in (needing | numbers if is_shared[owner] else needing) - {-1}:
                listings[number][scheme.digest].append(entry)
    return listings
