"""The one way in which a function becomes a kernel.

What is used here beyond `numba.njit` only saves time, and is left out where Numba lacks it.
"""

import logging
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numba

from msadb.core.monitor import WORK_CLOCK

_FIRST_TIME = "Compiling for this computer. It takes some seconds, and only the first time."


def kernel(function: Callable[..., Any], nogil: bool = True) -> Callable[..., Any]:
    """Compile on first use, release the GIL, and keep the machine code on disk if possible."""
    dispatcher = numba.njit(nogil=nogil, error_model="numpy", **_NO_C_WRAPPER)(function)
    if not numba.config.DISABLE_JIT:
        with suppress(Exception):
            from msadb.kernels.code_cache import CodeCache

            dispatcher._cache = CodeCache(dispatcher)
    return dispatcher


def brief_kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """A kernel of a few microseconds. It keeps the GIL, which takes longer to hand over."""
    return kernel(function, nogil=False)


def helper(function: Callable[..., Any]) -> Callable[..., Any]:
    """A function that only kernels call. Leaving out its Python wrapper shortens the compile."""
    return numba.njit(error_model="numpy", **_NO_PYTHON_WRAPPER, **_NO_C_WRAPPER)(function)


def _if_known(option: str) -> dict[str, bool]:
    """An undocumented option. One that Numba does not know would fail every compile."""
    with suppress(ImportError):
        from numba.core.cpu import CPUTargetOptions

        if hasattr(CPUTargetOptions, option):
            return {option: True}
    return {}


def _watch_compiler() -> None:
    """Explain the pause of a first run, once, and keep it out of the time left."""
    from numba.core import event

    class Listener(event.Listener):
        announced = False

        def on_start(self, started: Any) -> None:
            WORK_CLOCK.pause()
            with suppress(AttributeError, LookupError, TypeError):
                if started.data["dispatcher"].__module__.startswith("msadb."):
                    if not self.announced:
                        logging.getLogger("msadb").info(_FIRST_TIME)
                    self.announced = True

        def on_end(self, ended: Any) -> None:
            WORK_CLOCK.resume()

    event.register("numba:compile", Listener())


_NO_C_WRAPPER, _NO_PYTHON_WRAPPER = _if_known("no_cfunc_wrapper"), _if_known("no_cpython_wrapper")
with suppress(Exception):
    _watch_compiler()
