"""The computer and the software that a measurement comes from."""

import os
import platform
import re
from functools import cache
from pathlib import Path

import llvmlite.binding
import numba
import psutil

from msadb.core.version import VERSION
from msadb.kernels.vector import compiles_for

_VECTORS = {"avx512f": "AVX-512", "avx2": "AVX2", "neon": "NEON"}


@cache
def hardware() -> str:
    """The processor, its count and the memory."""
    described = Path("/proc/cpuinfo")
    named = described.exists() and re.search(r"model name\s*: (.+)", described.read_text())
    kind = llvmlite.binding.get_host_cpu_name()
    processor = f"{named[1].strip()} ({kind})" if named else kind
    return f"{processor}, {os.cpu_count()} CPUs, {psutil.virtual_memory().total / 2**30:.0f} GiB"


def software() -> str:
    """The versions, and the widest vectors that Numba may compile for."""
    vectors = [name for flag, name in _VECTORS.items() if compiles_for(flag)]
    return (
        f"msadb {VERSION}, Python {platform.python_version()}, Numba {numba.__version__}"
        f"{f' with {vectors[0]}' if vectors else ''}, {platform.system()}"
    )
