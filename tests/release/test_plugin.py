"""The method of examples/plugin, built and installed as any package is, reaches every front end."""

import json
import logging
import shutil
import subprocess
import sys
from importlib.metadata import EntryPoint
from pathlib import Path

import httpx
import pytest

import msadb
from msadb import plugin
from msadb.core.errors import JobError
from msadb.methods import registry
from msadb.tui.projects.home import HomeScreen
from tests.processes import run_msadb, serving, working
from tests.tui.driving import using

EXAMPLE = Path(__file__).parents[2] / "examples" / "plugin"
FAMILY = {"a": "MKVLAWEEDQHRT", "b": "mkvlweedqhrt", "c": "MKVLAWCEEDQH", "none": ""}
ROWS = ["MKVLAW-EEDQHRT", "mkvl-w-eedqhrt", "MKVLAWCEEDQH--", "-" * 14]

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture(scope="session")
def _package(tmp_path_factory):
    """A folder with the module, and the metadata that setuptools makes of its pyproject.toml."""
    folder = shutil.copytree(EXAMPLE, tmp_path_factory.mktemp("example") / "plugin")
    script = "from setuptools import build_meta as b; b.prepare_metadata_for_build_wheel('.')"
    subprocess.run([sys.executable, "-c", script], cwd=folder, check=True, capture_output=True)
    return folder


@pytest.fixture
def _installed(_package, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(_package))
    monkeypatch.syspath_prepend(_package)
    registry._plugins.cache_clear()
    yield
    registry._plugins.cache_clear()


@pytest.mark.usefixtures("_installed")
def test_on_the_command_line():
    assert "--set opening=NUMBER  (default: 10)" in run_msadb("methods", "longest").stdout
    text = "".join(f">{name}\n{residues}\n" for name, residues in FAMILY.items())
    done = run_msadb("align", "-m", "longest", "--set", "opening=3", "--json", input=text)
    record = json.loads(done.stdout)
    assert [entry["row"] for entry in record["alignment"]] == ROWS
    assert record["options"]["opening"] == 3


@pytest.mark.usefixtures("_installed")
def test_in_python_with_its_pairs_stored(sqlite_path):
    assert msadb.align(FAMILY, "longest").rows == ROWS
    assert msadb.align(FAMILY, "longest", opening=900).rows != ROWS
    with msadb.connect(sqlite_path) as workspace:
        assert workspace.align(FAMILY, "longest", project="p").pairs_computed == 3
        assert workspace.pair("p", "c", "a").pairs_reused == 1


@pytest.mark.usefixtures("_installed")
def test_over_http(sqlite_path, tmp_path):
    with serving(sqlite_path, tmp_path, "--workers=1") as server:
        access = {"headers": {"Authorization": f"Bearer {server.token}"}, "trust_env": False}
        listed = httpx.get(f"{server.url}/api/v1/methods", timeout=None, **access).json()
        options = next(entry["options"] for entry in listed if entry["name"] == "longest")
        assert options["opening"]["description"] == "Cost of starting a gap."
        with msadb.connect(server.url, token=server.token) as workspace:
            assert workspace.alignment(workspace.align(FAMILY, "longest")).rows == ROWS


@pytest.mark.usefixtures("_installed")
async def test_in_the_form_of_the_terminal_ui(sqlite_path):
    with msadb.connect(sqlite_path) as workspace, working(sqlite_path):
        workspace.add("p", FAMILY)
        async with using(lambda: HomeScreen(workspace), "last activity") as user:
            await user.press("enter", sees="4 sequences · 0 runs")
            await user.press("r", sees="preset")
            await user.press("m", sees="longest")
            await user.press("end", sees="Options of longest")
            await user.press(sees="opening")
            await user.press(*["tab"] * 4, "4", sees="Cost of starting a gap.")
            await user.press("ctrl+s")
            await user.until(workspace.jobs)
        run = workspace.wait(workspace.jobs()[0])
        assert (run.method, run.options["opening"]) == ("longest", 4)


def aligned_by(align, monkeypatch, sequences=FAMILY, **keywords):
    made = plugin.method("own", "", plugin.Options, align, **keywords)
    monkeypatch.setattr("msadb.workspace.storeless.find_method", lambda name: made)
    return msadb.align(sequences, "own")


def test_a_method_sees_tidy_sequences_and_pairs_as_it_asked_for_them(monkeypatch):
    def align(family, options):
        assert family.alphabet == "nucleotide"
        assert sorted(family.sequences) == ["ACGTTGCA", "CGTTGCN"]
        forth, back = family.pairs([(0, 1), (1, 0)])
        assert (forth.first, forth.second, forth.score) == (back.second, back.first, back.score)
        return [f"-{forth.first}", f"-{forth.second}"]

    assert aligned_by(align, monkeypatch, ["acguugca", "CGTTGCN"]).rows == ["acguugca", "-CGTTGCN"]


@pytest.mark.parametrize(
    "rows", [lambda given: given, lambda given: ["A" * 13] * 3, lambda given: []]
)
def test_wrong_rows_are_refused(rows, monkeypatch):
    with pytest.raises(JobError, match="Report this to the package"):
        aligned_by(lambda family, _: rows(family.sequences), monkeypatch)


def test_the_memory_estimate_counts(monkeypatch):
    with pytest.raises(msadb.TooLargeError):
        aligned_by(None, monkeypatch, memory=lambda lengths, _: sum(lengths) << 50)


def test_an_option_cannot_take_the_name_of_an_argument():
    class Clashing(plugin.Options):
        threads: int = 1
        strand: str = ""

    with pytest.raises(ValueError, match="strand, threads"):
        plugin.method("own", "", Clashing, None)


def test_a_broken_plug_in_leaves_the_other_methods_listed(monkeypatch, sqlite_path, caplog):
    monkeypatch.setattr(logging.getLogger("msadb"), "propagate", True)
    broken = EntryPoint("broken", "no_such_module:METHOD", registry.ENTRY_POINT_GROUP)
    monkeypatch.setattr(registry, "_plugins", lambda: {"broken": broken})
    with msadb.connect(sqlite_path) as workspace:
        assert [given.name for given in workspace.methods()] == registry.method_names()[:-1]
    assert "'broken' fails to load" in caplog.text
