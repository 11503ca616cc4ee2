"""Unpacking a stream by its first bytes, without seeking, so that pipes work."""

import io
import re
import sys
from collections.abc import Generator
from typing import Any

from msadb.core.errors import InputError

_CHUNK_BYTES = 1 << 20
_MOST_LAYERS = 3  # A download is sometimes compressed again on its way.
_MAGIC = re.compile(
    rb"(?P<gzip>\x1f\x8b)|(?P<bzip2>BZh[1-9](?:1AY&SY|\x17rE8P))|(?P<xz>\xfd7zXZ\x00)"
    rb"|(?P<zstd>\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18)"
)


class _PrefixedStream(io.RawIOBase):
    """A stream with the bytes that were read from it put back in front."""

    def __init__(self, head: bytes, rest: Any) -> None:
        self._head = io.BytesIO(head)
        self._rest = rest

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        return self._head.readinto(buffer) or self._rest.readinto(buffer)


def unpacked_chunks(stream: Any, origin: str) -> Generator[bytes, None, None]:
    """The content of a buffered binary stream, in chunks of bounded size."""
    kind = None
    damage: tuple[type[Exception], ...] = ()
    try:
        chunk = stream.read(_CHUNK_BYTES)
        for _ in range(_MOST_LAYERS):
            if not (magic := _MAGIC.match(chunk)):
                break
            kind = magic.lastgroup
            stream, error_type = _unpacker(kind, io.BufferedReader(_PrefixedStream(chunk, stream)))
            damage += (error_type, EOFError, OSError)
            chunk = stream.read(_CHUNK_BYTES)
        while chunk:
            yield chunk
            chunk = stream.read(_CHUNK_BYTES)
    except damage as error:
        raise InputError(f"{origin}: the {kind} data {_fault(error)}") from None


def _fault(error: Exception) -> str:
    """The cause and the remedy. Zstandard tells its causes apart only in message."""
    message = str(error).lower()
    if "not enough memory" in message or "too much memory" in message:
        return (
            "needs more memory to unpack than msadb may use, as after `zstd --long`. "
            "Unpack it first, with `zstd -d --long=31`."
        )
    if "dictionary mismatch" in message:
        return "was packed with a dictionary. Unpack it first, with `zstd -d -D DICTIONARY`."
    fault = "is cut short" if isinstance(error, EOFError) else f"is damaged ({error})"
    return f"{fault}. Download or compress the file again."


def _unpacker(kind: str | None, stream: Any) -> tuple[Any, type[Exception]]:
    """A stream of the unpacked bytes, and the error by which its library reports damage."""
    if kind == "gzip":
        import gzip
        import zlib

        return gzip.GzipFile(fileobj=stream, mode="rb"), zlib.error
    if kind == "bzip2":
        import bz2

        return bz2.BZ2File(stream), OSError
    if kind == "xz":
        import lzma

        return lzma.LZMAFile(stream), lzma.LZMAError
    zstd = zstd_module()
    # A window takes real memory only as the text fills it, and the text has its own limit.
    window = zstd.DecompressionParameter.window_log_max
    return zstd.ZstdFile(stream, options={window: window.bounds()[1]}), zstd.ZstdError


def zstd_module() -> Any:
    """Zstandard, from the standard library where it has it."""
    if sys.version_info >= (3, 14):
        from compression import zstd
    else:
        from backports import zstd
    return zstd
