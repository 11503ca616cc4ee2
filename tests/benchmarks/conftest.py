import pytest

from benchmarks import aligners
from benchmarks.families import gapped_fasta, write_fasta
from msadb.simulate.family import simulate
from msadb.simulate.options import SimulateOptions


@pytest.fixture
def family_set(tmp_path):
    """Two small simulated families with their true alignments."""
    for kind in ("in", "ref"):
        (tmp_path / "tiny" / kind).mkdir(parents=True)
    for name, count in (("few", 4), ("more", 8)):
        truth = simulate(SimulateOptions(count=count, length=40, model="lg", deletion_rate=0.2))
        write_fasta(tmp_path / "tiny" / "in" / f"{name}.fa", truth.sequences)
        (tmp_path / "tiny" / "ref" / f"{name}.fa").write_text(gapped_fasta(truth))
    return tmp_path / "tiny"


@pytest.fixture(autouse=True)
def programs(monkeypatch, tmp_path):
    """An empty folder as the whole PATH, so that no program is installed unless a test adds it."""
    (folder := tmp_path / "bin").mkdir()
    monkeypatch.setenv("PATH", str(folder))
    monkeypatch.chdir(tmp_path)
    aligners.version_of.cache_clear()
    yield folder
    aligners.version_of.cache_clear()


@pytest.fixture
def without_plots(monkeypatch):
    """As if matplotlib were absent."""
    monkeypatch.setattr("benchmarks.plots.find_spec", lambda _: None)
