import pytest

from msadb.core import resources
from msadb.core.errors import InputError
from msadb.core.units import parse_bytes


@pytest.mark.parametrize(
    ("own", "file"),
    [
        ("0::/slurm/job_7/step_0", "slurm/job_7/memory.max"),
        ("5:cpu:/\n4:memory:/docker/abc", "memory/docker/abc/memory.limit_in_bytes"),
    ],
)
def test_a_limit_on_this_or_an_enclosing_control_group_counts(monkeypatch, tmp_path, own, file):
    (tmp_path / "own").write_text(own)
    (tmp_path / file).parent.mkdir(parents=True)
    (tmp_path / file).write_text("700000000\n")
    (tmp_path / "memory.max").write_text("max\n")
    monkeypatch.setattr(resources, "_CGROUP_ROOT", tmp_path)
    monkeypatch.setattr(resources, "_OWN_CGROUPS", tmp_path / "own")
    assert resources.Resources.chosen(memory="2G").memory == 700_000_000
    monkeypatch.setenv("MSADB_MEMORY", "0.5GiB")
    assert resources.Resources.chosen().memory == 2**29


def test_a_size_that_is_none_is_refused():
    with pytest.raises(InputError, match="not a size"):
        parse_bytes("lots")
