"""What the vector type asks of Numba's private functions."""

import subprocess
import sys

import pytest
from numba import config
from numba.core import codegen

from msadb.kernels.vector import compiles_for


@pytest.mark.parametrize(("setting", "expected"), [(None, "avx2"), ("-avx2,+sve", "sve")])
def test_features_are_the_hosts_unless_the_user_sets_them(monkeypatch, setting, expected):
    monkeypatch.setattr(config, "CPU_FEATURES", setting)
    monkeypatch.setattr(codegen, "get_host_cpu_features", lambda: "+avx2,-sve")
    assert [name for name in ("avx2", "sve") if compiles_for.__wrapped__(name)] == [expected]


@pytest.mark.parametrize(
    "change",
    ["del codegen.get_host_cpu_features", "codegen.get_host_cpu_features = lambda target: ''"],
)
def test_a_numba_without_the_private_function_costs_only_wide_vectors(change):
    program = f"""
from numba.core import codegen
{change}
from msadb.kernels.vector import compiles_for
print(compiles_for("sse2"), compiles_for("neon"))
"""
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "False False\n"
