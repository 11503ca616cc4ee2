"""Getting output safely to a file or a stream."""

import errno
import io
import os
import re
import stat
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from pathlib import Path
from typing import Any, BinaryIO

from msadb.core.errors import InputError, MsadbError
from msadb.core.monitor import Monitor
from msadb.formats.compression import zstd_module
from msadb.formats.replacing import check_replaceable, replacing
from msadb.formats.text import STANDARD_STREAM

COMPRESSED_SUFFIXES = (".gz", ".bz2", ".xz", ".zst")

_DESCRIPTOR = re.compile(r"/dev/fd/(\d+)|/proc/self/fd/(\d+)")
_STANDARD_DESCRIPTORS = {"/dev/stdout": 1, "/dev/stderr": 2}


def check_writable(path: Path) -> None:
    """Raise now what `atomic_output` would raise after the work. Leaves nothing behind."""
    if path == STANDARD_STREAM:
        return
    with _explained(path):
        if (descriptor := _descriptor_of(path)) is not None:
            os.fstat(descriptor)
        elif _is_replaceable(path):
            check_replaceable(_resolved(path))


@contextmanager
def atomic_output(path: Path) -> Iterator[BinaryIO]:
    """A stream whose content appears at `path` whole or not at all, compressed by extension.

    Pipes, devices and `-` (standard output) are written directly. `BrokenPipeError` passes
    through, for the caller to end quietly.
    """
    with _explained(path), _destination(path) as raw, _compressing(raw, path) as stream:
        yield stream


class FollowedStream(io.BufferedIOBase):
    """A stream that counts its bytes as a monitor's units."""

    def __init__(self, stream: BinaryIO, monitor: Monitor) -> None:
        self._stream, self._monitor = stream, monitor

    def write(self, content: Any) -> int:
        self._monitor.advance(len(content))
        return self._stream.write(content)


@contextmanager
def _destination(path: Path) -> Iterator[BinaryIO]:
    if path == STANDARD_STREAM:
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
    elif (descriptor := _descriptor_of(path)) is not None:
        # Opening it by name would empty a file that the shell has opened for appending.
        with os.fdopen(os.dup(descriptor), "wb") as stream:
            yield stream
    elif not _is_replaceable(path):
        with path.open("wb") as stream:
            yield stream
    else:
        with replacing(_resolved(path)) as stream:
            yield stream


def _descriptor_of(path: Path) -> int | None:
    if found := _DESCRIPTOR.fullmatch(str(path)):
        return int(found[1] or found[2])
    return _STANDARD_DESCRIPTORS.get(str(path))


def _resolved(path: Path) -> Path:
    """Where links lead, so that a link stays a link."""
    return Path(os.path.realpath(path))


def _is_replaceable(path: Path) -> bool:
    """True for an ordinary file or a free name, false for a pipe or a device."""
    try:
        mode = path.stat().st_mode
    except FileNotFoundError:
        return True
    if stat.S_ISDIR(mode):
        raise IsADirectoryError(errno.EISDIR, "it is a folder")
    if not os.access(path, os.W_OK):
        raise PermissionError(errno.EACCES, "it is write-protected")
    return stat.S_ISREG(mode)


def _compressing(stream: BinaryIO, path: Path) -> AbstractContextManager[Any]:
    suffix = path.suffix.lower()
    if suffix == ".gz":
        import gzip

        # Without a name and a time, the same content gives the same bytes.
        return gzip.GzipFile(filename="", mode="wb", compresslevel=6, fileobj=stream, mtime=0)
    if suffix == ".bz2":
        import bz2

        return bz2.BZ2File(stream, "wb")
    if suffix == ".xz":
        import lzma

        return lzma.LZMAFile(stream, "wb")
    if suffix == ".zst":
        return zstd_module().ZstdFile(stream, "wb")
    return nullcontext(stream)


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except FileNotFoundError:
        raise InputError(
            f"Cannot write {path}: the folder {_resolved(path).parent} does not exist. "
            "Create it, or choose another path."
        ) from None
    except OSError as error:
        target = "to standard output" if path == STANDARD_STREAM else path
        cause = f"Cannot write {target}: {error.strerror or error}."
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO):
            raise MsadbError(f"{cause} Free some space, or write to another disk.") from None
        raise InputError(f"{cause} Choose another path.") from None
