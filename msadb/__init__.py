"""A multiple sequence aligner that remembers its pairwise work.

`align` needs no store; `connect` opens one. Only the names in `__all__` are public.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from msadb.core.version import VERSION as __version__

if TYPE_CHECKING:
    from msadb.core.alignment import Alignment
    from msadb.core.errors import InputError, MsadbError
    from msadb.core.monitor import Monitor
    from msadb.core.records import Run
    from msadb.core.sequence import Sequence
    from msadb.workspace.connection import connect
    from msadb.workspace.interface import Workspace
    from msadb.workspace.storeless import align

__all__ = [
    "Alignment",
    "InputError",
    "Monitor",
    "MsadbError",
    "Run",
    "Sequence",
    "Workspace",
    "__version__",
    "align",
    "connect",
]

# Loaded on first use, so that `msadb --help` imports neither the compiler nor the database.
_HOMES = {
    "Alignment": "core.alignment",
    "InputError": "core.errors",
    "Monitor": "core.monitor",
    "MsadbError": "core.errors",
    "Run": "core.records",
    "Sequence": "core.sequence",
    "Workspace": "workspace.interface",
    "align": "workspace.storeless",
    "connect": "workspace.connection",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'msadb' has no attribute {name!r}")
    return getattr(import_module(f"msadb.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
