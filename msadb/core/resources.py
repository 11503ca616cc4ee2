"""The threads and memory that this process may use, containers and schedulers respected."""

import os
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path

from msadb.core.units import parse_bytes

_CGROUP_ROOT = Path("/sys/fs/cgroup")
_PROCESS_CGROUPS = Path("/proc/self/cgroup")


def available_threads() -> int:
    """The CPUs that this process may run on, capped by a container's quota and by SLURM."""
    affinity = getattr(os, "sched_getaffinity", None)
    counts = [len(affinity(0)) if affinity else os.cpu_count() or 1]
    quotas = _cgroup_values("", "cpu.max")
    for text in quotas + _cgroup_values("cpu", "cpu.cfs_quota_us", "cpu.cfs_period_us"):
        with suppress(ValueError, ZeroDivisionError):
            quota, period = map(int, text.split())
            if quota > 0:  # Version 1 has -1 for none.
                counts.append(max(1, round(quota / period)))
    # Not every cluster enforces what a job has asked for.
    counts.append(_slurm("CPUS_PER_TASK") or _slurm("CPUS_ON_NODE"))
    return min(filter(None, counts))


def available_memory() -> int:
    """The least of the machine's memory, container, SLURM and `ulimit` caps, and `MSADB_MEMORY`."""
    caps = [_physical_memory()]
    values = _cgroup_values("", "memory.max") + _cgroup_values("memory", "memory.limit_in_bytes")
    caps += [int(text) for text in values if text.strip().isdigit()]
    cpus = _slurm("CPUS_ON_NODE") or _slurm("CPUS_PER_TASK")
    if mebibytes := _slurm("MEM_PER_NODE") or _slurm("MEM_PER_CPU") * cpus:
        caps.append(mebibytes << 20)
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


def _slurm(name: str) -> int:
    """A number that SLURM gives its job. 0 stands for no limit, as in `--mem=0`."""
    text = os.environ.get(f"SLURM_{name}", "")
    return int(text) if text.isdecimal() else 0


def _cgroup_values(controller: str, *names: str) -> list[str]:
    """Some settings, joined, of this process's control group and of each group above it."""
    values = []
    with suppress(OSError):
        for line in _PROCESS_CGROUPS.read_text().splitlines():
            _, controllers, group = line.split(":", 2)
            if controller in controllers.split(","):
                lowest = Path(group.lstrip("/"))
                # `cpu` is mounted as `cpu,cpuacct`, and not always linked under its own name.
                for mount, level in product({controller, controllers}, (lowest, *lowest.parents)):
                    with suppress(OSError):
                        folder = _CGROUP_ROOT / mount / level
                        values.append(" ".join((folder / name).read_text() for name in names))
    return values
