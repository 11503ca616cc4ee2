"""A digest of everything that goes into a kernel's machine code.

Numba copies callees and the values of globals into a kernel, whichever module they come from. The
digest follows the same names. It reads the loaded bytecode, not the files, which an upgrade may
have replaced under a running server.
"""

import hashlib
import sys
from collections.abc import Iterator
from enum import Enum
from functools import cache
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

# Their versions stand for their code.
_LIBRARIES = sys.stdlib_module_names | {"llvmlite", "numba", "numpy"}


def code_digest(*roots: Any) -> bytes:
    """The digest of kernels, classes and constants, and of all that they can reach."""
    walk = _Walk()
    for root in roots:
        walk.add(root)
    return hashlib.sha256("\0".join(walk.parts).encode(errors="backslashreplace")).digest()


class _Walk:
    def __init__(self) -> None:
        self.parts: list[str] = []
        self._seen: dict[Any, int] = {}

    def add(self, value: Any, names: tuple[str, ...] = ()) -> None:
        """Describe a value. Of a module, only the attributes among `names` can be reached."""
        if isinstance(value, ModuleType):
            self.parts.append(value.__name__)
            if not _is_library(value.__name__) and self._is_new((value, names)):
                self._add_named(vars(value), names)
        elif isinstance(value, type):
            self._add_class(value)
        elif isinstance(value, FunctionType):
            self._add_source(value.__module__)
            self._add_function(value)
        elif hasattr(value, "py_func"):  # A kernel or a helper.
            self.parts.append(repr(sorted(value.targetoptions.items())))
            self._add_function(value.py_func)
        elif hasattr(value, "__wrapped__"):  # An intrinsic.
            self.add(value.__wrapped__)
        else:
            self._add_constant(value)

    def _add_constant(self, value: Any) -> None:
        self._add_class(type(value))
        if isinstance(value, np.ndarray | np.generic):
            content = hashlib.sha256(value.tobytes()).hexdigest()
            self.parts.append(f"{value.dtype} {value.shape} {value.strides} {content}")
        elif isinstance(value, tuple | list):
            self.parts.append(str(len(value)))
            for item in value:
                self.add(item)
        elif isinstance(value, dict):
            self.add(list(value.items()))
        elif isinstance(value, set | frozenset):
            self.add(sorted(value, key=repr))
        elif isinstance(value, CodeType):
            self.add((value.co_code, value.co_exceptiontable, value.co_consts))
            self.parts.append(repr((value.co_names, value.co_varnames, value.co_argcount)))
        else:
            self.parts.append(repr(value))

    def _add_function(self, function: FunctionType) -> None:
        self.parts.append(f"{function.__module__}.{function.__qualname__}")
        if not _is_library(function.__module__) and self._is_new(function):
            names = tuple(dict.fromkeys(_names_in(function.__code__)))
            self.add((function.__code__, function.__defaults__, function.__kwdefaults__))
            for cell in function.__closure__ or ():
                self.add(cell.cell_contents, names)
            self._add_named(function.__globals__, names)

    def _add_class(self, kind: type) -> None:
        self.parts.append(kind.__qualname__)
        if _is_library(kind.__module__) or not self._is_new(kind):
            return
        if issubclass(kind, tuple):
            self.add((getattr(kind, "_fields", ()), getattr(kind, "_field_defaults", {})))
        elif issubclass(kind, Enum):
            self.add({name: member.value for name, member in kind.__members__.items()})
        else:
            self._add_source(kind.__module__)

    def _add_named(self, namespace: dict[str, Any], names: tuple[str, ...]) -> None:
        for name in names:
            if name in namespace:
                self.parts.append(name)
                self.add(namespace[name], names)

    def _add_source(self, module: str) -> None:
        """A module that extends Numba also registers code, such as `+`, that no name leads to."""
        if not _is_library(module):
            self.parts.append(_source_digest(sys.modules[module]))

    def _is_new(self, key: Any) -> bool:
        is_new = key not in self._seen
        self.parts.append(str(self._seen.setdefault(key, len(self._seen))))
        return is_new


def _names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names_in(constant)


def _is_library(module: str) -> bool:
    return module.partition(".")[0] in _LIBRARIES


@cache
def _source_digest(module: ModuleType) -> str:
    return hashlib.sha256(Path(module.__file__ or "").read_bytes()).hexdigest()
