"""Copying the cached pairs among one project's sequences, and no others."""

from itertools import starmap
from typing import Any

import numpy as np
from sqlalchemy import Connection, Row, select

from msadb.core.alphabet import Alphabet
from msadb.core.family import DIGEST_BYTES, side_key
from msadb.core.monitor import Monitor
from msadb.pairwise.records import Pack, Packed
from msadb.store import blobs
from msadb.store.packs import content_of, decoded
from msadb.store.residues import upper_residues
from msadb.store.scanning import batches
from msadb.store.schema import members, now, pair_packs, pair_records, pair_schemes, sequences
from msadb.store.statements import chunks, insert_one, insert_rows

# Annotations change the second half of a key; see `side_key`.
_STEM = DIGEST_BYTES // 2


def copy_pairs(reader: Connection, writer: Connection, project_id: int, monitor: Monitor) -> None:
    """Add the pairs that the target lacks. Those of translations and of parts are computed anew."""
    held = select(*sequences.c["residues", "packed"]).join(members).filter_by(project_id=project_id)
    stems = {
        side_key(alphabet.normalise(residues))[:_STEM]
        for rows in batches(reader, held)
        for residues in starmap(upper_residues, rows)
        for alphabet in Alphabet
    }
    owners = reader.execute(select(*pair_packs.c["id", "owner"]))
    wanted = [pack for pack, owner in owners if owner[:_STEM] in stems]
    query = select(pair_packs, pair_records.c.content, pair_schemes.c.label)
    query = query.select_from(pair_packs.join(pair_records).join(pair_schemes))
    monitor.begin("Copying pairs", len(wanted))
    for chunk in chunks(wanted):
        for packs in batches(reader, query.where(pair_packs.c.id.in_(chunk))):
            for pack in packs:
                _copy_pack(writer, pack, stems)
            monitor.advance(len(packs))


def _copy_pack(writer: Connection, pack: Row[Any], stems: set[bytes]) -> None:
    try:
        words, sizes = decoded(pack.content, pack.owner, pack.partners)
    except blobs.DamagedBlobError:
        return
    stored = select(pair_packs.c.partners).filter_by(scheme=pack.scheme, owner=pack.owner)
    known, keys = set(_keys(b"".join(writer.scalars(stored)))), _keys(pack.partners)
    kept = np.array([key[:_STEM] in stems and key not in known for key in keys])
    if not kept.any():
        return
    partners = b"".join(key for key, is_kept in zip(keys, kept, strict=True) if is_kept)
    content = content_of(Pack(pack.owner, partners, Packed(words[kept.repeat(sizes)], sizes[kept])))
    scheme = [(pack.scheme, pack.label)]
    insert_rows(writer, pair_schemes, ("digest", "label"), scheme, skip_existing=True)
    head = {"scheme": pack.scheme, "owner": pack.owner, "partners": partners, "used": now()}
    head |= {"pairs": int(kept.sum()), "size": len(content) + len(partners)}
    made = insert_one(writer, pair_packs.insert(), head)
    insert_rows(writer, pair_records, ("pack_id", "content"), [(made, content)])


def _keys(joined: bytes) -> list[bytes]:
    return [joined[start : start + DIGEST_BYTES] for start in range(0, len(joined), DIGEST_BYTES)]
