"""The pair cache: packs of pair records, kept under a size cap."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import timedelta

from sqlalchemy import ColumnElement, Connection, bindparam, func, select

from msadb.core.errors import StoreError
from msadb.core.family import DIGEST_BYTES
from msadb.core.records import Cache, CachedScheme
from msadb.pairwise.records import Pack, Packed, PackEntry, PairScheme
from msadb.store.blobs import DamagedBlobError
from msadb.store.database import Store
from msadb.store.packs import EncodedPacks, decoded, encoded
from msadb.store.schema import now, pair_packs, pair_records, pair_schemes, runs, settings
from msadb.store.statements import advisory_lock, chunks, insert_rows

DEFAULT_LIMIT = 10_000_000_000
_LIMIT_SETTING = "cache_limit"
_PACKS_PER_READ = 200
_LIMIT_LOCK = 0x6D73616465
# Updating a pack's time of last use is a write, so it is done at most this often.
_MARK_USED_AFTER = timedelta(minutes=10)

_ENTRY = pair_packs.c["id", "owner", "partners"]
_ENTRIES = select(*_ENTRY).where(
    pair_packs.c.scheme == bindparam("scheme"), pair_packs.c.owner.in_(bindparam("owners"))
)
_NEW_PACKS = pair_packs.insert()
_NEW_ENTRIES = _NEW_PACKS.returning(*_ENTRY)
_NEWEST = select(func.max(pair_packs.c.id))
_ENTRIES_AFTER = select(*_ENTRY).where(pair_packs.c.id > bindparam("newest"))
_LIMIT = select(settings.c.value).filter_by(name=_LIMIT_SETTING)
_TOTAL_BYTES = select(func.sum(pair_packs.c.size))


class StoredPairs:
    """A store as a `PairCache`."""

    def __init__(self, store: Store) -> None:
        self.store = store

    def entries(self, scheme: bytes, owners: list[bytes]) -> list[PackEntry]:
        """See `PairCache`."""
        with self.store.reading() as connection:
            return [
                PackEntry(*row)
                for chunk in chunks(owners)
                for row in connection.execute(_ENTRIES, {"scheme": scheme, "owners": chunk}).all()
            ]

    def fetch(self, entries: list[PackEntry]) -> Iterator[tuple[int, Packed]]:
        """See `PairCache`."""
        by_id, damaged = {entry.id: entry for entry in entries}, []
        for pack, content in self.contents(entries):
            try:
                packed = decoded(content, by_id[pack].owner, by_id[pack].partners)
            except DamagedBlobError:
                damaged.append(pack)
                continue
            yield pack, packed
        if damaged:
            with suppress(StoreError), self.store.writing() as connection:
                _delete(connection, damaged)

    def contents(self, entries: list[PackEntry]) -> Iterator[tuple[int, bytes]]:
        """The blobs of these packs, by id, leaving out any that are gone."""
        is_idle = pair_packs.c.used < now() - _MARK_USED_AFTER
        query, idle = select(pair_records, is_idle).join(pair_packs), []
        for chunk in chunks(sorted(entry.id for entry in entries), _PACKS_PER_READ):
            with self.store.reading() as connection:
                rows = connection.execute(query.where(pair_packs.c.id.in_(chunk))).all()
            idle += [pack for pack, _, was_idle in rows if was_idle]
            yield from ((pack, content) for pack, content, _ in rows)
        if idle:
            with suppress(StoreError), self.store.writing() as connection:
                for chunk in chunks(idle):
                    marked = pair_packs.update().where(_unlocked(chunk))
                    connection.execute(marked.values(used=now()))

    def save(self, scheme: PairScheme, packs: list[Pack]) -> None:
        """See `PairCache`."""
        self.save_encoded(encoded(scheme, packs))

    def save_encoded(self, packs: EncodedPacks) -> None:
        """Like `save`."""
        if not self.store.read_only:
            with self.store.writing() as connection:
                _insert(connection, packs)


def save_packs(connection: Connection, scheme: PairScheme, packs: list[Pack]) -> None:
    """Store packs within the caller's transaction."""
    _insert(connection, encoded(scheme, packs))


def _insert(connection: Connection, packs: EncodedPacks) -> None:
    contents, shared = packs.contents, {"scheme": packs.scheme, "used": now()}
    heads = [
        shared
        | {"owner": owner, "partners": partners, "pairs": len(partners) // DIGEST_BYTES}
        | {"size": len(content) + len(partners)}
        for (owner, partners), content in contents.items()
    ]
    described = [(packs.scheme, packs.label)]
    insert_rows(connection, pair_schemes, ("digest", "label"), described, skip_existing=True)
    if connection.dialect.name == "sqlite":  # Before 3.35 it has no RETURNING.
        newest = connection.scalar(_NEWEST) or 0
        connection.execute(_NEW_PACKS, heads)
        made = connection.execute(_ENTRIES_AFTER, {"newest": newest}).all()
    else:
        made = connection.execute(_NEW_ENTRIES, heads).all()
    rows = [(pack, contents[owner, partners]) for pack, owner, partners in made]
    insert_rows(connection, pair_records, ("pack_id", "content"), rows)


def describe_cache(connection: Connection) -> Cache:
    """What the cache holds."""
    totals = func.sum(pair_packs.c.pairs), func.sum(pair_packs.c.size)
    query = select(pair_schemes.c.label, *totals).join(pair_packs).group_by(*pair_schemes.c)
    schemes = [
        CachedScheme(scheme=label, pairs=pairs, bytes=size)
        for label, pairs, size in connection.execute(query.order_by(totals[1].desc()))
    ]
    work = select(func.sum(runs.c.pairs_computed), func.sum(runs.c.pairs_reused))
    computed, reused = connection.execute(work).one()
    return Cache(
        pairs=sum(scheme.pairs for scheme in schemes),
        bytes=sum(scheme.bytes for scheme in schemes),
        limit_bytes=cache_limit(connection),
        pairs_computed=computed or 0,
        pairs_reused=reused or 0,
        schemes=schemes,
    )


def cache_limit(connection: Connection) -> int:
    """The cap on the cache, in bytes."""
    limit = connection.scalar(_LIMIT)
    return DEFAULT_LIMIT if limit is None else int(limit)


def set_cache_limit(connection: Connection, limit: int) -> None:
    """Store a new cap."""
    advisory_lock(connection, _LIMIT_LOCK)
    connection.execute(settings.delete().filter_by(name=_LIMIT_SETTING))
    connection.execute(settings.insert().values(name=_LIMIT_SETTING, value=limit))


def evict(connection: Connection, most_bytes: int | None = None) -> None:
    """Delete the packs that were used longest ago, down to `most_bytes` or to the cap."""
    total = int(connection.scalar(_TOTAL_BYTES) or 0)
    excess = total - (cache_limit(connection) if most_bytes is None else most_bytes)
    if excess <= 0:
        return
    evicted = []
    oldest_first = select(*pair_packs.c["id", "size"]).order_by(pair_packs.c.used, pair_packs.c.id)
    for pack, size in connection.execute(oldest_first).all():
        if excess > 0:
            evicted.append(pack)
            excess -= size
    _delete(connection, evicted)


def _delete(connection: Connection, packs: list[int]) -> None:
    for chunk in chunks(packs):
        connection.execute(pair_packs.delete().where(_unlocked(chunk)))


def _unlocked(packs: Sequence[int]) -> ColumnElement[bool]:
    """Selects those packs that are not locked. Waiting for the others would block all projects."""
    chosen = select(pair_packs.c.id).where(pair_packs.c.id.in_(packs))
    return pair_packs.c.id.in_(chosen.with_for_update(skip_locked=True).correlate(None))
