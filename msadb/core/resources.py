"""The threads and memory that this process may use, containers and schedulers respected."""

import os
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from msadb.core.units import parse_bytes

_CGROUP_ROOT = Path("/sys/fs/cgroup")
_OWN_CGROUPS = Path("/proc/self/cgroup")


def available_threads() -> int:
    """The CPUs that this process may run on, capped by a container's quota."""
    affinity = getattr(os, "sched_getaffinity", None)
    counts = [len(affinity(0)) if affinity else os.cpu_count() or 1]
    for text in _cgroup_values("", "cpu.max"):
        with suppress(ValueError):
            quota, period = text.split()
            counts.append(max(1, round(int(quota) / int(period))))
    return min(counts)


def available_memory() -> int:
    """The least of the machine's memory, container and `ulimit` caps, and `MSADB_MEMORY`."""
    caps = [_physical_memory()]
    values = _cgroup_values("", "memory.max") + _cgroup_values("memory", "memory.limit_in_bytes")
    caps += [int(text) for text in values if text.strip().isdigit()]
    with suppress(ImportError):
        import resource

        limits = (
            resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA)
        )
        caps += [limit for limit in limits if limit > 0]
    if os.environ.get("MSADB_MEMORY"):
        caps.append(parse_bytes(os.environ["MSADB_MEMORY"]))
    return min(caps)


@dataclass(frozen=True)
class Resources:
    """What a job may use. None of it changes a complete result."""

    threads: int = field(default_factory=available_threads)
    memory: int = field(default_factory=available_memory)

    @classmethod
    def chosen(cls, threads: int | None = None, memory: str | int | None = None) -> "Resources":
        """The user's choices, with the machine's for the rest. Memory can only be lowered."""
        wanted = parse_bytes(memory) if isinstance(memory, str) else memory
        most = available_memory()
        return cls(max(1, threads or available_threads()), min(wanted or most, most))


def _physical_memory() -> int:
    if hasattr(os, "sysconf"):
        return os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    import psutil

    return psutil.virtual_memory().total


def _cgroup_values(controller: str, name: str) -> list[str]:
    """A setting of this process's control group and of each group above it."""
    values = []
    with suppress(OSError):
        for line in _OWN_CGROUPS.read_text().splitlines():
            _, controllers, group = line.split(":", 2)
            if controller in controllers.split(","):
                own = Path(group.lstrip("/"))
                for folder in (own, *own.parents):
                    with suppress(OSError):
                        values.append((_CGROUP_ROOT / controller / folder / name).read_text())
    return values
