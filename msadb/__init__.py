"""A multiple sequence aligner that remembers its pairwise work.

`align` needs no store; `connect` opens one. Only the names in `__all__` are public, and for
those who write a method, the ones in `msadb.plugin`.

Examples
--------
>>> import msadb
>>> msadb.align({"a": "MKVLAWEEDQ", "b": "MKVLWEEDQ"})["b"]
'MKVL-WEEDQ'
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from msadb.core.version import VERSION as __version__

if TYPE_CHECKING:
    from msadb.core.errors import CancelledError, InputError, MsadbError, TooLargeError
    from msadb.core.job import Job
    from msadb.core.monitor import Monitor
    from msadb.core.public import Alignment
    from msadb.core.records import Run
    from msadb.core.sequence import Sequence
    from msadb.workspace.connection import connect
    from msadb.workspace.export import write
    from msadb.workspace.inputs.sequences import read
    from msadb.workspace.interface import Workspace
    from msadb.workspace.storeless import align

__all__ = [
    "Alignment",
    "CancelledError",
    "InputError",
    "Job",
    "Monitor",
    "MsadbError",
    "Run",
    "Sequence",
    "TooLargeError",
    "Workspace",
    "__version__",
    "align",
    "connect",
    "read",
    "write",
]

# Loaded on first use, so that `msadb --help` imports neither the compiler nor the database.
_HOMES = {
    "Alignment": "core.public",
    "CancelledError": "core.errors",
    "InputError": "core.errors",
    "Job": "core.job",
    "Monitor": "core.monitor",
    "MsadbError": "core.errors",
    "Run": "core.records",
    "Sequence": "core.sequence",
    "TooLargeError": "core.errors",
    "Workspace": "workspace.interface",
    "align": "workspace.storeless",
    "connect": "workspace.connection",
    "read": "workspace.inputs.sequences",
    "write": "workspace.export",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'msadb' has no attribute {name!r}")
    return getattr(import_module(f"msadb.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
