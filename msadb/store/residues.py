"""The stored form of a sequence's residues: as text, or at two bits a base if it is long."""

import numpy as np

from msadb.store import blobs

# Below this, packing takes more time than its few bytes are worth.
_SHORTEST_PACKED = 1000
_OTHER, _RUN_BYTES = 4, 12


def stored_residues(upper: str) -> tuple[str, bytes | None]:
    """The columns `residues` and `packed`. Letters other than the four bases are kept as runs."""
    if len(upper) < _SHORTEST_PACKED:
        return upper, None
    bases, text = b"ACGT" if "T" in upper else b"ACGU", upper.encode("ascii")
    table = bytearray([_OTHER]) * 256
    for code, base in enumerate(bases):
        table[base] = code
    codes = np.frombuffer(text.translate(table) + bytes(-len(text) % 4), np.uint8)
    places = np.flatnonzero(codes == _OTHER)
    letters = np.frombuffer(text, np.uint8)[places]
    firsts = np.flatnonzero(np.diff(places * 256 + letters, prepend=-512) != 256)
    if 2 * _RUN_BYTES * len(firsts) > len(text):
        return upper, None
    sizes = np.diff(firsts, append=len(places))
    words = codes.view("<u4") & 0x03030303
    arrays = {
        "head": np.array([len(text), *bases], np.int32),
        "codes": (words | words >> 6 | words >> 12 | words >> 18).astype(np.uint8),
        "others": np.column_stack([places[firsts], sizes, letters[firsts]]).astype(np.int32),
    }
    return "", blobs.pack(arrays, deflate=False)


def upper_residues(text: str, packed: bytes | None) -> str:
    """The inverse of `stored_residues`."""
    if packed is None:
        return text
    arrays = blobs.unpack(packed)
    length, bases = arrays["head"][0], arrays["head"][1:].astype(np.uint8)
    spellings = bases[np.arange(256)[:, None] >> np.arange(0, 8, 2) & 3].view("<u4")[:, 0]
    letters = spellings.take(arrays["codes"]).view(np.uint8)[:length]
    starts, sizes, others = arrays["others"].reshape(-1, 3).T
    places = (starts - sizes.cumsum() + sizes).repeat(sizes) + np.arange(sizes.sum())
    letters[places] = others.repeat(sizes)
    return letters.tobytes().decode("ascii")
