"""The commands on tiny families, with a stand-in for a peer."""

import sys
from pathlib import Path

import numpy as np
import pytest

from benchmarks import accuracy, fragments, growth, large, scale, speed
from benchmarks.families import family_files, sequences_of, size_of
from benchmarks.grown import grow
from benchmarks.tables import Table
from msadb.core.alignment import Alignment
from msadb.core.alphabet import Alphabet
from msadb.core.layout import Layout
from msadb.core.sequence import Sequence

# Pads the sequences to one length, and logs each family that it is given.
PADDER = """#!{python} -IS
import sys
if sys.argv[1] == "--version":
    sys.exit("v1.2.3")
lines = open("in.fa").read().split()
print(len(lines) // 2, file=open({log!r}, "a"))
for name, row in zip(lines[::2], lines[1::2]):
    print(name, row.ljust(max(map(len, lines)), "-"), sep="\\n")
"""


@pytest.fixture
def calls(programs):
    """Installs the padder as MAFFT, and gives the sizes of the families that it has aligned."""
    log = programs / "log"
    (programs / "mafft").write_text(PADDER.format(python=sys.executable, log=str(log)))
    (programs / "mafft").chmod(0o755)
    return lambda: [int(size) for size in log.read_text().split()]


def table(path):
    return Table.load(Path("results", f"{path}.tsv"))


def test_accuracy_beside_a_peer_and_without_another(family_set, calls, without_plots, capsys):
    aligner = "msadb -m center-star"
    assert accuracy.main([str(family_set), "--aligners", aligner, "mafft", "muscle"]) == 0
    printed, summary = capsys.readouterr().out, table("accuracy/tiny/summary")
    assert "MUSCLE5 is not installed" in printed and "no plot" in printed
    assert summary["aligner"] == ["msadb center-star", "MAFFT"]
    assert summary["SP"][0] > summary["SP"][1] > 0
    assert summary.notes[1] == "Peers: MAFFT 1.2.3"


def test_fragments_are_cut_and_a_stranded_end_is_seen(family_set, calls):
    assert fragments.main([str(family_set), "--aligners", "mafft"]) == 0
    assert table("fragments/summary")["pieces"] == [6]
    rows = {"whole": "A" * 60, "torn": "AA" + "-" * 30 + "A" * 28, "cut": "-" * 30 + "A" * 30}
    layout = Layout.from_mask(np.array([list(row) for row in rows.values()]) != "-")
    sequences = tuple(Sequence(name, row.replace("-", "")) for name, row in rows.items())
    alignment = Alignment(sequences[:1] + sequences, layout.take([0, 0, 1, 2]), Alphabet.PROTEIN)
    assert [fragments.is_stranded(alignment, name) for name in rows] == [False, True, False]


def test_a_peers_work_is_kept_until_its_input_changes(family_set, calls, without_plots):
    command = [str(family_set), "--aligners", "mafft", "--keep"]
    accuracy.main([*command, "--only", "few"])
    accuracy.main(command)
    assert calls() == [4, 8] and table("accuracy/tiny/summary")["kept"] == [1]
    with (family_set / "in" / "few.fa").open("a") as file:
        file.write(">extra\nMKVLAW\n")
    accuracy.main(command)
    assert calls() == [4, 8, 5]
    accuracy.main(command[:-1])
    assert calls() == [4, 8, 5, 5, 8]


def test_plots_are_redrawn_from_the_tables(family_set, calls):
    pytest.importorskip("matplotlib")
    accuracy.main([str(family_set), "--aligners", "mafft"])
    saved = Path("results/accuracy/tiny/summary.tsv")
    saved.write_text(saved.read_text().replace("\nMAFFT\t", "\nRenamed\t"))
    accuracy.main(["--redraw"])
    assert ">Renamed<" in Path("results/accuracy.svg").read_text() and calls() == [4, 8]


def test_scale_takes_growing_samples(family_set, calls, without_plots):
    scale.main([str(family_set), "--aligners", "mafft", "--counts", "3", "6", "99"])
    assert calls() == table("scale/tiny/sizes")["sequences"] == [3, 6, 8]


def test_growth_scores_extensions_and_stores_variants(family_set, without_plots):
    growth.main(["accuracy", "add", str(family_set), "--only", "more", "--counts", "20"])
    assert table("growth/accuracy/accuracy")["extend"][0] > 0.5
    assert table("growth/add/add")["step"] == ["msadb add", "Bio.SeqIO"]


def test_growth_times_a_run_after_an_addition(family_set, without_plots):
    growth.main(["rerun", str(family_set), "--only", "more", "--sizes", "1"])
    assert table("growth/rerun/rerun")["step"][1:] == ["msadb add", "msadb run, again"]


def test_speed_within_one_process(family_set, without_plots):
    speed.main([str(family_set), "--parts", "kernels", "reuse", "--repeats", "1"])
    assert {"msadb paths", "msadb posteriors", "Biopython"} <= set(table("speed/kernels")["kernel"])
    assert len(table("speed/reuse").rows) == 3


def test_a_grown_family_keeps_its_reference_and_is_aligned_into_a_store(family_set, tmp_path):
    file = max(family_files(family_set), key=size_of)
    grown = sequences_of(grow(file, 400, tmp_path / "grown.fa"))
    assert len({sequence.name for sequence in grown}) == 400
    assert set(sequences_of(file)) <= set(grown)
    lengths = np.array([len(sequence) for sequence in grown])
    assert 5 < np.count_nonzero(lengths < 0.7 * np.median(lengths)) < 50

    large.main(["sizes", str(file), "--counts", "40", "--presets", "fast", "--no-peer"])
    sizes = table("large/sizes/sizes")
    assert (sizes["sequences"], sizes["aligner"]) == ([40], ["msadb fast"])
    assert sizes["SP"][0] > 0.7
