"""What msadb writes is read by the real programs."""

import re
import subprocess
from pathlib import Path

import pytest
from Bio.Seq import translate

from msadb.formats.newick import parse_newick
from tests.genes import HAIRPIN, HEADERS, coding_rows, save_fasta
from tests.parts import program

PACKAGES = {
    "iqtree2": "iqtree", "raxmlHPC": "raxml", "mb": "mrbayes", "codeml": "paml",
    "phylip": "phylip", "cmbuild": "infernal", "hmmbuild": "hmmer",
}  # fmt: skip


def call(line, typed=""):
    """Whether the program accepted its input, and what it printed."""
    name, *arguments = line.split()
    command = [program(name, f"Install the package {PACKAGES[name]}."), *arguments]
    done = subprocess.run(command, input=typed.encode(), capture_output=True, timeout=120)
    printed = (done.stdout + done.stderr).decode(errors="replace")
    return done.returncode == 0 and not re.search(r"\bError\b|ERROR", printed), printed


def accepted(line, typed=""):
    succeeded, printed = call(line, typed)
    assert succeeded, printed
    return printed


def leaves(file):
    tree = parse_newick(Path(file).read_text())
    return sorted(tree.labels[leaf] for leaf in tree.leaves)


def mapped():
    """The labels in names.tsv, which must list every header."""
    _, *rows = (line.split("\t") for line in Path("names.tsv").read_text("utf-8").splitlines())
    assert sorted(header for _, header in rows) == sorted(HEADERS)
    return sorted(label for label, _ in rows)


def align(cli, project, seed=1, headers=HEADERS, protein=False):
    rows = [row.replace("-", "") for row in coding_rows(seed, len(headers))]
    save_fasta(Path("in.fa"), headers, map(translate, rows) if protein else rows)
    cli(f"align in.fa -p {project} -m progressive --set codons={not protein}")


@pytest.mark.parametrize("style", ["safe", "short"])
def test_iqtree_and_raxml_match_the_tree_to_the_alignment(cli, style):
    align(cli, "gene")
    cli(f"export 1 --names {style} --name-map names.tsv --order tree -o x.phy")
    cli(f"export 1 --names {style} -o x.nwk")
    accepted("iqtree2 -s x.phy -te x.nwk -m JC -nt 1")
    accepted("raxmlHPC -T 2 -f e -s x.phy -t x.nwk -m GTRGAMMA -e 10 -n x")
    assert leaves("x.phy.treefile") == leaves("RAxML_result.x") == mapped()


def test_a_tree_with_whole_headers_is_refused_as_its_notice_says(cli):
    align(cli, "gene")
    assert "--names safe" in cli("export 1 -o x.nwk")
    assert "--names safe" in cli("export 1 -o x.phy")
    assert not call("iqtree2 -s x.phy -te x.nwk -m JC -nt 1")[0]


@pytest.mark.parametrize("protein", [False, True])
def test_mrbayes(cli, protein):
    align(cli, "gene", protein=protein)
    assert "MrBayes refuses names" in cli("export 1 -o x.nex")
    assert not call("mb x.nex")[0]
    assert ("--stops mask" in cli("export 1 --names safe -o x.nex")) == protein
    assert call("mb x.nex")[0] != protein
    assert cli("export 1 --names safe --stops mask -o x.nex") == ""
    assert "Successfully read matrix" in accepted("mb x.nex")


def test_codeml(cli):
    align(cli, "gene")
    notices = cli("export 1 -o x.phy")
    assert "codeml halts" in notices and "codeml may refuse" in notices
    assert cli("export 1 --names safe --name-map names.tsv --stops mask -o x.phy") == ""
    cli("export 1 --names safe -o x.nwk")
    Path("codeml.ctl").write_text(
        "seqfile = x.phy\ntreefile = x.nwk\noutfile = out\nseqtype = 1\nmodel = 0\nNSsites = 0\n"
        "fix_blength = 2\nfix_kappa = 1\nkappa = 2\nfix_omega = 1\nomega = 0.2\n"
        "fix_alpha = 1\nalpha = 0\nnoisy = 1\n"
    )
    assert "stop codon" not in accepted("codeml")
    result = Path("out").read_text()
    assert "lnL" in result and all(label in result for label in mapped())


@pytest.mark.parametrize(
    ("format", "name"), [("distance", "neighbor"), ("phylip-strict", "dnapars")]
)
def test_phylip(cli, format, name):
    align(cli, "gene")
    assert "--names short" in cli("export 1 -f distance -o infile")
    cli(f"export 1 -f {format} --names short --name-map names.tsv -o infile")
    accepted(f"phylip {name}", "Y\n")
    Path("first").write_text(Path("outtree").read_text().partition(";")[0] + ";")
    assert leaves("first") == mapped()


def test_a_row_that_trimming_empties(cli):
    rows = [row + "---" for row in coding_rows(1, 4)]
    save_fasta(Path("in.fa"), [*"abcd", "partial"], [*rows, "-" * (len(rows[0]) - 3) + "GCC"])
    cli("import gene in.fa")
    assert re.search("'partial'.*--drop-empty", cli("export 1 --max-gaps 0.5 -o x.phy"))
    assert not call("raxmlHPC -T 2 -f c -s x.phy -m GTRGAMMA -n x")[0]
    assert "Left out 1 row" in cli("export 1 --max-gaps 0.5 --drop-empty -o x.phy")
    accepted("raxmlHPC -T 2 -f c -s x.phy -m GTRGAMMA -n y")
    accepted("iqtree2 -s x.phy -m JC -nt 1 -fast")
    assert leaves("x.phy.treefile") == list("abcd")


@pytest.mark.parametrize("protein", [False, True])
def test_joined_genes(cli, protein):
    align(cli, "16S-like", 1, HEADERS[:-1], protein)
    align(cli, "cytb", 2, HEADERS[:0:-1], protein)
    options = "1 2 --names safe --stops mask"
    notices = cli(f"export {options} --partitions genes.txt --name-map names.tsv -o x.phy")
    assert "Only cytb has '3'" in notices
    cli(f"export {options} -o x.nex")
    model = "LG" if protein else "JC"
    for files in ("x.phy -p genes.txt", "x.nex -p x.nex"):
        accepted(f"iqtree2 -s {files} -m {model} -nt 1 -n 0 -redo -pre x")
        assert "10 taxa with 2 partitions" in Path("x.iqtree").read_text()
        assert leaves("x.treefile") == mapped()
    model = "PROTGAMMALG" if protein else "GTRGAMMA"
    accepted(f"raxmlHPC -T 2 -f c -s x.phy -q genes.txt -m {model} -n x")
    assert "Setting genes as the partition" in accepted(
        "mb", "exe x.nex\nset partition=genes\nquit\n"
    )


def test_infernal_builds_on_an_extended_and_trimmed_family(cli):
    Path("in.sto").write_text(HAIRPIN)
    save_fasta(Path("new.fa"), HEADERS[4:6], ["GGCAUCCAGUUCAAAGCUGGAUGCCAAUA"] * 2)
    cli("import rna in.sto")
    cli("add rna new.fa")
    cli("extend rna -o x.sto")
    cli("export 2 --max-gaps 0 -o trimmed.sto")
    for file, pairs in (("x.sto", 9), ("trimmed.sto", 8)):
        printed = accepted(f"cmbuild -F --hand --EmN 2 --EvN 2 --ElfN 2 --EgfN 2 x.cm {file}")
        assert re.search(rf"1 hairpin +6 +[\d.]+ +\d+ +\d+ +{pairs} ", printed)
        assert re.search(r"^GA +20", Path("x.cm").read_text(), re.MULTILINE)


def test_hmmer(cli):
    align(cli, "gene", protein=True)
    for options in ("", "--names safe --stops mask"):
        cli(f"export 1 {options} -o x.sto")
        assert re.search(r"\n1 +x +10 ", accepted("hmmbuild --cpu 1 --amino x.hmm x.sto"))
