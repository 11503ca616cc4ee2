"""Machine code on disk, in place of Numba's cache. Whatever goes wrong here costs only a compile.

Numba's cache watches only a kernel's own file, trusts damaged files, and has an index that
processes on different processors overwrite. Here each kernel, signature and processor has one
file: a checksum over the code's digest and the content, then the content.
"""

import hashlib
import io
import logging
import os
import pickle
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps

from msadb.kernels.code_digest import code_digest

_CHECKSUM_BYTES = 32
_VERSIONS = (sys.version, numba.__version__, llvmlite.__version__, np.__version__)
# Up to this Numba, cached kernels are known to need nothing that the whole compiler registers.
_NEWEST_TRIED = (0, 68)


class CodeCache(NullCache):
    """The cache of one kernel, as Numba's dispatcher calls it."""

    _has_complained = False

    def __init__(self, dispatcher: Any) -> None:
        self._dispatcher = dispatcher

    def load_overload(self, *arguments: Any, **_: Any) -> Any:
        """The compiled kernel for a signature and a context, or None."""
        with suppress(Exception):
            signature, context = arguments
            name, digest = self._identify(signature, context.codegen())
            for folder in self._folders():
                if content := _read(folder / name, digest):
                    _prepare(context)
                    return CompileResult._rebuild(context, *_Unpickler(io.BytesIO(content)).load())
        return None

    def save_overload(self, *arguments: Any, **_: Any) -> None:
        """Keep a signature's compiled kernel in the first folder that takes it."""
        try:
            signature, compiled = arguments
            if compiled.library.has_dynamic_globals:  # Addresses in this process.
                return
            name, digest = self._identify(signature, compiled.codegen)
            content, failures = dumps(compiled._reduce()), []
            for folder in self._folders():
                try:
                    return _write(folder / name, digest, content)
                except OSError as error:
                    failures.append(f"{folder}: {error.strerror or error}")
            self._complain("; ".join(failures), "Set NUMBA_CACHE_DIR to a folder that has room.")
        except Exception as error:
            self._complain(f"Numba {numba.__version__}: {error!r:.200}", "Upgrade msadb.")

    def _identify(self, signature: Any, codegen: Any) -> tuple[str, bytes]:
        """The file's name, which outlasts edits so that old code is replaced, and the digest."""
        function = self._dispatcher.py_func
        variant = (
            [str(kind) for kind in signature],
            codegen.magic_tuple(),
            sys.implementation.cache_tag,
            numba.config.BOUNDSCHECK,
            function.__qualname__,
        )
        name = f"{function.__module__}.{function.__name__}-{_short_digest(variant)}.nbc"
        return name, code_digest(_VERSIONS, variant, self._dispatcher, *_classes_in(signature))

    def _folders(self) -> Iterator[Path]:
        package = Path(self._dispatcher.py_func.__code__.co_filename).absolute().parent
        # Installations that share a folder must not replace each other's code.
        subfolder = f"{package.name}-{_short_digest(str(package))}"
        if numba.config.CACHE_DIR:
            yield Path(numba.config.CACHE_DIR, subfolder)
            return
        yield package / "__pycache__"
        from platformdirs import user_cache_path

        with suppress(KeyError, RuntimeError):  # No home folder.
            if (folder := user_cache_path("msadb", appauthor=False)).is_absolute():
                yield folder / subfolder

    @classmethod
    def _complain(cls, cause: str, remedy: str) -> None:
        if not cls._has_complained:
            cls._has_complained = True
            logging.getLogger("msadb").warning(
                "notice: The compiled code cannot be kept (%s), so every command compiles anew. %s",
                cause,
                remedy,
            )


class _Unpickler(pickle.Unpickler):
    """Leaves Numba's own modules unloaded: the one behind `array.max()` imports much of SciPy.

    Each compiled function names its module only for globals, which machine code never reads.
    """

    def find_class(self, module: str, name: str) -> Any:
        found = super().find_class(module, name)
        if name != "_rebuild_env" or numba.version_info.short > _NEWEST_TRIED:
            return found
        return lambda home, *rest: found("numba" if home.startswith("numba.") else home, *rest)


def _prepare(context: Any) -> None:
    """Load only Numba's runtime if that will do: the compiler takes a third of a small job."""
    if numba.version_info.short <= _NEWEST_TRIED:
        from numba.core.runtime import rtsys

        rtsys.initialize(context)
    else:
        context.refresh()


def _classes_in(kinds: Any) -> Iterator[type]:
    """The named tuples and enumerations among argument types, whose names omit their fields."""
    for kind in kinds:
        if hasattr(kind, "instance_class"):
            yield kind.instance_class
        if isinstance(kind, numba.types.BaseTuple):
            yield from _classes_in(kind)


def _short_digest(value: Any) -> str:
    return hashlib.sha256(ascii(value).encode()).hexdigest()[:16]


def _read(path: Path, digest: bytes) -> bytes | None:
    """The content, unless the file is missing, damaged or from other code."""
    try:
        stored = path.read_bytes()
    except OSError:
        return None
    checksum, content = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
    return content if hashlib.sha256(digest + content).digest() == checksum else None


def _write(path: Path, digest: bytes, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_suffix(f".{os.urandom(6).hex()}.nbc")
    try:
        partial.write_bytes(hashlib.sha256(digest + content).digest() + content)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
