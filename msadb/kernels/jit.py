"""The one way in which a function becomes a kernel."""

import logging
from collections.abc import Callable
from typing import Any

import numba
from numba.core import event
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys

_FIRST_TIME = "Compiling for this computer. It takes some seconds, and only the first time."
_EVERY_TIME = (
    "Compiling for this computer, with nowhere to keep the result. "
    "To compile only once, set NUMBA_CACHE_DIR to a folder that you can write."
)


def kernel(function: Callable[..., Any], nogil: bool = True) -> Callable[..., Any]:
    """Compile on first use, release the GIL, and keep the machine code on disk if possible.

    Numba's cache watches only the kernel's own file. After editing a helper that a kernel in
    another file calls, run `make clean`.
    """
    dispatcher = numba.njit(nogil=nogil, error_model="numpy", no_cfunc_wrapper=True)(function)
    if not numba.config.DISABLE_JIT:
        try:
            dispatcher._cache = _QuickCache(function)
        except RuntimeError:  # Neither the package's folder nor the home is writable.
            _Announcer.message = _EVERY_TIME
    return dispatcher


def brief_kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """A kernel of a few microseconds. It keeps the GIL, which takes longer to hand over."""
    return kernel(function, nogil=False)


class _QuickCache(FunctionCache):
    """Numba's cache, without first importing the whole compiler, which a cached kernel never uses.

    That import is a third of a small job's time. Kernels call nothing that it would register.
    """

    def load_overload(self, signature: Any, target_context: Any) -> Any:
        rtsys.initialize(target_context)
        return super().load_overload(signature, _Unrefreshed(target_context))


class _Unrefreshed:
    def __init__(self, context: Any) -> None:
        self._context = context

    def __getattr__(self, name: str) -> Any:
        return getattr(self._context, name)

    def refresh(self) -> None:
        pass


def helper(function: Callable[..., Any]) -> Callable[..., Any]:
    """A function that only kernels call. Leaving out its Python wrapper shortens the compile."""
    return numba.njit(error_model="numpy", no_cpython_wrapper=True, no_cfunc_wrapper=True)(function)


class _Announcer(event.Listener):
    """Explains the pause of a first run, once."""

    announced, message = False, _FIRST_TIME

    def on_start(self, started: Any) -> None:
        if not self.announced and started.data["dispatcher"].__module__.startswith("msadb."):
            self.announced = True
            logging.getLogger("msadb").info(self.message)

    def on_end(self, ended: Any) -> None:
        pass


event.register("numba:compile", _Announcer())
