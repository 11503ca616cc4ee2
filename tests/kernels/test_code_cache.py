"""The cache of machine code, on a small package of kernels that each run imports afresh."""

import importlib
import logging
import pkgutil
import resource
import subprocess
import sys
import time

import numba
import pytest

import msadb
from msadb.core.monitor import Monitor
from msadb.kernels import code_cache
from msadb.kernels.code_cache import CodeCache
from msadb.kernels.code_digest import code_digest
from msadb.kernels.jit import kernel

PACKAGE = {
    "constants": """
import numpy as np
from typing import NamedTuple
STEP, BY_ATTRIBUTE = 1, 10
TABLE = np.array([100, 0])
class Span(NamedTuple):
    low: int
    high: int
""",
    "extension": """
from numba.extending import overload
def extra(): ...
@overload(extra)
def _(): return lambda: 1000
""",
    "inner": """
from msadb.kernels.jit import helper
from toy import constants
from toy.constants import STEP, TABLE
from toy.extension import extra
@helper
def inner(value, default=0):
    return value + STEP + constants.BY_ATTRIBUTE + TABLE[0] + extra() + default
""",
    "outer": """
from msadb.kernels.jit import kernel
from toy.inner import inner
@kernel
def outer(span): return inner(span.low)
@kernel
def apart(): return 7
""",
}
ORIGINAL = 1111


class Toy:
    def __init__(self, root):
        self.source, self.cache = root / "toy", root / "cache"
        self.source.mkdir()
        for module, text in PACKAGE.items():
            (self.source / f"{module}.py").write_text(text)

    def edit(self, module, old, new):
        assert old in PACKAGE[module]
        (self.source / f"{module}.py").write_text(PACKAGE[module].replace(old, new))

    def forget(self):
        for name in [name for name in sys.modules if name.partition(".")[0] == "toy"]:
            del sys.modules[name]

    def run(self):
        """The result, and the kernels that had to be compiled."""
        self.forget()
        module, span = importlib.import_module("toy.outer"), sys.modules["toy.constants"].Span
        result = module.outer(span(0, 5))
        assert module.apart() == 7
        return result, [k.__name__ for k in (module.outer, module.apart) if k.stats.cache_misses]


@pytest.fixture
def toy(tmp_path, monkeypatch):
    made = Toy(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(made.cache))
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(made.cache))
    monkeypatch.setattr(CodeCache, "_has_complained", False)
    yield made
    made.forget()


@pytest.fixture
def messages(caplog, monkeypatch):
    monkeypatch.setattr(logging.getLogger("msadb"), "handlers", [caplog.handler])
    monkeypatch.setattr(logging.getLogger("msadb"), "propagate", False)
    return caplog


def in_new_process(toy, before=""):
    program = f"{before}\nfrom toy import outer, constants\n"
    program += "print(outer.outer(constants.Span(0, 5)), len(outer.outer.stats.cache_hits))"
    ended = subprocess.run(
        [sys.executable, "-B", "-c", program], cwd=toy.source.parent, capture_output=True, text=True
    )
    assert ended.returncode == 0, ended.stderr
    return tuple(map(int, ended.stdout.split()))


@pytest.mark.parametrize(
    ("module", "old", "new", "change"),
    [
        ("inner", "value + STEP", "value - STEP", -2),
        ("inner", "default=0", "default=3", 3),
        ("constants", "= 1, 10", "= 2, 10", 1),
        ("constants", "= 1, 10", "= 1, 20", 10),
        ("constants", "[100, 0]", "[200, 0]", 100),
        ("constants", "low: int\n    high: int", "high: int\n    low: int", 5),
        ("extension", "1000", "2000", 1000),
    ],
)
def test_an_edit_in_another_file_recompiles_what_reaches_it(toy, module, old, new, change):
    assert toy.run() == (ORIGINAL, ["outer", "apart"])
    toy.edit(module, old, new)
    assert toy.run() == (ORIGINAL + change, ["outer"])
    assert toy.run() == (ORIGINAL + change, [])
    assert len(list(toy.cache.rglob("*.nbc"))) == 2


@pytest.mark.skipif(numba.version_info.short > code_cache._NEWEST_TRIED, reason="a newer Numba")
def test_loading_a_kernel_leaves_numbas_array_functions_unloaded(toy):
    toy.edit("outer", "def apart(): return 7", "def apart(values): return values.max()")
    program = (
        "import sys, numpy, toy.outer; "
        "print(toy.outer.apart(numpy.arange(8.0)), 'numba.np.arraymath' in sys.modules)"
    )
    printed = [
        subprocess.check_output([sys.executable, "-c", program], cwd=toy.source.parent, text=True)
        for _ in range(2)
    ]
    assert printed == ["7.0 True\n", "7.0 False\n"]


def test_a_process_from_before_an_upgrade_does_not_pass_its_code_off_as_new(toy):
    old = importlib.import_module("toy.outer")
    toy.edit("inner", "value + STEP", "value - STEP")
    assert old.outer(sys.modules["toy.constants"].Span(0, 5)) == ORIGINAL
    assert toy.run()[0] == ORIGINAL - 2


@pytest.mark.parametrize(
    "damage", [lambda _: b"", lambda old: old[:-99], lambda old: old[:999] + b"\0\1" + old[1001:]]
)
def test_a_damaged_file_is_replaced(toy, damage):
    toy.run()
    for path in toy.cache.rglob("*.nbc"):
        path.write_bytes(damage(path.read_bytes()))
    assert toy.run() == (ORIGINAL, ["outer", "apart"])
    assert toy.run() == (ORIGINAL, [])


def test_a_full_folder_gives_one_notice_and_no_litter(toy, messages):
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (100, limits[1]))
    try:
        result = toy.run()
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert result == (ORIGINAL, ["outer", "apart"])
    [message] = messages.messages
    assert str(toy.cache) in message and "too large" in message and "NUMBA_CACHE_DIR" in message
    assert not list(toy.cache.rglob("*.*"))


def test_the_users_folder_serves_an_installation_that_cannot_be_written(toy, monkeypatch):
    monkeypatch.delenv("NUMBA_CACHE_DIR")
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    monkeypatch.setenv("XDG_CACHE_HOME", str(toy.cache))
    (toy.source / "__pycache__").touch()
    toy.run()
    assert toy.run() == (ORIGINAL, [])
    assert len(list(toy.cache.rglob("*.nbc"))) == 2


def test_a_numba_that_stores_code_otherwise_costs_only_a_compile(toy, monkeypatch, messages):
    toy.run()
    monkeypatch.delattr(code_cache.CompileResult, "_rebuild")
    monkeypatch.delattr(code_cache.CompileResult, "_reduce")
    assert toy.run() == (ORIGINAL, ["outer", "apart"])
    [message] = messages.messages
    assert numba.__version__ in message


def test_a_numba_without_the_private_names_costs_only_a_compile(toy):
    toy.run()
    newer = "import numba; numba.version_info = numba.version_info._replace(short=(9, 0))"
    assert in_new_process(toy) == in_new_process(toy, newer) == (ORIGINAL, 1)
    without = """
from numba.core import caching, cpu, event
hidden = caching.NullCache, event.Listener
del caching.NullCache, event.Listener, cpu.CPUTargetOptions.__mro__[1].no_cfunc_wrapper
import toy.outer
caching.NullCache, event.Listener = hidden  # This Numba itself still needs them.
"""
    assert in_new_process(toy, without) == (ORIGINAL, 0)


def every_kernels_digest():
    modules = [
        importlib.import_module(found.name)
        for found in pkgutil.walk_packages(msadb.__path__, "msadb.")
        if not found.ispkg and "kernels.jit import" in _source_of(found)
    ]
    return [
        f"{module.__name__}.{name} {code_digest(value).hex()}"
        for module in modules
        for name, value in vars(module).items()
        if hasattr(value, "py_func")
    ]


def _source_of(found):
    return found.module_finder.find_spec(found.name).loader.get_source(found.name)


def test_every_kernel_has_the_same_digest_in_another_process(pytestconfig):
    program = (
        "from tests.kernels.test_code_cache import *; print(*every_kernels_digest(), sep='\\n')"
    )
    there = subprocess.check_output(
        [sys.executable, "-c", program], cwd=pytestconfig.rootpath, text=True
    )
    here = every_kernels_digest()
    assert len(here) > 50 and there.splitlines() == here


def test_time_left_does_not_count_compiling(toy, monkeypatch):
    now = [0.0]
    monkeypatch.setattr(time, "monotonic", lambda: now[0])

    @numba.extending.intrinsic
    def slow_to_compile(typing):
        now[0] += 100
        return numba.int64(), lambda context, *_: context.get_constant(numba.int64, 1)

    monitor = Monitor()
    monitor.begin("Aligning pairs", 10)
    now[0] += 2
    monitor.advance(kernel(lambda: slow_to_compile())())
    assert now[0] > 100 and monitor.seconds_left() == pytest.approx(18)
