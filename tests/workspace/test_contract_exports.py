"""Codons, markup and labels survive the store, and the options of `write` work on any of them."""

import re

import pytest

import msadb
from msadb.core.monitor import NoticeCollector
from msadb.formats.read import read_alignment
from msadb.workspace.operations import importing
from tests.genes import HAIRPIN, coding_rows


@pytest.fixture
def write(tmp_path):
    def written(alignment, file, **options):
        monitor = NoticeCollector()
        msadb.write(alignment, tmp_path / file, monitor=monitor, **options)
        return (tmp_path / file).read_text(), " ".join(monitor.notices)

    return written


def splits_codons(alignment):
    inner_gaps = (gap for row in alignment.rows for gap in re.finditer(r"(?<=\w)-+(?=\w)", row))
    return alignment.width % 3 or any(gap.start() % 3 or gap.end() % 3 for gap in inner_gaps)


def test_an_imported_codon_alignment_stays_whole(workspace):
    *rows, new = coding_rows(3, 8)
    rows[0] = "----" + rows[0][4:]  # It starts inside a codon.
    rows[1] = rows[1][:9] + "TAG" + rows[1][12:]  # Another frame is free of stops.
    imported = workspace.import_alignment("gene", dict(zip("abcdefg", rows, strict=True)))
    assert "codon alignment" in imported.notices[0]
    workspace.add("gene", {"new": new.replace("-", "").replace("CC", "CCAGT", 1)})
    quiet = NoticeCollector()
    extended = workspace.extend("gene", monitor=quiet)
    for run in (imported, extended, workspace.refine(extended, monitor=quiet)):
        alignment = workspace.alignment(run)
        assert alignment.genetic_code == 1 and not splits_codons(alignment)
        assert alignment.trimmed(max_gaps=0).rows[0].startswith(rows[0][6:9])
    assert (
        workspace.extend("gene", imported, codons=False, monitor=quiet).options["codons"] is False
    )


def test_stockholm_markup_follows_its_columns(workspace, tmp_path, write):
    (tmp_path / "in.sto").write_text(HAIRPIN)
    imported = workspace.import_alignment("rna", tmp_path / "in.sto")
    workspace.add("rna", {"r5": "GGCAUCGAGUUCGCUCGAUGCCAAUAGGG"})
    extended = workspace.extend("rna")

    def markup(alignment):
        write(alignment, "out.sto")
        found = read_alignment(tmp_path / "out.sto").alignment.markup
        return dict(found.features + found.columns)

    assert markup(workspace.alignment(extended)) == {
        "ID": "hairpin", "GA": "20.0", "SQ": "5",
        "SS_cons": "<<<<<<<<<....>>>>>>>>>.......", "RF": "x" * 26 + "...",
    }  # fmt: skip
    trimmed = workspace.alignment(imported).trimmed(max_gaps=0)
    assert markup(trimmed)["SS_cons"] == "<<<<<<<<...>>>>>>>>....."
    refined = markup(workspace.alignment(workspace.refine(extended)))["SS_cons"]
    assert refined.startswith("<<<<<<<<") and refined.count("<") == refined.count(">")
    (tmp_path / "in.sto").write_text(HAIRPIN.replace("hairpin", "renamed"))
    assert workspace.import_alignment("rna", tmp_path / "in.sto").run != imported.run


def test_rows_that_are_loaded_alone_keep_their_labels(workspace, write):
    run = workspace.import_alignment("mice", {"Mus musculus": "MKE*", "Mus caroli": "MKL*"})
    before = list(workspace.alignment(run))
    assert "Mus_caroli" in write(workspace.alignment(run, rows=[1]), "x.phy")[0]
    text, _ = write(workspace.alignment(run, rows=[1]), "x.fa", names="safe", stops="mask")
    assert text == ">Mus_caroli\nMKLX\n"
    assert list(workspace.alignment(run)) == before


def test_genes_are_joined_by_name(workspace, tmp_path, write):
    def gene(name, rows):
        return workspace.alignment(workspace.import_alignment(name, rows))

    genes = {
        "1st gene": gene("one", {"Mus musculus": "AC-T", "Rattus": "ACGT"}),
        "b": gene("two", {"Ratus": "GG", "Mus musculus": "G-"}),
    }
    text, notices = write(genes, "x.fa", partitions=tmp_path / "genes")
    assert text == ">Mus musculus\nAC-TG-\n>Rattus\nACGT??\n>Ratus\n????GG\n"
    assert "'Rattus'" in notices and "'Ratus'" in notices and "Mus" not in notices
    assert (tmp_path / "genes").read_text() == "DNA, gene_1st_gene = 1-4\nDNA, b = 5-6\n"
    for other, cause in (
        (gene("protein", {"Rattus": "MKLE"}), "cannot share a matrix"),
        (gene("twice", [("a", "ACG"), ("b", "ACT")])[[0, 0]], "several rows named 'a'"),
    ):
        with pytest.raises(msadb.InputError, match=cause):
            write(genes | {"other": other}, "y.fa", partitions=tmp_path / "unwritten")
    assert not (tmp_path / "unwritten").exists()


def test_a_codon_alignment_that_an_earlier_release_imported(database, monkeypatch):
    with msadb.connect(database, threads=1) as workspace:
        with monkeypatch.context() as earlier:
            earlier.setattr(importing, "recognised_code", lambda _: None)
            run = workspace.import_alignment("gene", coding_rows(3))
        assert not run.options and workspace.alignment(run).genetic_code == 1
        assert workspace.refine(run, monitor=NoticeCollector()).options["codons"]


def test_the_command_joins_runs_of_any_store(cli, place, workspace, monkeypatch, tmp_path):
    first = workspace.import_alignment("a", {"Mus musculus": "MKE*", "Mus caroli": "M-E*"})
    second = workspace.import_alignment("b", {"Mus caroli": "LE"})
    monkeypatch.setenv("MSADB_DB", place.target)
    monkeypatch.setenv("MSADB_TOKEN", place.token or "")
    options = "--max-gaps 0 --names short --stops mask --partitions genes --json"
    printed = cli(f"export {first.run} {second.run} {options}")
    assert printed["alignment"] == [
        {"name": "Mus_muscul", "row": "MEX??"},
        {"name": "Mus_caroli", "row": "MEXLE"},
    ]
    assert [run["kept_columns"] for run in printed["runs"]] == [[1, 3, 4], [1, 2]]
    assert (tmp_path / "genes").read_text() == "LG, a = 1-3\nLG, b = 4-5\n"
    assert "named twice" in cli(f"export {first.run} {first.run}", code=2)
