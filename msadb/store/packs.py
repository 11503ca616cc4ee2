"""The stored form of a pack of pair records."""

from typing import NamedTuple

import numpy as np

from msadb.pairwise.records import Pack, Packed, PairScheme
from msadb.store import blobs

# Fewer words gain too little for the time that compression takes to set up.
_FEWEST_COMPRESSED = 2000


class EncodedPacks(NamedTuple):
    """A scheme's digest and label, and each pack's content by its owner and partners."""

    scheme: bytes
    label: str
    contents: dict[tuple[bytes, bytes], bytes]


def encoded(scheme: PairScheme, packs: list[Pack]) -> EncodedPacks:
    """The packs as they are stored."""
    contents = {(pack.owner, pack.partners): content_of(pack) for pack in packs}
    return EncodedPacks(scheme.digest, scheme.label, contents)


def content_of(pack: Pack) -> bytes:
    """A pack's blob. Apart, the words' low and high bytes compress to about a third."""
    (words, sizes), context = pack.packed, pack.owner + pack.partners
    if len(words) < _FEWEST_COMPRESSED:
        return blobs.pack({"words": words, "sizes": sizes}, deflate=False, context=context)
    planes = {"low": words.astype(np.uint8), "high": (words >> 8).astype(np.uint8)}
    return blobs.pack(planes | {"sizes": sizes}, deflate=True, context=context)


def decoded(content: bytes, owner: bytes, partners: bytes) -> Packed:
    """The records in a pack's blob. Raises `DamagedBlobError`."""
    arrays = blobs.unpack(content, owner + partners)
    if "words" in arrays:
        return Packed(arrays["words"], arrays["sizes"])
    words = np.left_shift(arrays["high"], 8, dtype=np.uint16)
    words |= arrays["low"]
    return Packed(words, arrays["sizes"])
