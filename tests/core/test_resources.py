import os

import pytest

from msadb.core import resources
from msadb.core.errors import InputError
from msadb.core.units import parse_bytes


@pytest.fixture(autouse=True)
def _large_machine(monkeypatch, tmp_path):
    monkeypatch.setattr(resources, "_CGROUP_ROOT", tmp_path)
    monkeypatch.setattr(resources, "_PROCESS_CGROUPS", tmp_path / "cgroup-list")
    monkeypatch.setattr(resources, "_physical_memory", lambda: 2**40)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    for name in [name for name in os.environ if name.startswith("SLURM_")]:
        monkeypatch.delenv(name)


@pytest.mark.parametrize(
    ("groups", "file"),
    [
        ("0::/slurm/job_7/step_0", "slurm/job_7/memory.max"),
        ("5:cpu:/\n4:memory:/docker/abc", "memory/docker/abc/memory.limit_in_bytes"),
    ],
)
def test_a_limit_on_this_or_an_enclosing_control_group_counts(monkeypatch, tmp_path, groups, file):
    (tmp_path / "cgroup-list").write_text(groups)
    (tmp_path / file).parent.mkdir(parents=True)
    (tmp_path / file).write_text("700000000\n")
    (tmp_path / "memory.max").write_text("max\n")
    assert resources.Resources.chosen(memory="2G").memory == 700_000_000
    monkeypatch.setenv("MSADB_MEMORY", "0.5GiB")
    assert resources.Resources.chosen().memory == 2**29


@pytest.mark.parametrize("folder", ["cpu/docker/abc", "cpu,cpuacct/docker", "cpu"])
@pytest.mark.parametrize(("quota", "threads"), [(300_000, 3), (20_000, 1), (-1, 64)])
def test_a_cpu_quota_of_version_1_counts(tmp_path, folder, quota, threads):
    (tmp_path / "cgroup-list").write_text("5:cpuset:/\n4:cpu,cpuacct:/docker/abc\n0::/\n")
    (tmp_path / folder).mkdir(parents=True)
    (tmp_path / folder / "cpu.cfs_quota_us").write_text(f"{quota}\n")
    (tmp_path / folder / "cpu.cfs_period_us").write_text("100000\n")
    assert resources.Resources().threads == threads


@pytest.mark.parametrize(("setting", "threads"), [("400000 100000", 4), ("max 100000", 64)])
def test_a_cpu_quota_of_version_2_counts(tmp_path, setting, threads):
    (tmp_path / "cgroup-list").write_text("0::/\n")
    (tmp_path / "cpu.max").write_text(setting)
    assert resources.Resources().threads == threads


@pytest.mark.parametrize(
    ("variables", "threads", "mebibytes"),
    [
        ({"CPUS_PER_TASK": "4", "CPUS_ON_NODE": "8", "MEM_PER_NODE": "2000"}, 4, 2000),
        ({"CPUS_ON_NODE": "8", "MEM_PER_CPU": "500"}, 8, 4000),
        ({"CPUS_PER_TASK": "128", "MEM_PER_NODE": "0"}, 64, 2**20),
        ({"CPUS_PER_TASK": "", "MEM_PER_NODE": "lots"}, 64, 2**20),
    ],
)
def test_what_slurm_has_granted_counts(monkeypatch, variables, threads, mebibytes):
    for name, value in variables.items():
        monkeypatch.setenv(f"SLURM_{name}", value)
    assert resources.Resources() == resources.Resources(threads, mebibytes * 2**20)


def test_a_size_that_is_none_is_refused():
    with pytest.raises(InputError, match="not a size"):
        parse_bytes("lots")
