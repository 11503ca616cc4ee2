"""The source of pairs: it recalls what a cache holds, and computes and saves the rest."""

import time
from collections.abc import Iterator
from contextlib import closing
from itertools import pairwise
from typing import Any

import numpy as np

from msadb.core.arrays import Array, offsets_of
from msadb.core.family import DIGEST_BYTES, KEY_DTYPE, Family
from msadb.core.monitor import Monitor
from msadb.pairwise.executor import Executor, Threads
from msadb.pairwise.paths import Paths, PathScheme
from msadb.pairwise.records import (
    Batch,
    Pack,
    Packed,
    PackEntry,
    PairCache,
    PairRecords,
    PairScheme,
    positions_in,
)
from msadb.pairwise.subtasks import Subtasks

_BATCH_CELLS = 100_000_000
_BATCH_MULTIPLE = 16
_LARGEST_BATCH = 2048
_SAVE_EVERY_SECONDS = 2.0
_SAVE_EVERY_BYTES = 64 << 20
# Pairs that took less are worth no commit of their own.
_BRIEF_SECONDS = 0.1


def all_pairs(count: int) -> tuple[Array, Array]:
    """Every `first < second`, in the order of SciPy's condensed distance matrices."""
    first, second = np.triu_indices(count, 1)
    return first, second


class PairSource:
    """What a method asks for pairs. With or without a cache, the records are the same.

    With `defers`, a moment's worth of pairs may be left in `deferred` for the owner to save.
    """

    def __init__(
        self,
        monitor: Monitor | None = None,
        executor: Executor | None = None,
        cache: PairCache | None = None,
        defers: bool = False,
    ) -> None:
        self.monitor = monitor or Monitor()
        self.executor = executor or Threads(1)
        self.cache, self.defers = cache, defers
        self.deferred: tuple[PairScheme, list[Pack]] | None = None
        self.computed = 0
        self.reused = 0

    def paths(self, scheme: PathScheme, family: Family, first: Array, second: Array) -> Paths:
        """The optimal paths of the given pairs."""
        return Paths(self.records(scheme, family, first, second), scheme.scoring.scale)

    def records(
        self,
        scheme: PairScheme,
        family: Family,
        first: Array,
        second: Array,
        stage: str = "Aligning pairs",
    ) -> PairRecords:
        """A record for each pair; the member that sorts first is the record's first side."""
        wanted, positions = np.unique(_pair_numbers(family, first, second), return_inverse=True)
        found = _Collector(len(wanted))
        self._recall(scheme, family, wanted, found)
        missing = wanted[found.starts < 0]
        self.reused += len(wanted) - len(missing)
        if len(missing):
            self._compute(scheme, family, wanted, missing, found, stage)
        return PairRecords(found.joined(), found.starts[positions], found.ends[positions])

    def share_out(
        self, subtasks: Subtasks, costs: list[int], stage: str
    ) -> Iterator[tuple[int, Any]]:
        """Each subtask's number and result, as it ends. `costs` are for the order and progress."""
        self.monitor.begin(stage, sum(costs))
        # With the dearest first, all workers finish at about the same time.
        numbers = sorted(range(len(costs)), key=costs.__getitem__, reverse=True)
        with closing(self.executor.run_subtasks(subtasks, numbers)) as outcomes:
            for finished in outcomes:
                if finished:
                    number, (result, computed, reused) = finished
                    self.computed, self.reused = self.computed + computed, self.reused + reused
                    yield number, result
                self.monitor.advance(costs[finished[0]] if finished else 0)

    def count_stored(
        self, scheme: PairScheme, family: Family, first: Array, second: Array
    ) -> tuple[int, int]:
        """How many distinct pairs these are, and how many of them the cache holds."""
        wanted = np.unique(_pair_numbers(family, first, second))
        return len(wanted), int(
            self.are_stored(scheme, family, *np.divmod(wanted, len(family))).sum()
        )

    def are_stored(self, scheme: PairScheme, family: Family, first: Array, second: Array) -> Array:
        """Whether the cache holds each of these pairs."""
        wanted, positions = np.unique(_pair_numbers(family, first, second), return_inverse=True)
        slots = [places for _, places in self._stored_slots(scheme, family, wanted)]
        return np.isin(positions, np.concatenate([np.empty(0, np.int64), *slots]))

    def save_deferred(self) -> None:
        """Hand any deferred pairs to the cache."""
        if self.deferred:
            self._save(*self.deferred)
        self.deferred = None

    def _stored_slots(
        self, scheme: PairScheme, family: Family, wanted: Array
    ) -> list[tuple[PackEntry, Array]]:
        """The packs that hold wanted pairs, with each record's place in `wanted`, or -1."""
        if self.cache is None or not len(wanted):
            return []
        self.save_deferred()
        owners = {_key(family, owner): owner for owner in np.unique(wanted // len(family)).tolist()}
        entries = self.cache.entries(scheme.digest, list(owners))
        if not entries:
            return []
        counts = [len(entry.partners) // DIGEST_BYTES for entry in entries]
        partners = positions_in(
            family.keys, np.frombuffer(b"".join(entry.partners for entry in entries), KEY_DTYPE)
        )
        numbers = np.repeat([owners[entry.owner] for entry in entries], counts) * len(family)
        slots = positions_in(wanted, np.where(partners >= 0, numbers + partners, -1))
        bounds = offsets_of(counts)
        useful = np.flatnonzero(np.maximum.reduceat(slots, bounds[:-1]) >= 0).tolist()
        return [(entries[pack], slots[bounds[pack] : bounds[pack + 1]]) for pack in useful]

    def _recall(
        self, scheme: PairScheme, family: Family, wanted: Array, found: "_Collector"
    ) -> None:
        stored = self._stored_slots(scheme, family, wanted)
        if self.cache is None or not stored:
            return
        slots = {entry.id: places for entry, places in stored}
        self.monitor.begin("Reading pairs", len(stored))
        for pack, packed in self.cache.fetch([entry for entry, _ in stored]):
            found.add(slots[pack], packed)
            self.monitor.advance()

    def _compute(
        self,
        scheme: PairScheme,
        family: Family,
        wanted: Array,
        missing: Array,
        found: "_Collector",
        stage: str,
    ) -> None:
        first, second = np.divmod(missing, len(family))
        work = np.zeros(len(wanted))
        work[found.starts < 0] = cost = scheme.work(family, first, second)
        unsaved: list[Pack] = []
        began = saved_at = time.monotonic()
        saved_size = found.size
        self.monitor.begin(stage, cost.sum())
        try:
            batches = batches_of(family, first, second, cost)
            with closing(self.executor.run(scheme, family, batches)) as results:
                for result in results:
                    finished_work = 0.0
                    if result is not None:
                        (query, targets), packed = result
                        partners = family.keys[targets].tobytes()
                        unsaved.append(Pack(_key(family, query), partners, packed))
                        slots = np.searchsorted(wanted, query * len(family) + targets)
                        found.add(slots, packed)
                        self.computed += len(slots)
                        finished_work = work[slots].sum()
                    overdue = time.monotonic() - saved_at > _SAVE_EVERY_SECONDS
                    if overdue or 2 * (found.size - saved_size) > _SAVE_EVERY_BYTES:
                        self._save(scheme, unsaved)
                        saved_at, saved_size = time.monotonic(), found.size
                    self.monitor.advance(finished_work)
            if self.defers and unsaved and time.monotonic() - began < _BRIEF_SECONDS:
                self.deferred, unsaved = (scheme, unsaved), []
        finally:
            self._save(scheme, unsaved)

    def _save(self, scheme: PairScheme, packs: list[Pack]) -> None:
        try:
            if self.cache is not None and packs:
                self.cache.save(scheme, packs)
        except Exception:
            packs.clear()  # A failing store is not asked twice; after Ctrl-C it is.
            raise
        packs.clear()


class _Collector:
    """Gathers packs, and remembers where each wanted pair's record will lie."""

    def __init__(self, count: int) -> None:
        self.starts = np.full(count, -1, dtype=np.int64)
        self.ends = np.full(count, -1, dtype=np.int64)
        self.size = 0
        self._parts: list[Array] = []

    def add(self, slots: Array, packed: Packed) -> None:
        words, sizes = packed
        if slots.min() < 0:
            kept = slots >= 0
            words, sizes, slots = words[np.repeat(kept, sizes)], sizes[kept], slots[kept]
        ends = sizes.cumsum(dtype=np.int64) + self.size
        self.starts[slots], self.ends[slots] = ends - sizes, ends
        self.size += len(words)
        self._parts.append(words)

    def joined(self) -> Array:
        """All words. Parts are let go as they are copied, so that memory does not double."""
        words, end = np.empty(self.size, np.uint16), self.size
        while self._parts:
            part = self._parts.pop()
            words[end - len(part) : end] = part
            end -= len(part)
        return words


def _pair_numbers(family: Family, first: Array, second: Array) -> Array:
    one, other = family.first_copies[first], family.first_copies[second]
    return np.minimum(one, other) * len(family) + np.maximum(one, other)


def _key(family: Family, member: int) -> bytes:
    return family.keys[member : member + 1].tobytes()


def batches_of(family: Family, first: Array, second: Array, cost: Array) -> list[Batch]:
    """Group by query, with targets of similar length together so that lanes stay full."""
    order = np.lexsort((family.lengths[second], first))
    first, second, cost = first[order], second[order], cost[order]
    borders = np.flatnonzero(np.diff(first, prepend=-1, append=-1)).tolist()
    batches = []
    for start, end in pairwise(borders):
        while start < end:
            spent = cost[start : min(end, start + _LARGEST_BATCH)].cumsum()
            size = int(np.searchsorted(spent, _BATCH_CELLS)) + 1
            # What is left fills its lanes, so only the shortest targets leave any empty.
            stop = min(end, start + size + (end - start - size) % _BATCH_MULTIPLE)
            batches.append(Batch(int(first[start]), second[start:stop]))
            start = stop
    return batches
