"""Reusable working memory, one set per thread: fresh pages cost more than a kernel's arithmetic."""

import ctypes
import threading
from contextlib import suppress
from typing import Any

import numpy as np

from msadb.core.arrays import Array
from msadb.kernels.vector import aligned_empty

_LARGEST_KEPT = 64 << 20
_buffers = threading.local()


def scratch(purpose: str, size: int, dtype: Any) -> Array:
    """`size` uninitialised elements, valid until this thread asks for `purpose` again."""
    size_bytes = int(size) * np.dtype(dtype).itemsize
    if size_bytes > _LARGEST_KEPT:
        return aligned_empty(int(size), dtype)
    buffer = getattr(_buffers, purpose, None)
    if buffer is None or len(buffer) < size_bytes:
        buffer = aligned_empty(min(2 * size_bytes, _LARGEST_KEPT), np.uint8)
        setattr(_buffers, purpose, buffer)
    return buffer[:size_bytes].view(dtype)


def release_memory() -> None:
    """Give this thread's buffers back to the system, and what glibc holds of freed arrays."""
    vars(_buffers).clear()
    with suppress(AttributeError, OSError, TypeError):
        ctypes.CDLL(None).malloc_trim(0)
