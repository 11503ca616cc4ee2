"""The format of every stored blob: a version, a checksum, and named little-endian arrays."""

import struct
import zlib
from collections.abc import Mapping

import numpy as np

from msadb.core.arrays import Array
from msadb.core.errors import StoreError
from msadb.formats.compression import zstd_module

_VERSION = 1
_HEAD = struct.Struct("<BBHI")  # Version, compression, unused, CRC-32.
_ARRAY_HEAD = struct.Struct("<12s4sQ")  # Name, NumPy type, bytes.
_ALIGNMENT = 8
_PLAIN, _DEFLATE, _ZSTD = range(3)  # Release 0.1.0 wrote the first two.
_FEWEST_PACKED, _OWN_CODE_BYTES = 200, 2048


class DamagedBlobError(StoreError):
    """A blob fails its checksum, or is of a version that this program does not know."""


def pack(arrays: Mapping[str, Array], *, deflate: bool, context: bytes = b"") -> bytes:
    """One blob of flat arrays. `context` is not stored, but the checksum covers it."""
    parts: list[bytes | memoryview] = []
    for name, array in arrays.items():
        flat = np.ascontiguousarray(array, dtype=array.dtype.newbyteorder("<")).reshape(-1)
        parts.append(_ARRAY_HEAD.pack(name.encode(), flat.dtype.str.encode(), flat.nbytes))
        parts += [flat.data, bytes(-flat.nbytes % _ALIGNMENT)]
    deflate = deflate and sum(array.nbytes for array in arrays.values()) >= _FEWEST_PACKED
    if deflate:
        parts = _compressed(parts)
    checksum = zlib.crc32(context)
    for part in parts:
        checksum = zlib.crc32(part, checksum)
    return b"".join([_HEAD.pack(_VERSION, _ZSTD if deflate else _PLAIN, 0, checksum), *parts])


def unpack(blob: bytes, context: bytes = b"", most: int | None = None) -> dict[str, Array]:
    """The read-only arrays of a blob. Those past its first `most` bytes may be left out."""
    version, packing, _, checksum = _HEAD.unpack_from(bytes(blob[:8]).ljust(_HEAD.size))
    body: bytes | memoryview = memoryview(blob)[_HEAD.size :]
    if version != _VERSION or packing > _ZSTD or zlib.crc32(body, zlib.crc32(context)) != checksum:
        raise DamagedBlobError(
            "A stored record is damaged. Run `msadb db check`, and restore a backup if it fails."
        )
    if packing == _ZSTD and most:
        body = zstd_module().ZstdDecompressor().decompress(body, most)
    elif packing != _PLAIN:
        body = (zlib if packing == _DEFLATE else zstd_module()).decompress(body)
    arrays, position = {}, 0
    while position + _ARRAY_HEAD.size <= len(body):
        name, kind, size = _ARRAY_HEAD.unpack_from(body, position)
        dtype = np.dtype(kind.rstrip(b"\0").decode())
        position += _ARRAY_HEAD.size
        if most and position + size > len(body):
            break
        array = np.frombuffer(body, dtype, size // dtype.itemsize, position)
        arrays[name.rstrip(b"\0").decode()] = array
        position += size + -size % _ALIGNMENT
    return arrays


def narrowed(numbers: Array) -> Array:
    """Integers in the smallest type that holds them."""
    extremes = numbers.min(initial=0), numbers.max(initial=0)
    return numbers.astype(np.result_type(*map(np.min_scalar_type, extremes)))


def _compressed(parts: list[bytes | memoryview]) -> list[bytes | memoryview]:
    """One Zstandard frame. A large array ends a block, so that it has an entropy code to itself."""
    packer = zstd_module().ZstdCompressor(1)
    sizes = [memoryview(part).nbytes for part in parts]
    packer.set_pledged_input_size(sum(sizes))
    packed = [
        packer.compress(part, packer.FLUSH_BLOCK if size >= _OWN_CODE_BYTES else packer.CONTINUE)
        for part, size in zip(parts, sizes, strict=True)
    ]
    return [*packed, packer.flush()]
