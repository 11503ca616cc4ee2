"""The commands that `show --methods` prints make the same alignment, whatever the run's kind."""

import shlex
import sys
from pathlib import Path

import pytest

import msadb
from msadb.cli import main
from msadb.core.alphabet import Alphabet
from msadb.core.edits import reverse_complement
from msadb.core.sequence import Sequence
from msadb.core.version import VERSION
from tests.families import related_sequences

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

FAMILY = [
    Sequence(f"{own.name} it's $(odd)", own.residues)
    for own in related_sequences(4, 9, 70, substitution=0.45, indel=0.08)
]
GENES = related_sequences(5, 6, 150, Alphabet.NUCLEOTIDE, substitution=0.05, indel=0.01)


@pytest.fixture
def lab(cli):
    with msadb.connect("lab store.sqlite", threads=1) as workspace:
        yield workspace


@pytest.fixture
def repeat(lab, monkeypatch, capfd):
    """Runs the printed commands, compares their result with the run, and gives the text."""

    def call(words):
        monkeypatch.setattr(sys, "argv", words)
        with pytest.raises(SystemExit) as stop:
            main()
        out, err = capfd.readouterr()
        assert stop.value.code == 0, err
        return out

    def check(run):
        text = call(["msadb", "show", str(run.run), "--methods", "--db", "lab store.sqlite"])
        for line in text.splitlines():
            if line.startswith("msadb "):
                call(shlex.split(line))
        _, *words = Path(f"run{run.run}.fasta").read_text().split(">")
        rows = [(word.partition("\n")[0], "".join(word.split("\n")[1:])) for word in words]
        assert rows == list(lab.alignment(run))
        return text

    return check


def test_a_subset_with_options_and_a_tree_after_the_project_has_changed(lab, repeat):
    lab.add("p", FAMILY[:5])
    tree = "((s0:1,s3:1):1,\n(s1:1,s2:1):1);"
    run = lab.run("p", "progressive", where="name!=s4", gap_open=3, tree=tree)
    lab.remove("p", "s0")
    text = repeat(run)
    for part in (f"msadb {VERSION}", "gap_open=3", "(name!=s4)", "Thompson et al. 1994", "22:4673"):
        assert part in text


def test_a_chain_of_extension_refinement_and_region_with_annotations(lab, repeat):
    Path("marks.tsv").write_text("s0\t5\t30\thelix\ns1\t20\t45\thelix\ns7\t3\t9\tstrand\n")
    lab.add("p", FAMILY[:6])
    lab.annotate("p", Path("marks.tsv"))
    lab.run("p", preset="fast")
    lab.add("p", FAMILY[6:])
    refined = lab.refine(lab.extend("p"))
    region = lab.refine(refined, columns="10-50", rows=[2, "s3"], method="progressive")
    assert repeat(region).count("--inputs") == 4
    lab.remove("p", "s2")
    assert "parent.fasta" in repeat(lab.extend("p"))


def test_turned_strands_and_dropped_insertions(lab, repeat):
    turned = [Sequence(gene.name, reverse_complement(gene.residues)) for gene in GENES]
    first = lab.align([*GENES[:3], turned[3]], project="p", strand="auto")
    assert "reverse complement was used of 1 sequence" in repeat(first)
    repeat(lab.align([GENES[4], turned[5]], to=first, keep_length=True))


def test_a_merge_of_a_run_and_an_imported_alignment(lab, repeat):
    imported = lab.import_alignment("other", msadb.align(FAMILY[5:], "center-star"))
    assert "was imported" in repeat(lab.merge([lab.align(FAMILY[:5]), imported]))
