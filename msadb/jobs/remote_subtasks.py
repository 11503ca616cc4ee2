"""How a subtask on a Dask worker gets its stored pairs, and saves its new ones.

A worker that can reach a PostgreSQL store uses it directly. Otherwise the packs travel with the
subtask and with its outcome, in their stored form.
"""

from collections.abc import Iterator
from contextlib import closing, suppress
from dataclasses import dataclass, field
from functools import lru_cache

from msadb.core.errors import InputError, StoreError
from msadb.core.monitor import Monitor
from msadb.pairwise.records import Pack, Packed, PackEntry, PairScheme
from msadb.pairwise.subtasks import ListedCache, Listing, Outcome, Subtasks, Work
from msadb.store.blobs import DamagedBlobError
from msadb.store.database import Store
from msadb.store.packs import EncodedPacks, decoded, encoded
from msadb.store.pairs import StoredPairs
from msadb.store.postgresql import identity

# None if the worker could not reach the store.
Reply = tuple[Outcome, list[EncodedPacks]] | None


@dataclass(frozen=True, eq=False)
class Parcel:
    """A subtask, with its stored packs' `contents` or else the address and identity of `store`."""

    work: Work
    stored: Listing
    contents: dict[int, bytes]
    store: tuple[str, str] | None = field(repr=False)

    def run(self) -> Reply:
        """On a worker: the outcome, and the packs that are still to be saved."""
        carried = _CarriedPacks(self.contents)
        if self.store is None:
            return self.work(ListedCache(self.stored, carried), Monitor()), carried.new
        address, expected = self.store
        # The address may lead nowhere from here, or elsewhere, as `localhost` does. Closing keeps
        # idle workers from using up the server's connections.
        with suppress(InputError, StoreError, ImportError), closing(_opened(address)) as store:
            if _identity(store) == expected:
                return self.work(ListedCache(self.stored, StoredPairs(store)), Monitor()), []
        return None


class Dispatcher:
    """The side of the process that has the store."""

    def __init__(self, subtasks: Subtasks) -> None:
        assert isinstance(subtasks.cache, StoredPairs)
        self._subtasks, self._pairs, store = subtasks, subtasks.cache, subtasks.cache.store
        is_shared = store.path is None and not store.read_only
        self._store = (store.address.text, _identity(store)) if is_shared else None

    def parcel(self, number: int) -> Parcel:
        """What a worker needs for a subtask."""
        stored = self._subtasks.stored[number]
        entries = [] if self._store else [entry for some in stored.values() for entry in some]
        contents = dict(self._pairs.contents(entries)) if entries else {}
        return Parcel(self._subtasks.work(number), stored, contents, self._store)

    def receive(self, reply: Reply) -> Outcome | None:
        """Save a reply's packs. Without an outcome, the subtask needs a new parcel."""
        if reply is None:
            self._store = None
            return None
        for packs in reply[1]:
            self._pairs.save_encoded(packs)
        return reply[0]


@dataclass(frozen=True, eq=False)
class _CarriedPacks:
    contents: dict[int, bytes]
    new: list[EncodedPacks] = field(default_factory=list)

    def fetch(self, entries: list[PackEntry]) -> Iterator[tuple[int, Packed]]:
        for pack, owner, partners in entries:
            with suppress(DamagedBlobError):
                yield pack, decoded(self.contents.get(pack, b""), owner, partners)

    def save(self, scheme: PairScheme, packs: list[Pack]) -> None:
        self.new.append(encoded(scheme, packs))


def _identity(store: Store) -> str:
    with store.reading() as connection:
        return identity(connection)


@lru_cache(maxsize=4)
def _opened(address: str) -> Store:
    return Store(address, prepare=False)
